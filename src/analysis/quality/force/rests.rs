//! What the rests before and after an effort show: a zero that moved, or a reading that wanders unaided.

use std::ops::Range;

use super::limits::{
    CLEAR_RESPONSE, EDGE_S, HIGHEST_REST, MOST_REST_WOBBLE, NOTABLE_OFFSET, SHORTEST_REST_S,
};
use super::zero::REACTION_S;
use crate::analysis::Instructions;
use crate::analysis::force::curve::ForceCurve;
use crate::signal::stats;

/// A release lies within this long of a rest. The tail of a fading hold has none.
const RELEASE_S: f64 = 8.0;

fn smooth_between<'a>(
    curve: &'a ForceCurve,
    seconds: &Range<f64>,
) -> impl Iterator<Item = f64> + Clone + use<'a> {
    curve.smooth[curve.points(seconds)].iter().copied().filter(|force| !force.is_nan())
}

/// The stretches that stand for the rest before the effort and the rest after it.
fn spans(curve: &ForceCurve, instructions: &Instructions<'_>) -> Option<[Range<f64>; 2]> {
    let end_s = if instructions.is_cued() {
        instructions.closing_rest()?.end
    } else {
        curve.values.len() as f64 / curve.rate_hz
    };
    Some([REACTION_S..REACTION_S + SHORTEST_REST_S, end_s - SHORTEST_REST_S..end_s])
}

/// How far the zero moved from one rest to the other; 0 if it did not, or if a hand explains it.
///
/// `expected` is what the curve would read at the zero that was known before the trial.
pub(super) fn zero_shift(
    curve: &ForceCurve,
    instructions: &Instructions<'_>,
    peak: f64,
    expected: Option<f64>,
) -> f64 {
    let level = |seconds: &Range<f64>| {
        let (low, high) = stats::extent(smooth_between(curve, seconds))?;
        let is_a_rest = high - low < 2.0 * MOST_REST_WOBBLE * peak && high < HIGHEST_REST * peak;
        if is_a_rest { Some(low) } else { None }
    };
    let Some([opening, closing]) = spans(curve, instructions) else { return 0.0 };
    let (Some(before), Some(after)) = (level(&opening), level(&closing)) else { return 0.0 };
    let tolerance = (NOTABLE_OFFSET * peak).max(curve.least_effort);
    let was_released = smooth_between(curve, &(closing.start - RELEASE_S..closing.start))
        .any(|force| force > after + HIGHEST_REST * peak);
    let has_risen = after > before + tolerance && was_released;
    // A hand that lay on the handle at first leaves the known zero when it goes.
    let has_fallen =
        after < before - tolerance && expected.is_some_and(|expected| after < expected - tolerance);
    if has_risen || has_fallen { after - before } else { 0.0 }
}

/// Whether the reading ever moves by half its peak as quickly as a grip starts or ends.
pub(super) fn has_an_edge(curve: &ForceCurve, peak: f64) -> bool {
    let later = curve.smooth.iter().skip((EDGE_S * curve.rate_hz).ceil() as usize);
    curve.smooth.iter().zip(later).any(|(before, after)| (after - before).abs() > peak / 2.0)
}

/// Whether a cued trial's reading moves about as much at rest as it does for the squeeze.
pub(super) fn only_wanders(curve: &ForceCurve, instructions: &Instructions<'_>) -> bool {
    let (Some(opening), Some(closing)) = (instructions.opening_rest(), instructions.closing_rest()) else {
        return false;
    };
    let countdown = opening.start + REACTION_S..opening.end - REACTION_S;
    let wanders = [countdown, closing.end - SHORTEST_REST_S..closing.end]
        .map(|seconds| stats::deviation(smooth_between(curve, &seconds)).unwrap_or(0.0));
    let (low, high) = stats::extent(curve.smooth.iter().copied()).unwrap_or_default();
    // One of the two may be stirred by a hand, so the stiller counts for most.
    let wander = (wanders[0] * wanders[1]).sqrt().min(2.0 * wanders[0].min(wanders[1]));
    high - low < CLEAR_RESPONSE * wander
}
