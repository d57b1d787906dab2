//! The multi-level discrete wavelet transform, and the components that it splits a signal into.

use std::fmt;
use std::str::FromStr;

use super::wavelet::{FilterBank, Wavelet};

pub(crate) const MOST_LEVELS: usize = 8;

/// `cD2` is the level-2 detail coefficients, and `D2` the signal rebuilt from them alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Component {
    pub level: usize,
    pub is_detail: bool,
    pub is_rebuilt: bool,
}

impl Component {
    pub(crate) fn all_rebuilt(levels: usize) -> impl Iterator<Item = Self> {
        Self::all(levels, true)
    }

    pub(crate) fn all_coefficients(levels: usize) -> impl Iterator<Item = Self> {
        Self::all(levels, false)
    }

    /// The approximation at `levels`, then each detail from coarse to fine.
    fn all(levels: usize, is_rebuilt: bool) -> impl Iterator<Item = Self> {
        let details = (1..=levels).rev().map(move |level| Self { level, is_detail: true, is_rebuilt });
        [Self { level: levels, is_detail: false, is_rebuilt }].into_iter().chain(details)
    }

    /// Its length and rate, for a signal of this length and rate.
    pub(crate) fn sampling(self, length: usize, rate_hz: f64) -> (usize, f64) {
        let step = if self.is_rebuilt { 1 } else { 1 << self.level };
        (length.div_ceil(step), rate_hz / step as f64)
    }
}

impl fmt::Display for Component {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}{}{}",
            if self.is_rebuilt { "" } else { "c" },
            if self.is_detail { 'D' } else { 'A' },
            self.level
        )
    }
}

impl FromStr for Component {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let mut every = (1..=MOST_LEVELS)
            .flat_map(|levels| Self::all_rebuilt(levels).chain(Self::all_coefficients(levels)));
        every
            .find(|component| component.to_string().eq_ignore_ascii_case(name))
            .ok_or("use A1 to A8, D1 to D8, or cA4, cD2 and so on")
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Dwt {
    bank: FilterBank,
    /// Per level, the approximation and the detail.
    levels: Vec<[Vec<f64>; 2]>,
    length: usize,
    rebuilt: [Vec<f64>; 2],
}

impl Dwt {
    pub(crate) fn new(wavelet: Wavelet, levels: usize) -> Self {
        Self {
            bank: FilterBank::new(wavelet),
            levels: vec![Default::default(); levels],
            length: 0,
            rebuilt: Default::default(),
        }
    }

    pub(crate) fn decompose(&mut self, signal: &[f64]) {
        self.length = signal.len();
        let mut source = signal;
        for [approximation, detail] in &mut self.levels {
            let (low, high) = self.bank.split(source);
            low.clone_into(approximation);
            high.clone_into(detail);
            source = approximation;
        }
    }

    /// A component of the last signal decomposed. Empty if it lies deeper than the transform goes.
    pub(crate) fn component(&mut self, component: Component) -> &[f64] {
        let Some(index) = component.level.checked_sub(1).filter(|&index| index < self.levels.len()) else {
            return &[];
        };
        let coefficients = &self.levels[index][usize::from(component.is_detail)];
        if !component.is_rebuilt {
            return coefficients;
        }
        let [current, next] = &mut self.rebuilt;
        let (approximation, detail) =
            if component.is_detail { (&[][..], &coefficients[..]) } else { (&coefficients[..], &[][..]) };
        self.bank.merge(approximation, detail, current);
        for [finer, _] in self.levels[..index].iter().rev() {
            // An odd length was padded on the way down.
            self.bank.merge(&current[..finer.len()], &[], next);
            std::mem::swap(current, next);
        }
        &current[..self.length]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use strum::IntoEnumIterator;

    use super::*;
    use crate::signal::wavelet::Packets;
    use crate::testing::{assert_close, assert_within, noise, numbers, reference, reference_emg, seeded};

    fn energy(values: &[f64]) -> f64 {
        values.iter().map(|value| value * value).sum()
    }

    #[test]
    fn every_component_matches_the_reference() {
        let mut dwt = Dwt::new(Wavelet::Db7, 4);
        dwt.decompose(&reference_emg(0)[..256]);
        let expected = reference()["channel_1"]["components_db7_first_256"].as_object().unwrap();
        assert_eq!(expected.len(), 10);
        for (name, values) in expected {
            assert_close(dwt.component(name.parse().unwrap()), &numbers(values), 1e-9);
        }
    }

    proptest! {
        #![proptest_config(seeded(150))]
        #[test]
        fn the_components_add_up_to_the_signal(wavelet in prop::sample::select(Vec::from_iter(Wavelet::iter())), levels in 1..=MOST_LEVELS, length in 1..700usize) {
            let (signal, mut dwt, mut sum) = (noise(length as u64, length), Dwt::new(wavelet, levels), vec![0.0; length]);
            dwt.decompose(&signal);
            for component in Component::all_rebuilt(levels) {
                sum.iter_mut().zip(dwt.component(component)).for_each(|(sum, part)| *sum += part);
            }
            assert_within(&sum, &signal, 1e-9);
        }

        #[test]
        fn energy_is_conserved_where_no_padding_is_needed(wavelet in prop::sample::select(Vec::from_iter(Wavelet::iter())), levels in 1..=MOST_LEVELS, blocks in 1..4usize) {
            let (signal, mut dwt) = (noise(blocks as u64, blocks << levels), Dwt::new(wavelet, levels));
            dwt.decompose(&signal);
            let in_sets: f64 = Component::all_coefficients(levels).map(|component| energy(dwt.component(component))).sum();
            let in_packets: f64 = Packets::new(wavelet, levels as u32).transform(&signal).map(energy).sum();
            assert_close(&[in_sets, in_packets], &[energy(&signal); 2], 1e-9);
        }
    }
}
