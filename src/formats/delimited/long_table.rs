//! Reads a long table a block at a time, so that memory does not grow with its length.
//!
//! [`survey`] reads its opening like any table's, and then goes through the whole of it once: to check every cell, and to
//! find its clock and its labels. [`LongTable::each_block`] goes through it again for the samples, unless they were kept.
//! Whatever the survey cannot settle is left to the readers that take a file whole, and they word the errors.

use std::io::Read;
use std::ops::Range;

use super::ordinary::Table;
use super::row_batches::{Batch, Rows};
use crate::ChannelKind;
use crate::formats::table::{Body, ClockReader, InlineUnits, Layout, SampleClock};
use crate::formats::{Draft, FileError, FormatError, Path, ReadOptions, Tally, binary, source, text, vendor};

/// A shorter file takes little memory whole.
const SHORTEST_BYTES: u64 = 2 << 20;
const OPENING_BYTES: u64 = 1 << 17;
/// Keeping samples saves parsing them again. This holds ten minutes of six columns at 1 kHz.
const MOST_KEPT_BYTES: u64 = 32 << 20;
/// An import goes through the file once for each channel, to know it again.
const MOST_CHANNELS: usize = 32;
const GAP_PIECE_SAMPLES: usize = 1 << 15;

/// What a survey does with the samples that it has parsed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Samples {
    Discard,
    KeepIfFew,
}

/// A table that has been surveyed.
pub(crate) struct LongTable {
    rows: Rows,
    row_count: usize,
    checksum: u32,
    clock: SampleClock,
    /// Those of its EMG and force channels, in order.
    columns: Vec<usize>,
    kept: Option<Vec<Batch>>,
}

/// The file's opening as a table, if it is one that can be read on from there.
fn opening(path: &Path, options: &ReadOptions) -> Option<(Table, Rows)> {
    let size = path.metadata().ok().filter(|file| file.is_file())?.len();
    if !(SHORTEST_BYTES..=source::MAX_BYTES).contains(&size) {
        return None;
    }
    let mut bytes = Vec::new();
    source::stream(path).ok()?.take(OPENING_BYTES).read_to_end(&mut bytes).ok()?;
    bytes.truncate(1 + memchr::memrchr2(b'\n', b'\r', &bytes)?);
    let text = text::decode(&bytes, options.encoding).ok()?.text;
    let is_utf8 =
        bytes.ends_with(text.as_bytes()) && options.encoding.is_none_or(|named| named == encoding_rs::UTF_8);
    if !is_utf8 || binary::recognise(&bytes).is_some() || vendor::read(&text, options).is_some() {
        return None;
    }
    if InlineUnits::of(&text).is_some() {
        return None;
    }
    let table = Table::read(&text, &[], options).ok()?;
    let Layout { dialect, body_offset, is_sure_of_the_decimal_mark, .. } = table.layout;
    if !table.explains_itself() || table.channel_columns().len() > MOST_CHANNELS {
        return None;
    }
    let first_byte = (bytes.len() - text.len() + body_offset) as u64;
    let rows = Rows {
        path: path.into(),
        bytes: first_byte..source::MAX_BYTES,
        dialect,
        is_sure_of_the_decimal_mark,
        roles: table.roles.clone(),
    };
    Some((table, rows))
}

/// `None` if the file has to be read whole. The draft's channels hold only their opening.
pub(crate) fn survey(path: &Path, options: &ReadOptions, samples: Samples) -> Option<(Draft, LongTable)> {
    let (mut table, mut rows) = opening(path, options)?;
    let columns = table.channel_columns();
    let mut timing = match table.time_column() {
        Some(column) => Some((column, ClockReader::paced_by(&table.body.columns[column].numbers)?)),
        None => None,
    };
    let mut tallies = vec![Tally::default(); columns.len()];
    table.body.clear_texts();
    let mut kept = None;
    if samples == Samples::KeepIfFew && path.metadata().ok()?.len() <= MOST_KEPT_BYTES {
        kept = Some(Vec::new());
    }
    let row_bytes = rows.roles.len() * size_of::<f64>();
    let note = |batch: Batch| {
        for part in &batch {
            for (tally, &column) in tallies.iter_mut().zip(&columns) {
                tally.add(Tally::of(&part.columns[column].numbers));
            }
            table.body.append_texts(part);
            if let Some((column, reader)) = &mut timing {
                reader.push(&part.columns[*column].numbers)?;
            }
        }
        if (table.body.rows * row_bytes) as u64 > MOST_KEPT_BYTES {
            kept = None;
        }
        if let Some(kept) = &mut kept {
            kept.push(batch);
        }
        Ok(())
    };
    let ending = rows.each_batch(|error| error, note).ok()?;
    if ending.at_byte == source::MAX_BYTES {
        return None;
    }
    // A log that is still being written is read only as far as it was surveyed.
    rows.bytes.end = ending.at_byte;
    let clock = match timing {
        Some((_, reader)) if reader.has_kept_its_pace() => reader.finish().ok()?,
        Some(_) => return None,
        None => table.clock_of_rows().ok()?,
    };
    if clock.skips_regularly() {
        return None;
    }
    for tally in &mut tallies {
        tally.lost += clock.missing_samples();
    }

    let row_count = table.body.rows;
    table.body.warnings = Vec::from_iter(ending.warning);
    let mut draft = Draft { tallies, ..table.into_draft(|_| Ok(Some(clock.clone())), options).ok()? };
    draft.apply(options).ok()?;
    // Choosing among force columns takes all their samples.
    if draft.channels.iter().filter(|channel| channel.kind == ChannelKind::Force).count() > 1 {
        return None;
    }
    let used =
        columns.into_iter().zip(&draft.channels).filter(|(_, channel)| channel.kind != ChannelKind::Other);
    let columns = used.map(|(column, _)| column).collect();
    Some((draft, LongTable { rows, row_count, checksum: ending.checksum, clock, columns, kept }))
}

impl LongTable {
    /// Of each channel, gaps included.
    pub(crate) fn sample_count(&self) -> usize {
        self.row_count + self.clock.missing_samples()
    }

    /// Passes on the same stretch of every channel, from first to last, with gaps filled in.
    pub(crate) fn each_block<E: From<FileError>>(
        &self,
        mut take: impl FnMut(&[&[f64]]) -> Result<(), E>,
    ) -> Result<(), E> {
        let failed = |cause| E::from(FileError::new(&self.rows.path, cause));
        let mut gaps = self.clock.gaps.iter().peekable();
        let mut channels = vec![Vec::new(); self.columns.len()];
        let mut first_row = 0;
        let mut pass_on = |parts: &[Body]| {
            for (samples, &column) in channels.iter_mut().zip(&self.columns) {
                samples.clear();
                for part in parts {
                    samples.extend_from_slice(&part.columns[column].numbers);
                }
            }
            let row_count: usize = parts.iter().map(|part| part.rows).sum();
            let stretch = |rows: Range<usize>| -> Vec<&[f64]> {
                channels.iter().map(|samples| &samples[rows.clone()]).collect()
            };
            let mut done = 0;
            while let Some(&(row, missing)) = gaps.next_if(|&&(row, _)| row < first_row + row_count) {
                take(&stretch(done..row - first_row))?;
                done = row - first_row;
                for start in (0..missing).step_by(GAP_PIECE_SAMPLES) {
                    let gap = vec![f64::NAN; GAP_PIECE_SAMPLES.min(missing - start)];
                    take(&vec![&gap[..]; channels.len()])?;
                }
            }
            first_row += row_count;
            take(&stretch(done..row_count))
        };
        if let Some(batches) = &self.kept {
            return batches.iter().try_for_each(|batch| pass_on(batch));
        }
        let ending = self.rows.each_batch(failed, |batch| pass_on(&batch))?;
        if ending.checksum != self.checksum {
            return Err(failed(FormatError::Invalid("it changed while it was being read. Try again".into())));
        }
        Ok(())
    }
}
