//! Finds the noise under a muscle's effort, and takes it off the spectrum and the packet energies.
//!
//! Noise is faster than muscle. Left in, it reads as slowing when the muscle grows over it or the noise fades.

use super::effort::{EffortSeconds, median_over, slowing, thirds};
use crate::analysis::metering::meter::ENVELOPE_RATE_HZ;
use crate::analysis::quality::{Effect, LEAST_NOTABLE_SHARE, MOST_SHARE, NOTABLE_SHARE, WindowQuality};
use crate::analysis::{BANDS, EmgTrack};
use crate::signal::stats;

/// One second's estimate is mostly chance, so each is the median of this many on either side.
const REACH_S: usize = 4;
/// No band is left with less of its power than this, since its logarithm is used.
const LEAST_LEFT: f64 = 0.1;

/// Takes the noise off `seconds`. `None` if there was too little to speak of.
pub(super) fn take_off(track: &mut EmgTrack, seconds: &[usize], effort: &EffortSeconds) -> Option<Effect> {
    let rest = Rest::of(track, seconds, effort);
    let powers = noise_powers(track, seconds, effort, rest.power);
    let positions: Vec<usize> = (0..seconds.len()).collect();
    let share_in = |third: &[usize]| {
        stats::median(
            third.iter().map(|&position| powers[position] / track.qualities[seconds[position]].power),
        )
    };
    let share = thirds(&positions).filter_map(share_in).fold(0.0, f64::max);
    if share > MOST_SHARE {
        return Some(Effect::Withheld);
    }
    if share < LEAST_NOTABLE_SHARE {
        return None;
    }
    let before = slowing(track, seconds);
    for (&second, power) in seconds.iter().zip(powers) {
        let quality = &mut track.qualities[second];
        let resting_share = rest.power / quality.power;
        let white_share = (power - rest.power) / quality.power;
        let bins = &mut quality.spectrum.shares[..quality.spectrum.bins_in_use];
        subtract(bins, &rest.spectrum, resting_share, white_share);
        let window = &mut track.windows[second];
        subtract(&mut window.band_shares, &rest.band_shares, resting_share, white_share);
        window.indices = quality.spectrum.indices();
    }
    if let (Some(before), Some(after)) = (before, slowing(track, seconds)) {
        track.noise_correction_nats = (before.nats - after.nats).abs();
    }
    if share > NOTABLE_SHARE { Some(Effect::Caution) } else { None }
}

fn subtract(shares: &mut [f32], at_rest: &[f64], resting_share: f64, white_share: f64) {
    let white = white_share / shares.len() as f64;
    for (band, share) in shares.iter_mut().enumerate() {
        let noise = white + resting_share * at_rest.get(band).copied().unwrap_or(0.0);
        *share = (f64::from(*share) - noise).max(LEAST_LEFT * f64::from(*share)) as f32;
    }
    let total = shares.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    for share in shares {
        *share /= total;
    }
}

fn sound_rest<'a>(track: &'a EmgTrack, effort: &'a EffortSeconds) -> impl Iterator<Item = usize> + Clone {
    let is_sound =
        |second: &usize| track.qualities.get(*second).is_some_and(|rest| rest.raw.fault().is_none());
    effort.resting.iter().copied().filter(is_sound)
}

/// The noise that rest shows. Its power is 0 if there is no rest.
#[derive(Default)]
struct Rest {
    power: f64,
    spectrum: Vec<f64>,
    band_shares: Vec<f64>,
}

impl Rest {
    fn of(track: &EmgTrack, active: &[usize], effort: &EffortSeconds) -> Self {
        let power = |second: usize| track.qualities[second].power;
        let Some((least_power, _)) = stats::extent(sound_rest(track, effort).map(power)) else {
            return Self::default();
        };
        let quiet: Vec<usize> =
            sound_rest(track, effort).filter(|&second| power(second) <= 2.0 * least_power).collect();
        // Without force, a rest with half the effort's colour may be the same muscle working gently.
        let colour = |seconds: &[usize]| median_over(track, seconds, WindowQuality::colour);
        if !effort.is_timed_by_force && colour(&quiet) >= colour(active) / 2.0 {
            return Self::default();
        }
        let mean = |share_at: &dyn Fn(usize) -> f32| {
            stats::mean(quiet.iter().map(|&second| share_at(second).into())).unwrap_or(0.0)
        };
        let bins = track.qualities[quiet[0]].spectrum.bins_in_use;
        Self {
            power: least_power.min(power_of_the_quietest_moment(track)),
            spectrum: (0..bins)
                .map(|bin| mean(&|second| track.qualities[second].spectrum.shares[bin]))
                .collect(),
            band_shares: (0..BANDS)
                .map(|band| mean(&|second| track.windows[second].band_shares[band]))
                .collect(),
        }
    }
}

/// A second of rest may hold a twitch, but noise is in every half second.
fn power_of_the_quietest_moment(track: &EmgTrack) -> f64 {
    let moments = track.envelope.windows(ENVELOPE_RATE_HZ as usize / 2);
    let powers = moments.filter_map(|moment| stats::mean(moment.iter().map(|&rms| f64::from(rms).powi(2))));
    powers.filter(|&power| power > 0.0).fold(f64::INFINITY, f64::min)
}

/// Whether any third has more at the top of its spectrum than the muscle's own share, by over three standard errors.
fn grows_beyond_chance(track: &EmgTrack, seconds: &[usize], own_share: f64, thirds_shares: &[f64]) -> bool {
    let shares: Vec<f64> = seconds.iter().map(|&second| track.qualities[second].white_share()).collect();
    let step = stats::median(shares.windows(2).map(|pair| (pair[1] - pair[0]).abs())).unwrap_or(0.0);
    // The difference of two medians of n seconds has a standard error of about 1.9 usual steps over √n.
    let standard_error = 1.9 * step / (seconds.len() as f64 / 3.0).sqrt();
    thirds_shares.iter().any(|share| share - own_share > 3.0 * standard_error)
}

/// For each second: the noise at rest, or what the top of the spectrum shows if that is more.
fn noise_powers(track: &EmgTrack, seconds: &[usize], effort: &EffortSeconds, resting_power: f64) -> Vec<f64> {
    let middle = seconds.get(seconds.len() / 2).copied().unwrap_or(0);
    let quietest = |is_early: bool| {
        let rests = sound_rest(track, effort).filter(|&second| (second < middle) == is_early);
        rests.map(|second| track.qualities[second].power).reduce(f64::min)
    };
    // A fast muscle reaches the top of the spectrum too. Beside a quiet rest, what is there is its own.
    let beyond_rest = |third: &[usize]| {
        median_over(track, third, |second| second.white_share() - resting_power / second.power).max(0.0)
    };
    let own_shares: Vec<f64> = thirds(seconds).map(beyond_rest).collect();
    let (own_share, most_power) = match (quietest(true), quietest(false)) {
        (Some(before), Some(after)) => (None, before.max(after)),
        (Some(_), None) => (own_shares.first().copied(), f64::INFINITY),
        (None, Some(_)) => (own_shares.last().copied(), f64::INFINITY),
        (None, None) => (own_shares.iter().copied().reduce(f64::min), f64::INFINITY),
    };
    if own_share.is_some_and(|own_share| !grows_beyond_chance(track, seconds, own_share, &own_shares)) {
        return vec![resting_power; seconds.len()];
    }
    let power_at = |position: usize| {
        let near = &seconds[position.saturating_sub(REACH_S)..(position + REACH_S + 1).min(seconds.len())];
        let white_power = median_over(track, near, |second| {
            second.power * (second.white_share() - own_share.unwrap_or(0.0))
        });
        white_power.min(most_power).max(resting_power)
    };
    (0..seconds.len()).map(power_at).collect()
}
