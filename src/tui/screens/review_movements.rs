//! What the review of a trial of movements shows of the model's calls.

use crate::analysis::{LEAST_CONFIDENCE, MovementResult, Repetition, is_movement};
use crate::signal::LabelRun;
use crate::store::{Label, LabelOrigin};

/// The movement that was cued at this time, or that a file labels.
pub(super) fn cue_at(labels: &[Label], time_s: f64) -> Option<&LabelRun> {
    let given = labels.iter().filter(|label| matches!(label.origin, LabelOrigin::Cue | LabelOrigin::File));
    given.map(|label| &label.run).find(|run| run.span().contains(&time_s) && is_movement(&run.label))
}

pub(super) fn call_at<'a>(
    movement: &'a MovementResult,
    labels: &[Label],
    time_s: f64,
) -> Option<&'a Repetition> {
    let cue = cue_at(labels, time_s)?;
    movement.repetitions.iter().find(|repetition| repetition.start_s == cue.start_s)
}

pub(super) fn letter(repetition: &Repetition) -> char {
    match (&repetition.recognised, repetition.confidence) {
        _ if repetition.calibration && repetition.moved => '-',
        // Movements share first letters, so one that differs from its label gets a mark of its own.
        (Some(name), Some(LEAST_CONFIDENCE..)) if *name != repetition.cue => '!',
        (Some(name), Some(LEAST_CONFIDENCE..)) => name.chars().next().unwrap_or('?'),
        _ => '?',
    }
}

/// When the first repetition that the model got wrong starts, or else the first that it scored.
pub(super) fn first_to_look_at(movement: &MovementResult) -> Option<f64> {
    let scored = || movement.repetitions.iter().filter(|repetition| !repetition.calibration);
    let wrong = scored().find(|repetition| repetition.recognised.as_ref() != Some(&repetition.cue));
    wrong.or(scored().next()).map(|repetition| repetition.start_s)
}
