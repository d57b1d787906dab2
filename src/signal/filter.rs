//! Causal second-order filter sections, by the bilinear transform.

use std::f64::consts::TAU;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Biquad {
    forward: [f64; 3],
    feedback: [f64; 2],
    state: [f64; 2],
}

impl Biquad {
    pub(crate) fn high_pass(corner_hz: f64, quality: f64, rate_hz: f64) -> Self {
        Self::design(corner_hz, quality, rate_hz, |cos| [(1.0 + cos) / 2.0, -1.0 - cos, (1.0 + cos) / 2.0])
    }

    pub(crate) fn low_pass(corner_hz: f64, quality: f64, rate_hz: f64) -> Self {
        Self::design(corner_hz, quality, rate_hz, |cos| [(1.0 - cos) / 2.0, 1.0 - cos, (1.0 - cos) / 2.0])
    }

    pub(crate) fn notch(centre_hz: f64, quality: f64, rate_hz: f64) -> Self {
        Self::design(centre_hz, quality, rate_hz, |cos| [1.0, -2.0 * cos, 1.0])
    }

    fn design(frequency_hz: f64, quality: f64, rate_hz: f64, numerator: fn(f64) -> [f64; 3]) -> Self {
        let (sin, cos) = (TAU * frequency_hz / rate_hz).sin_cos();
        let damping = sin / (2.0 * quality);
        let scale = 1.0 + damping;
        Self {
            forward: numerator(cos).map(|term| term / scale),
            feedback: [-2.0 * cos / scale, (1.0 - damping) / scale],
            state: [0.0; 2],
        }
    }

    /// Takes the response of `other` and keeps its own memory, so a sweep makes no click.
    pub(crate) fn retune(&mut self, other: Self) {
        *self = Self { state: self.state, ..other };
    }

    /// Filters in place, and leaves gaps as they are.
    pub(crate) fn filter_around_gaps(&mut self, samples: &mut [f64]) {
        for sample in samples.iter_mut().filter(|sample| !sample.is_nan()) {
            *sample = self.step(*sample);
        }
    }

    #[inline]
    pub(crate) fn step(&mut self, input: f64) -> f64 {
        let output = self.forward[0] * input + self.state[0];
        self.state = [
            (self.forward[1] * input + self.state[1]) - self.feedback[0] * output,
            self.forward[2] * input - self.feedback[1] * output,
        ];
        output
    }
}
