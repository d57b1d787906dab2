//! The library's interface: read a recording, analyse it, compute its features, and fit models to them.

mod error;
#[cfg(feature = "internals")]
pub mod internals;
mod learning;
mod options;

use std::path::Path;

use crate::activity::assess_recording;
use crate::analysis::{Intent, Pipeline, TrialResult};
use crate::error::ArgumentError;
use crate::features::FeatureSet;
use crate::features::table::{self, FeatureTable};
use crate::formats;
use crate::signal::{RATE_RANGE_HZ, Recording};

pub use error::{Error, ErrorKind};
pub use learning::{Svm, Svr, find_outliers};
pub use options::{AnalysisOptions, ReadOptions, WindowOptions};

/// Reads the EMG and force channels of a file in any format that `ergograph inspect` knows.
///
/// # Errors
/// If the file cannot be read, or leaves its rate, units or channels open.
pub fn read_recording(path: impl AsRef<Path>) -> Result<Recording, Error> {
    read_recording_with(path, &ReadOptions::default()).map(|(recording, _)| recording)
}

/// The same with answers to what the file leaves open. It also returns the reader's warnings.
///
/// # Errors
/// As for [`read_recording`], or if an option is out of range.
pub fn read_recording_with(
    path: impl AsRef<Path>,
    options: &ReadOptions,
) -> Result<(Recording, Vec<String>), Error> {
    formats::read(path.as_ref(), &options.checked()?).map_err(Error::of)
}

/// The results of `ergograph analyze`, with the built-in fatigue model and no mains notch.
///
/// # Errors
/// If a channel's rate is outside 0.001 Hz to 200 kHz, or a label lies outside the recording.
pub fn analyze(recording: &Recording) -> Result<TrialResult, Error> {
    analyze_with(recording, &AnalysisOptions::default())
}

/// The same by a chosen method.
///
/// # Errors
/// As for [`analyze`].
pub fn analyze_with(recording: &Recording, options: &AnalysisOptions) -> Result<TrialResult, Error> {
    check_rates(recording)?;
    // A file's last label may end a sample after its channels do.
    let within = 0.0..=recording.duration_s() + 1.0;
    if let Some(run) = recording
        .labels()
        .iter()
        .find(|run| !within.contains(&run.start_s) || !within.contains(&run.end_s) || run.end_s < run.start_s)
    {
        return Err(Error::of(ArgumentError::Label { start_s: run.start_s, end_s: run.end_s }));
    }
    let pipeline = Pipeline::built_in(options.method, options.notch).map_err(Error::of)?;
    Ok(assess_recording(recording, Intent::maximal_if(options.maximal), &pipeline).1.result)
}

/// The table of `ergograph features`, on the set's usual windows.
///
/// # Errors
/// If a channel's rate is outside 0.001 Hz to 200 kHz.
pub fn extract_features(recording: &Recording, set: FeatureSet) -> Result<FeatureTable, Error> {
    extract_features_with(recording, set, &WindowOptions::default())
}

/// The same on chosen windows.
///
/// # Errors
/// As for [`extract_features`], or if an option is out of range.
pub fn extract_features_with(
    recording: &Recording,
    set: FeatureSet,
    options: &WindowOptions,
) -> Result<FeatureTable, Error> {
    check_rates(recording)?;
    Ok(table::compute(recording, &options.checked(set)?))
}

fn check_rates(recording: &Recording) -> Result<(), Error> {
    match recording.channels().iter().find(|channel| !RATE_RANGE_HZ.contains(&channel.info.rate_hz)) {
        Some(channel) => Err(Error::of(ArgumentError::Rate(channel.info.rate_hz))),
        None => Ok(()),
    }
}
