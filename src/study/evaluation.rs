//! Scores one recipe on a dataset: what `ergograph evaluate` runs.

use super::split::Fold;
use super::windows::LabelledWindows;
use super::{Dataset, Recipe, Score, Split, StudyTask, fatigue, movement};
use crate::error::Result;
use crate::progress::Progress;

pub(crate) struct Evaluation {
    pub task: StudyTask,
    pub recipe: Recipe,
    pub split: Split,
    /// Empty means every movement but rest.
    pub classes: Vec<String>,
    pub seed: u64,
}

impl Evaluation {
    pub(super) fn labelled_windows(&self, dataset: &Dataset, progress: &Progress) -> Result<LabelledWindows> {
        if !self.recipe.against_baseline || self.recipe.features.spans_channels() {
            dataset.require_equal_channels()?;
        }
        let labelled = match self.task {
            StudyTask::Fatigue => fatigue::labelled_windows(dataset, &self.recipe, progress)?,
            StudyTask::Movement => {
                movement::labelled_windows(dataset, &self.recipe, &self.classes, progress)?
            }
        };
        Ok(LabelledWindows { seed: self.seed, ..labelled })
    }

    /// With `test`, it trains on all of `dataset` and scores the other.
    pub(crate) fn run(
        &self,
        mut dataset: Dataset,
        test: Option<Dataset>,
        progress: &Progress,
    ) -> Result<Score> {
        let Some(test) = test else {
            return self.labelled_windows(&dataset, progress)?.evaluate(
                self.recipe.classifier,
                self.split,
                progress,
            );
        };
        let known = dataset.subjects.len();
        dataset.append(test)?;
        let labelled = self.labelled_windows(&dataset, progress)?;
        let fold = Fold::by(
            &labelled.windows,
            |_, window| window.subject < known,
            |_, window| window.subject >= known,
        );
        labelled.cross_validate(self.recipe.classifier, &[fold], progress)
    }
}
