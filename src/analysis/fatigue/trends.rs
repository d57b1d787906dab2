//! The lines through an effort's EMG, and what they amount to.
//!
//! "Fatigued" takes two findings: the EMG slowed beyond chance, and the SVM takes that change for fatigue.

use super::model::FatigueModel;
use super::slowing::{Decline, FeatureSlopes};
use crate::analysis::{EmgFinding, Tuning};
use crate::signal::{same_rate, stats};

/// Without the model's agreement, a fall must be this many 95 % margins, which chance gives once in 200 times.
const MARGINS_ON_ITS_OWN: f64 = 1.35;
/// A gentler contraction is a slower signal, so an amplitude that falls this far could account for slowing.
pub(crate) const EASING_OFF_PCT: f64 = 30.0;

/// What is measured, before any model or limit is applied.
pub(crate) struct EmgTrends {
    pub slowing: Decline,
    /// The fall of the amplitude.
    pub fading: Decline,
    /// How far the correction for noise moved the slowing.
    pub(super) noise_correction_nats: f64,
    /// How far the second half's best stays under the first half's. `None` in a series, which has rests.
    pub(super) lasting_fall_pct: Option<f64>,
    /// Per muscle.
    pub(super) slopes: Vec<FeatureSlopes>,
    pub clean_s: usize,
}

pub(crate) struct EmgEvidence {
    pub slowing: Decline,
    pub fading: Decline,
    /// `None` where the model does not apply.
    pub model_probability: Option<f64>,
    pub finding: EmgFinding,
    pub clean_s: usize,
}

impl EmgTrends {
    /// An effort that is known to be maximal fades by tiring, and not by easing off.
    pub(crate) fn weigh(&self, model: &FatigueModel, tuning: &Tuning, is_maximal: bool) -> EmgEvidence {
        let margin_nats = self.slowing.margin_nats + tuning.noise_doubt * self.noise_correction_nats;
        let slowing = Decline { margin_nats, ..self.slowing };
        let in_its_range = self.slopes.iter().filter(|muscle| same_rate(muscle.rate_hz, model.card.rate_hz));
        let model_probability = stats::mean(
            in_its_range.filter_map(|muscle| model.probability(&muscle.change(tuning.ends_left_out_s))),
        );
        let model_agrees = model_probability.is_some_and(|probability| probability > 0.5);
        let margins = if model_agrees { 1.0 } else { MARGINS_ON_ITS_OWN };
        // Fatigue does not undo itself during a hold.
        let regains_its_speed = self.lasting_fall_pct.is_some_and(|pct| pct <= tuning.least_lasting_fall_pct);
        let finding = if slowing.nats <= margins * slowing.margin_nats || regains_its_speed {
            EmgFinding::NoSlowing
        } else if model_agrees && (is_maximal || self.fading.pct() < EASING_OFF_PCT) {
            EmgFinding::Fatigued
        } else {
            EmgFinding::Slowing
        };
        EmgEvidence { slowing, fading: self.fading, model_probability, finding, clean_s: self.clean_s }
    }
}

impl EmgEvidence {
    pub(crate) fn model_agrees(&self) -> Option<bool> {
        self.model_probability.map(|probability| probability > 0.5)
    }
}
