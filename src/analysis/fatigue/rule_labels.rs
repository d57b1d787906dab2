//! What the force rule calls each second of a maximal effort or a hold, which is what `train` learns from.

use super::time_course::EmgTimeCourse;
use crate::analysis::efforts::attempt::Attempt;
use crate::analysis::force::hold::DROP_LINE;
use crate::analysis::{BASELINE, FATIGUED, FRESH, Pattern};
use crate::signal::LabelRun;

/// Steady seconds before a lasting drop are fresh, and seconds in it are fatigued.
///
/// An effort's opening seconds are its baseline. A real grip drops so soon that those are often its only
/// steady ones, so they count as fresh wherever an earlier maximal effort can be the baseline for them.
pub(crate) fn of(attempt: &Attempt<'_>, course: &EmgTimeCourse) -> Vec<LabelRun> {
    let (Some(force), Some(contraction)) = (&attempt.screened.force, attempt.screened.main_contraction())
    else {
        return Vec::new();
    };
    let is_a_brief_maximum = attempt.instructions.requirements.is_maximal(Pattern::Brief);
    let (hold, onset_s) = match (attempt.fatigued_hold(), attempt.screened.sound_hold()) {
        (Some(fatigued), _) => fatigued,
        (None, Some(hold))
            if is_a_brief_maximum && attempt.shortfall.is_none() && !course.baseline.is_empty() =>
        {
            (hold, hold.drop_onset_s.unwrap_or(f64::INFINITY))
        }
        (None, _) => return Vec::new(),
    };
    let line = DROP_LINE * hold.reference.unwrap_or(f64::INFINITY);
    let mut runs: Vec<LabelRun> = Vec::new();
    for second in contraction.windows() {
        let start_s = second as f64;
        let end_s = start_s + 1.0;
        let forces = &force.curve.smooth[force.curve.points(&(start_s..end_s))];
        let is_steady = end_s <= onset_s && forces.iter().all(|&force| force > line);
        let has_dropped =
            start_s >= onset_s && end_s <= hold.held_until_s && forces.iter().all(|&force| force <= line);
        let is_opening = course.baseline.contains(&second);
        let label = if is_steady && (!is_opening || course.has_an_earlier_baseline) {
            FRESH
        } else if is_opening {
            BASELINE
        } else if has_dropped && !is_a_brief_maximum {
            FATIGUED
        } else {
            continue;
        };
        match runs.last_mut() {
            Some(run) if run.label == label && run.end_s == start_s => run.end_s = end_s,
            _ => runs.push(LabelRun::new(label, start_s..end_s)),
        }
    }
    runs
}
