//! Real recordings, which are not part of the project. `docs/methods.md` says where they come from.

use std::io::Read;

use crate::harness::{Lab, assert_same_results, data, list, number};

pub(crate) fn recordings(dataset: &str) -> Vec<String> {
    let index = std::fs::read_to_string(data(&format!("{dataset}/index.csv"))).unwrap();
    index
        .lines()
        .skip(1)
        .map(|line| data(&format!("{dataset}/{}", line.split(',').next().unwrap())))
        .collect()
}

/// The numbers under these headings of a CSV file, which may be compressed.
pub(crate) fn columns<const COUNT: usize>(file: &str, headings: [&str; COUNT]) -> [Vec<f64>; COUNT] {
    let opened = std::fs::File::open(file).unwrap();
    let bytes: Box<dyn Read> =
        if file.ends_with(".gz") { Box::new(flate2::read::GzDecoder::new(opened)) } else { Box::new(opened) };
    let mut table = csv::Reader::from_reader(bytes);
    let positions =
        headings.map(|wanted| table.headers().unwrap().iter().position(|heading| heading == wanted).unwrap());
    let rows: Vec<_> = table.records().map(Result::unwrap).collect();
    positions.map(|position| rows.iter().map(|row| row[position].parse().unwrap()).collect())
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn replayed_recordings_are_stored_whole_with_the_results_of_analyze() {
    let lab = Lab::new();
    for (id, file) in (1..).zip(["biceps_holds/s04_t10.csv.gz", "grip_force/s02_t03.csv.gz"].map(data)) {
        let _board = lab.board(&format!("--replay {file} --speed 200"));
        let session = lab.record("--protocol free");
        assert_eq!(session["origin"], "replay");
        assert_eq!(session["trials"][0]["lost_samples"], 0);
        assert_same_results(&session["trials"][0], &lab.json(&format!("analyze {file}")));
        let report = lab.run(&format!("report {id} --format html --out -"));
        assert!(report.contains("Median frequency (Hz)") && !report.contains("SIMULATED"));
    }
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn an_imported_recording_has_its_rotations_classified() {
    let lab = Lab::new();
    lab.run(&format!("import {} --patient P1", data("forearm_motions/s03_t01.csv.gz")));
    let movement = &lab.json("show 1")["trials"][0]["movement"];
    let scored =
        list(&movement["repetitions"]).iter().filter(|repetition| repetition["calibration"] == false);
    let rotations: Vec<_> =
        scored.filter(|repetition| repetition["cue"].as_str().unwrap().ends_with("nation")).collect();
    assert_eq!(
        rotations.iter().map(|repetition| &repetition["recognised"]).collect::<Vec<_>>(),
        ["pronation", "supination"]
    );
    assert!(number(&movement["window_accuracy_pct"]) > 90.0);
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn neither_a_holds_fresh_part_in_a_loop_nor_its_rest_is_fatigued() {
    let lab = Lab::new();
    let is_fatigued =
        |file: &str| lab.json(&format!("analyze {file} --rate 1000"))["fatigue"]["verdict"] == "fatigued";
    for file in &recordings("biceps_holds") {
        let mut text = String::new();
        flate2::read::GzDecoder::new(std::fs::File::open(file).unwrap()).read_to_string(&mut text).unwrap();
        let rows: Vec<(&str, &str)> = text
            .lines()
            .skip(1)
            .map(|line| line.split_once(',').unwrap().1.split_once(',').unwrap())
            .collect();
        let onset = rows.iter().position(|row| row.1 == "baseline").unwrap();
        let values =
            |rows: &[(&str, &str)]| rows.iter().map(|row| format!("{}\n", row.0)).collect::<Vec<_>>();
        let fresh_rows: Vec<_> = rows.iter().copied().filter(|row| row.1 == "fresh").collect();
        let fresh = values(&fresh_rows).concat();
        let rest =
            values(&rows[..onset.saturating_sub(3000).max(500)]).into_iter().cycle().take(30_000).collect();
        for (control, samples) in [("looped", fresh.repeat(4)), ("rest", rest)] {
            lab.write("control.csv", format!("emg_biceps_uV\n{samples}"));
            assert!(!is_fatigued("control.csv"), "{file}, {control}");
        }
    }
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn grips_that_are_simply_let_go_are_not_fatigued() {
    let lab = Lab::new();
    for file in recordings("grip_force") {
        let result = lab.json(&format!("analyze {file}"));
        assert!(
            result["fatigue"]["verdict"] != "fatigued" && list(&result["contractions"]).len() == 4,
            "{file}"
        );
    }
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn the_built_in_models_are_what_their_command_makes() {
    let numbers =
        |text: &str| text.split([' ', ',', '\n']).filter_map(|word| word.parse().ok()).collect::<Vec<f64>>();
    for (method, file) in [
        ("default", include_str!("../../models/starter.json")),
        ("wavelets", include_str!("../../models/starter-wavelets.json")),
    ] {
        let refitted =
            numbers(&Lab::new().run(&format!("train --method {method} --starter {}", data("biceps_holds"))));
        let built_in = numbers(file);
        assert!(
            refitted.len() == built_in.len()
                && refitted.iter().zip(&built_in).all(|(a, b)| (a - b).abs() < 0.01),
            "{refitted:?}"
        );
    }
}
