//! Boards that keep real time: dropouts, a frozen recorder, rates that are measured, and force on a second port.
//!
//! These depend on the wall clock, so they need an idle machine. The same logic is tested on a given clock in
//! `src/device/timekeeper` and `src/device/joiner.rs`.

// It shares the end-to-end tests' helpers, and needs only some of them.
#![allow(dead_code, clippy::unwrap_used, clippy::expect_used, clippy::panic)]

#[path = "../tests/e2e/harness.rs"]
mod harness;
#[path = "../tests/e2e/live_board.rs"]
mod live_board;
#[path = "../tests/e2e/recorder.rs"]
mod recorder;

use std::ops::Range;
use std::time::{Duration, Instant};

use rustix::process::Signal;
use serde_json::Value;

use crate::harness::{Lab, SHORT_PROTOCOL, eventually, list, number};
use crate::live_board::{LiveBoard, Sketch, line};
use crate::recorder::{end, recorder, signal, stored_samples, wait_for_log};

/// A line gives the milliseconds since `origin` at which it was sampled.
fn telling_the_time(origin: Instant) -> impl Sketch {
    move |_, sampled_at: Instant| line((sampled_at - origin).as_millis())
}

/// The first columns of a session's samples. A gap is `NaN`.
fn rows<const COLUMNS: usize>(lab: &Lab) -> Vec<[f64; COLUMNS]> {
    let row = |text: &str| {
        let mut cells = text.split(',');
        std::array::from_fn(|_| cells.next().unwrap().parse().unwrap_or(f64::NAN))
    };
    lab.run("export 1").lines().skip(1).map(row).collect()
}

fn wait_for_seconds(lab: &Lab, seconds: f64, channels: f64) {
    let wanted = stored_samples(lab) + 1000.0 * channels * seconds;
    eventually(|| "more samples".into(), || (stored_samples(lab) > wanted).then_some(()));
}

/// A first-generation BITalino with one input. Its counter runs on through a dropout.
#[derive(Default)]
struct Bitalino {
    dropped: Range<usize>,
    delayed: Range<usize>,
    backlog: Vec<u8>,
}

impl Sketch for Bitalino {
    fn hear(&mut self, heard: &[u8], is_streaming: &mut bool) -> Vec<u8> {
        match (heard[heard.len() - 1], *is_streaming) {
            (0x07, false) => return b"BITalino_v4.0\n".into(),
            (0x05, false) => *is_streaming = true,
            (0x00, true) => *is_streaming = false,
            _ => {}
        }
        Vec::new()
    }

    fn frame(&mut self, number: usize, _: Instant) -> Vec<u8> {
        let [low, middle, high, _] =
            (((number as u32 % 16) << 20) | ((number as u32 % 1000) << 2)).to_le_bytes();
        let mut remainder = u32::from_be_bytes([0, low, middle, high]);
        while remainder > 15 {
            remainder ^= 0x13 << (remainder.ilog2() - 4);
        }
        if !self.dropped.contains(&number) {
            self.backlog.extend([low, middle, high | remainder as u8]);
        }
        if self.delayed.contains(&number) { Vec::new() } else { std::mem::take(&mut self.backlog) }
    }
}

const BITALINO: &str = "--device bitalino --channels emg_ed_counts";

#[test]
fn a_dropout_is_as_long_as_it_was_and_late_is_not_lost() {
    let lab = Lab::new();
    let board = LiveBoard::idle(
        &lab,
        1000.0,
        Bitalino { dropped: 1500..2695, delayed: 4500..6600, ..Bitalino::default() },
    );
    let trial = &lab.record(&format!("--protocol free --duration 7.5 {BITALINO}"))["trials"][0];
    assert!((number(&trial["lost_samples"]) - 1195.0).abs() <= 48.0, "{}", trial["lost_samples"]);
    let again = &lab.record(&format!("--protocol free --duration 0.5 {BITALINO}"))["trials"][0];
    assert!(again["samples"] == 500 && !board.heard().contains(&0xFF), "{:?}", board.heard());
}

#[test]
fn a_long_dropout_reruns_a_guided_trial() {
    let lab = Lab::new();
    lab.write("one.toml", "name = 'one'\ntitle = 'One'\nsteps = [{ kind = 'hold', repeat = 1, until = 'time', max_s = 5, rest_s = 0, say = '' }]");
    let _board = LiveBoard::idle(&lab, 1000.0, Bitalino { dropped: 1000..3500, ..Bitalino::default() });
    let session = lab.record(&format!("--protocol one.toml {BITALINO}"));
    let statuses: Vec<&Value> = list(&session["trials"]).iter().map(|trial| &trial["status"]).collect();
    assert_eq!(statuses, ["interrupted", "complete"]);
}

#[test]
fn a_frozen_recorder_splices_nothing() {
    let lab = Lab::new();
    // Padding makes the port's buffer overflow sooner.
    let _board = LiveBoard::streaming(&lab, "port", 1000.0, |number, _| line(format!("{number:<30}")));
    let recording =
        recorder(&lab, "--protocol free --port port --device text --rate 1000 --channels emg_ed_counts");
    wait_for_seconds(&lab, 1.5, 1.0);
    signal(recording.0.id(), Signal::STOP);
    std::thread::sleep(Duration::from_secs(4));
    signal(recording.0.id(), Signal::CONT);
    wait_for_seconds(&lab, 6.0, 1.0);
    end(recording, Signal::TERM);
    let rows = rows::<2>(&lab);
    let [last_s, last_number] = rows[rows.len() - 1];
    assert!(rows.iter().filter(|row| row[1].is_nan()).count() > 1000);
    assert!((last_number - rows[0][1] - 1000.0 * last_s).abs() < 100.0, "{last_number} at {last_s} s");
}

struct SpikerBox {
    name: &'static str,
    inputs: usize,
    code: u16,
}

impl Sketch for SpikerBox {
    fn hear(&mut self, heard: &[u8], is_streaming: &mut bool) -> Vec<u8> {
        *is_streaming = true;
        let message =
            [b"\xFF\xFF\x01\x01\x80\xFFHWT:", self.name.as_bytes(), b";\xFF\xFF\x01\x01\x81\xFF"].concat();
        if heard.ends_with(b"b:;") { message } else { Vec::new() }
    }

    fn frame(&mut self, _: usize, _: Instant) -> Vec<u8> {
        let mut frame = [(self.code >> 7) as u8, self.code as u8 & 0x7F].repeat(self.inputs);
        frame[0] |= 0x80;
        frame
    }
}

struct Chords {
    name: &'static str,
    codes: Vec<u16>,
}

impl Sketch for Chords {
    fn hear(&mut self, heard: &[u8], is_streaming: &mut bool) -> Vec<u8> {
        *is_streaming = heard.ends_with(b"START\n");
        if heard.ends_with(b"WHORU\n") { line(self.name) } else { Vec::new() }
    }

    fn frame(&mut self, number: usize, _: Instant) -> Vec<u8> {
        [0xC7, 0x7C, number as u8]
            .into_iter()
            .chain(self.codes.iter().flat_map(|code| code.to_be_bytes()))
            .chain([1])
            .collect()
    }
}

#[test]
fn rate_and_depth_are_measured_on_connecting() {
    let connect = |kind: &str, lab: &Lab| {
        let session =
            lab.record(&format!("--protocol free --duration 0.5 --device {kind} --channels emg_ed_counts"));
        assert_eq!(session["trials"][0]["lost_samples"], 0, "{kind}");
        [&session["setup"]["source"]["rate_hz"], &session["setup"]["source"]["bits"]].map(number)
    };
    let lab = Lab::new();
    for (name, code, expected) in [("HBSBPRO", 512, [1000.0, 10.0]), ("NEWBOX", 8192, [5000.0, 14.0])] {
        let _board = LiveBoard::streaming(&lab, "port", expected[0], SpikerBox { name, inputs: 1, code });
        assert_eq!(connect("spikerbox", &lab), expected, "{name}");
    }
    for (name, codes, expected) in [
        ("ESP32-S3", vec![2048; 16], [250.0, 12.0]),
        ("NPG-LITE", vec![2048, 2048, 4234], [500.0, 12.0]),
        ("NEW-BOARD", vec![8192; 2], [1000.0, 14.0]),
    ] {
        let _board = LiveBoard::idle(&lab, expected[0], Chords { name, codes });
        assert_eq!(connect("chords", &lab), expected, "{name}");
    }
}

const TWO_PORTS: &str =
    "--port port --device text --rate 1000 --channels emg_ed_counts --force-port cell --force-rate 80";

#[test]
fn force_from_a_second_port_is_aligned_and_either_port_may_fail_and_return() {
    let lab = Lab::new();
    let origin = Instant::now();
    let plug_board = || LiveBoard::streaming(&lab, "port", 1000.0, telling_the_time(origin));
    let plug_cell = || LiveBoard::streaming(&lab, "cell", 91.0, telling_the_time(origin));
    let board = plug_board();
    let cell = plug_cell();
    let recording = recorder(&lab, &format!("--protocol free --reconnect 50 {TWO_PORTS}"));
    wait_for_seconds(&lab, 3.0, 2.0);
    drop(cell);
    wait_for_log(&lab, "PAUSED: The dynamometer was disconnected");
    wait_for_seconds(&lab, 1.0, 2.0);
    let _cell = plug_cell();
    wait_for_log(&lab, "Recording and saving again");
    wait_for_seconds(&lab, 1.0, 2.0);
    drop(board);
    wait_for_log(&lab, "PAUSED: The board was disconnected");
    std::thread::sleep(Duration::from_secs(1));
    let _board = plug_board();
    wait_for_seconds(&lab, 3.0, 2.0);
    end(recording, Signal::TERM);

    let rows = rows::<3>(&lab);
    let count = |test: fn(&[f64; 3]) -> bool| rows.iter().filter(|row| test(row)).count();
    assert!(count(|[_, emg, force]| emg.is_nan() && !force.is_nan()) > 800, "force is kept with no board");
    assert!(count(|[_, emg, force]| force.is_nan() && !emg.is_nan()) > 800, "and the reverse");
    let aligned = count(|[_, emg_ms, force_ms]| (emg_ms - force_ms).abs() <= 50.0);
    assert!(100 * aligned >= 95 * count(|[_, emg, force]| !(emg + force).is_nan()), "{aligned}");
}

#[test]
fn a_guided_trial_waits_for_its_dynamometer_and_is_run_again() {
    let lab = Lab::new();
    lab.write("protocols/short.toml", SHORT_PROTOCOL.replace("rest_s = 8", "rest_s = 0"));
    let _board = LiveBoard::streaming(&lab, "port", 1000.0, |number, _| line(number % 7));
    let plug_cell =
        || LiveBoard::streaming(&lab, "cell", 80.0, |number, _| line(format!("Reading: {} kg", number % 3)));
    let cell = plug_cell();
    let _recording = recorder(&lab, &format!("--protocol short --reconnect 50 --force-unit kg {TWO_PORTS}"));
    wait_for_seconds(&lab, 0.5, 2.0);
    drop(cell);
    let trials = || list(&lab.json("show 1")["trials"]).to_vec();
    eventually(|| "an interruption".into(), || (trials()[0]["status"] == "interrupted").then_some(()));
    std::thread::sleep(Duration::from_millis(700));
    assert_eq!(trials().len(), 1);
    let _cell = plug_cell();
    let rerun = eventually(|| "a rerun".into(), || trials().get(1).cloned());
    assert_eq!(rerun["title"], trials()[0]["title"]);
}
