//! The evidence that one second of EMG gives of faults: from its raw samples, and from its spectrum.

use std::ops::{Range, RangeInclusive};

use crate::analysis::SetAside;
use crate::analysis::quality::{CleanSecond, CoarseSpectrum, NOTABLE_SHARE};
use crate::signal::stats;

/// Above this is mostly noise.
pub(crate) const HIGHEST_MUSCLE_HZ: f64 = 250.0;
/// EMG changes too quickly for a line across a longer gap to resemble it.
pub(crate) const LONGEST_BRIDGE_S: f64 = 0.002;
/// A second is measured from its unbroken stretches, unless they are too few or too short.
const MOST_MISSING: f64 = 0.25;
const MOST_BREAKS: u16 = 10;
/// With fewer distinct levels than this, many samples are equal without any fault.
const FEWEST_LEVELS: f64 = 24.0;
/// Raw EMG has about 5 % of its samples beyond this on each side. A rectified signal has none below.
const TAIL_SDS: f64 = 1.6;

/// Moving cables and heartbeats put their power in the first band, and a slow muscle most of its own in the second.
pub(super) const LOW_HZ: RangeInclusive<f64> = 4.0..=20.0;
const MUSCLE_HZ: RangeInclusive<f64> = 20.0..=60.0;
/// As shares of half the sample rate.
const UPPER_BAND: Range<f64> = 0.56..0.72;
const TOP_BAND: Range<f64> = 0.76..0.92;

/// The muscle's band is at least this much denser than the upper one; white noise is level.
const LEAST_COLOUR_IF_MUSCLE: f64 = 1.6;
/// No muscle has such a [`WindowQuality::tilt`], on any amplifier tried.
pub(super) const LEAST_TILT_IF_NO_MUSCLE: f64 = 2.0;

/// The state of the raw samples, before filtering hides it. Levels are in the channel's own unit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RawQuality {
    pub missing_share: f32,
    /// The gaps that are too long to bridge.
    pub breaks: u16,
    pub clipped_share: f32,
    /// The share of samples that equal the one before.
    pub repeated_share: f32,
    pub flat: bool,
    pub mean: f32,
    pub deviation: f32,
    /// The shares of samples far from the mean, on the side with fewer and on the side with more.
    pub thin_tail: f32,
    pub thick_tail: f32,
    /// How far from the mean the farthest sample is, in standard deviations.
    pub reach_sds: f32,
}

impl RawQuality {
    /// Clipping shows as samples piled up at the extremes, so the ADC's range need not be known.
    pub(crate) fn of(raw: &[f64]) -> Self {
        let count = raw.len().max(1) as f32;
        let present = raw.iter().copied().filter(|value| !value.is_nan());
        let mean = stats::mean(present.clone()).unwrap_or(0.0);
        let deviation = stats::deviation(present).unwrap_or(0.0);
        let below = share_of(raw, |value| value < mean - TAIL_SDS * deviation);
        let above = share_of(raw, |value| value > mean + TAIL_SDS * deviation);
        let (low, high) = stats::extent(raw.iter().copied()).unwrap_or_default();
        let steps = || raw.windows(2).map(|pair| (pair[1] - pair[0]).abs());
        let finest_step = steps().filter(|&step| step > 0.0).fold(f64::INFINITY, f64::min);
        let mut clipped_share = 0.0;
        let mut repeated_share = 0.0;
        if high - low >= FEWEST_LEVELS * finest_step {
            let margin = (high - low) * 0.002;
            let at_extremes = share_of(raw, |value| value >= high - margin || value <= low + margin);
            // Any second has one highest and one lowest sample.
            clipped_share = (at_extremes - 2.0 / count).max(0.0);
            repeated_share =
                (steps().filter(|&step| step == 0.0).count() as f32 / count - at_extremes).max(0.0);
        }
        let missing_share = share_of(raw, f64::is_nan);
        Self {
            missing_share,
            breaks: if missing_share > 0.0 { breaks(raw) } else { 0 },
            clipped_share,
            repeated_share,
            flat: high == low,
            mean: mean as f32,
            deviation: deviation as f32,
            thin_tail: below.min(above),
            thick_tail: below.max(above),
            reach_sds: ((high - mean).max(mean - low) / deviation.max(f64::MIN_POSITIVE)) as f32,
        }
    }

    pub(crate) fn fault(self) -> Option<SetAside> {
        if f64::from(self.missing_share) > MOST_MISSING || self.breaks > MOST_BREAKS {
            Some(SetAside::Gap)
        } else if self.flat {
            Some(SetAside::Flat)
        } else if f64::from(self.clipped_share) > NOTABLE_SHARE {
            Some(SetAside::Clipped)
        } else {
            None
        }
    }
}

fn share_of(second: &[f64], test: impl Fn(f64) -> bool) -> f32 {
    second.iter().filter(|&&value| test(value)).count() as f32 / second.len().max(1) as f32
}

fn breaks(second: &[f64]) -> u16 {
    let longest_bridge = (LONGEST_BRIDGE_S * second.len() as f64).round() as usize;
    let gaps = second.split(|value| !value.is_nan()).filter(|gap| gap.len() > longest_bridge);
    gaps.count().try_into().unwrap_or(u16::MAX)
}

/// Powers are mean squares in mV or counts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct WindowQuality {
    pub raw: RawQuality,
    /// After cleaning.
    pub power: f64,
    pub hum_power: f64,
    pub heart_power: f64,
    pub spectrum: CoarseSpectrum,
}

impl WindowQuality {
    pub(crate) fn of(second: &CleanSecond<'_>, raw: RawQuality, spectrum: CoarseSpectrum) -> Self {
        Self {
            raw,
            power: stats::mean_square(second.samples).unwrap_or(0.0),
            hum_power: second.hum_power,
            heart_power: second.heart_power,
            spectrum,
        }
    }

    fn density_near_the_top(&self, band: Range<f64>) -> f64 {
        let highest_hz = self.spectrum.highest_hz();
        self.spectrum.density(band.start * highest_hz..=band.end * highest_hz)
    }

    /// A slow muscle is densest in the lower part of its band, and a fast one in the upper.
    fn muscle_density(&self) -> f64 {
        self.spectrum.density(MUSCLE_HZ).max(self.spectrum.density(*MUSCLE_HZ.end()..=HIGHEST_MUSCLE_HZ))
    }

    /// How much denser the spectrum is in the muscle's band than above it. White noise gives 1.
    pub(super) fn colour(&self) -> f64 {
        self.muscle_density() / self.density_near_the_top(UPPER_BAND)
    }

    /// How much denser it is below the muscle's band than in it.
    pub(super) fn tilt(&self) -> f64 {
        self.spectrum.density(LOW_HZ) / self.muscle_density()
    }

    /// A muscle's density about halves from the upper band to the top one, and white noise's does not
    /// fall. So this share of the power looks like white noise. Chance can make it negative.
    pub(super) fn white_share(&self) -> f64 {
        let density = 2.0 * self.density_near_the_top(TOP_BAND) - self.density_near_the_top(UPPER_BAND);
        density * self.spectrum.bins_in_use as f64
    }

    /// The share of the power that lies well above sway, and is not white noise.
    pub(super) fn muscle_share(&self) -> f64 {
        let band_hz = 2.0 * LOW_HZ.end()..=HIGHEST_MUSCLE_HZ.min(self.spectrum.highest_hz());
        let white_share =
            self.white_share().max(0.0) * (band_hz.end() - band_hz.start()) / self.spectrum.highest_hz();
        self.spectrum.share(band_hz) - white_share
    }
}

pub(super) fn median<'a>(
    seconds: impl IntoIterator<Item = &'a WindowQuality>,
    value: impl Fn(&WindowQuality) -> f64,
) -> f64 {
    stats::median(seconds.into_iter().map(value)).unwrap_or(0.0)
}

pub(crate) fn has_the_colour_of_muscle<'a>(seconds: impl IntoIterator<Item = &'a WindowQuality>) -> bool {
    median(seconds, WindowQuality::colour) > LEAST_COLOUR_IF_MUSCLE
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
            RawQuality::of(&raw).fault()
        };
        assert_eq!(fault(|_, value| value), None);
        assert_eq!(fault(|i, value| if i < 200 { f64::NAN } else { value }), None);
        assert_eq!(fault(|i, value| if i < 300 { f64::NAN } else { value }), Some(SetAside::Gap));
        assert_eq!(fault(|i, value| if i % 10 == 0 { f64::NAN } else { value }), None, "each is bridged");
        assert_eq!(fault(|i, value| if i % 40 < 5 { f64::NAN } else { value }), Some(SetAside::Gap));
        assert_eq!(fault(|_, _| 3.0), Some(SetAside::Flat));
        assert_eq!(fault(|_, value| value.clamp(-1.0, 1.0)), Some(SetAside::Clipped));
        assert_eq!(fault(|_, value| (value / 2.0).round().clamp(-1.0, 1.0)), None, "a coarse ADC at rest");
    }
}
