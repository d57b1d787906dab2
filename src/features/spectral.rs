//! Median frequency, mean frequency and Dimitrov's FInsm5, over 20 to 450 Hz.

use super::Extractor;
use super::extractor::ratio;
use crate::signal::spectrum::{Spectrum, Welch};

const BAND_HZ: (f64, f64) = (20.0, 450.0);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct SpectralIndices {
    pub mdf_hz: f64,
    pub mnf_hz: f64,
    pub fi_nsm5: f64,
}

impl SpectralIndices {
    pub(crate) fn of(spectrum: Spectrum<'_>) -> Self {
        let bins = spectrum
            .bins(BAND_HZ.0, BAND_HZ.1)
            .map(|bin| (bin as f64 * spectrum.step_hz, spectrum.power[bin]));
        let mut total = 0.0;
        let mut first = 0.0;
        let mut inverse = 0.0;
        let mut fifth = 0.0;
        for (frequency_hz, power) in bins.clone() {
            total += power;
            first += power * frequency_hz;
            inverse += power / frequency_hz;
            fifth += power * frequency_hz.powi(5);
        }
        let mut mdf_hz = 0.0;
        let mut below = 0.0;
        for (frequency_hz, power) in bins {
            below += power;
            if total > 0.0 && below >= total / 2.0 {
                // Power is spread evenly across the bin, so the median is finer than the bins are.
                mdf_hz = frequency_hz + spectrum.step_hz * (0.5 - ratio(below - total / 2.0, power));
                break;
            }
        }
        Self { mdf_hz, mnf_hz: ratio(first, total), fi_nsm5: ratio(inverse, fifth) }
    }
}

pub(crate) struct Spectral {
    welch: Welch,
}

impl Spectral {
    pub(crate) fn new(rate_hz: f64, window_length: usize) -> Self {
        Self { welch: Welch::standard(rate_hz, window_length) }
    }

    pub(crate) fn indices(&mut self, window: &[f64]) -> SpectralIndices {
        SpectralIndices::of(self.welch.estimate(window))
    }
}

impl Extractor for Spectral {
    fn names(&self) -> Vec<String> {
        ["mdf", "mnf", "fi_nsm5"].map(String::from).into()
    }

    fn extract(&mut self, window: &[f64], values: &mut Vec<f64>) {
        let indices = self.indices(window);
        values.extend([indices.mdf_hz, indices.mnf_hz, indices.fi_nsm5]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::extractor::assert_matches_reference;
    use crate::testing::{reference_emg, sine};

    #[test]
    fn matches_the_reference() {
        assert_matches_reference(Spectral::new(1000.0, 1000), &reference_emg(0), "spectral");
    }

    #[test]
    fn frequencies_are_true_hertz_at_any_rate() {
        for rate_hz in [250.0, 500.0, 992.97] {
            let window = sine(80.0, rate_hz, 1.0);
            let indices = Spectral::new(rate_hz, window.len()).indices(&window);
            assert!(
                (indices.mdf_hz - 80.0).abs() < 0.5 && (indices.mnf_hz - 80.0).abs() < 0.5,
                "{indices:?}"
            );
        }
    }
}
