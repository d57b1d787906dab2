//! Orthogonal wavelet transforms with periodisation: one step each way, and packets in frequency order.

use multiversion::multiversion;
use strum::{Display, EnumIter, EnumString};

use super::wavelet_filters as filters;

const LANES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, EnumIter)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub(crate) enum Wavelet {
    Db1,
    Db2,
    Db3,
    Db4,
    Db5,
    Db6,
    Db7,
    Db8,
    Db9,
    Db10,
    Sym8,
}

impl Wavelet {
    fn low_pass(self) -> &'static [f64] {
        match self {
            Self::Db1 => &filters::DB1,
            Self::Db2 => &filters::DB2,
            Self::Db3 => &filters::DB3,
            Self::Db4 => &filters::DB4,
            Self::Db5 => &filters::DB5,
            Self::Db6 => &filters::DB6,
            Self::Db7 => &filters::DB7,
            Self::Db8 => &filters::DB8,
            Self::Db9 => &filters::DB9,
            Self::Db10 => &filters::DB10,
            Self::Sym8 => &filters::SYM8,
        }
    }
}

/// One level of the transform in polyphase form, so that its loops run over contiguous memory.
#[derive(Clone, Debug)]
pub(crate) struct FilterBank {
    /// Per pair of taps: even and odd input to approximation, then even and odd input to detail.
    taps: Vec<[f64; 4]>,
    /// The same taps, transposed and reversed.
    inverse_taps: Vec<[f64; 4]>,
    inputs: [Vec<f64>; 2],
    outputs: [Vec<f64>; 2],
}

impl FilterBank {
    pub(crate) fn new(wavelet: Wavelet) -> Self {
        let filter = wavelet.low_pass();
        let last = filter.len() - 1;
        let taps_from = |at: usize| [filter[last - at], filter[last - at - 1], filter[at], -filter[at + 1]];
        let taps: Vec<[f64; 4]> = (0..last).step_by(2).map(taps_from).collect();
        let inverse_taps = taps.iter().rev().map(|tap| [tap[0], tap[2], tap[1], tap[3]]).collect();
        Self { taps, inverse_taps, inputs: Default::default(), outputs: Default::default() }
    }

    /// Approximation and detail, each half as long as `signal`. An odd length repeats its last sample.
    pub(crate) fn split(&mut self, signal: &[f64]) -> (&[f64], &[f64]) {
        let half = signal.len().div_ceil(2);
        let delay = self.taps.len() - 1;
        if half == 0 {
            return (&[], &[]);
        }
        self.reserve(half);
        let [even, odd] = &mut self.inputs;
        let wrapped =
            |index: usize| signal[((index + delay * (2 * half - 1)) % (2 * half)).min(signal.len() - 1)];
        let inner_start = delay.div_ceil(2);
        let pairs = signal[delay % 2..].as_chunks::<2>().0;
        for ((even, odd), pair) in even[inner_start..].iter_mut().zip(&mut odd[inner_start..]).zip(pairs) {
            *even = pair[0];
            *odd = pair[1];
        }
        for index in (0..inner_start).chain(inner_start + pairs.len()..half + delay) {
            even[index] = wrapped(2 * index);
            odd[index] = wrapped(2 * index + 1);
        }
        correlate(&self.taps, &self.inputs, &mut self.outputs, half);
        (&self.outputs[0][..half], &self.outputs[1][..half])
    }

    /// The inverse of [`Self::split`]. An empty set of coefficients stands for zeros.
    pub(crate) fn merge(&mut self, approximation: &[f64], detail: &[f64], signal: &mut Vec<f64>) {
        let half = approximation.len().max(detail.len());
        let delay = self.taps.len() - 1;
        self.reserve(half);
        for (input, source) in self.inputs.iter_mut().zip([approximation, detail]) {
            if source.is_empty() || source.len() < half {
                input[..half + delay].fill(0.0);
            } else {
                input[delay..delay + half].copy_from_slice(source);
                for index in (0..delay).rev() {
                    input[index] = input[index + half];
                }
            }
        }
        correlate(&self.inverse_taps, &self.inputs, &mut self.outputs, half);
        signal.resize(2 * half, 0.0);
        for ((pair, even), odd) in
            signal.as_chunks_mut().0.iter_mut().zip(&self.outputs[0]).zip(&self.outputs[1])
        {
            *pair = [*even, *odd];
        }
        signal.rotate_left(delay % (2 * half).max(1));
    }

    fn reserve(&mut self, half: usize) {
        let length = half.next_multiple_of(LANES) + self.taps.len();
        for buffer in self.inputs.iter_mut().chain(&mut self.outputs).filter(|buffer| buffer.len() < length) {
            buffer.resize(length, 0.0);
        }
    }
}

/// Slides 2×2 blocks of taps along two inputs, giving two outputs.
#[multiversion(targets("x86_64+avx2"))]
fn correlate(taps: &[[f64; 4]], inputs: &[Vec<f64>; 2], outputs: &mut [Vec<f64>; 2], length: usize) {
    let [first_output, second_output] = outputs;
    // Indices, since zipped iterators are not always inlined into a function with other target features.
    for block in 0..length.div_ceil(LANES) {
        let start = block * LANES;
        let mut first = [0.0; LANES];
        let mut second = [0.0; LANES];
        for (shift, tap) in taps.iter().enumerate() {
            let first_input = &inputs[0][start + shift..][..LANES];
            let second_input = &inputs[1][start + shift..][..LANES];
            for lane in 0..LANES {
                first[lane] += tap[0] * first_input[lane] + tap[1] * second_input[lane];
                second[lane] += tap[2] * first_input[lane] + tap[3] * second_input[lane];
            }
        }
        first_output[start..][..LANES].copy_from_slice(&first);
        second_output[start..][..LANES].copy_from_slice(&second);
    }
}

/// The wavelet packet transform.
#[derive(Clone, Debug)]
pub(crate) struct Packets {
    bank: FilterBank,
    level: u32,
    current: Vec<f64>,
    next: Vec<f64>,
}

impl Packets {
    pub(crate) fn new(wavelet: Wavelet, level: u32) -> Self {
        Self { bank: FilterBank::new(wavelet), level, current: Vec::new(), next: Vec::new() }
    }

    pub(crate) fn band_count(&self) -> usize {
        1 << self.level
    }

    /// The coefficients of each band, lowest frequency first.
    pub(crate) fn transform(&mut self, signal: &[f64]) -> std::slice::ChunksExact<'_, f64> {
        let band_length = signal.len().div_ceil(self.band_count()).max(1);
        self.coefficients(signal).chunks_exact(band_length)
    }

    /// The same bands, end to end.
    pub(crate) fn coefficients(&mut self, signal: &[f64]) -> &[f64] {
        self.current.clear();
        self.current.extend_from_slice(signal);
        let mut length = signal.len().max(1);
        for _ in 0..self.level {
            self.next.clear();
            for (band, node) in self.current.chunks_exact(length).enumerate() {
                let (approximation, detail) = self.bank.split(node);
                // Decimating a detail mirrors its spectrum, so every odd band's children swap places.
                let (lower, upper) =
                    if band % 2 == 0 { (approximation, detail) } else { (detail, approximation) };
                self.next.extend_from_slice(lower);
                self.next.extend_from_slice(upper);
            }
            std::mem::swap(&mut self.current, &mut self.next);
            length = length.div_ceil(2);
        }
        &self.current
    }
}

#[cfg(test)]
mod tests {
    use strum::IntoEnumIterator;

    use super::*;
    use crate::signal::stats;
    use crate::testing::{assert_close, numbers, reference, reference_emg, sine};

    #[test]
    fn filters_match_the_reference() {
        for wavelet in Wavelet::iter() {
            assert_close(wavelet.low_pass(), &numbers(&reference()["dec_lo"][wavelet.to_string()]), 1e-15);
        }
    }

    #[test]
    fn one_step_of_an_odd_length_matches_the_reference() {
        let expected = &reference()["channel_1"]["dwt_db2_first_11"];
        let mut bank = FilterBank::new(Wavelet::Db2);
        let (approximation, detail) = bank.split(&reference_emg(0)[..11]);
        assert_close(approximation, &numbers(&expected["cA1"]), 1e-9);
        assert_close(detail, &numbers(&expected["cD1"]), 1e-9);
    }

    #[test]
    fn packets_match_the_reference() {
        let mut packets = Packets::new(Wavelet::Db2, 4);
        let actual: Vec<f64> = packets.transform(&reference_emg(0)[..500]).flatten().copied().collect();
        assert_close(&actual, &numbers(&reference()["channel_1"]["packets_db2_first_500"]), 1e-9);
    }

    #[test]
    fn a_sine_lands_in_the_band_of_its_frequency() {
        let mut packets = Packets::new(Wavelet::Db10, 4);
        for band in 0..16 {
            let signal = sine((band as f64 + 0.5) * 31.25, 1000.0, 1.024);
            let energies: Vec<f64> =
                packets.transform(&signal).map(|c| c.iter().map(|v| v * v).sum()).collect();
            assert_eq!(stats::argmax(&energies), Some(band));
        }
    }
}
