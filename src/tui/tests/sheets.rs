//! A spreadsheet is seen before it is stored.

use super::Driver;
use crate::store::PatientDetails;

fn stored(driver: &Driver) -> usize {
    driver.app.env.lab.records().sessions(None).unwrap().len()
}

#[test]
fn a_columns_meaning_is_changed_in_the_preview_and_the_import_can_be_undone() {
    let mut driver = Driver::with(|_| {});
    let sheet = "Grip log\nDate,Right,Left,Mão,Wrist (deg)\n2026-01-05,30,12,7,45\n2026-02-05,31,unable,8,50\nMean,30.5\n";
    std::fs::write(driver.app.env.folder.join("dial.csv"), sheet).unwrap();
    insta::assert_snapshot!("sheet_in_doubt", driver.press("P-1\n\nidial\n").screen());
    insta::assert_snapshot!("sheet_answers", driver.press("a\tk").screen());
    insta::assert_snapshot!("sheet_column", driver.press("\n↓↓↓cpp").screen());
    insta::assert_snapshot!("sheet_preview", driver.press("\n").screen());
    insta::assert_snapshot!("sheet_in_full", driver.press("v").screen());
    assert_eq!(stored(&driver), 0);
    assert!(driver.press("\x1b\n").screen().contains("added: 4"));
    assert_eq!(stored(&driver), 4);

    insta::assert_snapshot!("undoing", driver.press(" \x1b\x1b\tu\n\n").screen());
    driver.press("u\n");
    assert_eq!(stored(&driver), 0);
}

#[test]
fn a_sheet_of_several_patients_is_imported_from_the_labs_menu() {
    let mut driver = Driver::with(|lab| {
        for code in ["A", "B"] {
            lab.patients().add(&PatientDetails { code: code.into(), ..Default::default() }).unwrap();
        }
    });
    std::fs::write(
        driver.app.env.folder.join("all.csv"),
        "Code,Date,R (kg)\nA,2026-01-05,30\nB,2026-01-05,40\n",
    )
    .unwrap();
    assert!(driver.press("\ti\nall\n").screen().contains("2 sets of readings of 2 patients"));
    driver.press("\n");
    assert_eq!(stored(&driver), 2);
}
