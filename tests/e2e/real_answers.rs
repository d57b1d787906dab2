//! Checks the tables in `docs/methods.md` of what is right, wrong and withheld on each real set.

use serde_json::Value;

use crate::harness::{Lab, data, list, number};
use crate::methods::documented;
use crate::real_data::{columns, recordings};

#[derive(Clone, Copy, PartialEq)]
enum Answer {
    Right,
    Wrong,
    Withheld,
}

fn of_verdict(result: &Value, truth: &str) -> Answer {
    match result["fatigue"]["verdict"].as_str().unwrap() {
        "inconclusive" => Answer::Withheld,
        verdict if verdict == truth => Answer::Right,
        _ => Answer::Wrong,
    }
}

/// It is right within 5 % of the file's own highest quarter second.
fn of_peak(file: &str, result: &Value) -> Option<Answer> {
    let force = result["force"].as_object()?;
    let Some(peak_n) = force["peak_n"].as_f64() else { return Some(Answer::Withheld) };
    let (heading, newtons) =
        if file.contains("leg_force") { ("force_kg", 9.80665) } else { ("force_N", 1.0) };
    let [time_s, readings] = columns(file, ["time_s", heading]);
    let force_n: Vec<f64> = readings.iter().map(|reading| newtons * reading).collect();
    let span = time_s.partition_point(|&at_s| at_s < time_s[0] + 0.25);
    let highest_n =
        force_n.windows(span).map(|run| run.iter().sum::<f64>() / span as f64).fold(0.0, f64::max);
    Some(if (peak_n / highest_n - 1.0).abs() < 0.05 { Answer::Right } else { Answer::Wrong })
}

fn of_movement(repetition: &Value) -> Answer {
    match repetition["confidence"].as_f64() {
        Some(0.6..) if repetition["recognised"] == repetition["cue"] => Answer::Right,
        Some(0.6..) => Answer::Wrong,
        _ => Answer::Withheld,
    }
}

/// Those of a set whose index says so, or all of them if it has no such column.
fn recordings_that_are(set: &str, truth: &str) -> Vec<String> {
    let mut index = csv::Reader::from_path(data(&format!("{set}/index.csv"))).unwrap();
    let column = index.headers().unwrap().iter().position(|heading| ["expect", "label"].contains(&heading));
    let rows = index.records().map(Result::unwrap);
    let wanted =
        rows.filter(|row| column.is_none_or(|column| row[column].replace("fresh", "not_fatigued") == truth));
    wanted.map(|row| data(&format!("{set}/{}", &row[0]))).collect()
}

fn answers(lab: &Lab, set: &str, question: &str) -> Vec<Answer> {
    let analyze = |file: &String| lab.json(&format!("analyze {file}"));
    match question {
        "Peak force" => recordings(set).iter().filter_map(|file| of_peak(file, &analyze(file))).collect(),
        "The cued movement" => {
            let results: Vec<Value> = recordings(set).iter().map(analyze).collect();
            let repetitions = results.iter().flat_map(|result| list(&result["movement"]["repetitions"]));
            repetitions.filter(|repetition| repetition["calibration"] == false).map(of_movement).collect()
        }
        verdict => {
            let truth = verdict.to_lowercase().replace(' ', "_");
            recordings_that_are(set, &truth).iter().map(|file| of_verdict(&analyze(file), &truth)).collect()
        }
    }
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn the_documented_answers_on_each_real_set_hold() {
    let lab = Lab::new();
    let study = lab.json(&format!("study new-people {}", data("biceps_holds")));
    let counts = |recordings: &str, model: &str| {
        let row =
            list(&study["rows"]).iter().find(|row| row["recordings"] == recordings && row["model"] == model);
        ["fatigued", "not fatigued", "inconclusive"].map(|verdict| number(&row.unwrap()[verdict]) as usize)
    };
    let figures = documented("| By EMG alone");
    assert_eq!(figures.len(), 6);
    for (row, found) in figures.iter().zip(list(&study["rows"])) {
        let found =
            ["chosen in the folds", "as built in", "stopwatch"].map(|judge| found[judge].as_str().unwrap());
        assert_eq!(row[1..4], found, "{}", row[0]);
    }

    let mut differences = Vec::new();
    let rows = documented("| Recordings | Known answer |");
    assert!(rows.len() > 12);
    for row in rows {
        let (set, version) = row[0].split_once("`, ").unwrap_or((row[0], ""));
        let found = match (set, row[1]) {
            ("biceps_holds", "Fatigued") => counts(version, "as built in"),
            ("biceps_holds", _) => {
                let [fatigued, not_fatigued, withheld] = counts(version, "as built in");
                [not_fatigued, fatigued, withheld]
            }
            (_, question) => {
                let answers = answers(&lab, set, question);
                [Answer::Right, Answer::Wrong, Answer::Withheld]
                    .map(|kind| answers.iter().filter(|&&answer| answer == kind).count())
            }
        };
        if row[2..5] != found.map(|count| count.to_string()) {
            differences.push(format!("{}, {}: {found:?}", row[0], row[1]));
        }
    }
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn every_persons_turns_have_an_onset() {
    let lab = Lab::new();
    let mut timed = 0;
    for file in recordings("forearm_motions") {
        let result = lab.json(&format!("analyze {file}"));
        let turns = list(&result["movement"]["repetitions"])
            .iter()
            .filter(|repetition| repetition["cue"].as_str().unwrap().ends_with("nation"));
        let delays_s = turns.filter_map(|turn| turn["onset_delay_s"].as_f64());
        let after_the_cue = delays_s.filter(|&delay_s| delay_s >= 0.1).count();
        assert!(after_the_cue >= 2, "{file}");
        timed += after_the_cue;
    }
    assert_eq!(timed, 75);
}
