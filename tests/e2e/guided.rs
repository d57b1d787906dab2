//! A therapist's path through the full-screen interface.

use crate::harness::{Lab, list};
use crate::terminal::{DOWN, ENTER, ESC, HOME, RIGHT, Terminal};

#[test]
fn both_guided_protocols_then_review_and_export() {
    let lab = Lab::new();
    let mut terminal = Terminal::open(&lab, "demo --speed 40");
    terminal.expect("Example Newcomer").press("newc\r").expect("None yet");

    terminal
        .press("nh")
        .expect("Hands: right.")
        .expect("Tests: Grip to fatigue.")
        .press(ENTER)
        .expect("Check before you start");
    terminal.press(ENTER).expect("Enter start").expect("ECRB").press(ENTER).expect("Next: Signal check");
    terminal.press(ENTER).expect("The signal is good");
    terminal.press(ENTER).expect("see the results").press(ENTER).expect("as a mean of 3 holds");

    terminal
        .press(ENTER)
        .expect("Energy by band")
        .press("++")
        .press(RIGHT)
        .press("l")
        .expect("Correct a label");
    terminal.press("u\r").expect("unusable (clinician)").press("a").expect("Add a note");
    terminal.press("Wrist flexed here\r").expect("Energy by band").press(ESC).expect("review trial");
    for choice in ["Report, html", "Report, text", "Data, csv", "Data, json"] {
        terminal.press("x").expect("Save session");
        let position = terminal.screen().lines().skip(2).position(|line| line.contains(choice)).unwrap();
        terminal.press(&DOWN.repeat(position)).press(ENTER);
        if choice.starts_with("Data") {
            terminal.expect("nonymous").press(ENTER);
        }
        terminal.expect("Saved as").press(ENTER);
    }

    terminal
        .press(ESC)
        .expect("new visit")
        .press(&format!("n {HOME}{DOWN}{DOWN} "))
        .expect("Tests: Forearm rotation.");
    terminal
        .press(ENTER)
        .expect("thumb up")
        .press(ENTER)
        .expect("Enter start")
        .press(ENTER)
        .expect("Next: Signal check");
    terminal.press(ENTER).expect("The signal is good").press(ENTER).expect("see the results");
    terminal.press(ENTER).expect("Visit report").expect("Onset").press(ESC).expect("new visit");
    terminal.press(ENTER).expect("12 of 12 cued movements were recognised");
    terminal.press(ESC).expect("new visit").press(ESC).expect("Esc quit").press(ESC);
    assert_eq!(terminal.expect_restored(), 0);

    let saved = |extension: &str| {
        let mut files = lab.folder().read_dir().unwrap().map(|entry| entry.unwrap().path());
        std::fs::read_to_string(
            files.find(|path| path.extension().is_some_and(|given| given == extension)).unwrap(),
        )
        .unwrap()
    };
    assert!(
        saved("html").contains("<svg")
            && saved("html").contains("Wrist flexed here")
            && saved("txt").contains("SIMULATED")
    );
    assert!(
        saved("csv").starts_with("time_s,emg_ed_mV,emg_ecu_mV,emg_ecrb_mV,force_N,label")
            && saved("csv").contains(",unusable,")
    );
    let session: serde_json::Value = serde_json::from_str(&saved("json")).unwrap();
    assert_eq!((session["status"].as_str(), list(&session["trials"]).len()), (Some("complete"), 7));
    assert!(list(&session["trials"]).iter().all(|trial| trial["lost_samples"] == 0));
    assert_eq!(list(&lab.json("patient list")).len(), 1, "the demo must not touch the clinic's database");
}

#[test]
fn stopping_repeating_and_skipping_keep_their_reasons() {
    let lab = Lab::new();
    let _board = lab.board("");
    let mut terminal = Terminal::open(&lab, "record --patient P1 --protocol grip-fatigue --port port");
    terminal
        .expect("Check before")
        .press(ENTER)
        .expect("Enter start")
        .press(ENTER)
        .expect("Next: Signal check");
    terminal
        .press("s")
        .expect("Skip Signal check")
        .press("o\tdone a minute ago\r")
        .expect("Next: Maximal grip 1");
    terminal.press(ENTER).expect("REC").press("m?").expect("any key closes this").press(" ").expect("Why?");
    terminal
        .press("p\r")
        .expect("repeat last")
        .press("r")
        .expect("Repeat the last")
        .press("g\r")
        .expect("Next: Maximal grip 1");
    terminal.resize(60, 20).expect("too small").resize(100, 30).expect("Next: Maximal grip 1");
    terminal
        .press(ESC)
        .expect("End the session?")
        .press(DOWN)
        .press(ENTER)
        .expect("review trial")
        .expect("stopped before its end")
        .press(ESC);
    assert_eq!(terminal.expect_restored(), 0);

    let session = lab.json("show 1");
    let trial = &session["trials"][0];
    assert_eq!(
        [&session["status"], &trial["status"], &trial["reason"], &trial["excluded"]],
        ["stopped", "stopped", "pain", "repeated: grip slipped"]
    );
    assert_eq!(
        [&session["events"][0]["detail"], &session["events"][1]["kind"]],
        ["Signal check: other: done a minute ago", "mark"]
    );
}
