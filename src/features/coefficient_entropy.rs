//! Wavelet coefficient entropy (WCE): how widely each band's coefficients spread. Also its PCA comparator.

use multiversion::multiversion;
use nalgebra::DMatrix;

use super::Extractor;
use super::extractor::{entropy_term, ratio};
use crate::signal::stats;
use crate::signal::wavelet::{Packets, Wavelet};

const LEVEL: u32 = 4;
const EIGENVALUES: usize = 8;
const HISTOGRAM_BINS: usize = 20;

pub(crate) struct CoefficientEntropy {
    packets: Packets,
    /// The histogram bin of each coefficient.
    bins: Vec<u32>,
    /// What a bin adds to the entropy, for each count that it can have. Logarithms are slow.
    entropy_of_count: Vec<f64>,
}

impl CoefficientEntropy {
    pub(crate) fn new(wavelet: Wavelet) -> Self {
        Self { packets: Packets::new(wavelet, LEVEL), bins: Vec::new(), entropy_of_count: Vec::new() }
    }
}

impl Default for CoefficientEntropy {
    fn default() -> Self {
        Self::new(Wavelet::Db2)
    }
}

impl Extractor for CoefficientEntropy {
    fn names(&self) -> Vec<String> {
        (1..=self.packets.band_count()).map(|band| format!("wce{band}")).collect()
    }

    fn extract(&mut self, window: &[f64], values: &mut Vec<f64>) {
        self.extract_on_scale(window, None, values);
    }
}

impl CoefficientEntropy {
    pub(crate) fn largest_coefficient(&mut self, window: &[f64]) -> f64 {
        stats::largest_magnitude(self.packets.coefficients(window))
    }

    /// The histograms span `scale`, either side of zero. Without it they span the window's own largest coefficient.
    pub(crate) fn extract_on_scale(&mut self, window: &[f64], scale: Option<f64>, values: &mut Vec<f64>) {
        let band_count = self.packets.band_count();
        let end = values.len() + band_count;
        let coefficients = self.packets.coefficients(window);
        let band_length = (coefficients.len() / band_count).max(1);
        if self.entropy_of_count.len() != band_length + 1 {
            self.entropy_of_count =
                (0..=band_length).map(|count| entropy_term(count as f64, band_length as f64)).collect();
        }
        self.bins.resize(coefficients.len(), 0);
        assign_bins(coefficients, scale, &mut self.bins);
        for band in self.bins.chunks_exact(band_length) {
            let mut histogram = [0; HISTOGRAM_BINS];
            for &bin in band {
                histogram[bin as usize] += 1;
            }
            values.push(histogram.iter().map(|&count: &usize| self.entropy_of_count[count]).sum());
        }
        values.resize(end, 0.0);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn assign_bins(coefficients: &[f64], scale: Option<f64>, bins: &mut [u32]) {
    // Adding this leaves a whole number in a float's low bits. Unlike a cast, that runs on vectors.
    const TO_LOW_BITS: f64 = (1u64 << 52) as f64;
    const LAST_BIN: f64 = (HISTOGRAM_BINS - 1) as f64;
    let largest = scale.unwrap_or_else(|| stats::largest_magnitude(coefficients));
    for index in 0..bins.len().min(coefficients.len()) {
        let position = (ratio(coefficients[index], largest) + 1.0) * HISTOGRAM_BINS as f64 / 2.0;
        bins[index] = (position.clamp(0.0, LAST_BIN).floor() + TO_LOW_BITS).to_bits() as u32;
    }
}

/// The largest eigenvalues of the covariance between the bands of the same normalised coefficients.
pub(crate) struct CoefficientSpread {
    packets: Packets,
}

impl CoefficientSpread {
    pub(crate) fn new(wavelet: Wavelet) -> Self {
        Self { packets: Packets::new(wavelet, LEVEL) }
    }
}

impl Extractor for CoefficientSpread {
    fn names(&self) -> Vec<String> {
        (1..=EIGENVALUES).map(|rank| format!("pca{rank}")).collect()
    }

    fn extract(&mut self, window: &[f64], values: &mut Vec<f64>) {
        let bands = self.packets.band_count();
        let end = values.len() + EIGENVALUES;
        let coefficients = self.packets.coefficients(window).to_vec();
        let mut matrix = DMatrix::from_vec(coefficients.len() / bands, bands, coefficients);
        matrix *= ratio(1.0, matrix.amax());
        for mut band in matrix.column_iter_mut() {
            band.add_scalar_mut(-band.mean());
        }
        let covariance = matrix.tr_mul(&matrix) * ratio(1.0, matrix.nrows() as f64 - 1.0);
        let mut eigenvalues = covariance
            .try_symmetric_eigen(f64::EPSILON, 10_000)
            .map_or(Vec::new(), |parts| parts.eigenvalues.as_slice().into());
        eigenvalues.sort_by(|a, b| b.total_cmp(a));
        values.extend(eigenvalues);
        values.resize(end, 0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::extractor::assert_matches_reference;
    use crate::testing::reference_emg;

    #[test]
    fn matches_the_reference() {
        assert_matches_reference(CoefficientEntropy::default(), &reference_emg(0)[..500], "wce_first_500");
    }

    #[test]
    fn a_window_of_another_length_leaves_no_trace() {
        let mut entropy = CoefficientEntropy::default();
        for length in [0, 1, 1000] {
            assert_eq!(entropy.values(&reference_emg(0)[..length]).len(), 16);
        }
        assert_matches_reference(entropy, &reference_emg(0)[..500], "wce_first_500");
    }

    #[test]
    fn the_comparator_matches_numpy() {
        let eigenvalues = CoefficientSpread::new(Wavelet::Db2).values(&reference_emg(0)[..500]);
        crate::testing::assert_close(
            &[eigenvalues[0], eigenvalues[7]],
            &[0.322759604027, 0.015751219052],
            1e-8,
        );
    }
}
