//! Fits a built-in fatigue model.

use super::split::Split;
use super::{Dataset, Recipe, StudyTask, fatigue};
use crate::analysis::Method;
use crate::analysis::fatigue::model::{ANY_EMG, FatigueModel, ModelCard, ModelInputs, STARTER_CLASSIFIER};
use crate::error::Result;
use crate::progress::Progress;

/// The model holds a weight vector, a scaling and a sigmoid, and nothing of any recording.
pub(crate) fn fit_starter(
    dataset: &Dataset,
    method: Method,
    trained_on: &str,
    progress: &Progress,
) -> Result<FatigueModel> {
    let labelled =
        fatigue::labelled_windows(dataset, &Recipe::used_in_sessions(method, StudyTask::Fatigue), progress)?;
    let score = labelled.evaluate(STARTER_CLASSIFIER, Split::Subject, progress)?;
    let card = ModelCard {
        name: FatigueModel::starter_name(method).into(),
        trained_on: trained_on.into(),
        method: format!(
            "linear SVM on the change from the fresh baseline in {}",
            ModelInputs::of(method).words()
        ),
        features: ModelInputs::of(method).to_string(),
        rate_hz: dataset.rate_hz,
        channels: ANY_EMG.into(),
        people: score.subjects.len(),
        windows: score.windows,
        new_person_accuracy_pct: (score.balanced_accuracy_pct * 10.0).round() / 10.0,
    };
    Ok(FatigueModel { card, model: labelled.fit_all(STARTER_CLASSIFIER)? })
}
