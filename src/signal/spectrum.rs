//! Power spectra, with buffers that are reused from window to window.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use multiversion::multiversion;
use realfft::{RealFftPlanner, RealToComplex};
use rustfft::num_complex::Complex;
use rustfft::{Fft, FftPlanner};

use super::stats;

/// A real FFT of one fixed length.
#[derive(Clone)]
pub(crate) struct RealFft {
    fft: Arc<dyn RealToComplex<f64>>,
    input: Vec<f64>,
    output: Vec<Complex<f64>>,
    scratch: Vec<Complex<f64>>,
}

impl RealFft {
    pub(crate) fn new(length: usize) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(length.max(1));
        Self {
            input: fft.make_input_vec(),
            output: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    pub(crate) fn bins(&self) -> usize {
        self.output.len()
    }

    /// The transform of `samples`, cut or padded with zeros to the length.
    #[inline]
    pub(crate) fn transform(&mut self, samples: impl Iterator<Item = f64>) -> &[Complex<f64>] {
        let filled = self.input.iter_mut().zip(samples).map(|(slot, sample)| *slot = sample).count();
        self.input[filled..].fill(0.0);
        // The only error is a wrong buffer size, and the plan made the buffers.
        let _ = self.fft.process_with_scratch(&mut self.input, &mut self.output, &mut self.scratch);
        &self.output
    }
}

/// A Tukey taper: flat, with a cosine over a tenth of the length at each end.
pub(crate) fn tukey(index: usize, span: usize) -> f64 {
    let from_edge = index.min(span.saturating_sub(index)) as f64 / (0.1 * span.max(1) as f64);
    if from_edge < 1.0 { 0.5 - 0.5 * (TAU / 2.0 * from_edge).cos() } else { 1.0 }
}

/// One-sided power in evenly spaced bins from 0 Hz, in arbitrary units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spectrum<'a> {
    pub power: &'a [f64],
    pub step_hz: f64,
}

impl Spectrum<'_> {
    /// The bins whose centres lie from `low_hz` to `high_hz`, both included.
    pub(crate) fn bins(&self, low_hz: f64, high_hz: f64) -> Range<usize> {
        let end = (((high_hz / self.step_hz + 1e-9) as usize).saturating_add(1)).min(self.power.len());
        ((low_hz / self.step_hz - 1e-9).ceil() as usize).min(end)..end
    }
}

/// Welch's estimate: Hann segments that overlap by half, each with its mean removed.
///
/// Two segments share one complex transform, as its real and imaginary parts. The sum of their
/// powers in a bin is then the mean of that bin's power and its mirror image's.
#[derive(Clone)]
pub(crate) struct Welch {
    fft: Arc<dyn Fft<f64>>,
    pair: Vec<Complex<f64>>,
    scratch: Vec<Complex<f64>>,
    taper: Vec<f64>,
    power: Vec<f64>,
    rate_hz: f64,
}

impl Welch {
    pub(crate) fn new(segment_length: usize, rate_hz: f64) -> Self {
        let length = segment_length.max(2);
        let fft = FftPlanner::new().plan_fft_forward(length);
        let pair = vec![Complex::ZERO; length];
        let scratch = vec![Complex::ZERO; fft.get_inplace_scratch_len()];
        let taper = (0..length).map(|index| 0.5 - 0.5 * (TAU * index as f64 / length as f64).cos()).collect();
        Self { power: vec![0.0; length], fft, pair, scratch, taper, rate_hz }
    }

    /// Quarter-second segments, or the whole window if that is shorter.
    pub(crate) fn standard(rate_hz: f64, window_length: usize) -> Self {
        Self::new(((rate_hz / 4.0).round_ties_even() as usize).min(window_length), rate_hz)
    }

    pub(crate) fn estimate(&mut self, samples: &[f64]) -> Spectrum<'_> {
        let length = self.taper.len();
        self.power.fill(0.0);
        let mut segments = samples.windows(length).step_by(length - length / 2);
        while let Some(first) = segments.next() {
            pack_tapered(first, segments.next(), &self.taper, &mut self.pair);
            self.fft.process_with_scratch(&mut self.pair, &mut self.scratch);
            add_power(&self.pair, &mut self.power);
        }
        for bin in 1..=length / 2 {
            self.power[bin] = (self.power[bin] + self.power[length - bin]) / 2.0;
        }
        // 0 Hz and the Nyquist bin have no mirror image to fold in.
        self.power[0] /= 2.0;
        if length.is_multiple_of(2) {
            self.power[length / 2] /= 2.0;
        }
        Spectrum { power: &self.power[..=length / 2], step_hz: self.rate_hz / length as f64 }
    }
}

/// Sets the segments, less their means, as real and imaginary parts. A lone one is paired with zeros.
#[multiversion(targets("x86_64+avx2"))]
fn pack_tapered(first: &[f64], second: Option<&[f64]>, taper: &[f64], pair: &mut [Complex<f64>]) {
    let presence = if second.is_some() { 1.0 } else { 0.0 };
    let second = second.unwrap_or(first);
    let first_mean = stats::sum_of(first, |sample| sample) / first.len() as f64;
    let second_mean = stats::sum_of(second, |sample| sample) / second.len() as f64;
    let length = pair.len().min(taper.len()).min(first.len()).min(second.len());
    for index in 0..length {
        let real = (first[index] - first_mean) * taper[index];
        let imaginary = (second[index] - second_mean) * taper[index] * presence;
        pair[index] = Complex::new(real, imaginary);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_power(bins: &[Complex<f64>], power: &mut [f64]) {
    for index in 0..power.len().min(bins.len()) {
        power[index] += bins[index].norm_sqr();
    }
}
