//! Boards that the emulator does not play: an old one, one that sends nothing, and a dynamometer on its own port.

use std::time::Instant;

use crate::harness::Lab;
use crate::live_board::{LiveBoard, Sketch, line};
use crate::terminal::{ENTER, RIGHT, Terminal};

struct OldCyton;

impl Sketch for OldCyton {
    fn hear(&mut self, heard: &[u8], is_streaming: &mut bool) -> Vec<u8> {
        *is_streaming = heard.ends_with(b"b");
        if heard.ends_with(b"v") { b"OpenBCI V3 8-16 channel\n$$$".into() } else { Vec::new() }
    }

    fn frame(&mut self, number: usize, _: Instant) -> Vec<u8> {
        [&[0xA0, number as u8][..], &[1; 30], &[0xC0]].concat()
    }
}

#[test]
fn an_old_cyton_is_sent_no_mode_and_is_not_asked_for_force() {
    let lab = Lab::new();
    let board = LiveBoard::idle(&lab, 250.0, OldCyton);
    lab.record("--protocol free --duration 0.5 --device cyton --channels emg_ed_uV");
    let with_force = "record --patient P1 --protocol free --headless --port port --device cyton --channels emg_ed_uV,force_counts";
    lab.refuses(with_force, 1, "cannot read force");
    assert!(!board.heard().contains(&b'/'));
}

#[test]
fn a_session_with_no_samples_is_not_complete() {
    let lab = Lab::new();
    let _board = LiveBoard::streaming(&lab, "port", 100.0, |_, _| line("nan"));
    let flags =
        "--protocol free --duration 0.3 --headless --port port --device text --rate 100 --channels force_N";
    assert_eq!(lab.command(&format!("record --patient P1 {flags}")).output().unwrap().status.code(), Some(1));
    let session = lab.json("show 1");
    assert_eq!([&session["status"], &session["trials"][0]["status"]], ["interrupted"; 2]);
}

#[test]
fn the_wizard_saves_a_force_port() {
    let lab = Lab::new();
    let _board = LiveBoard::streaming(&lab, "port", 1000.0, |number, _| line(number % 7));
    let _cell = LiveBoard::streaming(&lab, "cell", 80.0, |_, _| line(2.5));
    let mut terminal = Terminal::open(&lab, "setup");
    terminal.expect("1 of 4").press("\x15port\tt\t1000\t\tcell\tk\r").expect("Connected to");
    terminal
        .press(RIGHT)
        .press(ENTER)
        .expect("Reading now: 2.5")
        .press(ENTER)
        .expect("4 of 4")
        .press(ENTER)
        .expect_restored();
    assert!(lab.read("rigs/bench.toml").contains("force_port = \"cell\""));
    lab.run("record --patient P1 --protocol free --headless --duration 1");
    assert!(lab.run("export 1").starts_with("time_s,emg_ed_counts,force_kg,"));
}
