//! Faults rehearsed on the emulator, from the serial port to screens and exports.

use std::io::Write;
use std::process::Stdio;

use crate::harness::{Lab, SHORT_PROTOCOL, list, number, succeeded};
use crate::terminal::{ENTER, Terminal};

#[test]
fn a_dead_cell_is_not_exported_and_a_caution_is_exported_with_its_figure() {
    let lab = Lab::new();
    lab.write("short.toml", SHORT_PROTOCOL);
    for fault in ["force-dead", "force-gap"] {
        let _board = lab.board(&format!("--speed 100 --fault {fault}"));
        lab.record("--protocol short.toml");
    }
    let strength = |id: u32| {
        let bundle = lab.json(&format!("export {id} --format fhir"));
        list(&bundle["entry"]).iter().find(|entry| entry.to_string().contains("peak_force")).cloned()
    };
    assert_eq!(strength(1), None);
    assert_eq!(lab.json("show 1")["missing"][0]["reason"], "force was withheld (no response)");
    let table = lab.run("export --table");
    let rows: Vec<&str> = table.lines().collect();
    assert!(rows[1].contains("peak_force_right: force was withheld"), "{table}");
    assert!(rows[2].contains("time_to_fatigue_right (caution: force gaps)"), "{table}");
    let bundle = lab.json("export 2 --format fhir");
    let time =
        list(&bundle["entry"]).iter().find(|entry| entry.to_string().contains("time_to_fatigue")).unwrap();
    assert_eq!(
        [&time["resource"]["status"], &time["resource"]["note"][0]["text"]],
        ["preliminary", "Caution: force gaps."]
    );
}

#[test]
fn the_emulator_hangs_weights_and_a_dead_cell_cannot_be_calibrated() {
    let lab = Lab::new();
    let calibrate = |flags: &str| {
        let _board = lab.board(flags);
        let mut command = lab.command("calibrate --rig bench --port port");
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(b"0\n10\n20\n\n").unwrap();
        child.wait_with_output().unwrap()
    };
    let refusal = calibrate("--speed 5 --fault force-dead");
    assert!(
        String::from_utf8_lossy(&refusal.stderr).contains("did not respond")
            && !lab.path("rigs/bench.toml").exists()
    );
    assert!(succeeded(calibrate("--speed 5 --fault force-inverted")).contains("linear within 0."));

    lab.write("short.toml", SHORT_PROTOCOL);
    let _board = lab.board("--speed 100 --fault force-inverted");
    let grip = &lab.record("--protocol short.toml --rig bench")["trials"][0];
    // The simulated person pulls 320 N when fresh.
    assert!(
        (295.0..330.0).contains(&number(&grip["force"]["peak_n"])) && list(&grip["quality"]).is_empty(),
        "{grip}"
    );
}

#[test]
fn placement_and_the_check_give_one_remedy_and_enter_checks_again() {
    const REMEDY: &str = "Check that the lead is clipped on";
    let lab = Lab::new();
    let _board = lab.board("--speed 4 --fault flat-lead");
    let mut terminal = Terminal::open(&lab, "record --patient P1 --protocol grip-30s --port port");
    terminal.expect("Check before").press(ENTER).expect(REMEDY).press(ENTER).expect("Next: Signal check");
    terminal.press(ENTER).expect("Enter check again").expect(REMEDY);
    assert_eq!(terminal.screen().matches(REMEDY).count(), 1);
    terminal.press(ENTER).expect("REC").expect("Enter check again").press("c");
    let session = crate::harness::eventually(
        || "the grip".into(),
        || Some(lab.json("show 1")).filter(|shown| list(&shown["trials"]).len() > 2),
    );
    let titles: Vec<_> = list(&session["trials"]).iter().take(3).map(|trial| &trial["title"]).collect();
    assert_eq!(titles, ["Signal check", "Signal check", "Maximal grip 1 of 2"]);
}
