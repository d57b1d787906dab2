//! The quality stage on real recordings: as they are, and with faults laid over them.

use std::f64::consts::TAU;
use std::fmt::Write as _;
use std::io::Read;

use serde_json::Value;

use crate::harness::{Lab, data, list, number};
use crate::real_data::recordings;

/// The first columns of a plain recording, by row.
fn rows<const COLUMNS: usize>(file: &str) -> Vec<[f64; COLUMNS]> {
    let mut text = String::new();
    flate2::read::GzDecoder::new(std::fs::File::open(file).unwrap()).read_to_string(&mut text).unwrap();
    let row = |line: &str| {
        let mut cells = line.split(',');
        std::array::from_fn(|_| cells.next().unwrap().parse().unwrap())
    };
    text.lines().skip(1).map(row).collect()
}

fn write<const COLUMNS: usize>(lab: &Lab, headings: &str, rows: &[[f64; COLUMNS]]) {
    let mut text = format!("{headings}\n");
    for row in rows {
        writeln!(text, "{}", row.map(|value| format!("{value:.6}")).join(",")).unwrap();
    }
    lab.write("faulty.csv", text);
}

/// Adds hum with harmonics to the second column, at that column's own RMS.
fn add_hum<const COLUMNS: usize>(rows: &mut [[f64; COLUMNS]], mains_hz: f64) {
    let count = rows.len() as f64;
    let mean = rows.iter().map(|row| row[1]).sum::<f64>() / count;
    let rms = (rows.iter().map(|row| (row[1] - mean).powi(2)).sum::<f64>() / count).sqrt();
    for row in rows {
        let radians = TAU * mains_hz * row[0];
        row[1] += rms * (radians.sin() + 0.6 * (2.0 * radians).sin() + 0.8 * (3.0 * radians).cos());
    }
}

fn findings(trial: &Value) -> Vec<String> {
    let words =
        |finding: &Value| ["kind", "fault", "effect"].map(|key| finding[key].as_str().unwrap()).join(" ");
    list(&trial["quality"]).iter().map(words).collect()
}

fn error_pct(faulty: &Value, clean: &Value, field: &str) -> f64 {
    100.0 * (number(faulty.pointer(field).unwrap()) / number(clean.pointer(field).unwrap()) - 1.0).abs()
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn clean_holds_get_no_caution_and_hum_leaves_their_spectrum_as_it_was() {
    let lab = Lab::new();
    let mut start_errors_pct = Vec::new();
    let mut slope_errors_pct = Vec::new();
    for (index, file) in recordings("biceps_holds").iter().enumerate() {
        let clean = lab.json(&format!("analyze {file}"));
        assert!(findings(&clean).is_empty(), "{file}: {:?}", findings(&clean));
        let mut rows = rows::<2>(file);
        add_hum(&mut rows, [49.93, 60.04][index % 2]);
        write(&lab, "time_s,emg_biceps_uV", &rows);
        let hummed = lab.json("analyze faulty.csv");
        assert_eq!(findings(&hummed), ["emg mains corrected"], "{file}");
        start_errors_pct.push(error_pct(&hummed, &clean, "/channels/0/mdf_start_hz"));
        slope_errors_pct.push(error_pct(&hummed, &clean, "/channels/0/mdf_slope_hz_per_s"));
    }
    start_errors_pct.sort_by(f64::total_cmp);
    slope_errors_pct.sort_by(f64::total_cmp);
    let holds = slope_errors_pct.len();
    let within = slope_errors_pct.iter().filter(|&&pct| pct < 5.0).count();
    println!(
        "MDF: median {:.2} %, worst {:.2} %. Slope: median {:.2} %, {within} of {holds} within 5 %",
        start_errors_pct[holds / 2],
        start_errors_pct[holds - 1],
        slope_errors_pct[holds / 2]
    );
    assert!(
        start_errors_pct[holds - 1] < 2.0 && slope_errors_pct[holds / 2] < 1.0 && within * 100 >= holds * 94
    );
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn svr_spares_clean_short_efforts_and_catches_a_jolt_in_them() {
    let lab = Lab::new();
    let count = |trial: &Value, field: &str| number(&trial["channels"][0][field]);
    let mut clean_rejected = 0.0;
    let mut windows = 0.0;
    let mut caught = 0;
    let holds = recordings("biceps_holds");
    for (index, file) in holds.iter().enumerate() {
        // Ten seconds of the hold, between rests.
        let mut rows = rows::<2>(file)[10_000..24_000].to_vec();
        for (step, row) in rows.iter_mut().enumerate() {
            if !(1500..12_500).contains(&step) {
                row[1] *= 0.02;
            }
        }
        write(&lab, "time_s,emg_biceps_uV", &rows);
        let clean = lab.json("analyze faulty.csv");
        if clean["channels"][0]["rms"].is_null() {
            continue;
        }
        clean_rejected += count(&clean, "windows_rejected");
        windows += count(&clean, "windows_rejected") + count(&clean, "windows_used");
        // At 25 Hz it lies above most of what the quality stage calls sway.
        let size_uv = 3.0 * 1000.0 * count(&clean, "rms");
        for (step, row) in rows[1000 * (2 + index % 10)..][..1000].iter_mut().enumerate() {
            row[1] += size_uv * (TAU * 0.025 * step as f64).sin() * (TAU * 0.0005 * step as f64).sin();
        }
        write(&lab, "time_s,emg_biceps_uV", &rows);
        let jolted = lab.json("analyze faulty.csv");
        caught += usize::from(count(&jolted, "windows_used") < count(&clean, "windows_used"));
    }
    println!(
        "{clean_rejected} of {windows} clean windows rejected; {caught} of {} jolts caught",
        holds.len()
    );
    assert!(clean_rejected < 0.01 * windows && 100 * caught >= 95 * holds.len());
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn real_force_curves_get_no_false_fault() {
    let lab = Lab::new();
    for file in [recordings("grip_force"), recordings("leg_force"), recordings("unam")].concat() {
        let found = findings(&lab.json(&format!("analyze {file}")));
        assert!(found.iter().all(|finding| finding == "emg mains corrected"), "{file}: {found:?}");
    }
    // It overshoots twice in its first 4 s, holds near 30 N, and fades from about 33 s.
    let overshooting = lab.json(&format!("analyze {}", data("unam/s01_t01.csv.gz")));
    assert!((30.0..40.0).contains(&number(&overshooting["force"]["time_to_fatigue_s"])));
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn owners_notes_on_rectified_separate_and_resting_stretches_hold() {
    let lab = Lab::new();
    let analyze = |name: &str, flags: &str| {
        lab.json(&format!("analyze {} {flags}", data(&format!("field_files/{name}"))))
    };
    for (name, flags) in [("umng_fatigue.txt", ""), ("bts_one_track.emt", "")] {
        assert_eq!(findings(&analyze(name, flags)), ["emg rectified withheld"], "{name}");
    }
    let spans = |result: &Value| -> Vec<[f64; 2]> {
        let spans = list(&result["contractions"])
            .iter()
            .map(|contraction| [number(&contraction["start_s"]), number(&contraction["end_s"])]);
        spans.collect()
    };
    let holds = spans(&analyze("isometric_movement.csv", "--rate 1000 --emg 1,2 --emg-unit mV"));
    let noted = [[2.0, 8.0], [11.0, 16.0], [19.0, 24.0]];
    let agrees = holds
        .as_flattened()
        .iter()
        .zip(noted.as_flattened())
        .all(|(found, noted)| (found - noted).abs() < 1.0);
    assert!(holds.len() == 3 && agrees, "{holds:?}");
    let [[start_s, end_s]] =
        spans(&analyze("biometrics_hold.txt", "--rate 1000 --emg 1 --emg-unit counts"))[..]
    else {
        panic!("it is one hold")
    };
    assert!((end_s - start_s - 65.0).abs() < 1.5 && end_s < 72.0);
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn a_grip_with_hum_and_a_spike_is_replayed_stored_and_reported_with_the_clean_figures() {
    let lab = Lab::new();
    let file = data("grip_force/s02_t03.csv.gz");
    let clean = lab.json(&format!("analyze {file}"));
    let mut rows = rows::<3>(&file);
    add_hum(&mut rows, 50.05);
    for row in rows[3000..3012].iter_mut() {
        row[2] = 1500.0;
    }
    write(&lab, "time_s,emg_forearm_mV,force_N", &rows);
    let _board = lab.board("--replay faulty.csv --speed 100");
    let trial = &lab.record("--protocol free")["trials"][0];
    assert_eq!(findings(trial), ["emg mains corrected", "force spike corrected"]);
    assert!(
        error_pct(trial, &clean, "/force/peak_n") < 0.1
            && error_pct(trial, &clean, "/channels/0/mdf_start_hz") < 2.0
    );
    let note = lab.run("report 1 --format note");
    let peak = format!(": {:.0} N", number(&trial["force"]["peak_n"]));
    assert!(
        [peak.as_str(), "mains hum (50 Hz), removed", "wild readings (1), removed"]
            .iter()
            .all(|words| note.contains(words)),
        "{note}"
    );
}
