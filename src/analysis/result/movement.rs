//! What analysis says about a trial of movements.

use serde::{Deserialize, Serialize};

use crate::analysis::Method;

/// Below this confidence a movement is shown as unsure.
pub(crate) const LEAST_CONFIDENCE: f64 = 0.6;

/// One cued or labelled movement.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Repetition {
    /// What was asked for, or what a clinician says was done.
    pub cue: String,
    /// When the cue came.
    pub start_s: f64,
    /// Whether any muscle was more active than at rest.
    pub moved: bool,
    /// From the cue to the first activity; `None` if it was too gentle to time.
    pub onset_delay_s: Option<f64>,
    /// Each EMG channel's amplitude while the movement was held, less that of rest.
    pub rms: Vec<Option<f64>>,
    /// Entropy of bands 7 and 8 in the half second from the onset, per EMG channel.
    pub wce_7_8: Vec<[f64; 2]>,
    /// Whether it trained the classifier, and so was not scored.
    pub calibration: bool,
    /// What most of its windows looked like.
    pub recognised: Option<String>,
    /// The support for that, from 0 to 1.
    pub confidence: Option<f64>,
    /// What the published single-channel method made of it, on a rig with one EMG channel.
    pub recognised_by_wce: Option<String>,
}

impl Repetition {
    pub(crate) fn outcome(&self) -> String {
        match (&self.recognised, self.confidence) {
            _ if !self.moved => "no movement seen".into(),
            _ if self.calibration => "calibration".into(),
            (Some(name), Some(confidence)) if confidence >= LEAST_CONFIDENCE => display_name(name),
            (Some(name), _) => format!("unsure ({}?)", display_name(name)),
            (None, _) => "not classified".into(),
        }
    }
}

/// A label as people say it.
pub(crate) fn display_name(label: &str) -> String {
    label.replace('_', " ")
}

/// How well the movements of a trial were told apart.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct MovementResult {
    /// `None` in results from before there was a choice.
    pub method: Option<Method>,
    /// The movements, in the order of `confusion`.
    pub classes: Vec<String>,
    /// Every movement, in order of time.
    pub repetitions: Vec<Repetition>,
    /// Scored half-second windows: a row per cue, a column per recognised movement.
    pub confusion: Vec<Vec<usize>>,
    /// Scored windows that SVR rejected, per cue. They do not vote, and count as wrong.
    pub rejected: Vec<usize>,
    /// Balanced accuracy over all scored windows.
    pub window_accuracy_pct: Option<f64>,
    /// How many repetitions came after calibration.
    pub scored: usize,
    /// How many of those were recognised as their cue.
    pub correct: usize,
    /// Calibration windows that SVR rejected.
    pub outliers: usize,
    /// `None` unless there is exactly one EMG channel.
    pub single_channel: Option<SingleChannel>,
    /// Why nothing could be classified, if so.
    pub problem: Option<String>,
}

/// The published method for one channel: WCE of bands 7 and 8 from the onset, and a Gaussian Bayes classifier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SingleChannel {
    /// How many of the scored repetitions it got right. One with no onset counts as wrong.
    pub correct: usize,
    /// The error that its calibration leads it to expect.
    pub expected_error_pct: Option<f64>,
}
