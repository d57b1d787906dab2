//! The main job on real input: recorded efforts answer the cues of `grip-fatigue` through the serial port.
//!
//! No public recording has a maximal grip to fatigue with both signals. So each effort here joins the force of
//! one real maximal grip to the EMG of another person's real hold, and shows that the job runs, not how well.

use std::fmt::Write as _;
use std::process::Command;

use crate::harness::{Lab, data, list, number, succeeded};
use crate::real_data::{columns, recordings};

const REST_MS: usize = 1400;
const EFFORT_MS: usize = 20_000;

/// At 1 kHz, as a share of its peak. The grip lasts 14 s, so its last seconds are then played backwards.
fn real_grip() -> Vec<f64> {
    let [clock_us, counts] =
        columns(&data("field_files/hx711_sustained_b.csv"), ["device_clock_us", "target_raw_count"]);
    let at =
        |time_ms: usize| counts[clock_us.partition_point(|&us| us - clock_us[0] < 1000.0 * time_ms as f64)];
    let (onset_ms, last_ms) = (4850, 18_800);
    let peak = counts.iter().copied().fold(f64::MIN, f64::max);
    let times_ms = (onset_ms - REST_MS..last_ms).chain((0..last_ms).rev()).take(REST_MS + EFFORT_MS);
    times_ms.map(|time_ms| (at(time_ms) - counts[0]) / (peak - counts[0])).collect()
}

/// 100 × (1 − the mean from 12 to 15 s ÷ the best second).
fn lost_pct(force: &[f64]) -> f64 {
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let best_second = force.windows(1000).step_by(10).map(mean).fold(0.0, f64::max);
    100.0 * (1.0 - mean(&force[REST_MS + 12_000..REST_MS + 15_000]) / best_second)
}

/// `emg` is a file, and the name of its column.
fn write_effort(lab: &Lab, name: &str, peak_n: f64, (file, column): (&str, &str)) {
    let [emg] = columns(file, [column]);
    let onset_ms =
        (1000.0 * number(&lab.json(&format!("analyze {file}"))["main_contraction"]["start_s"])) as usize;
    let unit = column.rsplit('_').next().unwrap();
    let mut text = format!("time_s,emg_ed_{unit},force_N\n");
    for (step, share) in real_grip().into_iter().enumerate() {
        let emg = emg[(onset_ms + step).saturating_sub(REST_MS)];
        writeln!(text, "{:.3},{emg},{:.3}", step as f64 / 1000.0, peak_n * share).unwrap();
    }
    lab.write(name, text);
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA, and pdftotext"]
fn real_grips_of_both_hands_reach_the_visits_pdf_with_force_lost_slowing_and_the_models_finding() {
    let lab = Lab::new();
    lab.run("patient edit P1 --affected left");
    // A check, three grips and three holds for each hand, the unaffected one first.
    let mut files = Vec::new();
    for (hand, peak_n) in [("right", 340.0), ("left", 210.0)] {
        let names = [1, 2, 3].map(|take| format!("{hand}{take}.csv"));
        for (take, name) in (1..).zip(&names) {
            let maximal_hold = data(&format!("other_labs/other_holds_s08_t0{take}.csv.gz"));
            write_effort(&lab, name, peak_n, (&maximal_hold, "emg_biceps_counts"));
        }
        files.extend(names.into_iter().cycle().take(7));
    }
    // The hands take turns for the grips, and the second has its check when the electrodes move.
    let files = [0, 1, 8, 2, 9, 3, 10, 4, 5, 6, 7, 11, 12, 13].map(|position| files[position].clone());
    let _board = lab.board(&format!("--speed 100 --efforts {}", files.join(" ")));
    lab.run("record --patient P1 --port port --headless --protocol grip-fatigue --hand both");

    lab.run("report --patient P1 --visit --out visit.pdf");
    let pdf = succeeded(
        Command::new("pdftotext").args(["visit.pdf", "-"]).current_dir(lab.folder()).output().unwrap(),
    );
    let words = pdf.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(!words.contains("SIMULATED") && !words.contains("smoothed"), "{words}");
    for (id, hand, peak_n) in [(1, "the right hand", 340.0), (2, "the affected left hand", 210.0)] {
        let session = lab.json(&format!("show {id}"));
        let figure = |name: &str| {
            let found = list(&session["measures"]).iter().find(|figure| figure["measure"] == name);
            number(&found.unwrap_or_else(|| panic!("no {name} in {}", session["measures"]))["value"])
        };
        assert_eq!(session["origin"], "replay");
        assert!((figure("peak_force") / peak_n - 1.0).abs() < 0.04);
        assert!((figure("force_lost") - lost_pct(&real_grip())).abs() < 1.0);
        let holds = &list(&session["trials"])[4..];
        for hold in holds {
            let contraction = &hold["main_contraction"];
            let held_s = number(&contraction["end_s"]) - number(&contraction["start_s"]);
            assert!(
                (15.0..15.5).contains(&held_s) && number(&hold["force"]["time_to_fatigue_s"]) < 5.0,
                "{hold}"
            );
        }
        let finding = match holds.iter().filter(|hold| hold["emg_finding_15s"] == "fatigued").count() {
            0 => "no clear fatigue in the EMG, so the loss is not confirmed".into(),
            3 => "the EMG fatigued, which confirms the loss".into(),
            count => {
                format!("the EMG fatigued in {count} of 3 holds, which confirms the loss in {count} of them")
            }
        };
        let expected = format!(
            "{hand}: {:.1} % of force was lost and the EMG slowed by {:.1} % in 15 s, as a mean of 3 holds. In that time the model finds {finding}.",
            figure("force_lost"),
            figure("emg_slowing")
        );
        assert!(words.contains(&expected), "{expected}\n{words}");
    }
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn replayed_sessions_give_both_labels_and_train_a_model_that_then_judges() {
    let lab = Lab::new();
    let holds = recordings("biceps_holds");
    for person in ["s02", "s05", "s06", "s07", "s08", "s09"] {
        let mut names = Vec::new();
        for (take, file) in
            holds.iter().filter(|file| file.contains(&format!("/{person}_"))).take(4).enumerate()
        {
            names.push(format!("{person}_{take}.csv"));
            write_effort(&lab, &names[take], 300.0, (file, "emg_biceps_uV"));
        }
        let _board = lab.board(&format!("--speed 200 --efforts {}", names.join(" ")));
        lab.run(&format!("patient add {person}"));
        let session =
            lab.json(&format!("record --patient {person} --port port --headless --protocol grip-fatigue"));
        let labels: Vec<_> =
            list(&session["trials"]).iter().flat_map(|trial| list(&trial["labels"])).collect();
        for wanted in ["fresh", "fatigued"] {
            assert!(labels.iter().any(|run| run["label"] == wanted), "{person} has no {wanted}");
        }
    }
    let outcome = lab.json("train --activate");
    assert!(outcome["patients"] == 6 && outcome["offered"] == "clinic-1", "{outcome}");
    let model = &lab.json("analyze s02_0.csv")["fatigue"]["model"];
    assert!(model.as_str().unwrap().starts_with("clinic-1"), "{model}");
}
