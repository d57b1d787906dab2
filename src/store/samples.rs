//! Raw samples, in checksummed chunks. Reads are bounded by what is asked for, not by the trial.

use std::ops::Range;

use rusqlite::{Row, params};

use super::{Result, Store, StoreError, TrialId, chunk};
use crate::signal::{Channel, Input, stats};

const CHUNK_SAMPLES: usize = 4096;

/// The lowest and highest value in a stretch; `None` where there is only a gap.
pub(crate) type Extent = Option<(f64, f64)>;

fn first_sample(row: &Row<'_>) -> rusqlite::Result<usize> {
    row.get::<_, i64>("first_sample").map(|first| first.max(0) as usize)
}

pub(super) fn decode(row: &Row<'_>) -> Result<Vec<f64>> {
    let data = row.get_ref("data")?.as_blob().unwrap_or_default();
    let count = row.get::<_, u32>("samples")? as usize;
    let intact = i64::from(crc32fast::hash(data)) == row.get::<_, i64>("crc32")? && count <= CHUNK_SAMPLES;
    let first = first_sample(row)?;
    let damaged = || StoreError::Damaged(format!("the chunk at sample {first} fails its checksum"));
    intact.then(|| chunk::decode(data, count)).flatten().ok_or_else(damaged)
}

impl Store {
    /// Adds raw numbers to the end of a channel, topping up its last chunk first.
    pub(crate) fn append_samples(&self, trial: TrialId, channel: usize, raw: &[f64]) -> Result<()> {
        self.transaction(|| {
            let sql =
                "SELECT * FROM chunks WHERE trial_id = ? AND channel = ? ORDER BY first_sample DESC LIMIT 1";
            let last =
                self.first(sql, params![trial, channel as i64], |row| Ok((first_sample(row)?, decode(row))))?;
            let (first, mut tail) =
                last.map_or(Ok((0, Vec::new())), |(first, samples)| samples.map(|samples| (first, samples)))?;
            let (topping, rest) = raw.split_at(raw.len().min(CHUNK_SAMPLES - tail.len()));
            tail.extend(topping);
            let chunks = (first..)
                .step_by(CHUNK_SAMPLES)
                .zip([&tail[..]].into_iter().chain(rest.chunks(CHUNK_SAMPLES)));
            for (first, samples) in chunks.skip(topping.is_empty().into()) {
                let (data, (low, high)) =
                    (chunk::encode(samples), stats::extent(samples.iter().copied()).unzip());
                self.execute(
                    "INSERT OR REPLACE INTO chunks VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                    params![
                        trial,
                        channel as i64,
                        first as i64,
                        samples.len() as i64,
                        low,
                        high,
                        crc32fast::hash(&data),
                        data
                    ],
                )?;
            }
            Ok(())
        })
    }

    /// The channel's length, gaps included.
    pub(crate) fn sample_count(&self, trial: TrialId, channel: usize) -> Result<usize> {
        let sql = "SELECT first_sample + samples AS first_sample FROM chunks WHERE trial_id = ? AND channel = ? \
                   ORDER BY chunks.first_sample DESC LIMIT 1";
        Ok(self.first(sql, params![trial, channel as i64], first_sample)?.unwrap_or(0))
    }

    fn each_chunk(
        &self,
        columns: &str,
        at: (TrialId, usize),
        range: &Range<usize>,
        mut visit: impl FnMut(&Row<'_>) -> Result<()>,
    ) -> Result<()> {
        let sql = format!(
            "SELECT {columns} FROM chunks WHERE trial_id = ? AND channel = ? AND first_sample > ? AND first_sample < ? ORDER BY first_sample"
        );
        let bound = |sample: usize| i64::try_from(sample).unwrap_or(i64::MAX);
        let mut statement = self.connection.prepare_cached(&sql)?;
        let mut rows = statement.query(params![
            at.0,
            at.1 as i64,
            bound(range.start) - CHUNK_SAMPLES as i64,
            bound(range.end)
        ])?;
        while let Some(row) = rows.next()? {
            visit(row)?;
        }
        Ok(())
    }

    /// Passes a whole channel to `take`, a chunk at a time, in the channel's unit.
    pub(crate) fn stream_values(
        &self,
        trial: TrialId,
        channel: usize,
        input: &Input,
        mut take: impl FnMut(&[f64]),
    ) -> Result<()> {
        self.each_chunk("*", (trial, channel), &(0..usize::MAX), |row| {
            take(&decode(row)?.into_iter().map(|raw| input.scale.to_value(raw)).collect::<Vec<f64>>());
            Ok(())
        })
    }

    pub(crate) fn channels(&self, trial: TrialId) -> Result<Vec<Channel>> {
        let load = |(position, input): (usize, Input)| {
            let mut samples = Vec::new();
            self.stream_values(trial, position, &input, |values| samples.extend_from_slice(values))?;
            Ok(Channel::new(input.info, samples))
        };
        self.inputs(trial)?.into_iter().enumerate().map(load).collect()
    }

    /// A stretch of a channel reduced to at most `columns` extents, in the channel's unit.
    pub(crate) fn overview(
        &self,
        trial: TrialId,
        channel: usize,
        input: &Input,
        seconds: Range<f64>,
        columns: usize,
    ) -> Result<Vec<Extent>> {
        let range =
            (seconds.start * input.info.rate_hz) as usize..(seconds.end * input.info.rate_hz).ceil() as usize;
        let mut extents: Vec<Extent> = vec![None; columns.min(range.len())];
        let per_column = range.len() as f64 / extents.len().max(1) as f64;
        let mut include = |sample: usize, raw: f64| {
            let column = sample
                .checked_sub(range.start)
                .and_then(|offset| extents.get_mut((offset as f64 / per_column) as usize));
            if let Some(extent) = column.filter(|_| !raw.is_nan()) {
                let value = input.scale.to_value(raw);
                *extent =
                    Some(extent.map_or((value, value), |(low, high)| (low.min(value), high.max(value))));
            }
        };
        let is_wide = per_column >= CHUNK_SAMPLES as f64;
        self.each_chunk(
            if is_wide { "first_sample, samples, low, high" } else { "*" },
            (trial, channel),
            &range,
            |row| {
                let first = first_sample(row)?;
                if is_wide {
                    let middle = first + row.get::<_, u32>("samples")? as usize / 2;
                    [row.get::<_, Option<f64>>("low")?, row.get("high")?]
                        .into_iter()
                        .flatten()
                        .for_each(|raw| include(middle, raw));
                } else {
                    (first..).zip(decode(row)?).for_each(|(sample, raw)| include(sample, raw));
                }
                Ok(())
            },
        )?;
        Ok(extents)
    }
}
