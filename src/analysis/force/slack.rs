//! Tells the pull itself from slack that is taken up before it, as when a hand rests on the handle.

use super::curve::ForceCurve;
use crate::signal::stats;

/// A briefer pause is part of the rise.
const SHORTEST_SLACK_S: f64 = 0.5;
/// A longer one is an effort of its own, unless the pull lasts longer still.
const LONGEST_SLACK_S: f64 = 10.0;
/// The pull starts this far from the slack towards the force that it aims at.
const PULL_LINE: f64 = 0.1;
/// It reaches half of that force within this share of the slack's length. A slow, even ramp does not.
const QUICK_PULL: f64 = 0.25;

/// The point at which the pull starts, if the effort that lasts `duration_s` from `start` opens with slack.
pub(super) fn start_of_pull(curve: &ForceCurve, start: usize, aim: f64, duration_s: f64) -> Option<usize> {
    let to_half = curve.smooth[start..].iter().position(|&force| force >= aim / 2.0)?;
    let opening = &curve.smooth[start..start + to_half];
    let slack = stats::median(opening.iter().copied())?;
    let to_pull = 1 + opening.iter().rposition(|&force| force <= slack + PULL_LINE * (aim - slack))?;
    let slack_s = to_pull as f64 / curve.rate_hz;
    let rise_s = (to_half - to_pull) as f64 / curve.rate_hz;
    let longest_s = LONGEST_SLACK_S.max(duration_s - slack_s);
    if slack_s > SHORTEST_SLACK_S && slack_s <= longest_s && rise_s < QUICK_PULL * slack_s {
        Some(start + to_pull)
    } else {
        None
    }
}
