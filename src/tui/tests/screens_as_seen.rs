//! Whole-screen snapshots.

use super::{Driver, without_the_footer};
use crate::tui::Glyphs;

#[test]
fn browsing_and_reviewing() {
    let mut driver = Driver::demo();
    insta::assert_snapshot!("patients", driver.wait_for("64 %").screen());
    insta::assert_snapshot!("help", driver.press("?").screen());
    insta::assert_snapshot!("search", driver.press(" RECOV").screen());
    insta::assert_snapshot!("patient", driver.press("\n").screen());
    insta::assert_snapshot!("patient_large", driver.screen_at(120, 40));
    driver.press("o");
    insta::assert_snapshot!("visit", without_the_footer(driver.screen_at(80, 62)));
    insta::assert_snapshot!("session", driver.press("\x1b\n").screen());
    insta::assert_snapshot!("report", without_the_footer(driver.press("r").screen()));
    insta::assert_snapshot!("review", driver.press("\x1b\n").screen());
    insta::assert_snapshot!("review_bands", driver.press("w").screen());
    insta::assert_snapshot!("review_zoomed", driver.press("wd\t++++→").screen());
    insta::assert_snapshot!("label_form", driver.press("l").screen());
    assert!(driver.press("u\n").screen().contains("unusable (clinician)"));
    insta::assert_snapshot!("note_form", driver.press("aFelt a cramp?").screen());
    assert!(driver.press("\n\x1b").screen_at(120, 50).contains("s: Felt a cramp?"));
    insta::assert_snapshot!("rotation_session", driver.press("d\x1b\x1bsteady\n↓\n").screen());
    insta::assert_snapshot!("movement_review", driver.press("\n").screen());
    insta::assert_snapshot!("movement_label_form", driver.press("l").screen());
}

#[test]
fn starting_a_visit() {
    let mut driver = Driver::with(|_| {});
    insta::assert_snapshot!("patient_form", driver.press("P-1\n\tZoë\t03/04/1960\n").screen());
    driver.clear_field();
    insta::assert_snapshot!("patient_without_sessions", driver.press("1960-04-03\tf\tl\tl\n").screen());
    insta::assert_snapshot!("new_visit", driver.press("n ⇱↓ ").screen());
    insta::assert_snapshot!("safety", driver.press("\n↓c").screen());
    insta::assert_snapshot!(
        "placement_without_a_port",
        driver.press("\ne2\n").wait_for("no serial port").screen()
    );
    insta::assert_snapshot!("too_small", driver.screen_at(50, 6));
    insta::assert_snapshot!("typed_readings", driver.press("\x1bm31 32,5 30\t220\n").screen());
}

#[test]
fn ascii_mode_draws_nothing_else() {
    let mut driver = Driver::demo();
    driver.app.env.theme.glyphs = Glyphs::Ascii;
    for keys in ["", "recov\n", "o", "\x1b\n", "r", "\x1b\n"] {
        let screen = driver.press(keys).screen();
        assert!(screen.is_ascii(), "{screen}");
    }
    insta::assert_snapshot!("review_ascii", driver.screen());
}

#[test]
fn the_models_screen_explains_and_refuses_to_train_on_simulated_data() {
    let mut driver = Driver::demo();
    insta::assert_snapshot!("lab_menu", driver.press("\t").screen());
    insta::assert_snapshot!("settings", driver.press("s\n").screen());
    insta::assert_snapshot!("models", driver.press("\x1bf\n").screen());
    driver.press("t").wait_for("too little to train on: 0 patients");
}

#[test]
fn measures_comparison_and_corrections() {
    let mut driver = Driver::demo();
    insta::assert_snapshot!("progress", without_the_footer(driver.press("recov\nr").screen_at(80, 50)));
    insta::assert_snapshot!("comparison", driver.press("\x1bc↓↓↓↓c").screen());
    insta::assert_snapshot!("measures", driver.press("\x1b⇱\nm").screen());
    insta::assert_snapshot!("corrections", driver.press("\x1be").screen());
    insta::assert_snapshot!("exclusion", driver.press("\n<b>\u{9b}31m slipped").screen());
    assert!(driver.press("\n").screen_at(160, 50).contains("EXCLUDED, <b>\u{FFFD}31m slipped"));
    insta::assert_snapshot!("ratings", driver.press("e↓\n3\t11\n").screen());
    insta::assert_snapshot!("archive_or_erase", driver.press("\x1by\x1bd").screen());
    insta::assert_snapshot!("erase", driver.press("↓\n").screen());
    assert!(driver.press("DEMO-1\n").screen().contains("Search"));
}

#[test]
fn importing_a_file_that_leaves_its_channels_and_rate_open() {
    let mut driver = Driver::with(|_| {});
    let rows: String = (0..3000).map(|row| format!("{};{}\n", (row * 37) % 101, row / 30)).collect();
    std::fs::write(driver.app.env.folder.join("old.txt"), format!("A0;A1\n{rows}")).unwrap();
    insta::assert_snapshot!("import_picker", driver.press("P-1\n\niold").screen());
    insta::assert_snapshot!("import_preview", driver.press("\ne↓f").screen());
    insta::assert_snapshot!("import_form", driver.press("\nl\t1000\tc\tk").screen());
    assert!(
        driver
            .press("\n")
            .wait_for("1 imported")
            .press(" \x1b")
            .screen()
            .contains("Imported recording  left")
    );
}
