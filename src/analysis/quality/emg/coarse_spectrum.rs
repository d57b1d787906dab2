//! The outline of one second's spectrum, kept so that a figure can be worked out again in another band.

use std::ops::RangeInclusive;

use crate::features::SpectralIndices;
use crate::signal::spectrum::Spectrum;

const BINS: usize = 63;

/// Each bin's share of the power. Bins are about 8 Hz apart, from 0 Hz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CoarseSpectrum {
    pub(super) shares: [f32; BINS],
    step_hz: f32,
    /// Those above half the sample rate are empty.
    pub(super) bins_in_use: usize,
}

impl Default for CoarseSpectrum {
    fn default() -> Self {
        Self { shares: [0.0; BINS], step_hz: 8.0, bins_in_use: 0 }
    }
}

impl CoarseSpectrum {
    /// Merges the bins of a finer spectrum in twos.
    pub(crate) fn of(spectrum: Spectrum<'_>) -> Self {
        let power = |bin: usize| spectrum.power.get(bin).copied().unwrap_or(0.0);
        let total = spectrum.power.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let share = |bin: usize| {
            let flanks = power((2 * bin).wrapping_sub(1)) + power(2 * bin + 1);
            ((power(2 * bin) + flanks / 2.0) / total) as f32
        };
        Self {
            shares: std::array::from_fn(share),
            step_hz: 2.0 * spectrum.step_hz as f32,
            bins_in_use: spectrum.power.len().div_ceil(2).min(BINS),
        }
    }

    pub(super) fn highest_hz(&self) -> f64 {
        self.bins_in_use as f64 * f64::from(self.step_hz)
    }

    /// The frequency and the share of each bin whose middle lies in the band.
    fn within(&self, band_hz: RangeInclusive<f64>) -> impl Iterator<Item = (f64, f64)> {
        let bins = (0..self.bins_in_use)
            .map(|bin| (bin as f64 * f64::from(self.step_hz), f64::from(self.shares[bin])));
        bins.filter(move |(hz, _)| band_hz.contains(hz))
    }

    pub(super) fn share(&self, band_hz: RangeInclusive<f64>) -> f64 {
        self.within(band_hz).map(|(_, share)| share).sum()
    }

    /// The mean share of a bin in the band.
    pub(super) fn density(&self, band_hz: RangeInclusive<f64>) -> f64 {
        self.share(band_hz.clone()) / self.within(band_hz).count().max(1) as f64
    }

    /// The mean logarithm of frequency, which the weak top of a band hardly moves.
    pub(super) fn ln_centroid(&self, band_hz: RangeInclusive<f64>) -> f64 {
        let weighted: f64 = self.within(band_hz.clone()).map(|(hz, share)| share * hz.ln()).sum();
        weighted / self.share(band_hz)
    }

    /// With a straight line in place of the three bins round a frequency.
    pub(super) fn bridged_at(mut self, frequency_hz: f64) -> Self {
        let middle = ((frequency_hz / f64::from(self.step_hz)).round() as usize).clamp(2, BINS - 3);
        let below = self.shares[middle - 2];
        let above = self.shares[middle + 2];
        for (bin, weight) in [(middle - 1, 0.25), (middle, 0.5), (middle + 1, 0.75)] {
            self.shares[bin] = below + weight * (above - below);
        }
        self
    }

    pub(super) fn indices(&self) -> SpectralIndices {
        let power = self.shares.map(f64::from);
        SpectralIndices::of(Spectrum { power: &power[..self.bins_in_use], step_hz: self.step_hz.into() })
    }
}
