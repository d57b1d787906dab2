//! The model that tells fresh EMG from fatigued, one muscle and one second at a time.

use serde::{Deserialize, Serialize};

use super::window::{ChannelWindow, Signs};
use crate::learn::{Classifier, Example, Model};
use crate::signal::stats;

pub(crate) const BASELINE_WINDOWS: usize = 3;
pub(crate) const RECENT_WINDOWS: usize = 3;
pub(crate) const STARTER_CLASSIFIER: Classifier = Classifier::SoftLinearSvm;
/// Names the inputs a model expects. Change it whenever they change.
pub(crate) const FEATURES: &str = "fatigue-signs-1";

pub(crate) const ANY_EMG: &str = "one or more channels of raw EMG";

/// Where a model came from and what it needs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ModelCard {
    pub name: String,
    pub trained_on: String,
    pub method: String,
    pub features: String,
    pub rate_hz: f64,
    pub channels: String,
    pub people: usize,
    pub windows: usize,
    /// Balanced accuracy on people left out of the fit.
    pub new_person_accuracy_pct: f64,
}

impl ModelCard {
    /// Why this version of the program cannot use the model, if it cannot.
    pub(crate) fn mismatch(&self) -> Option<String> {
        (self.features != FEATURES).then(|| {
            format!(
                "model {} needs the features `{}`, and this version computes `{FEATURES}`. Train again",
                self.name, self.features
            )
        })
    }

    pub(crate) fn summary(&self) -> String {
        format!("{}, trained on {}", self.name, self.trained_on)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FatigueModel {
    pub card: ModelCard,
    pub model: Model,
}

impl FatigueModel {
    /// The built-in model. `ergograph train --starter` writes it.
    pub(crate) fn starter() -> Result<Self, serde_json::Error> {
        serde_json::from_str(include_str!("../../models/starter.json"))
    }

    pub(crate) fn probability(&self, change: &Signs) -> f64 {
        fatigue_probability(&self.model, &change.map(f64::from))
    }
}

/// Class 0 is fresh and class 1 fatigued.
pub(crate) fn fatigue_probability(model: &Model, row: &[f64]) -> f64 {
    let prediction = model.predict(row);
    if prediction.class == 1 { prediction.confidence } else { 1.0 - prediction.confidence }
}

/// The mean of the last three of `windows`, less the mean of the baseline.
pub(crate) fn change_from_baseline(baseline: &[Signs], windows: &[ChannelWindow]) -> Signs {
    std::array::from_fn(|sign| {
        let recent = windows.iter().rev().take(RECENT_WINDOWS).filter(|window| window.is_measured());
        let now = stats::mean(recent.map(|window| window.signs[sign].into()));
        let fresh = stats::mean(baseline.iter().map(|signs| signs[sign].into()));
        now.zip(fresh).map_or(0.0, |(now, fresh)| (now - fresh) as f32)
    })
}

pub(crate) fn example(change: &Signs, window: &ChannelWindow, fatigued: bool, series: usize) -> Example {
    Example {
        row: change.map(f64::from).into(),
        screened: window.log_ratios(),
        class: fatigued.into(),
        series,
    }
}
