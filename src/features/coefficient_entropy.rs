//! Wavelet coefficient entropy (WCE): how widely each band's coefficients spread. Also its PCA comparator.

use nalgebra::DMatrix;

use super::Extractor;
use super::extractor::{entropy, ratio};
use crate::signal::wavelet::{Packets, Wavelet};

const LEVEL: u32 = 4;
const EIGENVALUES: usize = 8;
const HISTOGRAM_BINS: usize = 20;

pub(crate) struct CoefficientEntropy {
    packets: Packets,
}

impl CoefficientEntropy {
    pub(crate) fn new(wavelet: Wavelet) -> Self {
        Self { packets: Packets::new(wavelet, LEVEL) }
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
        let end = values.len() + self.packets.band_count();
        let bands = self.packets.transform(window);
        let largest = bands.clone().flatten().fold(0.0, |largest: f64, c| largest.max(c.abs()));
        values.extend(bands.map(|band| {
            let mut histogram = [0.0; HISTOGRAM_BINS];
            for coefficient in band {
                let position = (ratio(*coefficient, largest) + 1.0) * HISTOGRAM_BINS as f64 / 2.0;
                histogram[(position as usize).min(HISTOGRAM_BINS - 1)] += 1.0;
            }
            entropy(&histogram)
        }));
        values.resize(end, 0.0);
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
        let coefficients: Vec<f64> = self.packets.transform(window).flatten().copied().collect();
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
    fn the_comparator_matches_numpy() {
        let eigenvalues = CoefficientSpread::new(Wavelet::Db2).values(&reference_emg(0)[..500]);
        crate::testing::assert_close(
            &[eigenvalues[0], eigenvalues[7]],
            &[0.322759604027, 0.015751219052],
            1e-8,
        );
    }
}
