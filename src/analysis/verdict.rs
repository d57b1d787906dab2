//! The fatigue verdict and its reason. Force decides; EMG corroborates, or stands in for it.

use super::emg_fatigue::EmgCourse;
use super::force::Hold;
use super::{ChannelWindow, Fatigue, Task, Verdict};
use crate::signal::stats::{self, Line};

/// A shorter grip says nothing about endurance, unless the protocol itself ended it.
const SHORTEST_TEST_S: f64 = 8.0;
const FEWEST_WINDOWS: usize = 8;
/// Without the model's agreement, the EMG must slow this far to count.
const CLEAR_FALL_PCT: f64 = 8.0;

const LEAST_LASTING_FALL_PCT: f64 = 1.5;

pub(crate) struct Finding {
    verdict: Verdict,
    words: String,
}

fn finding(verdict: Verdict, words: String) -> Finding {
    Finding { verdict, words }
}

pub(crate) fn by_force(hold: &Hold, task: &Task) -> Finding {
    let duration_s = hold.end_s - hold.start_s;
    let long_enough = duration_s >= SHORTEST_TEST_S;
    match hold.drop_onset_s {
        Some(onset_s) if long_enough || matches!(task, Task::Hold { .. }) => {
            let after_s = onset_s - hold.start_s;
            finding(
                Verdict::Fatigued,
                format!("Force fell by 10 % after {after_s:.1} s and stayed down for over 3 s."),
            )
        }
        _ if !long_enough => finding(
            Verdict::Inconclusive,
            format!("The grip lasted {duration_s:.1} s, too short to show fatigue."),
        ),
        _ => {
            let ending = if hold.unfinished { "the recording ended" } else { "it was let go" };
            finding(
                Verdict::NotFatigued,
                format!("Force showed no lasting 10 % drop in the {duration_s:.0} s before {ending}."),
            )
        }
    }
}

/// The EMG must slow steadily, and either slow far or leave the last quarter looking fatigued.
pub(crate) fn by_emg(course: &EmgCourse) -> Finding {
    let points = course.relative_pct(ChannelWindow::pace, false);
    let Some(line) = Line::fit(&points).filter(|_| points.len() >= FEWEST_WINDOWS) else {
        let words = format!(
            "EMG needs {FEWEST_WINDOWS} s of clean contraction to be judged, and has {} s.",
            points.len()
        );
        return finding(Verdict::Inconclusive, words);
    };
    let span_s = (points[0].0, points[points.len() - 1].0);
    let change_pct =
        |line: Line| 100.0 * line.slope * (span_s.1 - span_s.0) / (line.intercept + line.slope * span_s.0);
    let falls =
        line.slope + line.slope_margin < 0.0 && stays_down(&course.relative_pct(ChannelWindow::pace, true));
    let fall_pct = -change_pct(line);
    let mdf_pct =
        Line::fit(&course.relative_pct(|window| window.indices.mdf_hz, false)).map_or(0.0, change_pct);
    let trend = format!(
        "The EMG {} (median frequency {mdf_pct:+.0} %)",
        if falls { "slowed steadily" } else { "did not slow steadily" }
    );
    let probabilities = course.probabilities();
    let late = probabilities.iter().rev().take((probabilities.len() / 4).max(3));
    let Some(late_probability) = stats::mean(late.map(|(_, probability)| *probability)) else {
        let verdict = match (falls, fall_pct >= CLEAR_FALL_PCT) {
            (true, true) => Verdict::Fatigued,
            _ => Verdict::Inconclusive,
        };
        return finding(verdict, format!("{trend}; the fatigue model does not apply at this sample rate."));
    };
    let (verdict, model) = match (falls, late_probability > 0.5) {
        (true, true) => (Verdict::Fatigued, "and at the end looks fatigued"),
        (true, false) if fall_pct >= CLEAR_FALL_PCT => {
            (Verdict::Fatigued, "a milder change than the model sees at exhaustion")
        }
        (true, false) => (Verdict::Inconclusive, "but at the end still looks fresh"),
        (false, true) => (Verdict::Inconclusive, "but at the end differs from the fresh baseline"),
        (false, false) => (Verdict::NotFatigued, "and at the end looks fresh"),
    };
    finding(verdict, format!("{trend}, {model}."))
}

/// Fatigue does not undo itself during a hold, so the second half must never regain the first half's best.
/// Outliers count here: a return to fresh is just what they would hide.
fn stays_down(points: &[(f64, f64)]) -> bool {
    let best = |half: &[(f64, f64)]| {
        let span = (points.len() / 10).clamp(2, 5);
        half.windows(span).filter_map(|run| stats::mean(run.iter().map(|point| point.1))).fold(0.0, f64::max)
    };
    let (first, second) = points.split_at(points.len() / 2);
    best(second) < best(first) - LEAST_LASTING_FALL_PCT
}

pub(crate) fn combine(force: Option<Finding>, emg: Option<Finding>, model: Option<String>) -> Fatigue {
    let (by_force, by_emg) = (force.as_ref().map(|f| f.verdict), emg.as_ref().map(|f| f.verdict));
    let (verdict, remark) = match (by_force, by_emg) {
        (Some(Verdict::Fatigued), Some(Verdict::NotFatigued)) => {
            (Verdict::Fatigued, "EMG does not confirm the drop, so effort or pain may have played a part.")
        }
        (Some(Verdict::NotFatigued), Some(Verdict::Fatigued)) => {
            (Verdict::Inconclusive, "The muscle shows signs of tiring but still held the force.")
        }
        (Some(verdict), _) => (verdict, ""),
        (None, Some(verdict)) => (verdict, "This rests on EMG alone."),
        (None, None) => (Verdict::Inconclusive, "No contraction was found."),
    };
    let sentences: Vec<String> =
        force.into_iter().chain(emg).map(|finding| finding.words).chain([remark.into()]).collect();
    Fatigue { verdict, reason: sentences.join(" ").trim().into(), by_force, by_emg, model }
}
