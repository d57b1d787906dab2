//! A headless recording in the background, to disturb and to watch.

use std::fs::File;
use std::process::Stdio;

use rustix::process::{Pid, Signal};
use serde_json::Value;

use crate::harness::{Lab, Running, eventually, number};

pub(crate) fn signal(process: u32, signal: Signal) {
    rustix::process::kill_process(Pid::from_raw(process as i32).unwrap(), signal).unwrap();
}

/// A headless recording in the background. What it prints goes to `log`.
pub(crate) fn recorder(lab: &Lab, flags: &str) -> Running {
    let mut command = lab.command(&format!("record --patient P1 --headless {flags}"));
    let mut running = Running(command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap());
    let mut printed = running.0.stderr.take().unwrap();
    let mut log = File::create(lab.path("log")).unwrap();
    std::thread::spawn(move || std::io::copy(&mut printed, &mut log));
    running
}

pub(crate) fn free_recorder(lab: &Lab) -> Running {
    let running = recorder(lab, "--protocol free --port port --reconnect 50");
    wait_for_more_samples(lab);
    running
}

pub(crate) fn stored_samples(lab: &Lab) -> f64 {
    number(&lab.json("db check")["samples"])
}

pub(crate) fn wait_for_more_samples(lab: &Lab) {
    let before = stored_samples(lab);
    eventually(|| "samples to be stored".into(), || (stored_samples(lab) > before + 2000.0).then_some(()));
}

pub(crate) fn wait_for_log(lab: &Lab, text: &str) {
    eventually(
        || format!("`{text}` in\n{}", lab.read("log")),
        || lab.read("log").contains(text).then_some(()),
    );
}

/// How much of the running trial the session has taken in, as a watcher is told.
pub(crate) fn seconds_received(lab: &Lab) -> f64 {
    let mut watcher = Running(lab.command("watch --json").stdout(Stdio::piped()).spawn().unwrap());
    let first: Value = serde_json::Deserializer::from_reader(watcher.0.stdout.take().unwrap())
        .into_iter()
        .next()
        .unwrap()
        .unwrap();
    number(&first["view"]["elapsed_s"])
}

pub(crate) fn end(mut recorder: Running, with: Signal) -> Option<i32> {
    signal(recorder.0.id(), with);
    eventually(|| "the recorder to exit".into(), || recorder.0.try_wait().unwrap()).code()
}

#[track_caller]
pub(crate) fn assert_interrupted_whole(lab: &Lab, id: usize, least_s: f64) {
    let session = lab.json(&format!("show {id}"));
    let trial = &session["trials"][0];
    assert_eq!([&session["status"], &trial["status"]], ["interrupted"; 2]);
    assert!(trial["lost_samples"] == 0 && number(&trial["duration_s"]) >= least_s, "{trial}");
    assert_eq!(lab.json("db check")["ok"], true);
}
