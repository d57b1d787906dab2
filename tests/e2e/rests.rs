//! Rests and pain, across a break and from another terminal.

use rustix::process::Signal;

use crate::harness::{Lab, Running, assert_says, eventually, list};
use crate::recorder::{end, recorder, wait_for_log};
use crate::terminal::{ENTER, Terminal};

fn lab_with_a_rest_of(rest_s: u32) -> Lab {
    let lab = Lab::new();
    let step = format!("{{ kind = 'mvc', repeat = 2, hold_s = 3, rest_s = {rest_s}, say = 'Squeeze.' }}");
    lab.write("protocols/two.toml", format!("name = 'two'\ntitle = 'Two'\nratings = true\nsteps = [{step}]"));
    lab
}

/// It is in the rest after its first grip, and that grip is stored.
fn resting(lab: &Lab, flags: &str) -> Running {
    let running = recorder(lab, &format!("--protocol two --port port --json {flags}"));
    wait_for_log(lab, "REST for 600 s");
    let is_stored = || lab.json("show 1")["trials"][0]["status"] == "complete";
    eventually(|| "the first grip to be stored".into(), || is_stored().then_some(()));
    running
}

fn rests_s(cues: &str) -> Vec<u32> {
    cues.lines()
        .filter_map(|line| line.strip_prefix("  REST for ")?.strip_suffix(" s")?.parse().ok())
        .collect()
}

#[test]
fn after_a_break_the_clock_says_how_much_rest_is_left() {
    let broken_off = lab_with_a_rest_of(600);
    let board = broken_off.board("--speed 5");
    end(resting(&broken_off, ""), Signal::KILL);
    drop(board);
    // The last is a clock that has been set back.
    for (since, left_s) in [("-400 seconds", 140..=200), ("-700 seconds", 0..=0), ("+1 hour", 600..=600)] {
        let lab = broken_off.copy();
        let _board = lab.board("--speed 100");
        lab.sql(&format!("UPDATE rests SET since = strftime('%Y-%m-%dT%H:%M:%fZ', 'now', '{since}')"));
        let cues = lab.run("record --resume 1 --headless --port port");
        let (before_the_grip, _) = cues.split_once("Maximal grip 2").unwrap();
        assert!(left_s.contains(&rests_s(before_the_grip).iter().sum::<u32>()), "{since}: {cues}");
    }
}

#[test]
fn a_high_pain_from_another_terminal_stops_a_headless_visit_and_a_low_one_does_not() {
    let lab = lab_with_a_rest_of(600);
    let _board = lab.board("--speed 5");
    let mut running = resting(&lab, "--hand both --no-turns");
    lab.run("session rate 1 1 --pain 3");
    lab.run("session rate 1 1 --pain 9");
    eventually(|| "the recorder to stop".into(), || running.0.try_wait().unwrap());
    let session = lab.json("show 1");
    assert!(session["status"] == "stopped" && list(&session["trials"]).len() == 1, "{session}");
    assert_eq!(list(&lab.json("sessions")).len(), 1);
    assert_says(&lab.run("report --patient P1 --visit"), &["stopped for pain of 9/10"]);
}

#[test]
fn after_a_high_pain_only_someone_at_the_keys_resumes_and_the_rest_is_still_owed() {
    let lab = lab_with_a_rest_of(600);
    let _board = lab.board("--speed 5");
    end(resting(&lab, ""), Signal::KILL);
    lab.run("session rate 1 1 --pain 9");
    lab.refuses("record --resume 1 --headless", 1, "pain of 9/10");

    let mut terminal = Terminal::open(&lab, "record --resume 1");
    terminal.expect("Check before").press(ENTER).expect("Enter start").press(ENTER);
    terminal.expect("Paused: pain is 9/10").press("c").expect("n start now").expect("s of rest left");
    terminal.press("n").expect("see the results").expect("How much did this test hurt");
    terminal.press("10").expect("Pain in this test: 10/10").press(ENTER).expect("review trial");
    assert_says(&lab.run("report 1"), &["cut a rest short", "10/10 for the test as a whole"]);
}

#[test]
fn every_screen_from_the_picker_to_the_live_test_names_the_patient() {
    let lab = lab_with_a_rest_of(600);
    lab.run("patient edit P1 --name Zoë");
    lab.write("rigs/bench.toml", "port = 'port'");
    let _board = lab.board("");
    let mut terminal = Terminal::open(&lab, "");
    terminal.expect("Search").press(ENTER).expect("new visit").press("n");
    for (screen, key) in [
        ("New visit", ENTER),
        ("Check before", ENTER),
        ("Enter start", ENTER),
        ("Next: ", ENTER),
        ("REC", ""),
    ] {
        terminal.expect(screen).expect(" P1 Zoë · ").press(key);
    }
    Terminal::open(&lab, "watch").expect(" P1 Zoë · ");
}

#[test]
fn a_high_pain_in_an_earlier_test_of_the_visit_counts_too() {
    let lab = lab_with_a_rest_of(600);
    lab.run("measure add --patient P1 --test grip --hand left --values 20");
    let _board = lab.board("--speed 5");
    let running = recorder(&lab, "--protocol two --port port --json");
    wait_for_log(&lab, "REST for 600 s");
    end(running, Signal::KILL);
    lab.run("session rate 1 --pain 9");
    lab.refuses("record --resume 2 --headless", 1, "session 1 has pain of 9/10");
}

#[test]
fn starting_afresh_instead_of_resuming_keeps_the_rest_and_heeds_the_pain() {
    let lab = lab_with_a_rest_of(600);
    let board = lab.board("--speed 5");
    end(resting(&lab, ""), Signal::KILL);
    drop(board);
    lab.run("session rate 1 1 --pain 9");
    let _board = lab.board("--speed 100");
    let mut terminal = Terminal::open(&lab, "record --patient P1 --protocol two --port port --hand left");
    terminal
        .expect("Check before")
        .press(ENTER)
        .expect("Enter start")
        .press(ENTER)
        .expect("Paused: pain is 9/10");
    terminal.press("\x03").expect_restored();

    let cues = lab.run("record --patient P1 --protocol two --port port --headless");
    let (before_the_grip, _) = cues.split_once("Maximal grip 1").unwrap();
    assert!(matches!(rests_s(before_the_grip)[..], [400..=600]), "{cues}");
    assert_says(&lab.run("report 3"), &["chose to go on after pain of 9/10"]);
}
