//! Three signs of fatigue that do not depend on amplitude, each as a logarithm.
//!
//! Slower conduction lowers the harmonic mean frequency and the rate of turns. Motor units falling
//! into step modulate the envelope at 3 to 11 Hz. The last two are measured on a smoothed signal,
//! so that amplifier noise does not pass for a fresh muscle when the amplitude falls.

use super::Extractor;
use super::extractor::ratio;
use crate::signal::spectrum::{RealFft, tukey};

const BAND_HZ: std::ops::Range<usize> = 10..450;
const TREMOR_HZ: std::ops::Range<usize> = 3..12;

/// For windows of one second, whose bins are 1 Hz apart.
pub(crate) struct FatigueSigns {
    fft: RealFft,
    taper: Vec<f64>,
    envelope: Vec<f64>,
}

impl FatigueSigns {
    pub(crate) const COUNT: usize = 3;

    pub(crate) fn new(rate_hz: f64) -> Self {
        let length = rate_hz.round() as usize;
        let taper = (0..length).map(|index| tukey(index, length)).collect();
        Self { fft: RealFft::new(length), taper, envelope: Vec::new() }
    }

    pub(crate) fn measure(&mut self, window: &[f64]) -> [f32; Self::COUNT] {
        self.logarithms(window).map(|value| value as f32)
    }

    fn logarithms(&mut self, window: &[f64]) -> [f64; Self::COUNT] {
        [self.harmonic_mean_hz(window), turn_rate(window), self.tremor(window)]
            .map(|value| value.max(1e-12).ln())
    }

    fn harmonic_mean_hz(&mut self, window: &[f64]) -> f64 {
        let bins = self.fft.transform(window.iter().zip(&self.taper).map(|(value, weight)| value * weight));
        let band = bins.iter().enumerate().take(BAND_HZ.end).skip(BAND_HZ.start);
        let (total, weighted) = band.fold((0.0, 0.0), |(total, weighted), (hz, bin)| {
            (total + bin.norm_sqr(), weighted + bin.norm_sqr() / hz as f64)
        });
        ratio(total, weighted)
    }

    fn tremor(&mut self, window: &[f64]) -> f64 {
        self.envelope.clear();
        // The square root keeps a single large spike from dominating.
        self.envelope.extend(window.windows(5).map(|x| (x[0] - 2.0 * x[2] + x[4]).abs().sqrt()));
        let per_mean = ratio(self.envelope.len() as f64, self.envelope.iter().sum());
        let swing =
            self.envelope.iter().zip(&self.taper).map(|(level, weight)| (level * per_mean - 1.0) * weight);
        let band = self.fft.transform(swing).iter().take(TREMOR_HZ.end).skip(TREMOR_HZ.start);
        band.map(|bin| bin.norm_sqr()).sum::<f64>() / TREMOR_HZ.len() as f64
    }
}

/// Slope reversals per sample, after binomial smoothing over five samples.
fn turn_rate(window: &[f64]) -> f64 {
    let slope = |x: &[f64]| (x[5] - x[0]) + 3.0 * (x[4] - x[1]) + 2.0 * (x[3] - x[2]);
    let turns = window.windows(7).filter(|x| slope(x) * slope(&x[1..]) < 0.0).count();
    ratio(turns.max(1) as f64, window.len().saturating_sub(6) as f64)
}

impl Extractor for FatigueSigns {
    fn names(&self) -> Vec<String> {
        ["log_harmonic_mean_hz", "log_turn_rate", "log_tremor"].map(String::from).into()
    }

    fn extract(&mut self, window: &[f64], values: &mut Vec<f64>) {
        values.extend(self.logarithms(window));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, curve};

    #[test]
    fn matches_numpy_at_any_gain() {
        for gain in [1.0, 1e-4] {
            let chirp = |t: f64| {
                gain * ((0.3 * t).sin() * (1.0 + 0.5 * (0.04 * t).sin()) + 0.5 * (0.0007 * t * t).sin())
            };
            let actual = FatigueSigns::new(1000.0).values(&curve(1.0, 1000.0, chirp));
            assert_close(&actual, &[3.922_983_026_3, -1.692_251_053_8, 6.145_085_581_5], 1e-9);
        }
    }
}
