//! The SVM that tells fresh EMG from fatigued, one muscle and one second at a time.

use serde::{Deserialize, Serialize};

use super::change::{FeatureChange, SIGNS, TREMOR, WAVELETS};
use crate::analysis::Method;
use crate::learn::{Classifier, Model};

pub(crate) const STARTER_CLASSIFIER: Classifier = Classifier::WideMarginSvm;
const BUILT_IN_PREFIX: &str = "starter";
pub(crate) const ANY_EMG: &str = "one or more channels of raw EMG";
/// Beside the signs, the sixteen wavelet features together then count as much as one sign.
pub(crate) const WAVELET_WEIGHT: f64 = 0.25;

/// The part of a [`FeatureChange`] that a model reads, by the name that its card gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString)]
pub(crate) enum ModelInputs {
    /// What the first release's models read.
    #[strum(to_string = "fatigue-signs-1")]
    Signs,
    #[strum(to_string = "wavelets-1")]
    Wavelets,
    /// What the second release's default models read.
    #[strum(to_string = "signs-and-wavelets-1")]
    SignsAndWavelets,
    /// The same without tremor, which rises in tired biceps but falls in tired grips.
    #[strum(to_string = "slowing-and-wavelets-1")]
    SlowingAndWavelets,
}

impl ModelInputs {
    pub(crate) fn of(method: Method) -> Self {
        match method {
            Method::Default => Self::SlowingAndWavelets,
            Method::Wavelets => Self::Wavelets,
        }
    }

    /// Positions in a [`FeatureChange`].
    pub(crate) fn columns(self) -> Vec<usize> {
        match self {
            Self::Signs => SIGNS.collect(),
            Self::Wavelets => WAVELETS.collect(),
            Self::SignsAndWavelets => SIGNS.chain(WAVELETS).collect(),
            Self::SlowingAndWavelets => SIGNS.chain(WAVELETS).filter(|&column| column != TREMOR).collect(),
        }
    }

    pub(crate) fn row(self, change: &FeatureChange) -> Vec<f64> {
        self.columns().into_iter().map(|column| change[column].into()).collect()
    }

    pub(crate) fn weights_with(self, wavelet_weight: f64) -> Vec<f64> {
        let weight =
            |column| if self != Self::Wavelets && WAVELETS.contains(&column) { wavelet_weight } else { 1.0 };
        self.columns().into_iter().map(weight).collect()
    }

    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Signs => "three signs",
            Self::Wavelets => "packet energies and WCE",
            Self::SignsAndWavelets => "packet energies, WCE and three signs",
            Self::SlowingAndWavelets => "packet energies, WCE and two signs of slowing",
        }
    }
}

/// Where a model came from and what it needs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ModelCard {
    pub name: String,
    pub trained_on: String,
    pub method: String,
    /// The name of its [`ModelInputs`], which a later version may have added to.
    pub features: String,
    pub rate_hz: f64,
    pub channels: String,
    pub people: usize,
    pub windows: usize,
    /// Balanced accuracy on people left out of the fit.
    pub new_person_accuracy_pct: f64,
}

impl ModelCard {
    pub(crate) fn is_built_in(&self) -> bool {
        self.name.starts_with(BUILT_IN_PREFIX)
    }

    /// The name that commands know a built-in model by means nothing to a therapist.
    pub(crate) fn plain_name(&self) -> String {
        self.name.replacen(BUILT_IN_PREFIX, "built-in", 1)
    }

    pub(crate) fn inputs(&self) -> Option<ModelInputs> {
        self.features.parse().ok()
    }

    /// The method under which sessions can use it.
    pub(crate) fn for_method(&self) -> Option<Method> {
        Some(match self.inputs()? {
            ModelInputs::Signs | ModelInputs::SignsAndWavelets | ModelInputs::SlowingAndWavelets => {
                Method::Default
            }
            ModelInputs::Wavelets => Method::Wavelets,
        })
    }

    pub(crate) fn summary(&self) -> String {
        format!("{}, trained on {}", self.name, self.trained_on)
    }

    /// The name in a [`Self::summary`].
    pub(crate) fn name_in(summary: &str) -> &str {
        summary.split_once(", trained on ").map_or("", |(name, _)| name)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FatigueModel {
    pub card: ModelCard,
    pub model: Model,
}

impl FatigueModel {
    /// A built-in model. `ergograph train --starter` writes them.
    pub(crate) fn starter(method: Method) -> Result<Self, serde_json::Error> {
        serde_json::from_str(match method {
            Method::Default => include_str!("../../../models/starter.json"),
            Method::Wavelets => include_str!("../../../models/starter-wavelets.json"),
        })
    }

    pub(crate) fn starter_name(method: Method) -> &'static str {
        match method {
            Method::Default => "starter",
            Method::Wavelets => "starter-wavelets",
        }
    }

    pub(crate) fn probability(&self, change: &FeatureChange) -> Option<f64> {
        Some(probability_of_change(&self.model, &self.card.inputs()?.row(change)))
    }
}

/// A change larger than any that a model has seen is judged as the largest like it that the model knows.
/// Otherwise a model that was fitted to mild fatigue would call the most tired muscles fresh.
pub(crate) fn probability_of_change(model: &Model, change: &[f64]) -> f64 {
    let scaled =
        |tenths: u8| change.iter().map(|value| value * f64::from(tenths) / 10.0).collect::<Vec<f64>>();
    let known = (1..=10).rev().map(scaled).find(|row| !model.would_extrapolate(row));
    fatigue_probability(model, known.as_deref().unwrap_or(change))
}

/// Class 0 is fresh and class 1 fatigued.
pub(crate) fn fatigue_probability(model: &Model, row: &[f64]) -> f64 {
    let prediction = model.predict(row);
    if prediction.class == 1 { prediction.confidence } else { 1.0 - prediction.confidence }
}
