//! What one kind of signal says of fatigue.
//!
//! A reason prints the figure that decided it, rounded towards the side of the limit that it lies on.

use crate::analysis::Verdict;

pub(super) struct SignalVerdict {
    pub verdict: Verdict,
    pub words: String,
}

pub(super) fn inconclusive(words: String) -> SignalVerdict {
    SignalVerdict { verdict: Verdict::Inconclusive, words }
}

/// Rounded down to tenths, so that a figure under a limit never prints as the limit.
pub(crate) fn tenths_down(value: f64) -> f64 {
    (10.0 * value).floor() / 10.0
}
