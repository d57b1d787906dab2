//! Forearm rotation as a clinical test, and the choice of method.

use std::fmt::Write as _;

use serde_json::Value;

use crate::harness::{Lab, fixture, list, number};

const ON_THE_ROTATORS: &str = "--channels emg_pronator_teres_mV,emg_biceps_mV,emg_ecrb_mV,force_N";

fn figure<'a>(session: &'a Value, measure: &str, direction: &str, muscle: Option<&str>) -> &'a Value {
    let is_it = |figure: &&Value| {
        figure["measure"] == measure
            && figure["direction"] == direction
            && figure["muscle"].as_str() == muscle
    };
    list(&session["measures"])
        .iter()
        .find(is_it)
        .unwrap_or_else(|| panic!("no {measure}: {}", session["missing"]))
}

#[track_caller]
fn assert_near(figure: &Value, expected: f64, within: f64) {
    assert!((number(&figure["value"]) - expected).abs() <= within, "{figure} is not {expected}");
}

// The simulated person reacts in 200 ms, and turns with 64 N. In a cued supination the biceps works at 0.4 of
// its maximum and the pronator at 0.08.
#[test]
fn a_guided_rotation_gives_torque_onset_and_the_muscles_shares_for_each_side() {
    let lab = Lab::new();
    let _board = lab.board("--speed 100");
    lab.run("patient edit P1 --affected left");
    let flags = format!("--protocol forearm-rotation {ON_THE_ROTATORS}");
    let session = lab.record(&format!("{flags} --lever-arm-cm 10"));
    for direction in ["supination", "pronation"] {
        assert_near(figure(&session, "peak_torque", direction, None), 6.25, 0.3);
        // A fast emulator also hears each cue late, by up to a few tenths of its own seconds.
        assert_near(figure(&session, "onset_delay", direction, None), 335.0, 165.0);
    }
    assert_near(figure(&session, "activation", "supination", Some("emg_biceps_mV")), 38.0, 4.0);
    assert_near(figure(&session, "agonist_ratio", "supination", None), 5.0, 0.7);
    assert_near(figure(&session, "co_contraction", "supination", None), 100.0 * 0.16 / 0.48, 4.0);
    assert!(
        list(&session["measures"])
            .iter()
            .all(|figure| figure["measure"] != "peak_force" && list(&figure["cautions"]).is_empty()),
        "{}",
        session["measures"]
    );

    lab.record(&format!("{flags} --hand left --lever-arm-cm 5"));
    for (report, ratio) in [
        ("report 1", "The affected (left) side against the right: peak torque in supination "),
        ("report --patient P1 --visit", "N·m in the affected left hand, "),
    ] {
        let text = lab.run(report).split_whitespace().collect::<Vec<_>>().join(" ");
        let (_, after) = text.split_once(ratio).unwrap();
        assert!((46..=54).contains(&after[..2].parse().unwrap()), "{text}");
    }
    let table = lab.run("export --table");
    assert!(table.contains("peak_torque_pronation_left") && table.contains("Biceps: 3"), "{table}");
}

#[test]
fn a_held_turn_fatigues_and_without_a_lever_no_force_is_used() {
    let lab = Lab::new();
    let _board = lab.board("--speed 100");
    let session = lab.record("--protocol rotation-hold --lever-arm-cm 10");
    for direction in ["supination", "pronation"] {
        assert_near(figure(&session, "time_to_fatigue", direction, None), 3.5, 2.0);
    }
    let by_emg = lab.record("--protocol rotation-hold");
    assert!(list(&by_emg["trials"])[1..].iter().all(|trial| trial["force"].is_null()));
    assert!(
        by_emg["fatigue"]["verdict"] == "fatigued"
            && number(&figure(&by_emg, "emg_fatigue_index", "pronation", None)["value"]) > 10.0
    );
}

#[test]
fn a_clinicians_label_moves_a_repetition_in_the_score_and_the_figures() {
    let lab = Lab::new();
    lab.run(&format!("import {} --patient P1", fixture("simulated_rotation.csv.gz")));
    let before = lab.json("show 1");
    let movement = &before["trials"][0]["movement"];
    let last =
        list(&movement["repetitions"]).iter().rfind(|repetition| repetition["cue"] == "pronation").unwrap();
    let from_s = number(&last["start_s"]);
    let after = lab.json(&format!("session label 1 1 supination --from {from_s} --to {}", from_s + 2.5));
    assert_eq!(number(&after["trials"][0]["movement"]["correct"]), number(&movement["correct"]) - 1.0);
    let count = |session| number(&figure(session, "onset_delay", "pronation", None)["trials"]);
    assert_eq!(count(&after), count(&before) - 1.0);
}

#[test]
fn a_one_channel_rig_also_runs_the_published_wce_method() {
    let lab = Lab::new();
    let _board = lab.board("--speed 100");
    let session =
        lab.record("--protocol forearm-rotation --channels emg_pronator_teres_mV,-,-,- --method wavelets");
    let movement = &session["trials"][1]["movement"];
    let scored =
        list(&movement["repetitions"]).iter().filter(|repetition| repetition["calibration"] == false);
    let right =
        scored.clone().filter(|repetition| repetition["recognised_by_wce"] == repetition["cue"]).count();
    assert!(
        scored.clone().all(|repetition| repetition["recognised_by_wce"].is_string()) && scored.count() == 12
    );
    assert!(
        movement["single_channel"]["correct"] == right
            && movement["method"] == "wavelets"
            && movement["correct"] == 12,
        "{movement}"
    );
}

#[test]
fn the_method_comes_from_the_flag_then_the_settings_and_survives_a_correction() {
    let lab = Lab::new();
    let hold = fixture("simulated_hold.csv.gz");
    let mut methods = String::new();
    let mut note =
        |trial: &Value| write!(methods, "{} ", trial["fatigue"]["method"].as_str().unwrap()).unwrap();
    note(&lab.json(&format!("analyze {hold}")));
    lab.run(&format!("import {hold} --patient P1 --method wavelets"));
    for line in [
        "session label 1 1 fresh --from 6 --to 7",
        "session recompute 1",
        "session recompute 1 --method default",
    ] {
        note(&lab.json(line)["trials"][0]);
    }
    assert_eq!(list(&lab.json("session recompute --all --method wavelets")["recomputed"]).len(), 1);
    lab.write("ergograph.toml", "method = 'wavelets'");
    note(&lab.json(&format!("analyze {hold}")));
    note(&lab.json(&format!("analyze {hold} --method default")));
    assert_eq!(methods, "default wavelets wavelets default wavelets default ");
}

#[test]
fn a_rig_that_is_named_for_other_muscles_is_warned_of_and_torque_leads_in_newton_metres() {
    let lab = Lab::new();
    let _board = lab.board("--speed 200");
    let record = |flags: &str| {
        let output =
            lab.command(&format!("record --patient P1 --port port --headless {flags}")).output().unwrap();
        String::from_utf8(output.stderr).unwrap()
    };
    let warning = "is for pronator teres, biceps, extensor carpi radialis brevis, but the rig has channels named ED, ECU.";
    assert!(record("--protocol rotation-hold --lever-arm-cm 10").contains(warning));
    let report = lab.run("report --patient P1 --visit --format html --out -");
    assert!(report.contains("Best pronation (N·m)"));
    assert!(report.find("Peak torque").unwrap() < report.find("force was lost").unwrap());
    assert!(!record("--protocol grip-30s").contains("channels named"));
}
