//! A clinic's spreadsheets on the command line: shown first, answered by flags, remembered and undone.

use std::process::Stdio;

use crate::harness::{Lab, assert_says, fixture, list, number, succeeded};

const IMPORT: &str = "measure import sheet.csv --patient P1";

/// Each session's patient, hand and first figure in kgf.
fn stored(lab: &Lab) -> Vec<String> {
    let describe = |session: &serde_json::Value| {
        let kgf = number(&lab.json(&format!("show {}", session["id"]))["measures"][0]["value"]) / 9.80665;
        format!("{} {} {kgf:.1}", session["patient"], session["hand"]).replace('"', "")
    };
    list(&lab.json("sessions")).iter().map(describe).collect()
}

#[test]
fn each_kind_of_workbook_gives_each_patient_their_own_sheet_and_nobody_a_hidden_one() {
    for kind in ["xlsx", "xls", "ods"] {
        let import = format!("measure import {}", fixture(&format!("readings.{kind}")));
        let lab = Lab::new();
        let shown = lab.run(&format!("{import} --patient P1"));
        assert_says(
            &shown,
            &["Sheet `old`: it is hidden.", "Sheet `P2`: it is not named for P1.", "2024-03-14"],
        );
        assert_eq!(stored(&lab), ["P1 right 31.5", "P1 left 11.0"], "{kind}");
        lab.refuses(&import, 1, "sheet `P2` does not say whose");
        lab.run("patient add P2");
        lab.refuses(&format!("{import} --patient P1 --sheet p2"), 1, "it is of P2, not P1");
        assert_eq!(lab.json(&import)["added"], 2);
        assert_eq!(stored(&lab)[2], "P2 right 45.5");
        assert_eq!(lab.json(&format!("{import} --patient P2 --sheet old --dry-run"))["replacing"], 1);
    }
}

#[test]
fn a_refusal_shows_the_columns_and_gives_the_flag_and_the_answer_is_remembered() {
    let lab = Lab::new();
    lab.write("sheet.csv", "Wann;Stärke\n14.03.2024;30,5\n");
    lab.refuses(IMPORT, 1, "left out: its meaning is not known");
    lab.refuses(IMPORT, 1, "--patient P1 --column HEADING=MEANING");
    lab.refuses(&format!("{IMPORT} --column Wann=nonsense"), 2, "is no meaning");
    let answered = format!("{IMPORT} --column Wann=date --column B=grip,right,kg");
    assert_says(
        &lab.run(&format!("{answered} --dry-run")),
        &["B Stärke 30,5 readings: grip, right, kgf", "line 2 P1 2024-03-14 grip, right 30.5 kgf"],
    );
    assert!(stored(&lab).is_empty());
    lab.refuses(IMPORT, 1, "--column");
    lab.run(&answered);
    lab.write("sheet.csv", "Wann;Stärke\n15.04.2024;32\n");
    assert_says(&lab.run(IMPORT), &["date (as last time)"]);
    assert_eq!(stored(&lab), ["P1 right 30.5", "P1 right 32.0"]);
}

#[test]
fn flags_answer_for_missing_values_slips_and_stray_lines() {
    let lab = Lab::new();
    lab.write("sheet.csv", "1,2,3\n20,22,99\n");
    let flags = "--units kg --date 2024-03-14 --hand left";
    lab.refuses(&format!("{IMPORT} {flags}"), 1, "--missing NUMBER");
    lab.run(&format!("{IMPORT} {flags} --missing 99"));
    lab.write("sheet.csv", "Date,R 1 (kg),R 2\n2024-03-14,21,62\nAway in April\n2024-05-14,25\n");
    lab.refuses(IMPORT, 1, "--skip-line LINES --keep-doubtful");
    let skipped = lab.run(&format!("{IMPORT} --skip-line 3 --keep-doubtful --dry-run"));
    assert_says(&skipped, &["Line 4: it is under the title on line 3, which is skipped."]);
    lab.run(&format!("{IMPORT} --ignore-title 3 --keep-doubtful"));
    assert_eq!(stored(&lab), ["P1 left 22.0", "P1 right 62.0", "P1 right 25.0"]);
}

#[test]
fn unable_and_not_tested_are_kept_as_that_and_can_be_corrected_and_merged() {
    let lab = Lab::new();
    lab.write("sheet.csv", "Date,R (kg),L (kg),Pain\n2024-03-14,N/T,unable,9\n");
    lab.run(IMPORT);
    let other = lab.copy();
    let note = |lab: &Lab| lab.run("report --patient P1 --visit --format note --units kgf");
    assert_says(
        &note(&lab),
        &[
            "left hand, is not given: the patient was unable",
            "right hand, is not given: it was not tested",
            "9/10",
        ],
    );
    let trial = &lab.json("show 2")["trials"][0];
    assert!(trial["value"].is_null() && trial["unmeasured"] == "unable", "{trial}");
    assert_eq!(lab.json(IMPORT)["added"], 0);
    lab.run("measure edit 1 --values 30");
    other.run(&format!("db merge {}", lab.path("lab.db").display()));
    assert_says(&note(&other), &["right 30.0 kgf", "corrected from `not tested`"]);
}

#[test]
fn an_import_is_undone_whole_and_no_merge_brings_it_back() {
    let lab = Lab::new();
    lab.run("measure add --patient P1 --test grip --hand right --values 30 --date 2024-03-14");
    let before = lab.run("report --patient P1");
    lab.write("sheet.csv", "Date,R (kg),L (kg),Pain\n2024-03-14,30,12,5\n2024-04-14,31,13,\n");
    assert_says(&lab.run(IMPORT), &["added: 3. Already there: 1.", "ergograph imports undo 1"]);
    let other = lab.copy();
    lab.run("session rate 3 --pain 2");
    assert_eq!([&lab.json("imports list")[0]["sessions"], &lab.json("imports list")[0]["corrected"]], [3, 1]);
    lab.refuses("imports undo 1", 1, "corrected since");
    lab.run("imports undo 1 --yes");
    lab.run(&format!("db merge {}", other.path("lab.db").display()));
    assert_eq!(lab.run("report --patient P1"), before);
    lab.refuses("imports undo 1", 1, "there is no import 1");
    assert_eq!(lab.json(IMPORT)["added"], 3);
}

#[test]
fn a_list_of_patients_loses_nothing_and_is_undone_unless_they_have_sessions() {
    let lab = Lab::empty();
    lab.write(
        "list.csv",
        "Hospital No,Forename,Surname,D.O.B.,Affected hand,Ward,Tipo\n#101,Third,Example,23/04/1960,L,7,f\n",
    );
    let shown = lab.run("patient import list.csv --column Tipo=sex");
    assert_says(&shown, &["F Ward 7 left out: its meaning is not known", "Added 1 patient"]);
    let patient = lab.json("patient show #101");
    assert_eq!(
        ["name", "born", "affected", "sex"].map(|field| &patient[field]),
        ["Third Example", "1960-04-23", "left", "female"]
    );
    let in_use = lab.copy();
    in_use.run("measure add --patient #101 --test grip --hand left --values 20");
    in_use.refuses("imports undo 1", 1, "#101 has sessions now");
    lab.run("imports undo 1");
    assert!(list(&lab.json("patient list")).is_empty());
}

#[test]
fn a_large_recording_is_no_list() {
    let lab = Lab::new();
    lab.write("sheet.csv", "0.1,2,3\n".repeat(3_000_000));
    for command in [IMPORT, "patient import sheet.csv"] {
        lab.refuses(command, 1, "too large for a list");
    }
}

#[test]
fn a_dash_is_standard_input() {
    let lab = Lab::new();
    lab.write("sheet.csv", "Date,R (kg)\n2024-03-14,30\n");
    for (line, file, words) in [
        ("measure import - --patient P1", lab.path("sheet.csv"), "added: 1"),
        ("analyze -", fixture("simulated_hold.csv.gz").into(), "fatigued"),
    ] {
        let mut cat = std::process::Command::new("cat").arg(file).stdout(Stdio::piped()).spawn().unwrap();
        assert_says(
            &succeeded(lab.command(line).stdin(cat.stdout.take().unwrap()).output().unwrap()),
            &[words],
        );
        cat.wait().unwrap();
    }
}

#[test]
fn a_force_that_is_named_for_a_hand_is_filed_under_it() {
    let lab = Lab::new();
    let rows = |forces: &str| {
        (0..70)
            .map(|row| {
                format!(
                    "{},{}\n",
                    f64::from(row) / 10.0,
                    if (15..55).contains(&row) { forces.into() } else { forces.replace(['2', '3'], "0") }
                )
            })
            .collect::<String>()
    };
    lab.write("left.csv", format!("Date,2024-03-14\ntime_s,Left force (N)\n{}", rows("200")));
    lab.refuses("import left.csv --patient P1 --hand right", 1, "named for the left hand");
    let session = &lab.json("import left.csv --patient P1")[0];
    assert!(
        session["hand"] == "left" && session["started_at"].as_str().unwrap().starts_with("2024-03-14"),
        "{session}"
    );
    lab.write("both.csv", format!("time_s,Left force (N),Right force (N)\n{}", rows("200,300")));
    lab.run("import both.csv --patient P1 --hand right");
    assert_eq!(stored(&lab), ["P1 left 20.4", "P1 right 30.6"]);
}
