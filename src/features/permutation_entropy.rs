//! Permutation entropy of order 4 and delay 1: plain (PE), weighted (WPE), and per wavelet band (WWPE).

use multiversion::multiversion;

use super::Extractor;
use super::extractor::entropy;
use crate::signal::dwt::{Component, Dwt};
use crate::signal::wavelet::Wavelet;

const LEVELS: usize = 4;
const BLOCK: usize = 64;
/// Neighbouring vectors often share a pattern; separate tallies keep their additions independent.
const TALLIES: usize = 4;

pub(crate) struct PermutationEntropy {
    /// Weight each vector by its variance.
    pub weighted: bool,
}

impl PermutationEntropy {
    fn name(&self) -> &'static str {
        if self.weighted { "wpe" } else { "pe" }
    }
}

/// Equal values rank by position.
#[multiversion(targets("x86_64+avx2"))]
fn permutation_entropy(signal: &[f64], weighted: bool) -> f64 {
    let mut tallies = [[0.0; 32]; TALLIES];
    let mut patterns = [0u64; BLOCK];
    let mut weights = [1.0; BLOCK];
    let vectors = signal.len().saturating_sub(3);
    for start in (0..vectors).step_by(BLOCK) {
        let count = BLOCK.min(vectors - start);
        let [a, b, c, d] = [0, 1, 2, 3].map(|lag| &signal[start + lag..start + lag + count]);
        for index in 0..count {
            let a = a[index];
            let b = b[index];
            let c = c[index];
            let d = d[index];
            let below = |later: f64, earlier: f64, worth: u64| if later < earlier { worth } else { 0 };
            patterns[index] = below(b, a, 6)
                + below(c, a, 6)
                + below(d, a, 6)
                + below(c, b, 2)
                + below(d, b, 2)
                + below(d, c, 1);
            let mean = (a + b + c + d) * 0.25;
            let variance = (a - mean) * (a - mean)
                + (b - mean) * (b - mean)
                + (c - mean) * (c - mean)
                + (d - mean) * (d - mean);
            weights[index] = if weighted { variance } else { 1.0 };
        }
        for index in 0..count {
            tallies[index % TALLIES][patterns[index] as usize % 32] += weights[index];
        }
    }
    entropy(&std::array::from_fn::<f64, 24, _>(|pattern| tallies.iter().map(|tally| tally[pattern]).sum()))
}

impl Extractor for PermutationEntropy {
    fn names(&self) -> Vec<String> {
        vec![self.name().into()]
    }

    fn extract(&mut self, window: &[f64], values: &mut Vec<f64>) {
        values.push(permutation_entropy(window, self.weighted));
    }
}

/// On A4 and D4 to D1, each rebuilt to full length.
pub(crate) struct BandPermutationEntropy {
    entropy: PermutationEntropy,
    dwt: Dwt,
}

impl BandPermutationEntropy {
    pub(crate) fn new(wavelet: Wavelet, weighted: bool) -> Self {
        Self { entropy: PermutationEntropy { weighted }, dwt: Dwt::new(wavelet, LEVELS) }
    }
}

impl Extractor for BandPermutationEntropy {
    fn names(&self) -> Vec<String> {
        Component::all_rebuilt(LEVELS)
            .map(|band| format!("{}_{band}", self.entropy.name()).to_lowercase())
            .collect()
    }

    fn extract(&mut self, window: &[f64], values: &mut Vec<f64>) {
        self.dwt.decompose(window);
        for band in Component::all_rebuilt(LEVELS) {
            self.entropy.extract(self.dwt.component(band), values);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::extractor::assert_matches_reference;
    use crate::testing::{assert_close, numbers, reference, reference_emg};

    #[test]
    fn all_three_match_the_reference() {
        let window = &reference_emg(0)[..500];
        for (weighted, key) in [(false, "pe_first_500"), (true, "wpe_first_500")] {
            assert_close(
                &PermutationEntropy { weighted }.values(window),
                &numbers(&reference()["channel_1"][key]),
                1e-9,
            );
        }
        assert_matches_reference(BandPermutationEntropy::new(Wavelet::Sym8, true), window, "wwpe_first_500");
    }
}
