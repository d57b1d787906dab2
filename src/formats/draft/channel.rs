//! One channel as a reader found it, perhaps without a rate or a unit.

use crate::formats::table::Heading;
use crate::signal::{ChannelKind, Unit, stats};

/// Larger numbers are no measurement, and their powers would overflow.
const LARGEST_VALUE: f64 = 1e30;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DraftChannel {
    pub name: String,
    pub kind: ChannelKind,
    pub unit: Option<Unit>,
    pub rate_hz: Option<f64>,
    pub samples: Vec<f64>,
}

/// A gap in place of a number that is no measurement.
pub(crate) fn within_reason(value: f64) -> f64 {
    if value.abs() > LARGEST_VALUE { f64::NAN } else { value }
}

/// How many samples a channel has, and how they spread.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tally {
    pub present: usize,
    pub lost: usize,
    mean: f64,
    /// Of the distances from the mean.
    sum_of_squares: f64,
}

impl Tally {
    pub(crate) fn of(samples: &[f64]) -> Self {
        let quick = Self::without_gaps(samples);
        if !quick.mean.is_nan() {
            return quick;
        }
        let present: Vec<f64> = samples.iter().copied().filter(|value| !value.is_nan()).collect();
        Self { lost: samples.len() - present.len(), ..Self::without_gaps(&present) }
    }

    /// A gap would make the mean `NaN`.
    fn without_gaps(samples: &[f64]) -> Self {
        let mean = stats::sum_of(samples, |value| value) / samples.len().max(1) as f64;
        let sum_of_squares = stats::sum_of(samples, |value| (value - mean).powi(2));
        Self { present: samples.len(), lost: 0, mean, sum_of_squares }
    }

    /// Chan's update, which a large offset does not spoil.
    pub(crate) fn add(&mut self, more: Self) {
        let share = more.present as f64 / (self.present + more.present).max(1) as f64;
        let shift = more.mean - self.mean;
        self.sum_of_squares += more.sum_of_squares + shift * shift * self.present as f64 * share;
        self.mean += shift * share;
        self.present += more.present;
        self.lost += more.lost;
    }

    /// Unfiltered, about the mean, in the channel's own unit.
    pub(crate) fn rms(self) -> Option<f64> {
        if self.present == 0 {
            return None;
        }
        Some((self.sum_of_squares / self.present as f64).sqrt())
    }
}

impl DraftChannel {
    /// Its kind and unit follow from its name, and from `unit` where the file gives one apart.
    pub(crate) fn described(name: &str, unit: &str, rate_hz: Option<f64>, samples: Vec<f64>) -> Self {
        let heading = Heading::new(name, unit);
        Self { name: name.trim().into(), kind: heading.kind(), unit: heading.signal_unit(), rate_hz, samples }
    }

    pub(crate) fn holds_counts(&self) -> bool {
        self.samples.iter().all(|value| value.is_nan() || value.fract() == 0.0)
    }
}
