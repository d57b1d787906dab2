//! Chooses the settings of the verdict by EMG from training people alone, who are left out in turn to score each.

use rayon::prelude::*;

use super::controls::{HoldVariant, VariantTrial};
use super::windows::LabelledWindows;
use crate::analysis::fatigue::model::{ModelInputs, STARTER_CLASSIFIER, WAVELET_WEIGHT};
use crate::analysis::{EmgFinding, EmgTrends, Pipeline, Tuning, emg_trends};
use crate::error::{Result, StudyError};
use crate::learn::Classifier;
use crate::progress::Progress;

const INNER_FOLDS: usize = 3;
const CLASSIFIERS: [Classifier; 2] = [Classifier::WideMarginSvm, Classifier::MediumMarginSvm];
/// From the signs all but alone, to every feature counting alike.
const WAVELET_WEIGHTS: [f64; 3] = [0.05, WAVELET_WEIGHT, 1.0];
// Each list starts with its most cautious value, which wins a tie.
const SLOWINGS_ABOVE_SWAY: [f64; 3] = [0.45, 0.3, 0.15];
const NOISE_DOUBTS: [f64; 3] = [1.0, 0.5, 0.0];
const LASTING_FALLS_PCT: [f64; 3] = [3.0, 1.5, 0.0];
const ENDS_LEFT_OUT_S: [f64; 3] = [6.0, 3.0, 0.0];

#[derive(Clone, Copy)]
struct SvmChoice {
    classifier: Classifier,
    wavelet_weight: f64,
}

pub(super) struct Choices<'a> {
    labelled: &'a LabelledWindows,
    trials: &'a [VariantTrial],
    built_in: Pipeline,
    /// Per limit of sway, per trial. Nothing in them is fitted across people.
    trends: Vec<Vec<Option<EmgTrends>>>,
}

impl<'a> Choices<'a> {
    pub(super) fn new(
        labelled: &'a LabelledWindows,
        trials: &'a [VariantTrial],
        built_in: Pipeline,
        progress: &Progress,
    ) -> Result<Self> {
        progress.begin("fitting lines", SLOWINGS_ABOVE_SWAY.len());
        let mut trends = Vec::new();
        for least_slowing_above_sway in SLOWINGS_ABOVE_SWAY {
            let mut pipeline = built_in.clone();
            pipeline.limits.tuning.least_slowing_above_sway = least_slowing_above_sway;
            trends
                .push(trials.par_iter().map(|trial| emg_trends(trial.measured.clone(), &pipeline)).collect());
            progress.step()?;
        }
        Ok(Self { labelled, trials, built_in, trends })
    }

    pub(super) fn as_built_in(&self, train: &[usize]) -> Result<Pipeline> {
        self.fit(SvmChoice { classifier: STARTER_CLASSIFIER, wavelet_weight: WAVELET_WEIGHT }, train)
    }

    pub(super) fn best_for(&self, train: &[usize]) -> Result<Pipeline> {
        let (settings, inner) = self.best_svm(train)?;
        let mut pipeline = self.fit(settings, train)?;
        pipeline.limits.tuning = self.best_tuning(train, &inner);
        Ok(pipeline)
    }

    fn fit(&self, settings: SvmChoice, train: &[usize]) -> Result<Pipeline> {
        let weights = ModelInputs::of(self.built_in.method).weights_with(settings.wavelet_weight);
        let mut pipeline = self.built_in.clone();
        pipeline.fatigue_model.model = self
            .labelled
            .fit_weighted(settings.classifier, &weights, train)
            .map_err(StudyError::FoldNotFitted)?;
        Ok(pipeline)
    }

    /// The settings with the best balanced accuracy, second by second, and their fit for each inner fold.
    fn best_svm(&self, train: &[usize]) -> Result<(SvmChoice, Vec<Pipeline>)> {
        let has_signs = ModelInputs::of(self.built_in.method) != ModelInputs::Wavelets;
        let weights = if has_signs { &WAVELET_WEIGHTS[..] } else { &[WAVELET_WEIGHT] };
        let mut best_pct = f64::NEG_INFINITY;
        let mut best = (SvmChoice { classifier: CLASSIFIERS[0], wavelet_weight: weights[0] }, Vec::new());
        for &wavelet_weight in weights {
            for classifier in CLASSIFIERS {
                let settings = SvmChoice { classifier, wavelet_weight };
                let mut answers = Vec::new();
                let mut inner = Vec::new();
                for fold in 0..INNER_FOLDS {
                    let (test, rest): (Vec<usize>, Vec<usize>) = train
                        .iter()
                        .partition(|&&index| self.labelled.windows[index].subject % INNER_FOLDS == fold);
                    let pipeline = self.fit(settings, &rest)?;
                    answers.extend(self.labelled.answers(&pipeline.fatigue_model.model, &test));
                    inner.push(pipeline);
                }
                let accuracy_pct = self.labelled.score(&answers)?.balanced_accuracy_pct;
                if accuracy_pct > best_pct {
                    best_pct = accuracy_pct;
                    best = (settings, inner);
                }
            }
        }
        Ok(best)
    }

    /// The one with the fewest mistakes: whole holds that are not fatigued, and controls that are.
    fn best_tuning(&self, train: &[usize], inner: &[Pipeline]) -> Tuning {
        let people: Vec<usize> = train.iter().map(|&index| self.labelled.windows[index].subject).collect();
        let is_for_training: Vec<bool> =
            self.trials.iter().map(|trial| people.contains(&trial.subject)).collect();
        let mistakes = |(tuning, trends): &(Tuning, &[Option<EmgTrends>])| {
            let is_a_mistake = |position: &usize| {
                let trial = &self.trials[*position];
                let model = &inner[trial.subject % INNER_FOLDS].fatigue_model;
                let finding =
                    trends[*position].as_ref().map(|trends| trends.weigh(model, tuning, false).finding);
                (finding == Some(EmgFinding::Fatigued)) != (trial.variant == HoldVariant::Whole)
            };
            (0..self.trials.len()).filter(|&position| is_for_training[position]).filter(is_a_mistake).count()
        };
        self.tunings().into_iter().min_by_key(mistakes).map(|(tuning, _)| tuning).unwrap_or_default()
    }

    /// Every combination, with the trends that its limit of sway leaves.
    fn tunings(&self) -> Vec<(Tuning, &[Option<EmgTrends>])> {
        let mut tunings = Vec::new();
        for (least_slowing_above_sway, trends) in SLOWINGS_ABOVE_SWAY.into_iter().zip(&self.trends) {
            for noise_doubt in NOISE_DOUBTS {
                for least_lasting_fall_pct in LASTING_FALLS_PCT {
                    for ends_left_out_s in ENDS_LEFT_OUT_S {
                        let tuning = Tuning {
                            least_slowing_above_sway,
                            noise_doubt,
                            least_lasting_fall_pct,
                            ends_left_out_s,
                        };
                        tunings.push((tuning, &trends[..]));
                    }
                }
            }
        }
        tunings
    }
}
