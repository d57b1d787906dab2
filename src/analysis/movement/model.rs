//! Tells movements apart, half a second at a time: features, then SVR rejection, then the SVM.

use crate::analysis::fatigue::change::MUSCLE_BANDS;
use crate::analysis::{BANDS, Method};
use crate::features::{CoefficientEntropy, Extractor, MovementPattern, PacketEnergy};
use crate::learn::outliers::Trend;
use crate::learn::{Classifier, Example, LearnError, Model, Prediction, Rows};
use crate::signal::stats;

pub(crate) const CLASSIFIER: Classifier = Classifier::ProjectedSvm;
/// Relative to the channels' mean, so that the unit does not matter.
const ENERGY_FLOOR: f64 = 1e-4;
/// The log share of slow power differs between movements by up to this. It becomes the SVR's unit.
const ARTEFACT_UNIT: f64 = 4.0;
/// Less slow power than this is no artefact, however it compares with the rest.
const LEAST_LOG_SHARE: f64 = -5.0;
const MOST_SVR_ROWS: usize = 200;
/// A window that was not calibrated on is compared with the middle of the calibration.
const MIDDLE: f64 = 0.5;

pub(crate) struct MovementFeatures {
    method: Method,
    pattern: MovementPattern,
    energy: PacketEnergy,
    entropy: CoefficientEntropy,
}

impl MovementFeatures {
    pub(crate) fn new(method: Method, rate_hz: f64, length: usize) -> Self {
        let pattern = MovementPattern::new(rate_hz, length);
        Self { method, pattern, energy: PacketEnergy::default(), entropy: CoefficientEntropy::default() }
    }

    pub(crate) fn example(&mut self, channels: &[&[f64]], class: usize) -> Example {
        let (pattern, artefact) = self.pattern.measure(channels);
        // Beside the pattern, WCE is that of bands 7 and 8, as published.
        let (mut row, energy_bands, entropy_bands) = match self.method {
            Method::Default => (pattern, 0..MUSCLE_BANDS, 6..8),
            Method::Wavelets => (Vec::new(), 0..BANDS, 0..MUSCLE_BANDS),
        };
        let energies: Vec<Vec<f64>> = channels.iter().map(|window| self.energies(window)).collect();
        for band in energy_bands {
            let mean = stats::mean(energies.iter().map(|bands| bands[band])).unwrap_or(0.0);
            row.extend(
                energies.iter().map(|bands| (bands[band] + ENERGY_FLOOR * mean + f64::MIN_POSITIVE).ln()),
            );
        }
        for window in channels {
            row.extend(&self.entropy.values(window)[entropy_bands.clone()]);
        }
        let screened =
            artefact.into_iter().map(|log_share| log_share.max(LEAST_LOG_SHARE) / ARTEFACT_UNIT).collect();
        Example { row, screened, class, series: 0 }
    }

    /// Which muscle works hardest is most of a movement, so these are energies and not shares.
    fn energies(&mut self, window: &[f64]) -> Vec<f64> {
        let power = stats::mean_square(window).unwrap_or(0.0);
        self.energy.values(window).iter().take(BANDS).map(|share| share * power).collect()
    }
}

pub(crate) struct MovementModel {
    trend: Trend,
    svm: Model,
    /// How many of its examples SVR rejected.
    pub outliers: usize,
}

impl MovementModel {
    /// `examples` are in recording order.
    pub(crate) fn fit(examples: &[&Example]) -> Result<Self, LearnError> {
        let position = |index: usize| index as f64 / examples.len() as f64;
        let sample = || (0..examples.len()).step_by(examples.len().div_ceil(MOST_SVR_ROWS).max(1));
        let watched: Rows = sample().map(|index| &examples[index].screened).collect();
        let trend = Trend::fit(&sample().map(position).collect::<Vec<_>>(), &watched);
        let mut rows = Rows::default();
        let mut labels = Vec::new();
        for (index, example) in examples.iter().enumerate() {
            if !trend.rejects_as_high(position(index), &example.screened) {
                rows.push(&example.row);
                labels.push(example.class);
            }
        }
        Ok(Self { svm: CLASSIFIER.fit(&rows, &labels, 0)?, trend, outliers: examples.len() - labels.len() })
    }

    /// `None` if SVR rejects the window.
    pub(crate) fn judge(&self, window: &Example) -> Option<Prediction> {
        if self.trend.rejects_as_high(MIDDLE, &window.screened) {
            return None;
        }
        Some(self.svm.predict(&window.row))
    }
}
