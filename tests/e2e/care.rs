//! A course of care: episodes, typed values, goals, the therapist's words, the caseload and discharge.

use chrono::{Local, TimeDelta};
use serde_json::{Value, json};

use crate::harness::{Lab, assert_says, files_under, list, number, page_count};
use crate::terminal::{ENTER, ESC, Terminal};

const KGF: f64 = 9.80665;
const OWN_MEASURE: &str = "[[measure]]\ntest = 'opposition'\nname = 'Kapandji'\nunit = 'points'\nrange = [0, 10]\nbetter = 'higher'";

fn in_days(days: i64) -> String {
    (Local::now().date_naive() + TimeDelta::days(days)).to_string()
}

/// Each value is a test, perhaps a hand, and a number.
fn type_in(lab: &Lab, day: &str, values: &str) {
    for value in values.split(", ") {
        let flags = match value.split(' ').collect::<Vec<_>>()[..] {
            [test, hand, number] => format!("--test {test} --hand {hand} --values {number}"),
            [test, number] => format!("--test {test} --values {number}"),
            _ => panic!("{value}"),
        };
        lab.run(&format!("measure add --patient P1 --date {day} {flags}"));
    }
}

fn goals_met(lab: &Lab) -> Vec<bool> {
    list(&lab.json("goal list --patient P1")).iter().map(|goal| goal["met"] == true).collect()
}

#[test]
fn from_referral_through_three_visits_to_a_discharge_pdf() {
    let lab = Lab::empty();
    lab.write("ergograph.toml", "force_unit = 'kgf'");
    lab.run("patient add P0");
    let mut terminal = Terminal::open(&lab, "");
    terminal.expect("Search").press("P1\r").expect("New patient");
    terminal
        .press(&format!("\t\t1960-04-03\tf\tr\tl\tWrist fracture\t{}\tNo lifting\tSurgery\r", in_days(-126)));
    terminal.expect("PRECAUTIONS: No lifting").press("g").expect("new goal").press("n").expect("Target");
    terminal.press("\t20\t6w\r").expect("at least 20.0 kgf").press(ESC).expect("type in");

    let unaffected = "grip right 26, supination right 85, wrist-flexion right 70, wrist-extension right 65";
    type_in(&lab, &in_days(-84), unaffected);
    type_in(
        &lab,
        &in_days(-84),
        "grip left 8, supination left 40, wrist-flexion left 30, wrist-extension left 25, quickdash 62, pain 6",
    );
    type_in(&lab, &in_days(-42), "grip left 15, supination left 60, quickdash 41");
    assert_eq!(goals_met(&lab), [false]);

    let values = ["27", "21", "85", "80", "70", "55", "65", "50", "16", "1"];
    let typing = values.join("\t");
    let steps =
        [("type in", "m"), ("was 15.0", &typing), ("Typed values", ENTER), ("Pain of each test", ENTER)];
    for (seen, keys) in steps {
        terminal.expect(seen).press(keys);
    }
    let keys: usize = steps.iter().map(|(_, keys)| keys.len()).sum();
    assert!(keys <= values.concat().len() + values.len() + 5);
    terminal.expect("Visit report").press("a").expect("Assessment").press("Back at work.\tHome exercises.\r");
    terminal
        .expect("Visit report")
        .press(ESC)
        .expect("1 of 1 goal met")
        .press("f")
        .expect("Discharge")
        .press(ENTER);
    terminal
        .expect("Date, if not today")
        .press(ENTER)
        .expect("Discharge summary")
        .press("p")
        .expect("Saved as");

    let pdf =
        files_under(lab.folder()).into_iter().find(|path| path.to_string_lossy().ends_with("discharge.pdf"));
    assert_eq!(page_count(&std::fs::read(pdf.unwrap()).unwrap()), 1);
    assert_says(
        &lab.run("report --patient P1 --discharge"),
        &[
            "Wrist fracture",
            "Measured at 3 visits",
            "18 weeks after",
            "from 8.0 kgf to 21.0 kgf, an important change; 78 % of the right",
            "from 62/100 to 16/100, beyond measurement error, and an important change",
            "1 of 1 goal met",
            "Back at work.",
        ],
    );
    let handout = lab.run("report --patient P1 --handout");
    assert_says(&handout, &["You have reached this goal", "Home exercises."]);
    assert!(!handout.contains("upination") && !handout.contains("QuickDASH"), "{handout}");
    let visit = lab.run("report --patient P1 --visit --format note");
    assert_says(&visit, &["18 weeks after", "Back at work.", "Home exercises."]);
}

#[test]
fn a_crowded_visit_is_still_one_page() {
    let lab = Lab::new();
    lab.run("patient edit P1 --affected left --diagnosis Fracture --onset 2024-01-01 --precautions Gently");
    let _board = lab.board("--speed 100");
    for day in ["2024-03-01", "2024-04-01"] {
        lab.run("record --patient P1 --port port --headless --hand both --protocol key-pinch,grip-30s");
        lab.run(&format!("visit date --patient P1 --to {day}"));
        for test in ["supination", "pronation", "wrist-flexion", "wrist-extension"] {
            type_in(&lab, day, &format!("{test} left 40, {test} right 70"));
        }
        type_in(&lab, day, "quickdash 40, pain 3");
    }
    lab.run("goal add --patient P1 --test grip --target 20");
    lab.run("goal add --patient P1 --test supination --target 70");
    lab.run("visit note --patient P1 --assessment Stiff --plan Stretch");
    lab.run("report --patient P1 --visit --out visit.pdf");
    assert_eq!(page_count(&std::fs::read(lab.path("visit.pdf")).unwrap()), 1);
}

#[test]
fn a_goal_is_met_in_its_own_direction_by_its_own_hand_and_can_be_lost() {
    let lab = Lab::new();
    lab.run("patient edit P1 --affected left");
    lab.run("goal add --patient P1 --test grip --target 44 --units lbf");
    lab.run("goal add --patient P1 --test supination --target 70");
    lab.run("goal add --patient P1 --test quickdash --target 20");
    assert!((number(&lab.json("goal list --patient P1")[0]["target"]) - 195.72).abs() < 0.01);

    type_in(&lab, "2024-03-01", "grip right 30, grip left 19, supination right 85, quickdash 55");
    lab.run("measure add --patient P1 --date 2024-03-01 --test supination --hand left --passive --values 75");
    assert_eq!(goals_met(&lab), [false, false, false]);
    type_in(&lab, "2024-04-01", "grip left 20, supination left 70, quickdash 20");
    assert_eq!(goals_met(&lab), [true, true, true]);
    assert!((number(&lab.json("goal list --patient P1")[0]["latest"]) - 20.0 * KGF).abs() < 0.01);
    type_in(&lab, "2024-05-01", "quickdash 34");
    assert_eq!(goals_met(&lab), [true, true, false]);
    assert_says(
        &lab.run("report --patient P1 --visit 2024-04-01"),
        &["QuickDASH at most 20/100 - 20/100 Met"],
    );
}

#[test]
fn a_value_out_of_range_is_refused_with_the_range() {
    let lab = Lab::new();
    lab.write("measures.toml", OWN_MEASURE);
    for (flags, range) in [
        ("supination --hand left --values 200", "-90 to 130°"),
        ("quickdash --values 101", "0 to 100"),
        ("psfs --values -1", "0 to 10"),
        ("opposition --hand left --values 11", "0 to 10"),
    ] {
        lab.refuses(&format!("measure add --patient P1 --test {flags}"), 1, range);
    }
    lab.refuses("goal add --patient P1 --test pain --target 12", 1, "0 to 10");
    assert_eq!(lab.json("sessions"), json!([]));
    type_in(&lab, "2024-03-01", "wrist-extension left -15");
    assert_eq!(lab.json("show 1")["measures"][0]["value"], -15.0);
}

#[test]
fn a_patient_who_comes_back_starts_afresh_and_the_first_episode_stays_as_it_was() {
    let lab = Lab::new();
    lab.run("patient edit P1 --affected left --diagnosis Fracture --onset 2024-01-05 --goals knitting");
    lab.run("goal add --patient P1 --test grip --target 20");
    type_in(&lab, "2024-03-01", "grip left 10, grip right 30");
    type_in(&lab, "2024-04-01", "grip left 24, grip right 30");
    lab.run("patient discharge P1 --date 2024-04-01");
    let first = lab.run("report --patient P1 --discharge");

    lab.run("patient edit P1 --affected right --diagnosis Tendon --onset 2024-09-01 --goals tennis");
    type_in(&lab, "2024-10-01", "grip left 28, grip right 14");
    assert_eq!(lab.run("report --patient P1 --discharge --episode 1"), first);
    let second = lab.run("report --patient P1 --discharge");
    assert_says(&second, &["Tendon", "4 weeks after", "137† - 275† 50 %"]);
    assert!(!second.contains("Fracture") && goals_met(&lab).is_empty(), "{second}");
    lab.refuses("patient discharge P1 --undo", 1, "has since begun episode 2");
}

#[test]
fn the_caseload_knows_who_is_overdue() {
    let lab = Lab::new();
    for (code, days) in [("P1", -3), ("P2", -9), ("P3", 0), ("P4", 30), ("P5", -9)] {
        if code != "P1" {
            lab.run(&format!("patient add {code}"));
        }
        lab.run(&format!("patient edit {code} --affected left --review {}", in_days(days)));
    }
    type_in(&lab, &in_days(-2), "grip left 15, grip right 20");
    lab.run("patient discharge P5");
    let listed = |flags: &str| -> Vec<String> {
        let row = |row: &Value| format!("{} {}", row["code"], row["overdue"]).replace('"', "");
        list(&lab.json(&format!("caseload {flags}"))).iter().map(row).collect()
    };
    assert_eq!(listed(""), ["P2 true", "P3 false", "P4 false", "P1 false"]);
    assert_eq!(listed("--show due"), ["P2 true", "P3 false"]);
    assert_eq!(listed("--show discharged"), ["P5 false"]);

    let ratio_pct = || number(&lab.json("caseload P1")[0]["ratio"]["pct"]).round();
    assert_eq!(ratio_pct(), 75.0);
    lab.run("measure edit 1 --values 10");
    assert_eq!(ratio_pct(), 50.0);
}

/// Each piece of free text holds the word `secret`.
fn lab_with_everything() -> Lab {
    let lab = Lab::new();
    lab.write(
        "measures.toml",
        OWN_MEASURE.replace("Kapandji", "secret-scale").replace("opposition", "secret"),
    );
    lab.run("patient edit P1 --affected left --diagnosis secret-diagnosis --onset 2024-01-05 --precautions secret-care --referrer secret-referrer");
    lab.run("goal add --patient P1 --test secret --target 8 --by 2024-06-01");
    type_in(&lab, "2024-03-01", "secret left 6, quickdash 40");
    lab.run("visit note --patient P1 --assessment secret-assessment --plan secret-plan");
    lab
}

#[test]
fn all_of_it_is_exported_and_audited_and_no_free_text_is_in_an_anonymous_export() {
    let lab = lab_with_everything();
    for export in ["export 1 --format json", "export 1 --format fhir", "export --table"] {
        let words =
            ["diagnosis", "care", "referrer", "assessment", "plan"].map(|word| format!("secret-{word}"));
        assert_says(&lab.run(export), &words.each_ref().map(String::as_str));
        let anonymous = lab.run(&format!("{export} --anonymous"));
        assert!(!anonymous.contains("secret") && !anonymous.contains("2024-0"), "{anonymous}");
    }
    let audit = lab.run("audit");
    assert_says(&audit, &["episode", "goal", "assessment", "plan"]);
    assert!(!audit.contains("secret-"), "{audit}");
}

#[test]
fn all_of_it_merges_into_a_lab_without_the_measures_file_and_is_erased() {
    let there = lab_with_everything();
    let here = Lab::empty();
    here.run("patient add P2");
    let merge = format!("db merge {}", there.path("lab.db").display());
    here.run(&merge);
    for report in ["--visit", "--discharge", "--handout"] {
        let line = format!("report --patient P1 {report}");
        assert_eq!(here.run(&line), there.run(&line));
    }

    here.run("patient erase P1 --yes");
    here.run(&merge);
    for file in files_under(here.folder()) {
        assert!(!String::from_utf8_lossy(&std::fs::read(&file).unwrap()).contains("secret"), "{file:?}");
    }
}

#[test]
fn the_therapists_words_go_with_a_misfiled_visit_and_every_wording_is_kept() {
    let lab = lab_with_everything();
    lab.run("visit note --patient P1 --plan rest");
    lab.run("patient add P2");
    lab.run("visit date --patient P1 --to 2024-03-08");
    lab.run("visit move --patient P1 --to P2");
    let report = lab.run("report --patient P2 --visit 2024-03-08");
    assert_says(&report, &["secret-assessment", "Plan: rest"]);
    assert!(!report.contains("secret-plan"));
    assert_says(&lab.run("visit note --patient P2"), &["secret-plan", "rest"]);
    lab.refuses("report --patient P1 --visit", 1, "P1");
}

#[test]
fn being_unable_is_told_at_either_end_of_an_episode_and_loses_a_goal() {
    let lab = Lab::new();
    lab.write("ergograph.toml", "force_unit = 'kgf'");
    lab.run("patient edit P1 --affected left");
    lab.run("goal add --patient P1 --test grip --target 20");
    let import = |rows: &str| {
        lab.write("sheet.csv", format!("date,hand,grip (kg)\n{rows}"));
        lab.run("measure import sheet.csv --patient P1");
    };
    import("2024-03-01,left,unable\n2024-03-01,right,30\n2024-04-01,left,22\n2024-04-01,right,30\n");
    assert_says(
        &lab.run("report --patient P1 --discharge"),
        &["from unable to 22.0 kgf; 73 %", "1 of 1 goal met"],
    );
    assert_says(&lab.run("report --patient P1 --handout"), &["could not do this on 1 March 2024"]);

    import("2024-05-01,left,unable\n2024-05-01,right,30\n");
    let summary = lab.run("report --patient P1 --discharge");
    assert_says(&summary, &["unable on 1 May 2024; it was 22.0 kgf", "0 of 1 goal met", "unable Not met"]);
    assert!(!summary.contains("73 %") && lab.json("caseload")[0]["ratio"].is_null(), "{summary}");
    assert_says(&lab.run("report --patient P1 --handout"), &["You cannot do this test just now"]);
}

#[test]
fn an_inability_is_told_without_a_value_and_hides_no_later_fall() {
    let lab = Lab::new();
    lab.write("ergograph.toml", "force_unit = 'kgf'");
    lab.run("goal add --patient P1 --test grip --hand left --target 20");
    lab.run(
        "measure add --patient P1 --date 2024-02-01 --test grip --hand left --values 22 --condition splint",
    );
    lab.write("sheet.csv", "date,hand,grip (kg)\n2024-03-01,left,unable\n");
    lab.run("measure import sheet.csv --patient P1");
    assert_says(
        &lab.run("report --patient P1 --discharge"),
        &["left: unable on 1 March 2024", "unable Not met"],
    );
    assert_says(&lab.run("report --patient P1 --handout"), &["not possible on 1 March 2024"]);

    type_in(&lab, "2024-04-01", "grip left 25");
    type_in(&lab, "2024-05-01", "grip left 8");
    assert_says(
        &lab.run("report --patient P1 --discharge"),
        &["from 25.0 kgf to 8.0 kgf", "Unable on 2024-03-01"],
    );
    assert_says(&lab.run("report --patient P1 --handout"), &["left hand: worse"]);
}

#[test]
fn words_after_a_discharge_stay_out_of_its_summary_and_move_no_earlier_visit() {
    let lab = lab_with_everything();
    lab.run("patient discharge P1 --date 2024-03-02");
    let summary = lab.run("report --patient P1 --discharge");
    lab.run("visit note --patient P1 --date 2024-06-01 --plan telephoned");
    assert_eq!(lab.run("report --patient P1 --discharge"), summary);
    lab.refuses("visit date --patient P1 --to 2024-06-02", 1, "has only an assessment or plan");
}

#[test]
fn a_goal_is_not_met_in_a_splint_or_by_rounding() {
    let lab = Lab::new();
    lab.run("goal add --patient P1 --test supination --hand left --target 60");
    type_in(&lab, "2024-03-01", "supination left 60,59,60");
    lab.run("measure add --patient P1 --date 2024-04-01 --test supination --hand left --values 70 --condition taped");
    assert_says(&lab.run("goal list --patient P1"), &["at least 60° - just under 60° Not met"]);
}

#[test]
fn a_clinics_measure_is_typed_in_its_own_unit_and_its_best_may_be_its_least() {
    let lab = Lab::new();
    lab.write(
        "measures.toml",
        "[[measure]]\ntest = 'lag'\nname = 'Lag'\nunit = 'N'\nrange = [0, 900]\nbetter = 'lower'\nscore = 'best'",
    );
    type_in(&lab, "2024-03-01", "lag left 104,103,105");
    assert_eq!(lab.json("show 1")["measures"][0]["value"], 103.0);
}

#[test]
fn one_misfiled_session_leaves_the_therapists_words_where_they_are() {
    let lab = Lab::new();
    lab.run("patient add P2");
    type_in(&lab, "2024-03-01", "quickdash 40");
    lab.run("visit note --patient P1 --assessment wound-check");
    lab.run("session move 1 --patient P2");
    assert_says(&lab.run("report --patient P1 --visit"), &["wound-check"]);
    assert!(!lab.run("report --patient P2 --visit").contains("wound-check"));
    assert_eq!(lab.json("caseload P1")[0]["last_seen"], "2024-03-01");
    lab.run("visit note --patient P1 --assessment=");
    assert_eq!(lab.json("caseload P1")[0]["last_seen"], Value::Null);
}

#[test]
fn an_episode_that_was_begun_by_mistake_is_joined_to_the_one_before_in_both_labs() {
    let here = lab_with_everything();
    let there = here.copy();
    type_in(&there, "2024-04-01", "quickdash 20");
    here.run("patient discharge P1 --date 2024-03-10");
    let merge = |into: &Lab, from: &Lab| into.json(&format!("db merge {}", from.path("lab.db").display()));
    assert_says(&merge(&there, &here).to_string(), &["a discharge on 2024-03-10"]);
    there.run("goal add --patient P1 --test quickdash --target 25");
    merge(&here, &there);
    assert_eq!(here.json("caseload")[0]["episode"], 2);

    there.run("patient discharge P1 --undo");
    merge(&there, &here);
    merge(&here, &there);
    for lab in [&here, &there] {
        assert_eq!(lab.json("caseload")[0]["episode"], 1);
        assert_says(
            &lab.run("report --patient P1 --discharge"),
            &["secret-care", "Measured at 2 visits", "1 of 2 goals met"],
        );
    }
}
