//! Finds a load cell that dies in mid-effort: its reading drops faster than a hand lets go, and the muscle works on.

use std::ops::Range;

use super::limits::LOADED;
use crate::analysis::EmgTrack;
use crate::analysis::force::curve::{ForceCurve, SMOOTHING_S};
use crate::analysis::force::hold::{Hold, HoldEnd};
use crate::analysis::metering::meter::ENVELOPE_RATE_HZ;
use crate::signal::stats;

/// A slow cell takes this long to show a drop.
const LONGEST_DROP_S: f64 = 0.15;
/// A muscle at work keeps this share of its amplitude, and one at rest is under it.
const WORKING: f64 = 0.5;
/// A live test says RELAX this long after force comes off, so the muscle is watched for no longer.
const SPAN_S: f64 = 1.0;

/// When the cell died, if it did.
pub(crate) fn find(curve: &ForceCurve, holds: &[Hold], muscles: &[EmgTrack]) -> Option<f64> {
    holds.iter().filter(|hold| hold.end != HoldEnd::Held).find_map(|hold| {
        let drop = last_drop(curve, hold).filter(|drop| drop.end - drop.start <= LONGEST_DROP_S)?;
        let (_, afterwards) = curve.peak_between(drop.end + SMOOTHING_S, drop.start + SPAN_S)?;
        if afterwards > LOADED * hold.peak {
            return None;
        }
        let mut verdicts = muscles.iter().filter_map(|muscle| works_on(muscle, hold, drop.start));
        // An extensor opens the hand, so one muscle at work is not enough.
        let all_work_on = verdicts.next()? && verdicts.all(|works_on| works_on);
        if all_work_on { Some(drop.start) } else { None }
    })
}

/// From the last reading near the force that was held to the first that is near nothing.
fn last_drop(curve: &ForceCurve, hold: &Hold) -> Option<Range<f64>> {
    let held = curve.mean(hold.held_until_s - SPAN_S, hold.held_until_s)?;
    let ending = curve.between(hold.held_until_s - SPAN_S, hold.end_s + SPAN_S);
    let (high_s, _) = ending.clone().filter(|&(_, force)| force > 0.8 * held).last()?;
    let (low_s, _) = ending.clone().find(|&(at_s, force)| at_s > high_s && force < 0.2 * held)?;
    Some(high_s..low_s)
}

/// `None` for a muscle that did not rise with the effort, and so says nothing of it.
fn works_on(muscle: &EmgTrack, hold: &Hold, drop_s: f64) -> Option<bool> {
    let level = |from_s: f64, to_s: f64| {
        let step = |time_s: f64| (time_s * ENVELOPE_RATE_HZ) as usize;
        stats::median(muscle.envelope.get(step(from_s)..step(to_s))?.iter().map(|&rms| f64::from(rms)))
    };
    let working = WORKING * level(drop_s - SPAN_S, drop_s)?;
    if level(hold.start_s - 2.0 * SPAN_S, hold.start_s)? >= working {
        return None;
    }
    let middle_s = drop_s + SPAN_S / 2.0;
    let halves = [level(drop_s, middle_s), level(middle_s, drop_s + SPAN_S)];
    Some(halves.into_iter().all(|half| half.is_some_and(|rms| rms >= working)))
}
