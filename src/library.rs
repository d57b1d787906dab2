//! The library's interface: read a recording, analyse it, compute its features.

use std::path::Path;

use crate::analysis::{Methods, TrialResult, assess_recording};
use crate::features::FeatureSet;
use crate::features::table::{self, FeatureTable, Request};
use crate::formats::{self, ReadOptions};
use crate::signal::Recording;

/// Why a call failed. Its message names the cause and the next step.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(crate::error::Error);

/// Reads the EMG and force channels of a file in any format that `ergograph inspect` knows.
///
/// # Errors
/// If the file cannot be read, or leaves its rate, units or channels open.
pub fn read_recording(path: impl AsRef<Path>) -> Result<Recording, Error> {
    formats::read(path.as_ref(), &ReadOptions::default())
        .map(|(recording, _)| recording)
        .map_err(|error| Error(error.into()))
}

/// The results of `ergograph analyze`, with the built-in fatigue model and no mains notch.
///
/// # Errors
/// If a channel's rate is outside 0.001 Hz to 200 kHz.
pub fn analyze(recording: &Recording) -> Result<TrialResult, Error> {
    check_rates(recording)?;
    Ok(assess_recording(recording, &Methods::built_in(None).map_err(|error| Error(error.into()))?).1.result)
}

/// The table of `ergograph features`, on the set's usual windows.
///
/// # Errors
/// If a channel's rate is outside 0.001 Hz to 200 kHz.
pub fn extract_features(recording: &Recording, set: FeatureSet) -> Result<FeatureTable, Error> {
    check_rates(recording).map(|()| table::compute(recording, &Request::of(set)))
}

fn check_rates(recording: &Recording) -> Result<(), Error> {
    match recording.channels().iter().find(|channel| !crate::signal::RATES_HZ.contains(&channel.info.rate_hz))
    {
        Some(channel) => Err(Error(crate::error::Error::Refused(format!(
            "{} Hz is not a usable sample rate",
            channel.info.rate_hz
        )))),
        None => Ok(()),
    }
}
