//! Cued movements: the first repetitions calibrate a classifier, and the later ones are scored.

use std::collections::HashMap;

use super::model::{MovementFeatures, MovementModel};
use super::single_channel;
use crate::analysis::efforts::onset::{self, change_point_s, is_above_rest};
use crate::analysis::result::codes::MovementProblem;
use crate::analysis::{
    EmgTrack, LEAST_CONFIDENCE, MeasuredTrial, Method, MovementResult, REACTION_S, Repetition, display_name,
    is_movement,
};
use crate::features::{CoefficientEntropy, Extractor};
use crate::learn::Example;
use crate::signal::{LabelRun, same_rate, stats};

pub(crate) const WINDOW_S: f64 = 0.5;

/// Training windows overlap by half; scored ones never do.
pub(crate) const TRAINING_HOP_S: f64 = 0.25;

/// Judges each cue once it is over. In a guided test, live and stored results are the same.
pub(crate) struct MovementScorer {
    method: Method,
    has_one_channel: bool,
    calibration_repetitions: usize,
    repetitions_of: HashMap<String, usize>,
    examples: Vec<Example>,
    /// `None` until the first repetition to score, and again when more calibration arrives.
    model: Option<Result<MovementModel, MovementProblem>>,
    result: MovementResult,
    problem: Option<MovementProblem>,
}

impl MovementScorer {
    pub(crate) fn new(calibration_repetitions: u32, method: Method) -> Self {
        let calibration_repetitions = calibration_repetitions as usize;
        Self {
            method,
            has_one_channel: false,
            calibration_repetitions,
            repetitions_of: HashMap::new(),
            examples: Vec::new(),
            model: None,
            result: MovementResult::default(),
            problem: None,
        }
    }

    /// `cues` are the finished runs, in order.
    pub(crate) fn catch_up(&mut self, measured: &MeasuredTrial, cues: &[LabelRun]) {
        let tracks = alike_tracks(measured);
        let judged = self.result.repetitions.len();
        self.has_one_channel = measured.emg.len() == 1;
        let movements = cues.iter().filter(|run| is_movement(&run.label)).skip(judged);
        // A file may hold each movement's repetitions in a block, so all calibration comes before any scoring.
        let to_score: Vec<Vec<Example>> =
            movements.map(|run| self.observe(measured, &tracks, run, cues)).collect();
        for (position, windows) in (judged..).zip(to_score).filter(|(_, windows)| !windows.is_empty()) {
            self.score(position, &windows);
        }
    }

    /// Whether any of these movements has yet to be judged.
    pub(crate) fn is_behind(&self, cues: &[LabelRun]) -> bool {
        cues.iter().filter(|run| is_movement(&run.label)).count() > self.result.repetitions.len()
    }

    /// Notes a repetition and keeps it if it calibrates. Returns its windows if it is to be scored.
    fn observe(
        &mut self,
        measured: &MeasuredTrial,
        tracks: &[&EmgTrack],
        run: &LabelRun,
        cues: &[LabelRun],
    ) -> Vec<Example> {
        let class = self.class_of(&run.label);
        let calibration = !self.is_calibrated_for(&run.label);
        let onset_s = change_point_s(tracks, run);
        let moved = onset_s.is_some() || tracks.iter().any(|track| is_above_rest(track, run, cues));
        let mut entropy = CoefficientEntropy::default();
        let from_onset = |track: &&EmgTrack| {
            Some(entropy.values(&track.stretch(onset_s?, (onset_s? + WINDOW_S).min(run.end_s))))
        };
        let first_s = onset_s.unwrap_or(0.0).max(run.start_s + REACTION_S);
        *self.repetitions_of.entry(run.label.clone()).or_default() += 1;
        self.result.scored += usize::from(!calibration);
        self.result.repetitions.push(Repetition {
            cue: run.label.clone(),
            start_s: run.start_s,
            moved,
            onset_delay_s: onset_s.map(|onset_s| onset_s - run.start_s),
            rms: measured.emg.iter().map(|track| onset::level(track, first_s, run, cues)).collect(),
            wce_7_8: tracks.iter().filter_map(from_onset).map(|wce| [wce[6], wce[7]]).collect(),
            calibration,
            ..Repetition::default()
        });
        let hop_s = if calibration { TRAINING_HOP_S } else { WINDOW_S };
        let mut windows = Vec::new();
        if moved {
            let starts = window_starts(first_s, run.end_s, hop_s);
            windows.extend(starts.filter_map(|start_s| example(self.method, tracks, start_s, class)));
        }
        if calibration {
            self.examples.append(&mut windows);
            self.model = None;
        }
        windows
    }

    fn score(&mut self, position: usize, windows: &[Example]) {
        let Some(model) = self.calibrated() else { return };
        let predictions: Vec<_> = windows.iter().map(|window| model.judge(window)).collect();
        let votes = predictions.iter().flatten().count();
        let MovementResult { classes, confusion, rejected, repetitions, correct, .. } = &mut self.result;
        let mut support = vec![0.0; classes.len()];
        for (window, prediction) in windows.iter().zip(predictions) {
            let Some(prediction) = prediction else {
                rejected[window.class] += 1;
                continue;
            };
            confusion[window.class][prediction.class] += 1;
            support[prediction.class] += prediction.confidence / votes as f64;
        }
        if votes == 0 {
            return;
        }
        if let Some((winner, repetition)) = stats::argmax(&support).zip(repetitions.get_mut(position)) {
            repetition.recognised = Some(classes[winner].clone());
            repetition.confidence = Some(support[winner]);
            *correct += usize::from(classes[winner] == repetition.cue);
        }
    }

    fn class_of(&mut self, label: &str) -> usize {
        let MovementResult { classes, confusion, rejected, .. } = &mut self.result;
        if let Some(known) = classes.iter().position(|class| class == label) {
            return known;
        }
        classes.push(label.into());
        confusion.push(Vec::new());
        rejected.push(0);
        for row in confusion.iter_mut() {
            row.resize(classes.len(), 0);
        }
        classes.len() - 1
    }

    fn calibrated(&mut self) -> Option<&MovementModel> {
        let outcome = self.model.get_or_insert_with(|| {
            let examples: Vec<&Example> = self.examples.iter().collect();
            MovementModel::fit(&examples)
                .map_err(|error| MovementProblem::CalibrationFailed { cause: error.to_string() })
        });
        self.result.outliers = outcome.as_ref().map_or(0, |model| model.outliers);
        self.problem = outcome.as_ref().err().cloned();
        outcome.as_ref().ok()
    }

    /// Whether the next repetition of this movement will be scored.
    pub(crate) fn is_calibrated_for(&self, label: &str) -> bool {
        self.repetitions_of.get(label).is_some_and(|&count| count >= self.calibration_repetitions)
            || self.calibration_repetitions == 0
    }

    pub(crate) fn problem(&self) -> Option<MovementProblem> {
        if self.result.scored == 0 { Some(MovementProblem::NothingScored) } else { self.problem.clone() }
    }

    /// What the last half second looks like.
    pub(crate) fn classify_latest(&mut self, measured: &MeasuredTrial) -> Option<String> {
        let tracks = alike_tracks(measured);
        let end_s = tracks.iter().map(|track| track.signal.len() as f64 / track.rate_hz).reduce(f64::min)?;
        let latest = example(self.method, &tracks, end_s - WINDOW_S, 0)?;
        Some(match self.calibrated()?.judge(&latest) {
            Some(prediction) if prediction.confidence >= LEAST_CONFIDENCE => {
                display_name(&self.result.classes[prediction.class])
            }
            _ => "unsure".into(),
        })
    }

    pub(crate) fn result(&self) -> MovementResult {
        let recall = |(class, row): (usize, &Vec<usize>)| {
            let total = row.iter().sum::<usize>() + self.result.rejected[class];
            if total == 0 {
                return None;
            }
            Some(100.0 * row[class] as f64 / total as f64)
        };
        let mut result = MovementResult {
            method: Some(self.method),
            window_accuracy_pct: stats::mean(self.result.confusion.iter().enumerate().filter_map(recall)),
            ..self.result.clone()
        };
        if self.has_one_channel {
            single_channel::judge(&mut result);
        }
        result
    }
}

/// The starts of the windows that fit between two times.
pub(crate) fn window_starts(first_s: f64, end_s: f64, hop_s: f64) -> impl Iterator<Item = f64> {
    (0..)
        .map(move |step| first_s + f64::from(step) * hop_s)
        .take_while(move |start_s| start_s + WINDOW_S <= end_s + 1e-6)
}

/// A pattern needs channels of one rate; those of the first channel's are used.
fn alike_tracks(measured: &MeasuredTrial) -> Vec<&EmgTrack> {
    measured.emg.iter().filter(|track| same_rate(track.rate_hz, measured.emg[0].rate_hz)).collect()
}

/// Whether at most a twentieth of the first `length` samples is missing.
pub(crate) fn is_present(samples: &[f64], length: usize) -> bool {
    samples.iter().take(length).filter(|value| !value.is_nan()).count() * 20 >= length * 19
}

fn example(method: Method, tracks: &[&EmgTrack], start_s: f64, class: usize) -> Option<Example> {
    let rate_hz = tracks.first()?.rate_hz;
    let length = ((WINDOW_S * rate_hz).round() as usize).max(1);
    let present = |track: &&EmgTrack| {
        is_present(track.signal.get((start_s * rate_hz).round() as usize..).unwrap_or_default(), length)
    };
    let windows: Vec<Vec<f64>> =
        tracks.iter().map(|track| track.stretch(start_s, start_s + WINDOW_S)).collect();
    let channels: Vec<&[f64]> = windows.iter().map(Vec::as_slice).collect();
    if tracks.iter().all(present) {
        Some(MovementFeatures::new(method, rate_hz, length).example(&channels, class))
    } else {
        None
    }
}
