//! Raw samples, in checksummed chunks. Reads are bounded by what is asked for, not by the trial.

use std::io;
use std::ops::Range;

use rusqlite::{Row, params};

use super::{Result, Store, StoreError, TrialId, chunk};
use crate::ChannelInfo;
use crate::signal::{Input, Samples, stats};

const CHUNK_SAMPLES: usize = 4096;

/// The lowest and highest value in a stretch; `None` where there is only a gap.
pub(crate) type Extent = Option<(f64, f64)>;

fn first_sample(row: &Row<'_>) -> rusqlite::Result<usize> {
    row.get::<_, i64>("first_sample").map(|first| first.max(0) as usize)
}

pub(super) fn decode(row: &Row<'_>) -> Result<Vec<f64>> {
    let data = row.get_ref("data")?.as_blob().unwrap_or_default();
    let count = row.get::<_, u32>("samples")? as usize;
    let is_intact = i64::from(crc32fast::hash(data)) == row.get::<_, i64>("crc32")? && count <= CHUNK_SAMPLES;
    if is_intact && let Some(samples) = chunk::decode(data, count) {
        return Ok(samples);
    }
    Err(StoreError::Damaged(format!("the chunk at sample {} fails its checksum", first_sample(row)?)))
}

/// One channel of a stored trial. Its values are in its own unit.
pub(crate) struct StoredChannel<'a> {
    store: &'a Store,
    trial: TrialId,
    position: usize,
    input: Input,
    /// Gaps included.
    length: usize,
}

impl Store {
    /// Adds raw numbers to the end of a channel, topping up its last chunk first.
    pub(crate) fn append_samples(&self, trial: TrialId, channel: usize, raw: &[f64]) -> Result<()> {
        self.transaction(|| {
            let sql =
                "SELECT * FROM chunks WHERE trial_id = ? AND channel = ? ORDER BY first_sample DESC LIMIT 1";
            let last =
                self.first(sql, params![trial, channel as i64], |row| Ok((first_sample(row)?, decode(row))))?;
            let (mut first, mut tail) = match last {
                Some((first, samples)) => (first, samples?),
                None => (0, Vec::new()),
            };
            let (topping, rest) = raw.split_at(raw.len().min(CHUNK_SAMPLES - tail.len()));
            if !topping.is_empty() {
                tail.extend(topping);
                self.put_chunk(trial, channel, first, &tail)?;
            }
            for samples in rest.chunks(CHUNK_SAMPLES) {
                first += CHUNK_SAMPLES;
                self.put_chunk(trial, channel, first, samples)?;
            }
            Ok(())
        })
    }

    fn put_chunk(&self, trial: TrialId, channel: usize, first: usize, samples: &[f64]) -> Result<()> {
        let data = chunk::encode(samples);
        let (low, high) = stats::extent(samples.iter().copied()).unzip();
        let values = params![
            trial,
            channel as i64,
            first as i64,
            samples.len() as i64,
            low,
            high,
            crc32fast::hash(&data),
            data
        ];
        self.execute("INSERT OR REPLACE INTO chunks VALUES (?, ?, ?, ?, ?, ?, ?, ?)", values)?;
        Ok(())
    }

    pub(crate) fn channels(&self, trial: TrialId) -> Result<Vec<StoredChannel<'_>>> {
        let sql = "SELECT first_sample + samples AS first_sample FROM chunks WHERE trial_id = ? AND channel = ? \
               ORDER BY chunks.first_sample DESC LIMIT 1";
        let mut channels = Vec::new();
        for (position, input) in self.inputs(trial)?.into_iter().enumerate() {
            let length = self.first(sql, params![trial, position as i64], first_sample)?.unwrap_or(0);
            channels.push(StoredChannel { store: self, trial, position, input, length });
        }
        Ok(channels)
    }
}

impl StoredChannel<'_> {
    pub(crate) fn info(&self) -> &ChannelInfo {
        &self.input.info
    }

    pub(crate) fn duration_s(&self) -> f64 {
        self.length as f64 / self.input.info.rate_hz
    }

    /// Visits these columns of each chunk that has a sample in `range`.
    fn each_row(
        &self,
        columns: &str,
        range: &Range<usize>,
        mut visit: impl FnMut(&Row<'_>) -> Result<()>,
    ) -> Result<()> {
        let sql = format!(
            "SELECT {columns} FROM chunks WHERE trial_id = ? AND channel = ? AND first_sample > ? AND first_sample < ? ORDER BY first_sample"
        );
        let bound = |sample: usize| i64::try_from(sample).unwrap_or(i64::MAX);
        let mut statement = self.store.connection.prepare_cached(&sql)?;
        let after = bound(range.start) - CHUNK_SAMPLES as i64;
        let mut rows = statement.query(params![self.trial, self.position as i64, after, bound(range.end)])?;
        while let Some(row) = rows.next()? {
            visit(row)?;
        }
        Ok(())
    }

    fn values(&self, row: &Row<'_>) -> Result<Vec<f64>> {
        Ok(decode(row)?.into_iter().map(|raw| self.input.scale.to_value(raw)).collect())
    }

    /// Passes the whole channel to `take`, a chunk at a time.
    pub(crate) fn each_chunk(&self, mut take: impl FnMut(&[f64])) -> Result<()> {
        self.each_row("*", &(0..self.length), |row| {
            take(&self.values(row)?);
            Ok(())
        })
    }

    /// A stretch reduced to at most `columns` extents.
    pub(crate) fn overview(&self, seconds: Range<f64>, columns: usize) -> Result<Vec<Extent>> {
        let rate_hz = self.input.info.rate_hz;
        let range = (seconds.start * rate_hz) as usize..(seconds.end * rate_hz).ceil() as usize;
        let mut extents: Vec<Extent> = vec![None; columns.min(range.len())];
        let per_column = range.len() as f64 / extents.len().max(1) as f64;
        let mut include = |sample: usize, value: f64| {
            if sample < range.start || value.is_nan() {
                return;
            }
            if let Some(extent) = extents.get_mut(((sample - range.start) as f64 / per_column) as usize) {
                let (low, high) = extent.unwrap_or((value, value));
                *extent = Some((low.min(value), high.max(value)));
            }
        };
        if per_column < CHUNK_SAMPLES as f64 {
            self.each_row("*", &range, |row| {
                for (sample, value) in (first_sample(row)?..).zip(self.values(row)?) {
                    include(sample, value);
                }
                Ok(())
            })?;
        } else {
            // A column spans whole chunks, whose stored extents spare decoding them.
            self.each_row("first_sample, samples, low, high", &range, |row| {
                let middle = first_sample(row)? + row.get::<_, u32>("samples")? as usize / 2;
                for column in ["low", "high"] {
                    if let Some(raw) = row.get(column)? {
                        include(middle, self.input.scale.to_value(raw));
                    }
                }
                Ok(())
            })?;
        }
        Ok(extents)
    }
}

impl Samples for StoredChannel<'_> {
    fn length(&self) -> usize {
        self.length
    }

    fn read(&self, range: Range<usize>) -> io::Result<Vec<f64>> {
        let mut samples = Vec::new();
        let gather = |row: &Row<'_>| {
            let chunk = (first_sample(row)?..).zip(self.values(row)?);
            samples.extend(chunk.filter(|(sample, _)| range.contains(sample)).map(|(_, value)| value));
            Ok(())
        };
        self.each_row("*", &range, gather).map_err(io::Error::other)?;
        Ok(samples)
    }
}
