//! The commands that need no board.

use crate::harness::{Lab, fixture, list, succeeded};

#[test]
fn patients_are_added_edited_and_found() {
    let lab = Lab::new();
    succeeded(lab.command("patient edit P1 --hand left --name").arg("Zoë Example").output().unwrap());
    let patient = lab.json("patient show p1");
    assert_eq!(
        [&patient["code"], &patient["name"], &patient["born"], &patient["hand"]],
        ["P1", "Zoë Example", "1970-06-15", "left"]
    );
    assert_eq!(
        [list(&lab.json("patient list zoe")).len(), list(&lab.json("patient list nobody")).len()],
        [1, 0]
    );
}

#[test]
fn an_import_is_stored_with_the_results_of_analyze() {
    let lab = Lab::new();
    let file = fixture("simulated_rotation.csv.gz");
    lab.run(&format!("import {file} --patient P1"));
    let trial = &lab.json("show 1")["trials"][0];
    let analysed = lab.json(&format!("analyze {file}"));
    assert_eq!(trial["movement"], analysed["movement"]);
    assert_eq!([&trial["movement"]["correct"], &trial["movement"]["scored"]], [4, 4]);
    let listed = &lab.json("sessions --patient P1")[0];
    assert_eq!([&listed["patient"], &listed["protocol"], &listed["status"]], ["P1", "import", "complete"]);
}

#[test]
fn a_report_is_self_contained_and_replaces_nothing_unasked() {
    let lab = Lab::new();
    lab.run(&format!("import {} --patient P1", fixture("simulated_hold.csv.gz")));
    lab.run("report 1 --out report.html");
    let html = lab.read("report.html");
    assert!(
        html.matches("<svg").count() >= 3
            && html.contains("SIMULATED")
            && html.contains("not a certified medical device")
    );
    assert!(!html.contains("src=") && !html.contains("href=") && !html.contains("NaN"));
    lab.refuses("report 1 --format text --out report.html", 1, "--overwrite");
    lab.refuses("report 1 --out lab.db --overwrite", 1, "is a database");
    assert_eq!(lab.read("report.html"), html);
}

#[test]
fn bad_input_names_its_cause_and_stores_nothing() {
    let lab = Lab::new();
    lab.write("bad.csv", "time_s,force_N\n0,1\n0.1,two\n0.2,3\n");
    lab.write("cut.csv.gz", &std::fs::read(fixture("simulated_hold.csv.gz")).unwrap()[..5000]);
    for (line, code, expected) in [
        ("", 1, "needs a terminal"),
        ("demo", 1, "needs a terminal"),
        ("record --patient P1 --protocol free --port port", 1, "needs a terminal"),
        ("record --patient P9 --protocol free --port port --headless", 1, "no patient `P9`"),
        ("record --patient P1 --protocol jog --port port --headless", 1, "Choose from grip-fatigue"),
        ("record --patient P1 --protocol free --headless", 2, "--port"),
        ("record --patient P1 --protocol free --port port --duration nan", 2, "not a number"),
        ("patient add P1", 1, "already in use"),
        ("patient add P2 --born 03/04/1960", 2, "could be 3 April or 4 March"),
        ("show 7", 1, "no session 7"),
        ("analyze missing.csv", 1, "missing.csv: it cannot be read"),
        ("analyze .", 1, "cannot be read"),
        ("analyze bad.csv", 1, "line 3: `two`"),
        ("analyze cut.csv.gz", 1, "cut short"),
        ("sessions --db bad.csv", 1, "not an ergograph database"),
    ] {
        lab.refuses(line, code, expected);
    }
    assert!(!lab.command("import bad.csv --patient P1").output().unwrap().status.success());
    assert!(list(&lab.json("sessions")).is_empty());
}
