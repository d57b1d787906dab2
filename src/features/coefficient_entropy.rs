//! Wavelet coefficient entropy (WCE): how widely each band's coefficients spread.

use super::{Extractor, entropy, ratio};
use crate::signal::wavelet::{Packets, Wavelet};

const HISTOGRAM_BINS: usize = 20;

pub struct CoefficientEntropy {
    packets: Packets,
}

impl Default for CoefficientEntropy {
    fn default() -> Self {
        Self { packets: Packets::new(Wavelet::Db2, 4) }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::assert_matches_reference;
    use crate::testing::reference_emg;

    #[test]
    fn matches_the_reference() {
        assert_matches_reference(CoefficientEntropy::default(), &reference_emg(0)[..500], "wce_first_500");
    }
}
