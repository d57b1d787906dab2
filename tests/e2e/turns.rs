//! A visit in which one hand works while the other rests.

use rustix::process::Signal;
use serde_json::Value;

use crate::harness::{Lab, assert_says, eventually, list, number};
use crate::recorder::{end, recorder, wait_for_log};

const VISIT: &str = "record --patient P1 --port port --headless --hand both --protocol";

fn lab_with_an_affected_right_hand() -> Lab {
    let lab = Lab::new();
    lab.run("patient edit P1 --affected right --hand right");
    lab
}

fn sessions(lab: &Lab) -> Vec<Value> {
    list(&lab.json("sessions")).iter().map(|session| lab.json(&format!("show {}", session["id"]))).collect()
}

/// The whole time, and each hand's rests, from the cues and the lengths of the stored trials.
fn timeline(cues: &str, sessions: &[Value]) -> (f64, [Vec<f64>; 2]) {
    let mut trials: Vec<_> = sessions.iter().map(|session| list(&session["trials"]).iter()).collect();
    let mut now_s = 0.0;
    let mut session = 0;
    let mut ended_s: [Option<f64>; 2] = [None; 2];
    let mut rests_s = [Vec::new(), Vec::new()];
    for line in cues.lines() {
        if let Some(id) = line.strip_prefix("Session ").and_then(|rest| rest.strip_suffix(" is recording.")) {
            let id: u64 = id.parse().unwrap();
            session = sessions.iter().position(|stored| stored["id"] == id).unwrap();
        } else if let Some(rest) = line.strip_prefix("  REST for ") {
            now_s += rest.trim_end_matches(" s").parse::<f64>().unwrap();
        } else if line.contains(" hand. Say: ") {
            let hand = usize::from(line.contains("right hand. Say"));
            let start_s = now_s;
            now_s += number(&trials[session].next().unwrap()["duration_s"]);
            rests_s[hand].extend(ended_s[hand].replace(now_s).map(|ended_s| start_s - ended_s));
        }
    }
    (now_s, rests_s)
}

#[test]
fn strength_pinch_and_fatigue_take_under_18_minutes_with_every_rest_whole() {
    let lab = lab_with_an_affected_right_hand();
    let _board = lab.board("--speed 100 --affected right");
    let cues = lab.run(&format!("{VISIT} grip-strength,key-pinch,grip-fatigue"));
    let sessions = sessions(&lab);
    let (whole_s, [left, right]) = timeline(&cues, &sessions);
    assert!((900.0..18.0 * 60.0).contains(&whole_s), "{whole_s} s");

    // The second arm's signal check comes just before its holds.
    let efforts_s = [60.0, 60.0, 60.0, 15.0, 15.0, 30.0, 30.0, 30.0, 30.0];
    let owed_s = [
        [&[10.0], &efforts_s[..], &[120.0, 120.0]].concat(),
        [&efforts_s[..], &[10.0, 120.0, 120.0]].concat(),
    ];
    for (had_s, owed_s) in [left, right].iter().zip(owed_s) {
        assert_eq!(had_s.len(), owed_s.len());
        assert!(had_s.iter().zip(&owed_s).all(|(had_s, owed_s)| had_s + 0.5 >= *owed_s), "{had_s:?}");
    }

    for session in &sessions {
        assert_eq!(session["status"], "complete");
        let is_weak = number(&session["measures"][0]["value"])
            < if session["protocol"] == "key-pinch" { 65.0 } else { 250.0 };
        assert_eq!(is_weak, session["hand"] == "right", "{}", session["measures"][0]);
        for trial in list(&session["trials"]) {
            assert_eq!(trial["quality"], serde_json::json!([]));
        }
    }
    assert_says(&lab.run("report --patient P1 --visit"), &["EMG slowing in 15 s"]);
    for format in ["csv", "edf", "json", "fhir", "bids"] {
        let with_some_emg = sessions.last().unwrap();
        lab.run(&format!("export {} --format {format} --out last.{format}", with_some_emg["id"]));
    }
    assert!(number(&lab.json("analyze last.csv")["force"]["peak_n"]) > 150.0);
}

fn write_short_tests(lab: &Lab, position_of_the_hold: &str) {
    let grips = "{ kind = 'mvc', repeat = 2, hold_s = 3, rest_s = 40, say = 'Squeeze.' }";
    let hold = "{ kind = 'hold', repeat = 1, until = 'time', max_s = 16, rest_s = 0, say = 'Hold.' }";
    lab.write(
        "protocols/grips.toml",
        format!("name = 'grips'\ntitle = 'Grips'\nposition = 'Seated.'\nsteps = [{grips}]"),
    );
    lab.write(
        "protocols/hold.toml",
        format!(
            "name = 'hold'\ntitle = 'Hold'\nposition = '{position_of_the_hold}'\nsteps = [{grips}, {hold}]"
        ),
    );
}

#[test]
fn a_hold_takes_the_days_maximum_only_in_the_same_position() {
    for (position, grips_in_all) in [("Seated.", 4), ("Standing.", 8)] {
        let lab = lab_with_an_affected_right_hand();
        write_short_tests(&lab, position);
        lab.write("ergograph.toml", "[test_sets]\nreview = ['grips', 'hold']");
        let _board = lab.board("--speed 100 --affected right");
        let cues = lab.run(&format!("{VISIT} review"));
        assert_eq!(cues.lines().filter(|line| line.starts_with("Maximal grip")).count(), grips_in_all);
        if position == "Seated." {
            // The first hand's hold waits for its own rest, and not for the other's.
            let (_, [left, right]) = timeline(&cues, &sessions(&lab));
            assert!((59.5..61.0).contains(&left[1]) && right[1] > 59.5, "{left:?} {right:?}");
        }
        // Against the stronger hand's maximum, the weaker one's hold would be no maximal one.
        let figures = lab.json("report --patient P1 --visit");
        let losses = list(&figures["figures"]).iter().filter(|figure| figure["measure"] == "force_lost");
        let cautions: Vec<usize> = losses.map(|figure| list(&figure["cautions"]).len()).collect();
        assert_eq!(cautions, [0, 0], "{figures}");
    }
}

#[test]
fn a_visit_that_dies_between_turns_is_listed_as_unfinished_and_resumes_both_hands() {
    let lab = lab_with_an_affected_right_hand();
    write_short_tests(&lab, "Seated.");
    let board = lab.board("--speed 10");
    let running = recorder(&lab, "--protocol grips --hand both --port port --json");
    wait_for_log(&lab, "REST for 27 s");
    end(running, Signal::KILL);
    drop(board);
    assert_eq!(lab.json("caseload")[0]["unfinished"], true);

    let _board = lab.board("--speed 100");
    lab.run("record --resume 2 --headless --port port");
    for session in sessions(&lab) {
        let complete = list(&session["trials"]).iter().filter(|trial| trial["status"] == "complete");
        assert_eq!((session["status"].as_str(), complete.count()), (Some("complete"), 2));
    }
    assert_eq!(lab.json("caseload")[0]["unfinished"], false);
}

#[test]
fn a_high_pain_in_the_resting_hand_stops_a_headless_visit() {
    let lab = lab_with_an_affected_right_hand();
    let grips = "{ kind = 'mvc', repeat = 2, hold_s = 3, rest_s = 600, say = 'Squeeze.' }";
    lab.write("protocols/grips.toml", format!("name = 'grips'\ntitle = 'Grips'\nsteps = [{grips}]"));
    let _board = lab.board("--speed 10");
    let mut running = recorder(&lab, "--protocol grips --hand both --port port --json");
    wait_for_log(&lab, "REST for 587 s");
    lab.run("session rate 1 1 --pain 9");
    eventually(|| "the recorder to stop".into(), || running.0.try_wait().unwrap());
    for session in sessions(&lab) {
        assert!(session["status"] == "stopped" && list(&session["trials"]).len() == 1, "{session}");
    }
}

fn cautions(lab: &Lab, session: u32, measure: &str) -> String {
    let shown = lab.json(&format!("show {session}"));
    list(&shown["measures"]).iter().find(|figure| figure["measure"] == measure).unwrap()["cautions"]
        .to_string()
}

#[test]
fn a_reused_maximum_and_its_holds_caution_each_other() {
    let lab = Lab::new();
    write_short_tests(&lab, "Seated.");
    let target = lab
        .read("protocols/hold.toml")
        .replace("until = 'time', max_s = 16", "until = 'drop', target_pct = 75, max_s = 60");
    lab.write("protocols/target.toml", target.replace("name = 'hold'", "name = 'target'"));
    let board = lab.board("--speed 100");
    lab.run("record --patient P1 --port port --headless --hand left --protocol grips,target,hold");
    drop(board);
    assert_eq!([cautions(&lab, 1, "peak_force"), cautions(&lab, 2, "time_to_fatigue")], ["[]", "[]"]);

    let excluded = lab.copy();
    excluded.run("session exclude 1 --reason slipped");
    assert_says(&cautions(&excluded, 2, "time_to_fatigue"), &["doubtful maximum"]);
    assert!(lab.run("show 2").contains("typical") && !excluded.run("show 2").contains("typical"));

    lab.sql("UPDATE channels SET factor = factor / 2 WHERE trial_id IN (SELECT id FROM trials WHERE session_id = 1)");
    lab.run("session recompute 1");
    assert_says(&cautions(&lab, 1, "peak_force"), &["a later hold was stronger"]);
    assert_says(&cautions(&lab, 2, "time_to_fatigue"), &["doubtful maximum"]);
}

#[test]
fn a_resumed_visit_says_when_the_electrodes_move() {
    let lab = lab_with_an_affected_right_hand();
    write_short_tests(&lab, "Seated.");
    let board = lab.board("--speed 10");
    let running = recorder(&lab, "--protocol hold --hand both --port port --json");
    wait_for_log(&lab, "REST for 27 s");
    end(running, Signal::TERM);
    drop(board);

    let one_hand_twice = lab.copy();
    one_hand_twice.run("session hand 2 left");
    one_hand_twice.refuses(
        "record --resume 2 --headless --port port",
        1,
        "both of this visit's unfinished tests",
    );
    let _board = lab.board("--speed 100");
    assert_says(
        &lab.notes("record --resume 2 --headless --port port"),
        &["electrodes belong on the right arm"],
    );
}
