//! Cued movements: the first repetitions calibrate a classifier, and the later ones are scored.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::meter::{ENVELOPE_RATE_HZ, EmgTrack, Measured};
use super::{REST, is_movement};
use crate::features::{CoefficientEntropy, Extractor, MovementPattern};
use crate::learn::{Classifier, Example, Model, training_set};
use crate::signal::{LabelRun, same_rate, stats};

pub(crate) const WINDOW_S: f64 = 0.5;
/// Muscles lag a cue, so the start of a run is not used.
pub(crate) const REACTION_S: f64 = 0.5;
/// Training windows overlap by half; scored ones never do.
pub(crate) const TRAINING_HOP_S: f64 = 0.25;
pub(crate) const CLASSIFIER: Classifier = Classifier::ProjectedSvm;
/// Below this confidence a movement is shown as unsure.
pub(crate) const SURE: f64 = 0.6;

const ONSET_SAMPLES: usize = 50;
const ONSET_SAMPLES_OVER: usize = 10;
const ONSET_RESTING_SDS: f64 = 3.0;
/// The resting level is taken from this far round a cue, so that a long file takes no longer per cue.
const REST_REACH_S: f64 = 120.0;
const GENTLE_OVER_REST: f64 = 1.4;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Repetition {
    pub cue: String,
    pub start_s: f64,
    /// Whether any muscle was more active than at rest.
    pub moved: bool,
    /// From the cue to the first activity; `None` if it was too gentle to time.
    pub onset_delay_s: Option<f64>,
    /// Entropy of bands 7 and 8 in the half second from the onset, per EMG channel.
    pub wce_7_8: Vec<[f64; 2]>,
    pub calibration: bool,
    pub recognised: Option<String>,
    pub confidence: Option<f64>,
}

impl Repetition {
    pub(crate) fn outcome(&self) -> String {
        match (&self.recognised, self.confidence) {
            _ if !self.moved => "no movement seen".into(),
            _ if self.calibration => "calibration".into(),
            (Some(name), Some(confidence)) if confidence >= SURE => spoken(name),
            (Some(name), _) => format!("unsure ({}?)", spoken(name)),
            (None, _) => "not classified".into(),
        }
    }
}

/// A label as people say it.
pub(crate) fn spoken(label: &str) -> String {
    label.replace('_', " ")
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct MovementResult {
    pub classes: Vec<String>,
    pub repetitions: Vec<Repetition>,
    /// Scored half-second windows: a row per cue, a column per recognised movement.
    pub confusion: Vec<Vec<usize>>,
    /// Balanced accuracy over those windows.
    pub window_accuracy_pct: Option<f64>,
    pub scored: usize,
    pub correct: usize,
    /// Windows that calibration rejected as outliers.
    pub outliers: usize,
    /// Why nothing could be classified, if so.
    pub problem: Option<String>,
}

/// Judges each cue once it is over. In a guided test, live and stored results are the same.
pub(crate) struct MovementJudge {
    calibration_repetitions: usize,
    repetitions_of: HashMap<String, usize>,
    examples: Vec<Example>,
    /// `None` until the first repetition to score, and again when more calibration arrives.
    model: Option<Result<Model, String>>,
    result: MovementResult,
}

impl MovementJudge {
    pub(crate) fn new(calibration_repetitions: u32) -> Self {
        let calibration_repetitions = calibration_repetitions as usize;
        Self {
            calibration_repetitions,
            repetitions_of: HashMap::new(),
            examples: Vec::new(),
            model: None,
            result: MovementResult::default(),
        }
    }

    /// `cues` are the finished runs, in order.
    pub(crate) fn catch_up(&mut self, measured: &Measured, cues: &[LabelRun]) {
        let (tracks, judged) = (alike_tracks(measured), self.result.repetitions.len());
        let movements = cues.iter().filter(|run| is_movement(&run.label)).skip(judged);
        // A file may hold each movement's repetitions in a block, so all calibration comes before any scoring.
        let to_score: Vec<Vec<Example>> = movements.map(|run| self.observe(&tracks, run, cues)).collect();
        for (position, windows) in (judged..).zip(to_score).filter(|(_, windows)| !windows.is_empty()) {
            self.score(position, &windows);
        }
    }

    /// Whether any of these movements has yet to be judged.
    pub(crate) fn is_behind(&self, cues: &[LabelRun]) -> bool {
        cues.iter().filter(|run| is_movement(&run.label)).count() > self.result.repetitions.len()
    }

    /// Notes a repetition and keeps it if it calibrates. Returns its windows if it is to be scored.
    fn observe(&mut self, tracks: &[&EmgTrack], run: &LabelRun, cues: &[LabelRun]) -> Vec<Example> {
        let (class, calibration) = (self.class_of(&run.label), !self.is_calibrated_for(&run.label));
        let onset_s = tracks.iter().filter_map(|track| onset_s(track, run, cues)).reduce(f64::min);
        let moved = onset_s.is_some() || tracks.iter().any(|track| is_above_rest(track, run, cues));
        let mut entropy = CoefficientEntropy::default();
        let from_onset = |track: &&EmgTrack| {
            Some(entropy.values(&track.stretch(onset_s?, (onset_s? + WINDOW_S).min(run.end_s))))
        };
        *self.repetitions_of.entry(run.label.clone()).or_default() += 1;
        self.result.scored += usize::from(!calibration);
        self.result.repetitions.push(Repetition {
            cue: run.label.clone(),
            start_s: run.start_s,
            moved,
            onset_delay_s: onset_s.map(|onset_s| onset_s - run.start_s),
            wce_7_8: tracks.iter().filter_map(from_onset).map(|wce| [wce[6], wce[7]]).collect(),
            calibration,
            ..Repetition::default()
        });
        let first_s = onset_s.unwrap_or(0.0).max(run.start_s + REACTION_S);
        let starts = window_starts(first_s, run.end_s, if calibration { TRAINING_HOP_S } else { WINDOW_S })
            .filter(|_| moved);
        let mut windows = starts.filter_map(|start_s| example(tracks, start_s, class)).collect();
        if calibration {
            self.examples.append(&mut windows);
            self.model = None;
        }
        windows
    }

    fn score(&mut self, position: usize, windows: &[Example]) {
        let Some(model) = self.calibrated() else { return };
        let predictions: Vec<_> = windows.iter().map(|window| model.predict(&window.row)).collect();
        let MovementResult { classes, confusion, repetitions, correct, .. } = &mut self.result;
        let mut support = vec![0.0; classes.len()];
        for (window, prediction) in windows.iter().zip(predictions) {
            confusion[window.class][prediction.class] += 1;
            support[prediction.class] += prediction.confidence / windows.len() as f64;
        }
        if let Some((winner, repetition)) = stats::argmax(&support).zip(repetitions.get_mut(position)) {
            (repetition.recognised, repetition.confidence) =
                (Some(classes[winner].clone()), Some(support[winner]));
            *correct += usize::from(classes[winner] == repetition.cue);
        }
    }

    fn class_of(&mut self, label: &str) -> usize {
        let MovementResult { classes, confusion, .. } = &mut self.result;
        classes.iter().position(|class| class == label).unwrap_or_else(|| {
            classes.push(label.into());
            confusion.push(Vec::new());
            confusion.iter_mut().for_each(|row| row.resize(classes.len(), 0));
            classes.len() - 1
        })
    }

    fn calibrated(&mut self) -> Option<&Model> {
        let outcome = self.model.get_or_insert_with(|| {
            let (rows, labels) = training_set(self.examples.iter());
            self.result.outliers = self.examples.len() - labels.len();
            CLASSIFIER.fit(&rows, &labels, 0).map_err(|error| format!("Calibration failed: {error}."))
        });
        self.result.problem = outcome.as_ref().err().cloned();
        outcome.as_ref().ok()
    }

    /// Whether the next repetition of this movement will be scored.
    pub(crate) fn is_calibrated_for(&self, label: &str) -> bool {
        self.repetitions_of.get(label).is_some_and(|&count| count >= self.calibration_repetitions)
            || self.calibration_repetitions == 0
    }

    /// What the last half second looks like.
    pub(crate) fn glance(&mut self, measured: &Measured) -> Option<String> {
        let tracks = alike_tracks(measured);
        let end_s = tracks.iter().map(|track| track.signal.len() as f64 / track.rate_hz).reduce(f64::min)?;
        let latest = example(&tracks, end_s - WINDOW_S, 0)?;
        let prediction = self.calibrated()?.predict(&latest.row);
        Some(if prediction.confidence >= SURE {
            spoken(&self.result.classes[prediction.class])
        } else {
            "unsure".into()
        })
    }

    pub(crate) fn result(&self) -> MovementResult {
        let recall = |(class, row): (usize, &Vec<usize>)| {
            Some(row.iter().sum::<usize>())
                .filter(|&total| total > 0)
                .map(|total| 100.0 * row[class] as f64 / total as f64)
        };
        let unscored = "No repetition came after the calibration ones, so nothing was scored.";
        MovementResult {
            window_accuracy_pct: stats::mean(self.result.confusion.iter().enumerate().filter_map(recall)),
            problem: self
                .result
                .problem
                .clone()
                .or_else(|| (self.result.scored == 0).then(|| unscored.into())),
            ..self.result.clone()
        }
    }
}

/// The starts of the windows that fit between two times.
pub(crate) fn window_starts(first_s: f64, end_s: f64, hop_s: f64) -> impl Iterator<Item = f64> {
    (0..)
        .map(move |step| first_s + f64::from(step) * hop_s)
        .take_while(move |start_s| start_s + WINDOW_S <= end_s + 1e-6)
}

/// A pattern needs channels of one rate; those of the first channel's are used.
fn alike_tracks(measured: &Measured) -> Vec<&EmgTrack> {
    measured.emg.iter().filter(|track| same_rate(track.rate_hz, measured.emg[0].rate_hz)).collect()
}

/// Whether at most a twentieth of the first `length` samples is missing.
pub(crate) fn is_present(samples: &[f64], length: usize) -> bool {
    samples.iter().take(length).filter(|value| !value.is_nan()).count() * 20 >= length * 19
}

fn example(tracks: &[&EmgTrack], start_s: f64, class: usize) -> Option<Example> {
    let rate_hz = tracks.first()?.rate_hz;
    let length = ((WINDOW_S * rate_hz).round() as usize).max(1);
    let present = |track: &&EmgTrack| {
        is_present(track.signal.get((start_s * rate_hz).round() as usize..).unwrap_or_default(), length)
    };
    let windows: Vec<Vec<f64>> =
        tracks.iter().map(|track| track.stretch(start_s, start_s + WINDOW_S)).collect();
    let (row, screened) =
        MovementPattern::new(rate_hz, length).measure(&windows.iter().map(Vec::as_slice).collect::<Vec<_>>());
    tracks.iter().all(present).then_some(Example { row, screened, class, series: 0 })
}

/// The first 50-sample window in the run with more than 10 samples beyond 3 resting SDs.
pub(crate) fn onset_s(track: &EmgTrack, run: &LabelRun, cues: &[LabelRun]) -> Option<f64> {
    let threshold = ONSET_RESTING_SDS * resting_sd(track, run.start_s, cues)?;
    let samples = track.stretch(run.start_s, run.end_s);
    let is_active =
        |window: &[f64]| window.iter().filter(|value| value.abs() > threshold).count() > ONSET_SAMPLES_OVER;
    Some(run.start_s + samples.windows(ONSET_SAMPLES).position(is_active)? as f64 / track.rate_hz)
}

fn is_above_rest(track: &EmgTrack, run: &LabelRun, cues: &[LabelRun]) -> bool {
    let level = stats::deviation(track.stretch(run.start_s + REACTION_S, run.end_s).into_iter());
    level
        .zip(resting_sd(track, run.start_s, cues))
        .is_some_and(|(level, rest)| level > GENTLE_OVER_REST * rest)
}

/// From the rests before the cue; failing those, from the quietest tenth of the signal round it.
fn resting_sd(track: &EmgTrack, before_s: f64, cues: &[LabelRun]) -> Option<f64> {
    let step = |time_s: f64| (time_s * ENVELOPE_RATE_HZ) as usize;
    let recent = cues.partition_point(|run| run.end_s < before_s - REST_REACH_S);
    let rests =
        cues[recent..].iter().take_while(|run| run.start_s < before_s).filter(|run| run.label == REST);
    let nearby =
        track.envelope.iter().take(step(before_s + REST_REACH_S)).skip(step(before_s - REST_REACH_S));
    let resting =
        rests.flat_map(|run| track.envelope.iter().take(step(run.end_s - 0.1)).skip(step(run.start_s)));
    let level = stats::quantile(resting.map(|&rms| rms.into()), 0.3);
    level.or_else(|| stats::quantile(nearby.map(|&rms| rms.into()), 0.1)).filter(|&sd| sd > 0.0)
}
