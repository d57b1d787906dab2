//! Fits the built-in fatigue model.

use super::split::Split;
use super::{Corpus, fatigue};
use crate::analysis::ChannelWindow;
use crate::analysis::fatigue_model::{FEATURES, FatigueModel, ModelCard, STARTER_CLASSIFIER, change_from_baseline};
use crate::error::Result;
use crate::progress::Progress;

/// The features that sessions use.
pub fn session_features(baseline: &[ChannelWindow], recent: &[ChannelWindow]) -> Vec<f64> {
    change_from_baseline(&baseline.iter().map(|window| window.signs).collect::<Vec<_>>(), recent).map(f64::from).into()
}

/// The model holds a weight vector, a scaling and a sigmoid, and nothing of any recording.
pub fn fit_starter(corpus: &Corpus, trained_on: &str, progress: &Progress) -> Result<FatigueModel> {
    let cases = fatigue::cases(corpus, session_features, progress)?;
    let score = cases.cross_validate(STARTER_CLASSIFIER, &Split::Subject.folds(&cases.cases, 0), progress)?;
    let card = ModelCard {
        name: "starter".into(),
        trained_on: trained_on.into(),
        method: "linear SVM on three changes from the fresh baseline".into(),
        features: FEATURES.into(),
        rate_hz: corpus.rate_hz,
        people: score.subjects.len(),
        windows: score.windows,
        new_person_accuracy_pct: (score.balanced_accuracy_pct * 10.0).round() / 10.0,
    };
    Ok(FatigueModel { card, model: cases.fit(STARTER_CLASSIFIER, &(0..cases.cases.len()).collect::<Vec<_>>())? })
}
