//! Every board through its emulator, the set-up wizard, and faults that users of similar tools have reported.

use std::io::{Read, Write};
use std::time::Duration;

use serialport::{SerialPort, TTYPort};

use crate::harness::{Lab, SHORT_PROTOCOL, eventually, list, number};
use crate::terminal::{DOWN, ENTER, RIGHT, Terminal};

/// A port with the test on its other end.
fn bare_port(lab: &Lab) -> (TTYPort, TTYPort) {
    let (board, host) = TTYPort::pair().unwrap();
    let _ = std::fs::remove_file(lab.path("port"));
    std::os::unix::fs::symlink(host.name().unwrap(), lab.path("port")).unwrap();
    (board, host)
}

/// Runs `body` while the board's end sends `bytes` again and again. Returns what the board was sent.
fn while_sending(lab: &Lab, bytes: &[u8], pause: Duration, body: impl FnOnce() + Send) -> Vec<u8> {
    let (mut board, _host) = bare_port(lab);
    let mut heard = Vec::new();
    board.set_timeout(Duration::from_millis(1)).unwrap();
    std::thread::scope(|scope| {
        let running = scope.spawn(body);
        let mut due = std::time::Instant::now();
        while !running.is_finished() {
            let _ = (board.write_all(bytes), board.read_to_end(&mut heard));
            due += pause;
            std::thread::sleep(due.saturating_duration_since(std::time::Instant::now()));
        }
    });
    heard
}

#[test]
fn every_board_runs_a_guided_session_with_its_true_rate_and_scale() {
    let lab = Lab::new();
    lab.write("protocols/short.toml", SHORT_PROTOCOL);
    for (kind, rate_hz, unit) in [
        ("bitalino", 1000.0, "mV"),
        ("spikerbox", 2512.56, "counts"),
        ("chords", 500.0, "counts"),
        ("cyton", 250.0, "mV"),
        ("olimex", 250.0, "counts"),
    ] {
        let _board = lab.board(&format!("--device {kind} --speed 30"));
        let session = lab.record(&format!(
            "--protocol short --device {kind} --channels emg_ed_mV,emg_ecu_mV,emg_ecrb_mV,force_N"
        ));
        let hold = &session["trials"][1];
        assert!(
            (number(&hold["sample_rate_hz"]) - rate_hz).abs() < 0.01
                && hold["lost_samples"] == 0
                && session["simulated"] == true,
            "{kind}: {hold}"
        );
        assert_eq!([&hold["channels"][0]["unit"], &hold["fatigue"]["verdict"]], [unit, "fatigued"], "{kind}");
        assert!(hold["force"]["peak_n"].is_null(), "{kind}: uncalibrated force is not in newtons");
        assert!(unit != "mV" || (0.2..0.5).contains(&number(&hold["channels"][0]["rms"])), "{kind}: {hold}");
        assert_eq!(hold["warnings"].to_string().contains("not comparable"), rate_hz < 1000.0, "{kind}");
    }
}

#[test]
fn force_only_and_emg_only_rigs_work() {
    let lab = Lab::new();
    lab.write("protocols/short.toml", SHORT_PROTOCOL);
    let _board = lab.board("--speed 100");
    for (channels, silent) in [("-,-,-,force_N", "by_emg"), ("emg_ed_mV", "by_force")] {
        let fatigue = &lab.record(&format!("--protocol short --channels {channels}"))["trials"][1]["fatigue"];
        assert!(fatigue["verdict"] == "fatigued" && fatigue[silent].is_null(), "{fatigue}");
    }
    lab.refuses(
        "record --patient P1 --protocol forearm-rotation --port port --headless --channels -,-,-,force_N",
        1,
        "needs EMG",
    );
}

#[test]
fn the_signal_check_gives_a_remedy_even_for_a_board_that_boots_slowly() {
    let lab = Lab::new();
    lab.write("check.toml", "name = \"check\"\ntitle = \"Check\"\n[[steps]]\nkind = \"signal-check\"");
    for (fault, remedy) in [
        ("weak,slow-boot", "ECRB: weak. Clean the skin"),
        ("clipping", "ECRB: clipping. Check the reference electrode"),
        ("envelope", "raw output"),
    ] {
        let _board = lab.board(&format!("--speed 30 --fault {fault}"));
        let printed = lab.run("record --patient P1 --protocol check.toml --port port --headless");
        assert!(printed.contains(remedy), "{printed}");
    }
}

#[test]
fn a_board_is_sent_only_its_own_greeting_and_failures_say_what_was_tried() {
    let cases = [
        (
            "text --rate 100 --baud 9600 --channels force_N",
            &b""[..],
            "the board is silent (tried 9600 baud)",
            &b""[..],
        ),
        (
            "olimex",
            b"\x55\xAA\x13",
            "bytes that are not the `olimex` protocol (tried 57600 and 115200 baud)",
            b"",
        ),
        ("spikerbox", b"", "tried 222222 and 500000 baud", b"start:;\n"),
        ("bitalino", b"", "the board is silent", b"\x07"),
        (
            "cyton",
            b"Failure: Communications timeout - Device failed to poll Host$$$",
            "the dongle cannot reach the Cyton",
            b"sv",
        ),
    ];
    std::thread::scope(|scope| {
        for (kind, babble, message, allowed) in cases {
            scope.spawn(move || {
                let lab = Lab::new();
                let refuse = || {
                    lab.refuses(
                        &format!(
                            "record --patient P1 --protocol free --port port --headless --device {kind}"
                        ),
                        1,
                        message,
                    )
                };
                let heard = while_sending(&lab, babble, Duration::from_millis(100), refuse);
                assert!(heard.iter().all(|byte| allowed.contains(byte)), "{kind} was sent {heard:?}");
            });
        }
    });
}

#[test]
fn half_second_lumps_are_no_loss_and_a_spike_is_not_the_maximum() {
    let lab = Lab::new();
    let reading = |line: u32| if line == 250 { 900 } else { 190 + line.min(500 - line) / 25 };
    let lump: String = (0..500).map(|line| format!("{}\n", reading(line))).collect();
    let heard = while_sending(&lab, lump.as_bytes(), Duration::from_millis(500), || {
        let session = lab.record("--protocol free --duration 2 --device text --rate 1000 --channels force_N");
        let trial = &session["trials"][0];
        assert!(
            trial["samples"] == 2000
                && trial["lost_samples"] == 0
                && number(&trial["force"]["peak_n"]) < 205.0,
            "{trial}"
        );
        assert_eq!(session["simulated"], false);
    });
    assert_eq!(heard, b"", "cues and marks stay on the PC");
}

#[test]
fn a_shield_that_never_names_itself_is_accepted_and_its_short_frames_are_counted() {
    let lab = Lab::new();
    let frames = [[0x84, 0x00, 0x02, 0x2C].repeat(199), vec![0x84, 0x00, 0x02]].concat();
    while_sending(&lab, &frames, Duration::from_millis(40), || {
        let trial = &lab.record(
            "--protocol free --duration 0.796 --device spikerbox --channels emg_a_counts,force_counts",
        )["trials"][0];
        assert!(
            (19.0..=21.0).contains(&number(&trial["lost_samples"]))
                && number(&trial["sample_rate_hz"]).round() == 5025.0,
            "{trial}"
        );
    });
}

#[test]
fn the_wizard_finds_inputs_calibrates_and_saves_a_rig_that_records() {
    let lab = Lab::new();
    let (mut board, _host) = bare_port(&lab);
    let load = std::sync::Arc::new(std::sync::atomic::AtomicU32::new(100));
    let hung = load.clone();
    std::thread::spawn(move || {
        for line in 0..40_000 {
            let _ = board.write_all(
                format!("7,{},{}\n", 500 + line * 37 % 23, hung.load(std::sync::atomic::Ordering::Relaxed))
                    .as_bytes(),
            );
            std::thread::sleep(Duration::from_millis(2));
        }
    });
    let mut terminal = Terminal::open(&lab, "setup");
    terminal.expect("1 of 4").press("\x15port\tt\t200\r").expect("Connected to");
    terminal.press(&[DOWN, RIGHT, RIGHT, DOWN, RIGHT].concat()).expect(" force ").press(ENTER);
    for (kilograms, reading) in [(0, 100), (5, 300), (10, 500)] {
        load.store(reading, std::sync::atomic::Ordering::Relaxed);
        terminal
            .expect(&format!("Reading now: {reading}.0"))
            .press(&format!("{kilograms}\r"))
            .expect(&format!("kg reads {reading}"));
    }
    terminal.expect("linear within 0.0 %").press(ENTER).expect("4 of 4").press("\t6\r").expect_restored();

    let rig = lab.read("rigs/bench.toml");
    assert!(
        rig.contains("channels = [\"-\", \"emg_ed_counts\", \"force_counts\"]")
            && rig.contains("mains_hz = 60")
            && rig.contains("# "),
        "{rig}"
    );
    let session = lab.json("record --patient P1 --protocol free --headless --duration 1");
    assert!(session["trials"][0]["force"]["peak_n"].is_null(), "a hanging weight is no grip");
    let samples = lab.run("export 1");
    let first_n: f64 = samples.lines().nth(1).unwrap().split(',').nth(2).unwrap().parse().unwrap();
    assert!((first_n - 98.07).abs() < 0.1, "{first_n}");
}

#[test]
fn doctor_explains_a_missing_or_busy_port_and_a_plain_locale() {
    let lab = Lab::new();
    lab.write("rigs/bench.toml", "port = \"port\"");
    let says = |text: &str| {
        let output = lab.command("doctor --json").env("LC_ALL", "C").output().unwrap();
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        list(&report["findings"]).iter().any(|finding| finding["detail"].as_str().unwrap().contains(text))
    };
    assert!(says("port is not there") && says("not UTF-8") && says("MB"));
    let _ends = bare_port(&lab);
    eventually(|| "the port to be in use".into(), || says("is in use by").then_some(()));
    lab.write("rigs/bench.toml", "prot = 1");
    assert_eq!(lab.command("doctor").output().unwrap().status.code(), Some(1));
    assert!(lab.run("devices").contains("unknown field `prot`"));
}
