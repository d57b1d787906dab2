//! The pattern of activity across muscles that tells movements apart.
//!
//! For three bands, the matrix logarithm of the channels' cross-spectrum; then each channel's log
//! power in six bands, and the skewness and flatness of its signal and of its slope.

use nalgebra::DMatrix;
use rustfft::num_complex::Complex;

use super::Features;
use super::extractor::ratio;
use crate::signal::spectrum::{RealFft, tukey};

/// In thousandths of the sample rate: hertz, at 1000 Hz.
const BAND_EDGES: [usize; 7] = [10, 40, 80, 120, 180, 280, 501];
const MOTION_ARTEFACT_HZ: f64 = 20.0;
/// Relative to the channels' mean power, so that the unit does not matter.
const FLOOR: f64 = 1e-4;
const TINY: f64 = 1e-30;

pub(crate) struct MovementPattern {
    fft: RealFft,
    taper: Vec<f64>,
    rate_hz: f64,
    spectra: Vec<Vec<Complex<f64>>>,
}

impl MovementPattern {
    pub(crate) fn new(rate_hz: f64, length: usize) -> Self {
        let taper = (0..length).map(|index| tukey(index, length - 1)).collect();
        Self { fft: RealFft::new(length), taper, rate_hz, spectra: Vec::new() }
    }

    /// The features, and two measures of motion artefact for outlier rejection to watch.
    pub(crate) fn measure(&mut self, channels: &[&[f64]]) -> (Vec<f64>, Vec<f64>) {
        self.spectra.resize(channels.len(), Vec::new());
        for (spectrum, window) in self.spectra.iter_mut().zip(channels) {
            let bins =
                self.fft.transform(window.iter().zip(&self.taper).map(|(value, weight)| value * weight));
            spectrum.clear();
            spectrum.extend(bins.iter().map(|bin| bin / self.taper.len() as f64));
        }
        let mut row = Vec::new();
        for edges in BAND_EDGES.windows(3).step_by(2) {
            self.log_cross_spectrum(edges[0], edges[2], &mut row);
        }
        for edges in BAND_EDGES.windows(2) {
            let powers: Vec<f64> =
                (0..channels.len()).map(|c| self.cross(c, c, edges[0], edges[1]).re).collect();
            let floor = FLOOR * powers.iter().sum::<f64>() / channels.len() as f64 + TINY;
            row.extend(powers.iter().map(|power| (power + floor).ln()));
        }
        let artefact_edge = (1000.0 * MOTION_ARTEFACT_HZ / self.rate_hz).round() as usize;
        let mut artefact = [0.0f64; 2];
        for (channel, window) in channels.iter().enumerate() {
            let slow_power = self.cross(channel, channel, 0, artefact_edge).re;
            let shapes =
                [shape(window.iter().copied()), shape(window.windows(2).map(|pair| pair[1] - pair[0]))];
            for ((power, skewness, flatness), worst) in shapes.into_iter().zip(&mut artefact) {
                row.extend([skewness, (flatness + 1e-3).ln()]);
                *worst = worst.max(ratio(slow_power, power));
            }
        }
        (row, artefact.map(|share| (share + TINY).ln()).into())
    }

    fn cross(&self, first: usize, second: usize, low: usize, high: usize) -> Complex<f64> {
        let bin = |edge: usize| (edge * self.taper.len()).div_ceil(1000);
        let pairs = self.spectra[first].iter().zip(&self.spectra[second]).take(bin(high)).skip(bin(low));
        pairs.map(|(a, b)| a * b.conj()).sum()
    }

    fn log_cross_spectrum(&self, low: usize, high: usize, row: &mut Vec<f64>) {
        let count = self.spectra.len();
        let matrix = DMatrix::from_fn(count, count, |first, second| self.cross(first, second, low, high));
        let floor = FLOOR * matrix.trace().re / count as f64 + TINY;
        let scaled = matrix.map(|entry| entry / floor);
        let logarithm = scaled.try_symmetric_eigen(f64::EPSILON, 10_000).map_or(
            DMatrix::zeros(count, count),
            |mut parts| {
                parts.eigenvalues.apply(|value| *value = ((value.max(0.0) + 1.0) * floor).ln());
                parts.recompose()
            },
        );
        for first in 0..count {
            row.push(logarithm[(first, first)].re);
            row.extend(
                (first + 1..count)
                    .flat_map(|second| [logarithm[(first, second)].re, logarithm[(first, second)].im]),
            );
        }
    }
}

impl Features for MovementPattern {
    fn names(&self, channels: &[String]) -> Vec<String> {
        let mut names = Vec::new();
        for band in 1..=BAND_EDGES.len() / 2 {
            for (position, first) in channels.iter().enumerate() {
                names.push(format!("{first}.cross{band}"));
                names.extend(channels[position + 1..].iter().flat_map(|second| {
                    ["re", "im"].map(|part| format!("{first}.cross{band}_{part}_{second}"))
                }));
            }
        }
        names.extend(
            (1..BAND_EDGES.len())
                .flat_map(|band| channels.iter().map(move |channel| format!("{channel}.log_power{band}"))),
        );
        let shapes = ["skewness", "log_flatness", "slope_skewness", "slope_log_flatness"];
        names.extend(channels.iter().flat_map(|channel| shapes.map(|shape| format!("{channel}.{shape}"))));
        names
    }

    fn extract(&mut self, channels: &[&[f64]], values: &mut Vec<f64>) {
        values.extend(self.measure(channels).0);
    }
}

/// Mean power, skewness, and mean magnitude over RMS.
fn shape(values: impl ExactSizeIterator<Item = f64>) -> (f64, f64, f64) {
    let count = values.len() as f64;
    let (first, second, third) =
        values.fold((0.0, 0.0, 0.0), |(a, b, c), x| (a + x.abs(), b + x * x, c + x * x * x));
    let rms = ratio(second, count).sqrt();
    (rms * rms, ratio(third, count * rms.powi(3)), ratio(first, count * rms))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_within, noise, sine};

    #[test]
    fn two_tones_give_the_logarithms_of_their_powers() {
        let loud: Vec<f64> = sine(100.0, 1000.0, 0.5).iter().map(|value| 3.0 * value).collect();
        let (row, _) = MovementPattern::new(1000.0, 500).measure(&[&loud, &sine(150.0, 1000.0, 0.5)]);
        // One side of a unit sine holds a quarter, and the taper passes seven eighths of that.
        let power: f64 = 0.25 * 0.875;
        assert_within(&row[4..8], &[(9.0 * power).ln(), 0.0, 0.0, power.ln()], 0.01);
    }

    #[test]
    fn flat_channels_give_finite_values() {
        for other in [noise(1, 500), vec![0.0; 500]] {
            let (row, artefact) = MovementPattern::new(1000.0, 500).measure(&[&[0.0; 500], &other]);
            assert_eq!(row.len(), 32);
            assert!(row.iter().chain(&artefact).all(|value| value.is_finite()));
        }
    }
}
