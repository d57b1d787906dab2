//! Why an evaluation, a study or training cannot run.

use std::path::PathBuf;

use crate::learn::LearnError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum StudyError {
    #[error("EMG at {rate_hz} Hz has no spectrum to judge fatigue by")]
    NoSpectrum { rate_hz: f64 },
    #[error("{0} has no run labelled baseline to compare with")]
    NoBaseline(PathBuf),
    #[error("no recording has a second labelled fresh or fatigued")]
    NoFatigueLabels,
    #[error("a fold could not be fitted: {0}. This needs more people")]
    FoldNotFitted(LearnError),
    #[error("no fold could be fitted: {0}. This split needs more people or repetitions")]
    NoFoldFitted(String),
    #[error("{0} lists no recording with EMG")]
    NoEmg(PathBuf),
    #[error("{path} is at {other_hz} Hz and others at {rate_hz} Hz. One model cannot serve both")]
    MixedRates { path: String, other_hz: f64, rate_hz: f64 },
    #[error("a model made at {model_hz} Hz cannot judge recordings at {test_hz} Hz")]
    OtherRate { model_hz: f64, test_hz: f64 },
    #[error("{0} has {1} EMG channels and {2} has {3}. This method needs the same in all")]
    MixedChannels(PathBuf, usize, PathBuf, usize),
    #[error("the recordings have only {0} EMG channels")]
    TooFewChannels(usize),
    #[error(
        "repeatability needs two arms with two recordings each. An arm is a subject and a side in index.csv"
    )]
    TooFewArms,
    #[error("no recording has the label `{name}`. The labels are: {present}")]
    UnknownLabel { name: String, present: String },
    #[error("telling movements apart takes at least two labels")]
    OneLabel,
    #[error("there is no labelled window to score")]
    NothingToScore,
    #[error(
        "there is too little to train on: {patients} patients with both labels, {fresh} fresh and {fatigued} fatigued seconds. It takes {least_patients} patients and {least_s} seconds of each. Simulated sessions, excluded trials and EMG under 1000 Hz do not count, nor do results from an earlier method until `ergograph session recompute --all`"
    )]
    TooLittleToTrain { patients: usize, fresh: usize, fatigued: usize, least_patients: usize, least_s: usize },
}
