//! What happens in a lab: dropped connections, crashes, pulled cables, full disks.

use std::time::Duration;

use rustix::process::{Pid, Resource, Rlimit, Signal};

use crate::harness::{Lab, Running, SHORT_PROTOCOL, eventually, list, number};
use crate::recorder::{
    assert_interrupted_whole, end, free_recorder, recorder, seconds_received, signal, stored_samples,
    wait_for_log, wait_for_more_samples,
};
use crate::terminal::{ENTER, ESC, Terminal};

#[test]
fn each_signal_keeps_every_sample_and_marks_the_session() {
    let lab = Lab::new();
    let _board = lab.board("");
    for (id, with) in (1..).zip([Signal::HUP, Signal::TERM, Signal::INT]) {
        let recorder = free_recorder(&lab);
        let received_s = seconds_received(&lab);
        assert_eq!(end(recorder, with), Some(1));
        assert_interrupted_whole(&lab, id, received_s);
        wait_for_log(&lab, "Everything recorded is kept");
    }
}

fn live_terminal(lab: &Lab, flags: &str) -> Terminal {
    let mut terminal =
        Terminal::open(lab, &format!("record --patient P1 --protocol free --port port {flags}"));
    start_recording(&mut terminal);
    terminal
}

/// From the safety screen of a free recording.
fn start_recording(terminal: &mut Terminal) {
    terminal.expect("Check before").press(ENTER);
    terminal.expect("Enter start").press(ENTER);
    terminal.expect("Next: Recording").press(ENTER);
    terminal.expect("REC 00:01");
}

#[test]
fn ctrl_c_on_screen_keeps_the_recording_and_restores_the_terminal() {
    let lab = Lab::new();
    let _board = lab.board("");
    live_terminal(&lab, "").press("\x03").expect_restored();
    assert_interrupted_whole(&lab, 1, 1.0);
    Terminal::open(&lab, "")
        .expect("was interrupted")
        .press("l\r")
        .expect("Search")
        .press(ESC)
        .expect_restored();
    Terminal::open(&lab, "").expect("Search");
}

#[test]
fn a_terminal_that_vanishes_without_a_signal_ends_the_session() {
    use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
    let lab = Lab::new();
    let _board = lab.board("");
    // It is not the program's controlling terminal, so closing it sends no SIGHUP.
    let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
    let flags = rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY | rustix::fs::OFlags::CLOEXEC;
    let slave =
        || rustix::fs::open(ptsname(&master, Vec::new()).unwrap(), flags, rustix::fs::Mode::empty()).unwrap();
    let mut command = lab.command("record --patient P1 --protocol free --port port");
    let mut program = Running(command.stdin(slave()).stdout(slave()).stderr(slave()).spawn().unwrap());
    eventually(
        || "a recording".into(),
        || rustix::io::write(&master, b"\r").ok().filter(|_| stored_samples(&lab) > 2000.0),
    );
    drop(master);
    eventually(|| "the program to exit".into(), || program.0.try_wait().unwrap());
    assert_eq!(
        lab.json("show 1")["trials"][0]["reason"],
        "the terminal closed or the program was told to stop"
    );
}

#[test]
fn a_frozen_terminal_stalls_neither_the_recording_nor_the_exit() {
    let lab = Lab::new();
    let _board = lab.board("--speed 10");
    let mut terminal = live_terminal(&lab, "");
    let seen = terminal.seen.clone();
    let _frozen = seen.lock().unwrap();
    // By then far more has been drawn than a terminal's buffer holds.
    eventually(|| "a minute of samples".into(), || (stored_samples(&lab) > 240_000.0).then_some(()));
    signal(terminal.child.process_id().unwrap(), Signal::TERM);
    eventually(|| "the program to exit".into(), || terminal.child.try_wait().unwrap());
    assert_interrupted_whole(&lab, 1, 60.0);
}

#[test]
fn a_killed_session_is_recovered_analysed_and_resumed_but_a_live_one_is_left_alone() {
    let lab = Lab::new();
    lab.write("protocols/short.toml", SHORT_PROTOCOL);
    let board = lab.board("--speed 3");
    let recorder = recorder(&lab, "--protocol short --port port");
    eventually(|| "the hold".into(), || (stored_samples(&lab) > 56_000.0).then_some(()));
    assert_eq!(lab.json("sessions")[0]["status"], "recording");
    lab.refuses("record --resume 1 --headless", 1, "no step left to resume");
    end(recorder, Signal::KILL);
    let hold = &lab.json("show 1")["trials"][1];
    assert_eq!(hold["status"], "interrupted");
    assert!((295.0..330.0).contains(&number(&hold["force"]["peak_n"])), "{hold}");

    drop(board);
    let _board = lab.board("--speed 100");
    let resumed = lab.json("record --resume 1 --headless");
    assert_eq!(
        list(&resumed["trials"]).iter().map(|trial| &trial["status"]).collect::<Vec<_>>(),
        ["complete", "interrupted", "complete"]
    );
}

#[test]
fn a_hundred_kills_at_random_moments_leave_the_database_sound() {
    let kill_repeatedly = |seed: u64| {
        let lab = Lab::new();
        lab.write("protocols/short.toml", SHORT_PROTOCOL);
        let mut samples = 0.0;
        for round in 0..25 {
            let _board = lab.board("--speed 60");
            let recorder = recorder(&lab, "--protocol short --port port");
            std::thread::sleep(Duration::from_millis((seed * 25 + round) * 7919 % 900));
            end(recorder, Signal::KILL);
            let health = lab.json("db check");
            assert!(health["ok"] == true && number(&health["samples"]) >= samples, "{health}");
            samples = number(&health["samples"]);
        }
        for session in list(&lab.json("sessions")) {
            let shown = lab.json(&format!("show {}", session["id"]));
            assert!(
                shown["status"] != "recording"
                    && list(&shown["trials"]).iter().all(|trial| trial["samples"].is_number()),
                "{shown}"
            );
        }
        samples
    };
    let stored: f64 = std::thread::scope(|scope| {
        [0, 1, 2, 3]
            .map(|seed| scope.spawn(move || kill_repeatedly(seed)))
            .map(|run| run.join().unwrap())
            .iter()
            .sum()
    });
    assert!(stored > 0.0, "no kill fell during a recording");
}

#[test]
fn an_unplugged_or_silent_board_pauses_then_carries_on_with_the_gap_recorded() {
    let lab = Lab::new();
    let board = lab.board("");
    let recorder = free_recorder(&lab);
    drop(board);
    wait_for_log(&lab, "PAUSED: The board was disconnected");
    let board = lab.board("");
    wait_for_log(&lab, "Recording and saving again");
    wait_for_more_samples(&lab);
    signal(board.id(), Signal::STOP);
    wait_for_log(&lab, "PAUSED: The board has gone silent");
    std::thread::sleep(Duration::from_millis(1500));
    signal(board.id(), Signal::CONT);
    eventually(
        || "a second gap".into(),
        || {
            (list(&lab.json("show 1")["events"]).iter().filter(|event| event["kind"] == "gap").count() == 2)
                .then_some(())
        },
    );
    end(recorder, Signal::TERM);
    assert!(number(&lab.json("show 1")["trials"][0]["lost_samples"]) > 1500.0);
}

#[test]
fn a_board_that_stays_away_ends_a_headless_session() {
    let lab = Lab::new();
    let board = lab.board("");
    let mut recorder = recorder(&lab, "--protocol free --port port --reconnect 0.5");
    wait_for_more_samples(&lab);
    drop(board);
    assert_eq!(
        eventually(|| "the recorder to give up".into(), || recorder.0.try_wait().unwrap()).code(),
        Some(1)
    );
    assert_interrupted_whole(&lab, 1, 0.5);
}

#[test]
fn a_port_whose_number_has_passed_to_a_login_is_left_alone() {
    let lab = Lab::new();
    let board = lab.board("");
    let mut colleague = Terminal::open(&lab, "");
    colleague.expect("Esc");
    let mut recorder = recorder(&lab, "--protocol free --port port --reconnect 2");
    wait_for_more_samples(&lab);
    drop(board);
    std::os::unix::fs::symlink(colleague.path(), lab.path("port")).unwrap();
    eventually(|| "the recorder to give up".into(), || recorder.0.try_wait().unwrap());
    let received = String::from_utf8_lossy(&colleague.seen.lock().unwrap().bytes).into_owned();
    assert!(!received.contains("describe"), "the board's greeting reached the terminal");
}

#[test]
fn a_full_disk_is_announced_and_nothing_is_lost() {
    let lab = Lab::new();
    let _board = lab.board("");
    let recorder = free_recorder(&lab);
    let limit_files = |bytes| {
        rustix::process::prlimit(
            Some(Pid::from_child(&recorder.0)),
            Resource::Fsize,
            Rlimit { current: bytes, maximum: None },
        )
        .unwrap()
    };
    limit_files(Some(1));
    wait_for_log(&lab, "NOT SAVING: the disk is full");
    assert_eq!(lab.json("db check")["ok"], true);
    limit_files(None);
    wait_for_log(&lab, "Recording and saving again");
    let received_s = seconds_received(&lab);
    end(recorder, Signal::TERM);
    assert_interrupted_whole(&lab, 1, received_s);
}

#[test]
fn a_locked_database_loses_nothing_even_if_the_session_must_end() {
    let lab = Lab::new();
    let _board = lab.board("");
    let recorder = free_recorder(&lab);
    let intruder = rusqlite::Connection::open(lab.path("lab.db")).unwrap();
    intruder.execute_batch("BEGIN IMMEDIATE").unwrap();
    wait_for_log(&lab, "NOT SAVING: the database is locked");
    let received_s = seconds_received(&lab);
    end(recorder, Signal::HUP);
    wait_for_log(&lab, "will be stored at the next start");
    drop(intruder);
    assert_interrupted_whole(&lab, 1, received_s);
    assert!(
        lab.folder().read_dir().unwrap().all(|entry| !entry
            .unwrap()
            .file_name()
            .to_string_lossy()
            .contains("lab.db-rescue"))
    );
}

#[test]
fn two_rigs_record_while_a_third_user_browses_and_a_fourth_watches() {
    let lab = Lab::new();
    let _boards = [lab.board_at("port", ""), lab.board_at("other", "--device bitalino")];
    let recorders = [free_recorder(&lab), recorder(&lab, "--protocol free --port other --device bitalino")];
    eventually(|| "both sessions".into(), || (list(&lab.json("sessions")).len() == 2).then_some(()));
    Terminal::open(&lab, "")
        .expect("P1")
        .press(ENTER)
        .expect("RECORDING")
        .press(ENTER)
        .expect("still being recorded");
    Terminal::open(&lab, "watch 1")
        .expect("REC 00:")
        .press(" v")
        .expect("full view")
        .press(ESC)
        .expect_restored();

    let live = lab
        .folder()
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap())
        .find(|entry| entry.file_name().to_string_lossy().contains("-live-"))
        .unwrap();
    assert_eq!(live.metadata().unwrap().permissions(), lab.path("lab.db").metadata().unwrap().permissions());
    wait_for_more_samples(&lab);
    for (id, recorder) in (1..).zip(recorders) {
        assert_eq!(end(recorder, Signal::TERM), Some(1), "a watcher's keys must not reach the session");
        assert_interrupted_whole(&lab, id, 0.0);
    }
}

#[test]
fn an_idle_screen_sends_nothing_and_plain_terminals_get_plain_output() {
    let lab = Lab::new();
    let _board = lab.board("");
    let mut command = crate::terminal::command(
        &lab,
        "record --patient P1 --protocol free --port port --bell --low-bandwidth",
    );
    command.env("LC_ALL", "C");
    command.env("NO_COLOR", "1");
    let mut terminal = Terminal::spawn(command, 120, 40);
    terminal.expect("Check before").expect("help");
    let sent = |terminal: &Terminal| terminal.seen.lock().unwrap().bytes.clone();
    let idle = |terminal: &Terminal| {
        std::thread::sleep(Duration::from_millis(600));
        sent(terminal).len()
    };
    assert_eq!(idle(&terminal), idle(&terminal));
    start_recording(&mut terminal);
    let bytes = sent(&terminal);
    assert!(bytes.is_ascii() && bytes.contains(&7) && !String::from_utf8_lossy(&bytes).contains("38;5"));
}
