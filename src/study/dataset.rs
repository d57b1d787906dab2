//! A dataset in memory: each recording's EMG, raw and conditioned, with its labels.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::analysis::quality;
use crate::error::{Result, StudyError};
use crate::formats::sheets::dataset;
use crate::formats::{self, ReadOptions};
use crate::progress::Progress;
use crate::signal::{Channel, ChannelKind, Conditioner, Recording, analysis_rate_hz, same_rate};

pub(crate) struct DatasetFile {
    pub path: PathBuf,
    pub subject: usize,
    /// The index's label for the whole recording.
    pub label: Option<String>,
    /// EMG only.
    pub recording: Recording,
    pub conditioned: Vec<Vec<f64>>,
}

pub(crate) struct Dataset {
    pub subjects: Vec<String>,
    pub files: Vec<DatasetFile>,
    /// After conditioning.
    pub rate_hz: f64,
}

impl Dataset {
    pub(crate) fn load(folder: &Path, progress: &Progress) -> Result<Self> {
        let entries = dataset::entries(folder)?;
        let mut subjects: Vec<String> = entries.iter().map(|entry| entry.subject.clone()).collect();
        subjects.sort();
        subjects.dedup();
        progress.begin("reading", entries.len());
        let load = |entry: dataset::IndexRow| {
            let (mut recording, _) = formats::read(&entry.path, &ReadOptions::default())?;
            recording.channels.retain(|channel| channel.info.kind == ChannelKind::Emg);
            let prepare = |channel: &Channel| {
                quality::cleaned(&Conditioner::apply(channel, None), analysis_rate_hz(channel.info.rate_hz))
            };
            let conditioned = recording.channels.iter().map(prepare).collect();
            let subject = subjects.partition_point(|subject| *subject < entry.subject);
            progress.step()?;
            Ok(DatasetFile { path: entry.path, subject, label: entry.label, recording, conditioned })
        };
        let files: Vec<DatasetFile> = entries.into_par_iter().map(load).collect::<Result<_>>()?;
        let rates = || {
            files.iter().flat_map(|file| {
                file.recording.emg().map(move |channel| (file, analysis_rate_hz(channel.info.rate_hz)))
            })
        };
        let (_, rate_hz) = rates().next().ok_or_else(|| StudyError::NoEmg(folder.into()))?;
        if let Some((file, other_hz)) = rates().find(|&(_, other_hz)| !same_rate(other_hz, rate_hz)) {
            let path = file.path.display();
            return Err(StudyError::MixedRates { path: path.to_string(), other_hz, rate_hz }.into());
        }
        Ok(Self { subjects, files, rate_hz })
    }

    /// Adds another dataset's people after this one's, even where their names are the same.
    pub(crate) fn append(&mut self, other: Self) -> Result<()> {
        if !same_rate(self.rate_hz, other.rate_hz) {
            return Err(StudyError::OtherRate { model_hz: self.rate_hz, test_hz: other.rate_hz }.into());
        }
        let known = self.subjects.len();
        self.files.extend(
            other.files.into_iter().map(|file| DatasetFile { subject: known + file.subject, ..file }),
        );
        self.subjects.extend(other.subjects);
        Ok(())
    }

    /// Methods that put channels side by side need the same number in every recording.
    pub(crate) fn require_equal_channels(&self) -> Result<()> {
        let Some(first) = self.files.first() else { return Ok(()) };
        match self.files.iter().find(|file| file.conditioned.len() != first.conditioned.len()) {
            Some(other) => Err(StudyError::MixedChannels(
                first.path.clone(),
                first.conditioned.len(),
                other.path.clone(),
                other.conditioned.len(),
            )
            .into()),
            None => Ok(()),
        }
    }
}

/// Part of a signal, by time. `None` if the signal ends first.
pub(crate) fn stretch(samples: &[f64], rate_hz: f64, start_s: f64, duration_s: f64) -> Option<&[f64]> {
    samples.get((start_s * rate_hz).round() as usize..)?.get(..(duration_s * rate_hz).round() as usize)
}

/// A copy with gaps bridged by zeros.
pub(crate) fn bridged(samples: &[f64]) -> Vec<f64> {
    samples.iter().map(|&value| if value.is_nan() { 0.0 } else { value }).collect()
}
