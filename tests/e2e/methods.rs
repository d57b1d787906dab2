//! `features`, `evaluate`, `study` and `train`.

use serde_json::Value;

use crate::harness::{Lab, data, fixture, list, number};
use crate::real_data::recordings;

const SIX: &str = "supination,pronation,wrist_flexion,wrist_extension,hand_open,hand_close";

#[test]
fn features_of_a_file_are_the_reference_values() {
    let lab = Lab::new();
    let reference: Value =
        serde_json::from_str(include_str!("../../fixtures/reference_values.json")).unwrap();
    let cells = |row: usize| {
        list(&reference["emg_mV"]).iter().map(|channel| format!(",{}", channel[row])).collect::<String>()
    };
    let rows: String = (0..1000).map(|row| format!("{}{}\n", row as f64 / 1000.0, cells(row))).collect();
    lab.write("reference.csv", format!("time_s,emg_1_mV,emg_2_mV,emg_3_mV,emg_4_mV\n{rows}"));
    for (flags, column, key, windows) in [
        ("wpt-energy", "emg_1_mV", "/channel_1/wpt_energy_level_4", 1),
        ("wpt-energy --level 3", "emg_1_mV", "/channel_1/wpt_energy_level_3", 1),
        ("spectral", "emg_1_mV", "/channel_1/spectral", 1),
        ("wce --step-ms 250", "emg_1_mV", "/channel_1/wce_first_500", 3),
        ("wwpe", "emg_1_mV", "/channel_1/wwpe_first_500", 2),
        ("classic", "emg_1_mV", "/channel_1/classic_first_256_threshold_0.05", 3),
        (
            "classic --component D2 --wavelet db7",
            "emg_1_mV",
            "/channel_1/classic_on_D2_db7_first_256_threshold_0.05",
            3,
        ),
        ("dwt2-energy --window-ms 500", "all", "/dwt2_energy_first_500", 2),
    ] {
        let table = lab.run(&format!("features reference.csv --raw --set {flags}"));
        let lines: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
        assert_eq!((lines[0][0], lines.len() - 1), ("start_s", windows), "{flags}");
        for (name, expected) in reference.pointer(key).unwrap().as_object().unwrap() {
            let actual: f64 = lines[1]
                [lines[0].iter().position(|heading| *heading == format!("{column}.{name}")).unwrap()]
            .parse()
            .unwrap();
            assert!((actual / number(expected) - 1.0).abs() < 1e-9, "{flags}: {name}");
        }
    }
}

#[test]
fn every_movement_study_and_method_runs_on_a_small_dataset() {
    let lab = Lab::new();
    let file = fixture("simulated_rotation.csv.gz");
    lab.write("set/index.csv", format!("File;Subject\r\n{file};a\r\n{file};b\r\n"));
    let score = lab.json("evaluate set --task movement --split repetition");
    assert_eq!(
        [&score["balanced_accuracy_pct"], &score["windows"], &score["confusion"][0][0]].map(number),
        [100.0, 64.0, 32.0]
    );
    assert!(lab.run("evaluate set --task movement --split kfold --method wwpe+lda").contains("OPTIMISTIC"));
    for (study, rows) in [("window-length", 7), ("draws --draws 2", 9), ("bands", 7)] {
        assert_eq!(list(&lab.json(&format!("study {study} set"))["rows"]).len(), rows, "{study}");
    }
    assert!(lab.run("study res set").contains("first person"));
    lab.refuses("evaluate set --task movement --method magic", 2, "Choose from default");
    lab.refuses(
        "evaluate set --task movement --classes jumping,rest",
        1,
        "no recording has the label `jumping`",
    );
    lab.refuses("evaluate set --task fatigue", 1, "labelled fresh or fatigued");
}

#[test]
fn the_six_and_seven_movement_protocols_give_a_confusion_table() {
    let lab = Lab::new();
    let _board = lab.board("--speed 200");
    for (protocol, movements) in [("wrist-motions", 6), ("hand-gestures", 7)] {
        let movement = &lab.record(&format!("--protocol {protocol}"))["trials"][1]["movement"];
        assert_eq!(
            (list(&movement["confusion"]).len(), &movement["scored"]),
            (movements, &(2 * movements).into())
        );
        assert!(number(&movement["window_accuracy_pct"]) > 88.0, "{movement}");
    }
}

const METHODS_PAGE: &str = include_str!("../../docs/methods.md");

/// The cells of the page's table that has this heading row.
pub(crate) fn documented(headings: &str) -> Vec<Vec<&'static str>> {
    let rows = METHODS_PAGE.lines().skip_while(|line| !line.starts_with(headings)).skip(2);
    let cells =
        |line: &'static str| line.split('|').skip(1).map(|cell| cell.trim_matches([' ', '*', '`'])).collect();
    rows.take_while(|line| line.starts_with('|')).map(cells).collect()
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn every_documented_accuracy_holds_to_half_a_point() {
    let lab = Lab::new();
    let [holds, grips, motions] = ["biceps_holds", "grip_fresh_fatigued", "forearm_motions"].map(data);
    let rows = documented("| Task | Method |");
    assert!(rows.len() > 15);
    let mut task = "";
    for row in rows {
        if !row[0].is_empty() {
            task = row[0];
        }
        let (flags, same_people) = match task.split(' ').next().unwrap() {
            "Fatigue," => (format!("{holds} --task fatigue"), "kfold"),
            "Grips," if task.contains("biceps") => {
                (format!("{holds} --task fatigue --test {grips}"), "kfold")
            }
            "Grips," => (format!("{grips} --task fatigue"), "kfold"),
            "Supination," => {
                (format!("{motions} --task movement --classes supination,pronation"), "repetition")
            }
            "Six" => (format!("{motions} --task movement --classes {SIX}"), "repetition"),
            "Ten" => (format!("{motions} --task movement"), "repetition"),
            other => panic!("no command is known for {other}"),
        };
        for (split, cell) in
            [(same_people, row[3]), ("subject", row[4])].into_iter().filter(|(_, cell)| !cell.is_empty())
        {
            let score = lab.json(&format!("evaluate {flags} --method {} --split {split}", row[1]));
            let reached = number(&score["balanced_accuracy_pct"]);
            assert!(
                (reached - cell.parse::<f64>().unwrap()).abs() <= 0.5,
                "{task}, {}, {split}: {reached}",
                row[1]
            );
        }
    }
}

#[test]
fn the_readme_repeats_only_accuracies_that_the_methods_page_has() {
    let limits = include_str!("../../README.md").split("## Limits").nth(1).unwrap();
    let figures: Vec<&str> =
        limits.split_whitespace().filter(|word| word.contains('.') && word.parse::<f64>().is_ok()).collect();
    let cells = [documented("| Task | Method |"), documented("| By EMG alone")].concat().concat();
    let table: Vec<&str> = cells.iter().flat_map(|cell| cell.split([' ', '(', ')'])).collect();
    assert!(figures.len() >= 3 && figures.iter().all(|figure| table.contains(figure)), "{figures:?}");
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn the_documented_repeatability_holds() {
    let study = Lab::new().json(&format!("study repeatability {}", data("biceps_holds")));
    let rows = documented("| Measure | Mean | ICC |");
    for row in &rows {
        let found = list(&study["rows"]).iter().find(|found| found["Measure"] == row[0]).unwrap();
        for (heading, cell) in ["Mean", "ICC", "SEM", "MDC"].into_iter().zip(&row[1..]) {
            let documented: f64 = cell.parse().unwrap();
            assert!(
                (number(&found[heading]) - documented).abs() <= 0.02 * documented.abs() + 0.01,
                "{found}"
            );
        }
    }
    assert_eq!(rows[0][0], "emg_fatigue_index_pct");
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn the_fatigue_studies_and_clinic_training_run_on_real_holds() {
    let lab = Lab::new();
    let holds = data("biceps_holds");
    assert_eq!(list(&lab.json(&format!("study kernels {holds} --rows 42"))["rows"]).len(), 10);
    assert_eq!(list(&lab.json(&format!("study hidden-nodes {holds} --rows 21"))["rows"]).len(), 15);
    for (number, file) in recordings("biceps_holds").iter().step_by(6).enumerate() {
        lab.run(&format!("patient add H{number}"));
        lab.run(&format!("import {file} --patient H{number}"));
    }
    for (method, least_pct) in [("default", 78.0), ("wavelets", 75.0)] {
        let outcome = lab.json(&format!("train --method {method}"));
        assert!(outcome["patients"] == 21 && number(&outcome["new_accuracy_pct"]) > least_pct, "{outcome}");
    }
}
