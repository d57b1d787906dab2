//! Energies of a two-level 2-D wavelet transform of the channels × samples window, and their comparator.

use super::extractor::{entropy, ratio};
use super::{Extractor, Features};
use crate::signal::stats;
use crate::signal::wavelet::{FilterBank, Wavelet};

const HISTOGRAM_BINS: usize = 20;

pub(crate) struct ImageEnergy {
    bank: FilterBank,
    /// Row after row.
    image: Vec<f64>,
    /// After the pass along time: the low half and the high half.
    halves: [Vec<f64>; 2],
    column: Vec<f64>,
}

impl ImageEnergy {
    pub(crate) fn new(wavelet: Wavelet) -> Self {
        Self {
            bank: FilterBank::new(wavelet),
            image: Vec::new(),
            halves: Default::default(),
            column: Vec::new(),
        }
    }

    /// Replaces the image by its approximation. Returns the energies A, H, V and D.
    fn level(&mut self, width: usize) -> [f64; 4] {
        self.halves.iter_mut().for_each(Vec::clear);
        for row in self.image.chunks_exact(width) {
            let (low, high) = self.bank.split(row);
            self.halves[0].extend(low);
            self.halves[1].extend(high);
        }
        let rows = self.image.len() / width;
        let width = width.div_ceil(2);
        self.image.truncate(rows.div_ceil(2) * width);
        let mut energies = [0.0; 4];
        for (half, values) in self.halves.iter().enumerate() {
            for position in 0..width {
                self.column.clear();
                self.column.extend(values.iter().skip(position).step_by(width));
                let (low, high) = self.bank.split(&self.column);
                energies[2 * half] += low.iter().map(|c| c * c).sum::<f64>();
                energies[2 * half + 1] += high.iter().map(|c| c * c).sum::<f64>();
                if half == 0 {
                    for (pixel, value) in self.image.iter_mut().skip(position).step_by(width).zip(low) {
                        *pixel = *value;
                    }
                }
            }
        }
        energies
    }
}

impl Features for ImageEnergy {
    fn names(&self, _: &[String]) -> Vec<String> {
        ["a2", "h2", "v2", "d2", "h1", "v1", "d1"].map(|name| format!("all.{name}")).into()
    }

    fn extract(&mut self, channels: &[&[f64]], values: &mut Vec<f64>) {
        let width = channels.iter().map(|window| window.len()).min().unwrap_or(0);
        self.image.clear();
        for window in channels {
            self.image.extend(&window[..width]);
        }
        let fine = self.level(width.max(1));
        values.extend(self.level(width.div_ceil(2).max(1)));
        values.extend(&fine[1..]);
    }
}

/// RMS, and the entropy of the window's amplitude histogram.
pub(crate) struct RmsEntropy;

impl Extractor for RmsEntropy {
    fn names(&self) -> Vec<String> {
        vec!["rms".into(), "entropy".into()]
    }

    fn extract(&mut self, window: &[f64], values: &mut Vec<f64>) {
        let (low, high) = stats::extent(window.iter().copied()).unwrap_or_default();
        let mut histogram = [0.0; HISTOGRAM_BINS];
        for value in window {
            histogram[((ratio(value - low, high - low) * HISTOGRAM_BINS as f64) as usize)
                .min(HISTOGRAM_BINS - 1)] += 1.0;
        }
        values.extend([
            stats::mean(window.iter().map(|value| value * value)).unwrap_or(0.0).sqrt(),
            entropy(&histogram),
        ]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, numbers, reference, reference_emg};

    #[test]
    fn energies_match_the_reference() {
        let emg = [0, 1, 2, 3].map(reference_emg);
        let mut values = Vec::new();
        ImageEnergy::new(Wavelet::Db4).extract(&emg.each_ref().map(|channel| &channel[..500]), &mut values);
        assert_close(&values, &numbers(&reference()["dwt2_energy_first_500"]), 1e-9);
    }

    #[test]
    fn a_square_wave_has_one_bit_of_entropy() {
        assert_close(&RmsEntropy.values(&[3.0, -3.0, 3.0, -3.0]), &[3.0, std::f64::consts::LN_2], 1e-12);
    }
}
