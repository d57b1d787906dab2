//! Force over time: the trace as it was read, and the curve that the quality stage makes of it.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::signal::{Unit, stats};

pub(crate) const SMOOTHING_S: f64 = 0.25;

/// Force at up to 100 Hz, in newtons, volts or counts, just as it was read.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ForceTrace {
    /// Position among the trial's channels.
    pub channel: usize,
    pub unit: Unit,
    pub rate_hz: f64,
    pub values: Vec<f64>,
    /// Of the samples that each value averages, the share that were exactly zero.
    pub zero_shares: Vec<f32>,
}

/// Force is the reading less `level`, with its sign turned if `inverted`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Zero {
    pub level: f64,
    pub inverted: bool,
}

impl Zero {
    pub(crate) fn force(self, reading: f64) -> f64 {
        sign(self.inverted) * (reading - self.level)
    }
}

pub(crate) fn sign(inverted: bool) -> f64 {
    if inverted { -1.0 } else { 1.0 }
}

/// Upright, zeroed force.
pub(crate) struct ForceCurve {
    pub rate_hz: f64,
    pub zero: Zero,
    pub values: Vec<f64>,
    /// The mean of the 250 ms up to each point.
    pub smooth: Vec<f64>,
    /// Less than this is no effort.
    pub least_effort: f64,
}

/// The mean of the last `span` points that are present; `NaN` where the point itself is missing.
pub(crate) fn running_mean(values: &[f64], span: f64) -> Vec<f64> {
    let span = (span.round() as usize).max(1);
    let mut sum = 0.0;
    let mut count = 0.0;
    let mut means = Vec::with_capacity(values.len());
    for (index, &value) in values.iter().enumerate() {
        if index >= span && !values[index - span].is_nan() {
            sum -= values[index - span];
            count -= 1.0;
        }
        if value.is_nan() {
            means.push(f64::NAN);
        } else {
            sum += value;
            count += 1.0;
            means.push(sum / count);
        }
    }
    means
}

impl ForceCurve {
    pub(crate) fn new(values: Vec<f64>, rate_hz: f64, zero: Zero, least_effort: f64) -> Self {
        Self { smooth: running_mean(&values, SMOOTHING_S * rate_hz), values, rate_hz, zero, least_effort }
    }

    /// Treats these points as missing.
    pub(crate) fn blank(&mut self, stretches: impl IntoIterator<Item = Range<usize>>) {
        let mut has_changed = false;
        for points in stretches {
            self.values[points].fill(f64::NAN);
            has_changed = true;
        }
        if has_changed {
            self.smooth = running_mean(&self.values, SMOOTHING_S * self.rate_hz);
        }
    }

    /// The points that lie in a stretch of time.
    pub(crate) fn points(&self, seconds: &Range<f64>) -> Range<usize> {
        let point = |time_s: f64| ((time_s * self.rate_hz).round() as usize).min(self.values.len());
        point(seconds.start)..point(seconds.end).max(point(seconds.start))
    }

    /// The moment a smoothed point stands for: the middle of what it averages.
    pub(crate) fn time_s(&self, index: usize) -> f64 {
        let span = (SMOOTHING_S * self.rate_hz).round().max(1.0);
        ((index as f64 - (span - 1.0) / 2.0) / self.rate_hz).max(0.0)
    }

    /// The unsmoothed points of a stretch that are present, each with its time.
    pub(crate) fn between(&self, from_s: f64, to_s: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
        let points =
            self.points(&(from_s..to_s)).map(|index| (index as f64 / self.rate_hz, self.values[index]));
        points.filter(|(_, force)| !force.is_nan())
    }

    pub(crate) fn mean(&self, from_s: f64, to_s: f64) -> Option<f64> {
        stats::mean(self.between(from_s, to_s).map(|(_, force)| force))
    }

    /// When the smoothed force of a stretch first reached its peak, and that peak.
    pub(crate) fn peak_between(&self, from_s: f64, to_s: f64) -> Option<(f64, f64)> {
        let points = self.points(&(from_s..to_s)).map(|index| (self.time_s(index), self.smooth[index]));
        points
            .filter(|(_, force)| !force.is_nan())
            .reduce(|best, point| if point.1 > best.1 { point } else { best })
    }

    /// Whether smoothing leaves no more than it would of `noise` alone.
    pub(crate) fn is_white_noise(&self, noise: f64) -> bool {
        let span = (SMOOTHING_S * self.rate_hz).round().max(1.0);
        let settled = self.smooth.iter().skip(span as usize).copied().filter(|force| !force.is_nan());
        stats::deviation(settled).is_some_and(|left| left < 1.3 * noise / span.sqrt())
    }
}
