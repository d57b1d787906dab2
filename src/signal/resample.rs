//! Streaming rate reduction by any ratio, with a Kaiser-windowed sinc against aliasing.

use std::f64::consts::PI;

/// About 55 dB of rejection.
const KAISER_BETA: f64 = 5.0;
/// The filter reaches this many output samples to each side.
const REACH: f64 = 10.0;
/// Sub-sample positions tabulated per output period.
const PHASES_PER_OUTPUT: f64 = 1024.0;

/// Output `n` stands for input time `n × ratio`, however the input is split into pushes.
#[derive(Clone, Debug)]
pub(crate) struct Downsampler {
    ratio: f64,
    reach: usize,
    phases: Vec<Vec<f64>>,
    /// Input with gaps held at the last value, preceded by `reach` zeros.
    held: Vec<f64>,
    missing: Vec<bool>,
    dropped: u64,
    produced: u64,
}

impl Downsampler {
    pub(crate) fn new(from_hz: f64, to_hz: f64) -> Self {
        let ratio = from_hz / to_hz;
        let reach = (REACH * ratio).ceil() as usize;
        let phase_count = if ratio.fract() == 0.0 { 1 } else { (PHASES_PER_OUTPUT / ratio).ceil() as usize };
        let phases = (0..=phase_count).map(|phase| taps(ratio, reach, phase as f64 / phase_count as f64));
        let held = vec![0.0; reach];
        let missing = vec![false; reach];
        Self { ratio, reach, phases: phases.collect(), held, missing, dropped: 0, produced: 0 }
    }

    /// Appends every output that `input` completes. An output inside a gap is `NaN`.
    pub(crate) fn push(&mut self, input: impl Iterator<Item = f64>, output: &mut Vec<f64>) {
        let mut last = self.held.last().copied().unwrap_or(0.0);
        for value in input {
            last = if value.is_nan() { last } else { value };
            self.held.push(last);
            self.missing.push(value.is_nan());
        }
        let mut first;
        loop {
            let position = self.produced as f64 * self.ratio;
            first = (position as u64 - self.dropped) as usize;
            let Some(span) = self.held.get(first..=first + 2 * self.reach) else { break };
            let taps = &self.phases[(position.fract() * (self.phases.len() - 1) as f64).round() as usize];
            output.push(if self.missing[first + self.reach] { f64::NAN } else { dot(span, taps) });
            self.produced += 1;
        }
        self.held.drain(..first);
        self.missing.drain(..first);
        self.dropped += first as u64;
    }

    /// Appends the outputs that were waiting for later input.
    pub(crate) fn finish(&mut self, output: &mut Vec<f64>) {
        self.push(std::iter::repeat_n(f64::NAN, self.reach), output);
    }
}

/// A whole signal at another rate. Going up interpolates linearly, which adds no information.
pub(crate) fn resample(samples: &[f64], from_hz: f64, to_hz: f64) -> Vec<f64> {
    let ratio = from_hz / to_hz;
    if (ratio - 1.0).abs() < 1e-9 {
        return samples.to_vec();
    }
    if ratio > 1.0 {
        let offset = samples.iter().copied().find(|value| !value.is_nan()).unwrap_or(0.0);
        let mut downsampler = Downsampler::new(from_hz, to_hz);
        let mut output = Vec::new();
        downsampler.push(samples.iter().map(|value| value - offset), &mut output);
        downsampler.finish(&mut output);
        return output.into_iter().map(|value| value + offset).collect();
    }
    let interpolate = |index: usize| {
        let position = index as f64 * ratio;
        let before = *samples.get(position as usize)?;
        Some(before + (samples.get(position.ceil() as usize).unwrap_or(&before) - before) * position.fract())
    };
    (0..).map_while(interpolate).collect()
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    let (left_lanes, left_rest) = left.as_chunks::<4>();
    let (right_lanes, right_rest) = right.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (a, b) in left_lanes.iter().zip(right_lanes) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum::<f64>()
}

fn taps(ratio: f64, reach: usize, offset: f64) -> Vec<f64> {
    let weight = |index: usize| {
        let distance = (index as f64 - reach as f64 - offset) / ratio;
        let sinc = if distance == 0.0 { 1.0 } else { (PI * distance).sin() / (PI * distance) };
        let inside = 1.0 - (distance / REACH).powi(2);
        if inside < 0.0 { 0.0 } else { sinc * bessel_i0(KAISER_BETA * inside.sqrt()) }
    };
    let raw: Vec<f64> = (0..=2 * reach).map(weight).collect();
    let gain: f64 = raw.iter().sum();
    raw.into_iter().map(|tap| tap / gain).collect()
}

fn bessel_i0(x: f64) -> f64 {
    let terms = (1..25).scan(1.0, |term, k| {
        *term *= (x / 2.0 / f64::from(k)).powi(2);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}
