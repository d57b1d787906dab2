//! Finds power that does not belong to the muscle at the bottom of the spectrum, and whether it matters.
//!
//! How much lies there depends on the amplifier, so its size alone proves little. But fatigue slows the
//! whole spectrum, and sway only adds to its bottom. So the slowing is worked out again above the sway.

use super::effort::{fall, median_over, thirds, worst};
use super::window_quality::{LEAST_TILT_IF_NO_MUSCLE, LOW_HZ};
use crate::analysis::quality::{Effect, HIGHEST_MUSCLE_HZ, MOST_SHARE, WindowQuality};
use crate::analysis::{EmgTrack, Tuning};

/// A smaller change of the low band's share cannot move the slowing by more than a few points.
const LEAST_SHARE_CHANGE: f64 = 0.03;
const ABOVE_SWAY_HZ: f64 = 28.0;
/// A jolt has this many times the low band's power in the seconds round it.
const JOLT_OVER_USUAL: f64 = 5.0;
/// An electrode that pops reaches further than the 10 of the largest motor units.
const LEAST_POP_SDS: f64 = 12.0;

fn low_share(second: &WindowQuality) -> f64 {
    second.spectrum.share(LOW_HZ)
}

/// The seconds in which a cable was jolted, or an electrode popped.
pub(super) fn jolted(track: &EmgTrack, seconds: &[usize]) -> Vec<usize> {
    let low_power = |second: &WindowQuality| second.power * low_share(second);
    let mut jolts = Vec::new();
    let mut pops = Vec::new();
    for third in thirds(seconds) {
        let usual_low_power = median_over(track, third, low_power);
        let usual_deviation = median_over(track, third, |second| second.raw.deviation.into());
        for &second in third {
            let quality = &track.qualities[second];
            // In a quiet second an ordinary burst reaches many of that second's own SDs.
            let reach = f64::from(quality.raw.reach_sds * quality.raw.deviation);
            if quality.tilt() > LEAST_TILT_IF_NO_MUSCLE
                && low_power(quality) > JOLT_OVER_USUAL * usual_low_power
            {
                jolts.push(second);
            } else if reach > LEAST_POP_SDS * usual_deviation.max(quality.raw.deviation.into()) {
                pops.push(second);
            }
        }
    }
    // A lone pop is an outlier like any other, and is rejected later.
    if pops.len() > 1 {
        jolts.extend(pops);
        jolts.sort_unstable();
    }
    jolts
}

/// What lasting sway does to the figures. `None` if there is no sign of any.
pub(super) fn effect(track: &EmgTrack, seconds: &[usize], tuning: &Tuning) -> Option<Effect> {
    let tilt = worst(track, seconds, WindowQuality::tilt);
    if worst(track, seconds, low_share) > MOST_SHARE
        || changes_the_slowing(track, seconds, tuning) == Some(true)
    {
        Some(Effect::Withheld)
    } else if tilt > LEAST_TILT_IF_NO_MUSCLE {
        Some(Effect::Caution)
    } else {
        None
    }
}

/// Sway that grows passes for slowing, and sway that fades hides it. `None` in too short an effort.
fn changes_the_slowing(track: &EmgTrack, seconds: &[usize], tuning: &Tuning) -> Option<bool> {
    let shares: Vec<f64> = thirds(seconds).map(|third| median_over(track, third, low_share)).collect();
    let growth = shares.last()? - shares.first()?;
    let slowing_from = |from_hz: f64| {
        fall(seconds, |second| track.qualities[second].spectrum.ln_centroid(from_hz..=HIGHEST_MUSCLE_HZ))
    };
    let whole = slowing_from(*LOW_HZ.start())?;
    let above = slowing_from(ABOVE_SWAY_HZ)?;
    let way = growth.signum();
    let is_beyond_chance = way * (whole.nats - above.nats) > whole.margin_nats;
    let is_lost_above = way * (tuning.least_slowing_above_sway * whole.nats - above.nats) > 0.0;
    Some(growth.abs() > LEAST_SHARE_CHANGE && is_beyond_chance && is_lost_above)
}
