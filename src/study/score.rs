//! Cross-validation, and its score: balanced accuracy per subject, then the mean over subjects.

use rayon::prelude::*;
use serde::Serialize;

use super::split::{Fold, Split};
use super::windows::{FitProcedure, LabelledWindows};
use crate::analysis::fatigue::model::{WAVELET_WEIGHT, fatigue_probability, probability_of_change};
use crate::analysis::movement::model::MovementModel;
use crate::analysis::{FATIGUED, FRESH};
use crate::error::{Result, StudyError};
use crate::learn::{Classifier, Example, LearnError, Model, training_set};
use crate::progress::Progress;
use crate::signal::stats;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct SubjectScore {
    pub subject: String,
    pub balanced_accuracy_pct: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Score {
    pub balanced_accuracy_pct: f64,
    /// Half the width of its 95 % interval over people. `None` for one person.
    pub margin_pct: Option<f64>,
    pub windows: usize,
    pub subjects: Vec<SubjectScore>,
    /// A row per true class, a column per class said.
    pub confusion: Vec<Vec<usize>>,
    pub classes: Vec<String>,
    /// Windows that got no answer. They count as wrong.
    pub abstained: usize,
}

/// A window's position, and the class said for it.
pub(crate) type Answer = (usize, Option<usize>);

impl LabelledWindows {
    pub(crate) fn fit(
        &self,
        classifier: Classifier,
        train: &[usize],
    ) -> std::result::Result<Model, LearnError> {
        if let FitProcedure::SessionFatigue(inputs) = self.procedure {
            return self.fit_weighted(classifier, &inputs.weights_with(WAVELET_WEIGHT), train);
        }
        let (rows, labels) = training_set(train.iter().flat_map(|&index| &self.windows[index].examples));
        classifier.fit(&rows, &labels, self.seed)
    }

    pub(crate) fn fit_all(&self, classifier: Classifier) -> std::result::Result<Model, LearnError> {
        self.fit(classifier, &(0..self.windows.len()).collect::<Vec<_>>())
    }

    /// Every row is used, with these weights on its columns.
    pub(super) fn fit_weighted(
        &self,
        classifier: Classifier,
        weights: &[f64],
        train: &[usize],
    ) -> std::result::Result<Model, LearnError> {
        let examples = train.iter().flat_map(|&index| &self.windows[index].examples);
        let labels: Vec<usize> = examples.clone().map(|example| example.class).collect();
        classifier.fit_weighted(&examples.map(|example| &example.row).collect(), &labels, weights, self.seed)
    }

    /// Muscles vote on fatigue by their mean probability, exactly as in a session.
    fn answer(&self, model: &Model, examples: &[Example]) -> Option<usize> {
        if self.classes != [FRESH, FATIGUED] {
            return Some(model.predict(&examples.first()?.row).class);
        }
        let judge = match self.procedure {
            FitProcedure::SessionFatigue(_) => probability_of_change,
            _ => fatigue_probability,
        };
        let probability = stats::mean(examples.iter().map(|example| judge(model, &example.row)))?;
        Some((probability > 0.5).into())
    }

    pub(crate) fn answers(&self, model: &Model, test: &[usize]) -> Vec<Answer> {
        test.iter().map(|&index| (index, self.answer(model, &self.windows[index].examples))).collect()
    }

    fn fit_and_answer(
        &self,
        classifier: Classifier,
        fold: &Fold,
    ) -> std::result::Result<Vec<Answer>, LearnError> {
        if let FitProcedure::SessionMovement = self.procedure {
            let examples: Vec<_> =
                fold.train.iter().flat_map(|&index| &self.windows[index].examples).collect();
            let model = MovementModel::fit(&examples)?;
            let answer = |index: usize| Some(model.judge(self.windows[index].examples.first()?)?.class);
            return Ok(fold.test.iter().map(|&index| (index, answer(index))).collect());
        }
        Ok(self.answers(&self.fit(classifier, &fold.train)?, &fold.test))
    }

    pub(crate) fn evaluate(
        &self,
        classifier: Classifier,
        split: Split,
        progress: &Progress,
    ) -> Result<Score> {
        self.cross_validate(classifier, &split.folds(&self.windows, self.seed), progress)
    }

    /// A fold that cannot be fitted abstains. If none can, that is the error.
    pub(crate) fn cross_validate(
        &self,
        classifier: Classifier,
        folds: &[Fold],
        progress: &Progress,
    ) -> Result<Score> {
        progress.begin("fitting", folds.len());
        let run = |fold: &Fold| {
            let answers = self.fit_and_answer(classifier, fold);
            progress.step()?;
            Ok(answers)
        };
        let outcomes = folds.par_iter().map(run).collect::<Result<Vec<_>>>()?;
        if let Some(Err(cause)) = outcomes.first()
            && outcomes.iter().all(|outcome| outcome.is_err())
        {
            return Err(StudyError::NoFoldFitted(cause.to_string()).into());
        }
        let abstentions = |fold: &Fold| fold.test.iter().map(|&index| (index, None)).collect();
        let answers = outcomes
            .into_iter()
            .zip(folds)
            .flat_map(|(outcome, fold)| outcome.unwrap_or_else(|_| abstentions(fold)));
        self.score(&answers.collect::<Vec<_>>())
    }

    pub(crate) fn score(&self, answers: &[Answer]) -> Result<Score> {
        let mut confusion = vec![vec![0; self.classes.len()]; self.classes.len()];
        // Per subject and class: how many were right, and how many there were.
        let mut tallies = vec![vec![(0.0, 0.0); self.classes.len()]; self.subjects.len()];
        for &(index, said) in answers {
            let window = &self.windows[index];
            if let Some(said) = said {
                confusion[window.class][said] += 1;
            }
            let (right, total) = &mut tallies[window.subject][window.class];
            *right += f64::from(said == Some(window.class));
            *total += 1.0;
        }
        let subject_score = |(subject, tally): (&String, &Vec<(f64, f64)>)| {
            let recalls =
                tally.iter().filter(|(_, total)| *total > 0.0).map(|(right, total)| 100.0 * right / total);
            Some(SubjectScore { subject: subject.clone(), balanced_accuracy_pct: stats::mean(recalls)? })
        };
        let subjects: Vec<SubjectScore> =
            self.subjects.iter().zip(&tallies).filter_map(subject_score).collect();
        let accuracies_pct: Vec<f64> = subjects.iter().map(|subject| subject.balanced_accuracy_pct).collect();
        let mean = stats::mean(accuracies_pct.iter().copied());
        Ok(Score {
            balanced_accuracy_pct: mean.ok_or(StudyError::NothingToScore)?,
            margin_pct: stats::margin_of_mean(&accuracies_pct),
            windows: answers.len(),
            subjects,
            confusion,
            classes: self.classes.clone(),
            abstained: answers.iter().filter(|(_, said)| said.is_none()).count(),
        })
    }
}
