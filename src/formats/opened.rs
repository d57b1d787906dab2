//! A recording in a file, with everything about it settled. Its samples come a block at a time.

use chrono::NaiveDateTime;

use super::FileError;
use super::delimited::long_table::LongTable;
use crate::signal::Hand;
use crate::{ChannelInfo, ChannelKind, LabelRun, Recording};

pub(crate) struct OpenRecording {
    pub infos: Vec<ChannelInfo>,
    pub labels: Vec<LabelRun>,
    pub recorded_at: Option<NaiveDateTime>,
    pub simulated: bool,
    pub warnings: Vec<String>,
    samples: SampleLocation,
}

enum SampleLocation {
    /// By channel.
    InMemory(Vec<Vec<f64>>),
    InFile(LongTable),
}

impl OpenRecording {
    pub(crate) fn of(recording: Recording, warnings: Vec<String>) -> Self {
        let Recording { channels, labels, recorded_at, simulated } = recording;
        let (infos, samples) = channels.into_iter().map(|channel| (channel.info, channel.samples)).unzip();
        Self { infos, labels, recorded_at, simulated, warnings, samples: SampleLocation::InMemory(samples) }
    }

    /// The same recording, with all of its samples from this table.
    pub(super) fn continued_in(self, table: LongTable) -> Self {
        Self { samples: SampleLocation::InFile(table), ..self }
    }

    /// The hand that the analysed force is named for, or with no force every EMG channel.
    pub(crate) fn hand(&self) -> Option<Hand> {
        if let Some(force) = self.infos.iter().find(|info| info.kind == ChannelKind::Force) {
            return Hand::named_in(&force.name);
        }
        let first = Hand::named_in(&self.infos.first()?.name)?;
        if self.infos.iter().all(|info| Hand::named_in(&info.name) == Some(first)) {
            Some(first)
        } else {
            None
        }
    }

    /// Of each channel, gaps included.
    pub(crate) fn sample_counts(&self) -> Vec<usize> {
        match &self.samples {
            SampleLocation::InMemory(channels) => channels.iter().map(Vec::len).collect(),
            SampleLocation::InFile(table) => vec![table.sample_count(); self.infos.len()],
        }
    }

    /// Passes on the next stretch of every channel, from first to last.
    pub(crate) fn each_block<E: From<FileError>>(
        &self,
        mut take: impl FnMut(&[&[f64]]) -> Result<(), E>,
    ) -> Result<(), E> {
        match &self.samples {
            SampleLocation::InMemory(channels) => {
                take(&channels.iter().map(Vec::as_slice).collect::<Vec<_>>())
            }
            SampleLocation::InFile(table) => table.each_block(take),
        }
    }
}
