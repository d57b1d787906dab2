//! Recognises EMG that has no true spectrum: rectified or smoothed by the sensor, or sampled too slowly.

use std::ops::Range;

use super::window_quality::{LEAST_TILT_IF_NO_MUSCLE, median};
use crate::analysis::quality::{Fault, WindowQuality, has_the_colour_of_muscle};
use crate::analysis::{EmgTrack, SetAside};
use crate::signal::{ChannelInfo, LEAST_SPECTRAL_RATE_HZ, Unit, stats};

/// Seconds that swing by this share of the strongest show what kind of signal it is.
const LIVELY: f64 = 0.35;

const MOST_THIN_TAIL_IF_RECTIFIED: f64 = 0.004;

/// Any thicker, and it is samples piled up at a rail.
const THICK_TAIL_IF_RECTIFIED: Range<f64> = 0.05..0.13;

/// Its tail is long, too. One that ends sooner ends at a rail.
const LEAST_REACH_SDS_IF_RECTIFIED: f64 = 2.5;

/// Raw EMG keeps most of its swing through the high-pass filter.
const MOST_PASSED_IF_ENVELOPE: f64 = 0.55;

pub(super) fn processed_by_the_sensor(track: &EmgTrack, info: &ChannelInfo) -> Option<(Fault, SetAside)> {
    match by_its_shape(track, info) {
        None if track.rate_hz < LEAST_SPECTRAL_RATE_HZ => Some((Fault::SlowRate, SetAside::Withheld)),
        found => found,
    }
}

fn by_its_shape(track: &EmgTrack, info: &ChannelInfo) -> Option<(Fault, SetAside)> {
    let deviations = || track.qualities.iter().map(|second| f64::from(second.raw.deviation));
    let strong = stats::quantile(deviations(), 0.9).filter(|&strong| strong > 0.0)?;
    let (lively, quiet): (Vec<&WindowQuality>, Vec<&WindowQuality>) = track
        .qualities
        .iter()
        .filter(|second| second.raw.missing_share < 0.5)
        .partition(|second| f64::from(second.raw.deviation) > LIVELY * strong);
    let when_lively = |value: &dyn Fn(&WindowQuality) -> f64| median(lively.iter().copied(), value);
    let passed = when_lively(&|second| {
        let power = second.power + second.hum_power + second.heart_power;
        power.sqrt() / (f64::from(second.raw.deviation) * info.standard_unit().1)
    });
    // A signal too slow for a spectrum cannot clear itself by one.
    let is_tilted =
        track.rate_hz < LEAST_SPECTRAL_RATE_HZ || when_lively(&WindowQuality::tilt) > LEAST_TILT_IF_NO_MUSCLE;
    // In a brief trial the liveliest seconds are the rise and the release, so compare by level too.
    let mut by_level: Vec<&WindowQuality> = track.qualities.iter().collect();
    by_level.sort_by(|a, b| a.raw.mean.total_cmp(&b.raw.mean));
    let quarter = by_level.len() / 4;
    let follows_activity = rises_with_its_swing(&quiet, &lively)
        || rises_with_its_swing(&by_level[..quarter], &by_level[by_level.len() - quarter..]);
    let is_smoothed = passed < MOST_PASSED_IF_ENVELOPE;
    // A few large jolts are slow too.
    let is_always_smoothed = is_smoothed && lively.len() > quiet.len();
    if (is_tilted && (follows_activity || is_always_smoothed))
        || (follows_activity && is_smoothed && !has_the_colour_of_muscle(lively.iter().copied()))
    {
        return Some((Fault::Envelope, SetAside::Envelope));
    }
    // Hum and heartbeats are lopsided too, so the shape counts only where they are not most of the signal.
    let is_mostly_muscle =
        when_lively(&|second| second.power / (second.hum_power + second.heart_power)) > 1.0;
    let is_one_sided = when_lively(&|second| second.raw.thin_tail.into()) < MOST_THIN_TAIL_IF_RECTIFIED
        && THICK_TAIL_IF_RECTIFIED.contains(&when_lively(&|second| second.raw.thick_tail.into()))
        && when_lively(&|second| second.raw.reach_sds.into()) > LEAST_REACH_SDS_IF_RECTIFIED;
    // A coarse ADC at rest flickers to one side of a level.
    let is_resolved = info.unit != Unit::Counts || strong > 2.0;
    if is_one_sided && is_mostly_muscle && is_resolved {
        Some((Fault::Rectified, SetAside::Rectified))
    } else {
        None
    }
}

/// An envelope's level rises with activity by more than it swings; raw EMG swings about one level.
fn rises_with_its_swing(resting: &[&WindowQuality], active: &[&WindowQuality]) -> bool {
    let level = |seconds: &[&WindowQuality]| median(seconds.iter().copied(), |second| second.raw.mean.into());
    let swing =
        |seconds: &[&WindowQuality]| median(seconds.iter().copied(), |second| second.raw.deviation.into());
    let rise = level(active) - level(resting);
    !resting.is_empty() && rise > 1.5 * swing(active) && swing(active) > 2.0 * swing(resting)
}
