//! Headless sessions through a serial port.

use crate::harness::{Lab, Running, assert_same_results, eventually, fixture, list, number};

const TEXT_FLAGS: &str = "--device text --rate 1000 --channels emg_ed_mV,emg_ecu_mV,emg_ecrb_mV,force_N";

#[test]
fn a_replay_gives_the_results_of_its_file_on_both_protocols() {
    let lab = Lab::new();
    let file = fixture("simulated_hold.csv.gz");
    let analysed = lab.json(&format!("analyze {file}"));
    assert_eq!(
        [&analysed["fatigue"]["verdict"], &analysed["simulated"].to_string().into()],
        ["fatigued", "true"]
    );
    for (kind, flags) in [("native", ""), ("text", TEXT_FLAGS)] {
        let _board = lab.board(&format!("--device {kind} --replay {file} --speed 200"));
        let session = lab.record(&format!("--protocol free {flags}"));
        assert_eq!([&session["status"], &session["origin"]], ["complete", "simulated"]);
        assert_same_results(&session["trials"][0], &analysed);
    }
    lab.run("export 2 --format csv --out again.csv");
    assert_eq!(
        lab.json("analyze again.csv"),
        analysed,
        "text carries the file's own numbers, and so must the export"
    );
}

#[test]
fn grip_fatigue_runs_headless_and_prints_its_cues() {
    let lab = Lab::new();
    let _board = lab.board("--speed 200");
    let printed = lab.run("record --patient P1 --protocol grip-fatigue --port port --headless");
    assert_eq!(printed.matches("  KEEP SQUEEZING\n").count(), 3);
    let session = lab.json("show 1");
    let trials = list(&session["trials"]);
    assert_eq!((trials.len(), &trials[0]["signal_check"]["passed"]), (7, &true.into()));
    // The simulated person pulls 320 N when fresh, on a load cell that rests at 4 N.
    assert!(
        (number(&trials[1]["force"]["tare"]) - 4.0).abs() < 0.2
            && (295.0..330.0).contains(&number(&trials[1]["force"]["peak_n"]))
    );
    for hold in &trials[4..] {
        assert_eq!(
            [&hold["fatigue"]["verdict"], &hold["reason"]],
            ["fatigued", "force stayed 10 % down for 3 s"]
        );
        assert!(
            list(&hold["channels"])[..3]
                .iter()
                .map(|muscle| number(&muscle["mnf"]["slope_per_s"]))
                .sum::<f64>()
                < 0.0
        );
    }
}

#[test]
fn forearm_rotation_runs_headless_over_text_lines() {
    let lab = Lab::new();
    let _board = lab.board("--device text --speed 100");
    let movement = &lab.record(&format!("--protocol forearm-rotation {TEXT_FLAGS}"))["trials"][1]["movement"];
    assert_eq!([&movement["correct"], &movement["scored"]], [12, 12]);
}

#[test]
fn a_duration_is_counted_in_samples_and_damage_is_counted_as_loss() {
    let lab = Lab::new();
    let _board = lab.board("--speed 50 --fault corruption");
    let session = lab.record("--protocol free --duration 5.5");
    let trial = &session["trials"][0];
    assert_eq!(
        [&trial["samples"], &trial["lost_samples"]],
        [5460, 40],
        "five packets of eight samples were damaged"
    );
    assert_eq!(session["events"][0]["kind"], "corruption");
}

#[test]
fn force_is_in_counts_until_the_rig_is_calibrated() {
    let lab = Lab::new();
    let rows: String = (0..300)
        .map(|row| format!("{},{}\n", f64::from(row) / 100.0, if row < 100 { 100 } else { 500 }))
        .collect();
    lab.write("counts.csv", format!("time_s,force_counts\n{rows}"));
    let replay = || lab.board("--device text --replay counts.csv --speed 50");
    let _board = replay();
    let flags = "--device text --rate 100 --channels force_counts";
    let force = &lab.record(&format!("--protocol free {flags}"))["trials"][0]["force"];
    assert!(force["peak_n"].is_null() && force["peak"] == 400.0 && force["unit"] == "counts", "{force}");
    assert!(!lab.run("report 1 --format text --out -").contains("(N)"));

    lab.run(&format!("calibrate --rig bench --port port {flags} --point 0=100 --point 5=300 --point 10=500"));
    let _board = replay();
    let peak_n = number(&lab.record("--protocol free --rig bench")["trials"][0]["force"]["peak_n"]);
    assert!((peak_n - 98.0665).abs() < 1e-6, "{peak_n}");
}

#[test]
fn a_port_that_cannot_be_used_is_explained_and_starts_no_session() {
    let lab = Lab::new();
    let record = |flags: &str| format!("record --patient P1 --protocol free --headless {flags}");
    lab.refuses(&record("--port nowhere"), 1, "no serial port at nowhere");
    lab.refuses(&record("--port /dev/null"), 1, "cannot be used as a serial port");
    let _board = lab.board("");
    lab.refuses(&record("--port port --device text"), 2, "--rate");
    lab.refuses(&record(&format!("--port port {TEXT_FLAGS}")), 1, "the board is silent");
    assert!(list(&lab.json("sessions")).is_empty());

    let _first =
        Running(lab.command(&record("--port port")).stdout(std::process::Stdio::null()).spawn().unwrap());
    eventually(|| "the first session".into(), || list(&lab.json("sessions")).first().cloned());
    lab.refuses(&record("--port port"), 1, "in use by another program");
    assert_eq!(
        list(&lab.json("sessions")).iter().map(|session| &session["status"]).collect::<Vec<_>>(),
        ["recording"]
    );
}
