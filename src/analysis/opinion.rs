//! What one kind of signal says of fatigue, and the limits that holds and series share.
//!
//! A reason prints the figure that decided it, rounded towards the side of the limit that it lies on.

use super::Verdict;

/// Without the model's agreement, the EMG must slow this far to count.
pub(super) const CLEAR_FALL_PCT: f64 = 8.0;

/// What is left of a fault after cleaning can slow the EMG by up to this.
pub(super) const MOST_MIMICKED_FALL_PCT: f64 = 12.0;

pub(super) struct Opinion {
    pub verdict: Verdict,
    pub words: String,
}

pub(super) fn inconclusive(words: String) -> Opinion {
    Opinion { verdict: Verdict::Inconclusive, words }
}

/// Rounded down to tenths, so that a figure under a limit never prints as the limit.
pub(super) fn tenths_down(value: f64) -> f64 {
    (10.0 * value).floor() / 10.0
}
