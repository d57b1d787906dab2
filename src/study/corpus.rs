//! A dataset in memory: each recording's EMG, raw and conditioned, with its labels.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::formats::{self, ReadOptions, dataset};
use crate::progress::Progress;
use crate::signal::{ChannelKind, Conditioner, Recording, analysis_rate_hz, same_rate};

pub struct Take {
    pub path: PathBuf,
    pub subject: usize,
    /// The index's label for the whole recording.
    pub label: Option<String>,
    /// EMG only.
    pub recording: Recording,
    pub conditioned: Vec<Vec<f64>>,
}

pub struct Corpus {
    pub subjects: Vec<String>,
    pub takes: Vec<Take>,
    /// After conditioning.
    pub rate_hz: f64,
}

impl Corpus {
    pub fn load(folder: &Path, progress: &Progress) -> Result<Self> {
        let entries = dataset::entries(folder)?;
        let mut subjects: Vec<String> = entries.iter().map(|entry| entry.subject.clone()).collect();
        subjects.sort();
        subjects.dedup();
        progress.begin("reading", entries.len());
        let load = |entry: dataset::Entry| {
            let (mut recording, _) = formats::read(&entry.path, &ReadOptions::default())?;
            recording.channels.retain(|channel| channel.info.kind == ChannelKind::Emg);
            let conditioned = recording.channels.iter().map(|channel| Conditioner::apply(channel, None)).collect();
            let subject = subjects.partition_point(|subject| *subject < entry.subject);
            progress.step().map(|()| Take { path: entry.path, subject, label: entry.label, recording, conditioned })
        };
        let takes: Vec<Take> = entries.into_par_iter().map(load).collect::<Result<_>>()?;
        let rates = || takes.iter().flat_map(|take| take.recording.emg().map(move |channel| (take, analysis_rate_hz(channel.info.rate_hz))));
        let (_, rate_hz) = rates().next().ok_or_else(|| Error::Refused(format!("{} lists no recording with EMG", folder.display())))?;
        if let Some((take, other_hz)) = rates().find(|&(_, other_hz)| !same_rate(other_hz, rate_hz)) {
            let path = take.path.display();
            return Err(Error::Refused(format!("{path} is at {other_hz} Hz and others at {rate_hz} Hz. One model cannot serve both")));
        }
        Ok(Self { subjects, takes, rate_hz })
    }
}

/// Part of a signal, by time. `None` if the signal ends first.
pub fn stretch(samples: &[f64], rate_hz: f64, start_s: f64, duration_s: f64) -> Option<&[f64]> {
    samples.get((start_s * rate_hz).round() as usize..)?.get(..(duration_s * rate_hz).round() as usize)
}
