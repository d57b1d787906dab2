//! What one kind of signal says of fatigue.

use crate::analysis::Verdict;
use crate::analysis::result::codes::Reason;

#[derive(Clone, Copy)]
pub(super) struct SignalVerdict {
    pub verdict: Verdict,
    pub reason: Reason,
}

pub(super) fn fatigued(reason: Reason) -> SignalVerdict {
    SignalVerdict { verdict: Verdict::Fatigued, reason }
}

pub(super) fn not_fatigued(reason: Reason) -> SignalVerdict {
    SignalVerdict { verdict: Verdict::NotFatigued, reason }
}

pub(super) fn inconclusive(reason: Reason) -> SignalVerdict {
    SignalVerdict { verdict: Verdict::Inconclusive, reason }
}

/// Rounded down to tenths, so that a figure under a limit never prints as the limit.
pub(crate) fn tenths_down(value: f64) -> f64 {
    (10.0 * value).floor() / 10.0
}
