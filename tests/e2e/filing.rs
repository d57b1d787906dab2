//! Every reading is filed once, under the right patient and day, and a slip can be put right.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use serde_json::Value;

use crate::harness::{
    Lab, Running, SHORT_PROTOCOL, assert_says, eventually, fixture, list, number, succeeded,
};
use crate::record_care::unprivileged;
use crate::terminal::{ENTER, Terminal};

const GRIP: &str = "measure add --patient P1 --test grip";
const SHEET: &str = "date,hand,1 (kg)\n2024-03-01,l,30\n2024-04-01,l,20\n";

fn lab_with_a_short_protocol() -> Lab {
    let lab = Lab::new();
    lab.write("protocols/short.toml", SHORT_PROTOCOL);
    lab
}

fn field_of_each_session(lab: &Lab, field: &str) -> Vec<Value> {
    list(&lab.json("sessions")).iter().map(|session| session[field].clone()).collect()
}

#[test]
fn pasted_lines_stay_in_their_field_and_are_never_keys() {
    let lab = Lab::new();
    lab.write("rigs/bench.toml", "port = 'port'");
    let pasted = "\x1b[200~first line\rd\r\x1b[201~";
    let mut terminal = Terminal::open(&lab, "");
    terminal.expect("Search").press(ENTER).expect("new visit").press(pasted);
    assert!(terminal.seen.lock().unwrap().parser.screen().bracketed_paste());
    terminal.press("e").expect("Edit patient").press("\x1b[A").expect("▸ Notes").press(pasted);
    terminal.expect("first line d").press(ENTER).expect("new visit");
    let patient = lab.json("patient show P1");
    assert!(patient["notes"] == "first line d" && patient["archived"] == false, "{patient}");
}

#[test]
fn an_old_session_is_not_resumed() {
    let lab = lab_with_a_short_protocol();
    let _board = lab.board("--speed 100");
    lab.record("--protocol short");
    lab.sql(
        "UPDATE trials SET status = 'interrupted' WHERE number = 2; \
         UPDATE sessions SET status = 'interrupted', started_at = strftime('%Y-%m-%dT%H:%M:%fZ', 'now', '-14 days')",
    );
    lab.refuses("record --resume 1 --headless", 1, "too long ago");
    lab.sql("UPDATE sessions SET started_at = strftime('%Y-%m-%dT%H:%M:%fZ', 'now', '-1 hour')");
    assert_eq!(lab.json("record --resume 1 --headless")["status"], "complete");
}

#[test]
fn a_new_calendar_day_does_not_split_a_visit() {
    let lab = lab_with_a_short_protocol();
    let _board = lab.board("--speed 100");
    // These zones are a whole day apart, so midnight falls between the two hands.
    for (zone, hand) in [("WEST+12", "left"), ("EAST-12", "right")] {
        let mut record = lab
            .command(&format!("record --patient P1 --port port --headless --protocol short --hand {hand}"));
        succeeded(record.env("TZ", zone).output().unwrap());
    }
    let visit = lab.json("report --patient P1 --visit");
    assert_eq!([&visit["figures"][0]["hand"], &visit["figures"][1]["hand"]], ["left", "right"]);

    // Readings join it too, unless they are given the new day.
    let new_day = visit["date"].as_str().unwrap().parse::<chrono::NaiveDate>().unwrap().succ_opt().unwrap();
    for (flags, day) in
        [("20".into(), visit["date"].clone()), (format!("21 --date {new_day}"), new_day.to_string().into())]
    {
        succeeded(
            lab.command(&format!("{GRIP} --hand left --values {flags}"))
                .env("TZ", "EAST-12")
                .output()
                .unwrap(),
        );
        assert_eq!(lab.json("report --patient P1 --visit")["date"], day);
    }
}

#[test]
fn a_clock_that_was_set_back_repeats_no_finished_hand() {
    let lab = lab_with_a_short_protocol();
    let _board = lab.board("--speed 100");
    lab.run("record --patient P1 --port port --headless --protocol short --hand both");
    lab.sql("UPDATE sessions SET started_at = strftime('%Y-%m-%dT%H:%M:%fZ', 'now', '-1 hour') WHERE id = 2");
    lab.refuses("record --resume 1 --headless", 1, "no step left");
}

#[test]
fn no_command_puts_a_session_before_its_patients_birth() {
    let lab = Lab::new();
    lab.run("patient add CHILD --born 2020-01-01");
    lab.run(&format!("{GRIP} --hand left --values 20 --date 2010-01-01"));
    lab.write("list.csv", "date,hand,1 (kg)\n1969-01-01,l,30\n");
    for line in [
        format!("{GRIP} --hand left --values 20 --date 1969-01-01"),
        "measure import list.csv --patient P1".into(),
        "session date 1 1969-01-01".into(),
        "session move 1 --patient CHILD".into(),
        "patient edit P1 --born 2011-01-01".into(),
    ] {
        lab.refuses(&line, 1, "before the patient's birth");
    }
    let import = format!("import {} --patient P1 --date 1969-01-01", fixture("simulated_hold.csv.gz"));
    assert_says(
        &String::from_utf8_lossy(&lab.command(&import).output().unwrap().stderr),
        &["before the patient's birth"],
    );
    assert_eq!(list(&lab.json("sessions")).len(), 1);
}

#[test]
fn imports_that_run_at_once_store_a_file_once() {
    let lab = Lab::new();
    lab.write("list.csv", SHEET);
    let recording = format!("import {} --patient P1", fixture("simulated_hold.csv.gz"));
    let start = |line: &str| lab.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let imports: Vec<_> =
        [&recording, "measure import list.csv --patient P1"].repeat(3).into_iter().map(start).collect();
    for import in imports {
        succeeded(import.wait_with_output().unwrap());
    }
    assert_eq!(list(&lab.json("sessions")).len(), 3);
}

#[test]
fn what_two_labs_both_imported_is_one_session_after_a_merge_and_takes_their_corrections() {
    let labs = [Lab::empty(), Lab::empty()];
    for lab in &labs {
        lab.run("patient add P1 --name Example --born 1970-06-15");
        lab.write("list.csv", SHEET);
        lab.run("measure import list.csv --patient P1");
        lab.run(&format!("import {} --patient P1", fixture("simulated_hold.csv.gz")));
    }
    let merge = format!("db merge {}", labs[1].path("lab.db").display());
    assert_eq!(labs[0].json(&merge)["sessions_added"], 0);
    labs[1].run("measure edit 1 --values 31");
    assert_eq!(labs[0].json(&merge)["sessions_added"], 0);
    assert_says(&labs[0].run("report 1 --units kgf"), &["left hand: 31.0 kgf"]);
}

#[test]
fn a_clinics_protocol_with_a_mistake_is_not_passed_over_for_the_built_in_one() {
    let lab = Lab::new();
    let ours = SHORT_PROTOCOL.replace("\"short\"", "\"grip-30s\"");
    for broken in
        [ours.replace("hold_s", "hold_z"), ours.replace("name =", "nmae ="), ours.replace("30s\"", "30s")]
    {
        lab.write("protocols/ours.toml", broken);
        lab.refuses(
            "record --patient P1 --port port --headless --protocol grip-30s",
            1,
            "ours.toml is not valid",
        );
    }
}

#[test]
fn a_reader_who_opened_an_idle_database_sees_a_session_begin() {
    let lab = Lab::new();
    std::fs::set_permissions(lab.folder(), std::fs::Permissions::from_mode(0o755)).unwrap();
    let set_mode =
        |mode| std::fs::set_permissions(lab.path("lab.db"), std::fs::Permissions::from_mode(mode)).unwrap();
    set_mode(0o444);
    let (_program, mut watch) = unprivileged(&lab, "watch --json");
    let mut watcher = Running(watch.stdout(Stdio::piped()).spawn().unwrap());
    let mut lines = BufReader::new(watcher.0.stdout.take().unwrap()).lines();
    let first_line = std::thread::spawn(move || lines.next());
    // It sleeps only once it has opened the database.
    let is_asleep = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", watcher.0.id())).unwrap();
        let naps = status.lines().find_map(|line| line.strip_prefix("voluntary_ctxt_switches:")).unwrap();
        naps.trim().parse::<u32>().unwrap() > 30
    };
    eventually(|| "the watcher to wait".into(), || is_asleep().then_some(()));
    set_mode(0o644);
    let _board = lab.board("");
    let _recorder = crate::recorder::free_recorder(&lab);
    eventually(|| "the watcher to see the session".into(), || first_line.is_finished().then_some(()));
    assert_says(&first_line.join().unwrap().unwrap().unwrap(), &["\"patient\":\"P1\""]);
}

#[test]
fn a_doubtful_reading_is_stored_with_a_warning_and_can_be_edited() {
    let lab = Lab::new();
    assert_eq!(lab.notes(&format!("{GRIP} --hand left --values 20,21 --date 2024-03-01")), "");
    let warnings = lab.notes(&format!("{GRIP} --hand left --values 21,62,23 --date 2024-04-01"));
    assert_says(
        &warnings,
        &["21.0, 62.0, 23.0 kgf differ widely", "62.0 kgf is far from the 21.0 kgf of 2024-03-01"],
    );
    for (values, best_kgf, count) in [("21,26,23,24", 26.0, 4), ("21,22", 22.0, 2)] {
        let peak = &lab.json(&format!("measure edit 2 --values {values}"))["measures"][0];
        assert!(
            (number(&peak["value"]) / 9.80665 - best_kgf).abs() < 1e-9 && peak["trials"] == count,
            "{peak}"
        );
    }
    assert_says(&lab.run("show 2"), &["corrected from 21.0, 62.0, 23.0 kgf"]);
    lab.refuses("measure edit 2 --values 310", 1, "not a possible");
}

#[test]
fn a_correction_that_replaces_another_result_warns_first() {
    let lab = Lab::new();
    lab.run(&format!("{GRIP} --hand left --values 20 --date 2024-03-01"));
    lab.run(&format!("{GRIP} --hand right --values 22 --date 2024-04-01"));
    assert_eq!(lab.notes("session date 2 2024-03-01"), "");
    assert_says(&lab.notes("session hand 2 left"), &["Session 2 replaces session 1"]);
    assert_says(&lab.run("show 2"), &["date was corrected from 2024-04-01 to 2024-03-01"]);
    assert_says(
        &lab.notes(&format!("{GRIP} --hand left --values 23 --date 2024-03-01")),
        &["these replace the 22.0 kgf"],
    );
}

#[test]
fn a_whole_visit_is_swapped_dated_or_moved_in_one_step() {
    let lab = Lab::new();
    lab.run("patient add P2");
    for flags in ["left --date 2024-03-01", "left --date 2024-04-01", "right --date 2024-04-01"] {
        lab.run(&format!("{GRIP} --values 20 --hand {flags}"));
    }
    assert_eq!(lab.notes("visit swap-hands --patient P1"), "");
    assert_eq!(field_of_each_session(&lab, "hand"), ["left", "right", "left"]);
    lab.run("visit date --patient P1 --to 2024-04-02");
    lab.run("visit move --patient P1 --date 2024-04-02 --to P2");
    assert_eq!(field_of_each_session(&lab, "patient"), ["P1", "P2", "P2"]);
    assert_eq!(lab.json("report --patient P2 --visit")["date"], "2024-04-02");
}

#[test]
fn a_merge_takes_the_later_correction_of_readings_whole_and_each_labs_own_threshold() {
    let ours = Lab::new();
    ours.run(&format!("{GRIP} --hand left --values 10,11"));
    let theirs = ours.copy();
    for (lab, values, measure) in [(&ours, "10,11,40,41", "peak_force"), (&theirs, "13,14", "key_pinch")] {
        lab.run(&format!("measure edit 1 --values {values}"));
        lab.run(&format!("patient threshold P1 --measure {measure} --size 2"));
    }
    for (into, from) in [(ours.copy(), &theirs), (theirs.copy(), &ours)] {
        into.run(&format!("db merge {}", from.path("lab.db").display()));
        assert_says(&into.run("report 1 --units kgf"), &["14.0 kgf, best of 2", "set aside 98.07 N"]);
        assert_says(&into.run("patient show P1"), &["peak force 20 N, key pinch 20 N"]);
    }
}

#[test]
fn a_new_calendar_day_does_not_split_typed_readings_either() {
    let lab = Lab::new();
    for (zone, hand) in [("WEST+12", "left"), ("EAST-12", "right")] {
        succeeded(
            lab.command(&format!("{GRIP} --hand {hand} --values 20")).env("TZ", zone).output().unwrap(),
        );
    }
    assert_eq!(list(&lab.json("report --patient P1 --visit")["figures"]).len(), 2);
}

#[test]
fn a_merge_that_leaves_a_visit_before_the_birth_says_so() {
    let lab = Lab::new();
    let other = lab.copy();
    lab.run(&format!("{GRIP} --hand left --values 20 --date 2010-12-01"));
    other.run("patient edit P1 --born 2015-01-01");
    let merged = lab.run(&format!("db merge {}", other.path("lab.db").display()));
    assert!(merged.contains("P1: 2010-12-01 is before the patient's birth"), "{merged}");
}
