//! Fits the built-in fatigue model.

use super::split::Split;
use super::{Corpus, Goal, Method, fatigue};
use crate::analysis::fatigue_model::{ANY_EMG, FEATURES, FatigueModel, ModelCard, STARTER_CLASSIFIER};
use crate::error::Result;
use crate::progress::Progress;

/// The model holds a weight vector, a scaling and a sigmoid, and nothing of any recording.
pub(crate) fn fit_starter(corpus: &Corpus, trained_on: &str, progress: &Progress) -> Result<FatigueModel> {
    let cases = fatigue::cases(corpus, &Method::default_for(Goal::Fatigue), progress)?;
    let score = cases.evaluate(STARTER_CLASSIFIER, Split::Subject, progress)?;
    let card = ModelCard {
        name: "starter".into(),
        trained_on: trained_on.into(),
        method: "linear SVM on three changes from the fresh baseline".into(),
        features: FEATURES.into(),
        rate_hz: corpus.rate_hz,
        channels: ANY_EMG.into(),
        people: score.subjects.len(),
        windows: score.windows,
        new_person_accuracy_pct: (score.balanced_accuracy_pct * 10.0).round() / 10.0,
    };
    Ok(FatigueModel {
        card,
        model: cases.fit(STARTER_CLASSIFIER, &(0..cases.cases.len()).collect::<Vec<_>>())?,
    })
}
