//! What a reused maximum and the holds that took it say of each other.

use super::{Summary, counted};
use crate::measure::Measure;
use crate::session::SessionRecord;
use crate::signal::Hand;

/// Maximal efforts differ by about this share, so excluding one of them leaves the maximum much as it was.
const SAME_MAXIMUM: f64 = 0.1;

pub(crate) fn strongest_hold(record: &SessionRecord, hand: Option<Hand>) -> Option<f64> {
    let holds =
        counted(record).filter(|(trial, _)| trial.task.requirements().tests_fatigue() && trial.hand == hand);
    holds.filter_map(|(_, result)| result.force.as_ref()?.peak).reduce(f64::max)
}

/// False once a correction, or a stronger hold, has cast doubt on the maximum that `taker` had from `source`.
pub(crate) fn still_gives_the_maximum(source: &SessionRecord, taker: &SessionRecord, force: f64) -> bool {
    let summary = Summary::of(source);
    let peak = summary.get(Measure::PeakForce, taker.session.hand);
    source.session.visit == taker.session.visit
        && peak.is_some_and(|peak| {
            peak.cautions.is_empty() && (peak.value - force).abs() <= SAME_MAXIMUM * force
        })
}
