//! The evidence that one second of EMG gives of faults: from its raw samples, and from its spectrum.

use std::f64::consts::TAU;
use std::ops::Range;

use super::CleanSecond;
use crate::analysis::SetAside;
use crate::signal::spectrum::RealFft;
use crate::signal::stats;

const MOST_MISSING: f64 = 0.05;
const MOST_CLIPPED: f64 = 0.10;
/// With fewer distinct levels than this, many samples share the extremes without any clipping.
const LEVELS_TO_JUDGE_CLIPPING: f64 = 24.0;
/// Raw EMG has about 5 % of its samples beyond this on each side. A rectified signal has none below.
const TAIL_SDS: f64 = 1.6;

/// Muscles put next to nothing here; moving cables do.
const SWAY_HZ: Range<usize> = 4..10;
const LOW_HZ: Range<usize> = 10..20;
const MUSCLE_HZ: Range<usize> = 40..100;
/// Hum that comes and goes too quickly to be followed spreads this far from its line.
const HUM_REACH_HZ: usize = 4;
/// As shares of half the sample rate.
const UPPER_BAND: Range<f64> = 0.56..0.72;
const TOP_BAND: Range<f64> = 0.76..0.92;

/// The muscle's band is at least this much denser than the upper one; white noise is level.
const LEAST_COLOUR_IF_MUSCLE: f64 = 1.6;

/// The state of the raw samples, before filtering hides it. Levels are in the channel's own unit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RawCondition {
    pub missing_share: f32,
    pub clipped_share: f32,
    pub flat: bool,
    pub mean: f32,
    pub deviation: f32,
    /// The shares of samples far from the mean, on the side with fewer and on the side with more.
    pub thin_tail: f32,
    pub thick_tail: f32,
    /// How far from the mean the farthest sample is, in standard deviations.
    pub reach_sds: f32,
}

impl RawCondition {
    /// Clipping shows as samples piled up at the extremes, so the ADC's range need not be known.
    pub(crate) fn of(raw: &[f64]) -> Self {
        let share = |test: &dyn Fn(f64) -> bool| {
            raw.iter().filter(|&&value| test(value)).count() as f32 / raw.len().max(1) as f32
        };
        let present = raw.iter().copied().filter(|value| !value.is_nan());
        let mean = stats::mean(present.clone()).unwrap_or(0.0);
        let deviation = stats::deviation(present).unwrap_or(0.0);
        let below = share(&|value| value < mean - TAIL_SDS * deviation);
        let above = share(&|value| value > mean + TAIL_SDS * deviation);
        let (low, high) = stats::extent(raw.iter().copied()).unwrap_or_default();
        let steps = raw.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|&step| step > 0.0);
        let mut clipped_share = 0.0;
        if high - low >= LEVELS_TO_JUDGE_CLIPPING * steps.fold(f64::INFINITY, f64::min) {
            let margin = (high - low) * 0.002;
            let at_extremes = share(&|value| value >= high - margin || value <= low + margin);
            // Any second has one highest and one lowest sample.
            clipped_share = (at_extremes - 2.0 / raw.len() as f32).max(0.0);
        }
        Self {
            missing_share: share(&f64::is_nan),
            clipped_share,
            flat: high == low,
            mean: mean as f32,
            deviation: deviation as f32,
            thin_tail: below.min(above),
            thick_tail: below.max(above),
            reach_sds: ((high - mean).max(mean - low) / deviation.max(f64::MIN_POSITIVE)) as f32,
        }
    }

    pub(crate) fn fault(self) -> Option<SetAside> {
        if f64::from(self.missing_share) > MOST_MISSING + 1e-6 {
            Some(SetAside::Gap)
        } else if self.flat {
            Some(SetAside::Flat)
        } else if f64::from(self.clipped_share) > MOST_CLIPPED {
            Some(SetAside::Clipped)
        } else {
            None
        }
    }
}

/// Powers are mean squares in mV or counts; densities are shares of `power` per hertz.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Condition {
    pub raw: RawCondition,
    /// After cleaning.
    pub power: f32,
    pub hum_power: f32,
    pub heart_power: f32,
    /// The share of `power` that still stands out round the mains frequency, where hum was subtracted.
    pub hum_left_share: f32,
    /// The shares of `power` under 10 Hz and under 20 Hz.
    pub sway_share: f32,
    pub low_share: f32,
    pub low_density: f32,
    pub muscle_density: f32,
    pub upper_density: f32,
    pub top_density: f32,
}

pub(super) fn median(seconds: &[Condition], value: impl Fn(&Condition) -> f32) -> f64 {
    stats::median(seconds.iter().map(|second| value(second).into())).unwrap_or(0.0)
}

/// How much denser the muscle's band is than the upper one.
pub(crate) fn has_the_colour_of_muscle(seconds: &[Condition]) -> bool {
    colour(seconds) > LEAST_COLOUR_IF_MUSCLE
}

/// How much denser the spectrum is in the muscle's band than above it. White noise gives 1.
pub(super) fn colour(seconds: &[Condition]) -> f64 {
    median(seconds, |second| second.muscle_density / second.upper_density)
}

pub(crate) struct ConditionMeter {
    fft: RealFft,
    taper: Vec<f64>,
}

impl ConditionMeter {
    pub(crate) fn new(rate_hz: f64) -> Self {
        let length = rate_hz.round() as usize;
        let taper = (0..length).map(|index| 0.5 - 0.5 * (TAU * index as f64 / length as f64).cos()).collect();
        Self { fft: RealFft::new(length), taper }
    }

    /// The window lasts one second, so each bin is one hertz.
    pub(crate) fn measure(&mut self, second: &CleanSecond<'_>, raw: RawCondition) -> Condition {
        let tapered = second.samples.iter().zip(&self.taper);
        let bins = self
            .fft
            .transform(tapered.map(|(value, weight)| if value.is_nan() { 0.0 } else { value * weight }));
        let sum = |band: Range<usize>| {
            bins.iter().take(band.end).skip(band.start).map(|bin| bin.norm_sqr()).sum::<f64>()
        };
        let total = sum(0..bins.len()).max(f64::MIN_POSITIVE);
        let share = |band: Range<usize>| (sum(band) / total) as f32;
        let density = |band: Range<usize>| share(band.clone()) / band.len().max(1) as f32;
        let in_hz = |band: Range<f64>| {
            (band.start * bins.len() as f64) as usize..(band.end * bins.len() as f64) as usize
        };
        let standing_out = |hz: usize| {
            let line = hz - HUM_REACH_HZ..hz + HUM_REACH_HZ + 1;
            let flanks =
                density(line.start - line.len()..line.start) + density(line.end..line.end + line.len());
            share(line.clone()) - line.len() as f32 * flanks / 2.0
        };
        Condition {
            raw,
            power: stats::mean_square(second.samples).unwrap_or(0.0) as f32,
            hum_power: second.hum_power as f32,
            heart_power: second.heart_power as f32,
            hum_left_share: second.mains.map_or(0.0, |mains| standing_out(mains.hz() as usize)),
            sway_share: share(SWAY_HZ),
            low_share: share(0..LOW_HZ.end),
            low_density: density(LOW_HZ),
            muscle_density: density(MUSCLE_HZ),
            upper_density: density(in_hz(UPPER_BAND)),
            top_density: density(in_hz(TOP_BAND)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    #[test]
    fn gaps_flat_lines_and_clipping_are_told_apart() {
        let fault = |change: fn(usize, f64) -> f64| {
            let raw: Vec<f64> =
                noise(1, 1000).into_iter().enumerate().map(|(i, value)| change(i, value)).collect();
            RawCondition::of(&raw).fault()
        };
        assert_eq!(fault(|_, value| value), None);
        assert_eq!(fault(|i, value| if i < 20 { f64::NAN } else { value }), None);
        assert_eq!(fault(|i, value| if i < 60 { f64::NAN } else { value }), Some(SetAside::Gap));
        assert_eq!(fault(|_, _| 3.0), Some(SetAside::Flat));
        assert_eq!(fault(|_, value| value.clamp(-1.0, 1.0)), Some(SetAside::Clipped));
        assert_eq!(fault(|_, value| (value / 2.0).round().clamp(-1.0, 1.0)), None, "a coarse ADC at rest");
    }
}
