//! Reads a long table a block at a time, so that memory does not grow with its length.
//!
//! [`survey`] reads its opening like any table's, and then goes through the whole of it once: to check every cell, and to
//! find its clock and its labels. [`LongTable::each_block`] goes through it again for the samples.
//! Whatever the survey cannot settle is left to the readers that take a file whole, and they word the errors.

use std::io::{self, Read};
use std::ops::Range;

use rayon::prelude::*;

use super::ordinary::Table;
use super::table::{Body, Clock, ClockReader, Dialect, Layout, Role, TAIL_BYTES};
use super::{Draft, FileError, FormatError, Path, PathBuf, ReadOptions, Tally, binary, source, text, vendor};
use crate::ChannelKind;

/// A shorter file takes little memory whole.
const SHORTEST_BYTES: u64 = 2 << 20;
const OPENING_BYTES: u64 = 1 << 17;
const BLOCK_BYTES: usize = 1 << 20;
/// An import goes through the file once for each channel, to know it again.
const MOST_CHANNELS: usize = 32;
const GAP_PIECE_SAMPLES: usize = 1 << 15;

/// Where a file's rows are, and how to read them.
struct Rows {
    path: PathBuf,
    /// Of the unpacked file.
    bytes: Range<u64>,
    dialect: Dialect,
    roles: Vec<Role>,
}

/// What was seen of the end of the rows.
struct Ending {
    at_byte: u64,
    warning: Option<String>,
}

impl Rows {
    /// Passes on a few consecutive parts at a time. `failed` makes the reader's own errors the caller's.
    fn each_batch<E>(
        &self,
        failed: impl Fn(FormatError) -> E,
        mut take: impl FnMut(&[Body]) -> Result<(), E>,
    ) -> Result<Ending, E> {
        let mut reader = self.open().map_err(|cause| failed(cause.into()))?;
        let mut buffer = Vec::with_capacity(BLOCK_BYTES);
        let mut at_byte = self.bytes.start;
        loop {
            let room = BLOCK_BYTES - buffer.len();
            let count = reader
                .by_ref()
                .take(room as u64)
                .read_to_end(&mut buffer)
                .map_err(|cause| failed(cause.into()))?;
            at_byte += count as u64;
            let is_last = count < room;
            let text = whole_lines(&buffer, is_last).map_err(&failed)?;
            let (range, warning) = if is_last {
                Body::without_unusable_end(text, 0..text.len(), self.dialect, &self.roles)
            } else {
                (0..text.len(), None)
            };
            take(&Body::read_in_parts(text, range, self.dialect, &self.roles).map_err(&failed)?)?;
            if is_last {
                return Ok(Ending { at_byte, warning });
            }
            buffer.drain(..text.len());
        }
    }

    fn open(&self) -> io::Result<impl Read> {
        let mut reader = source::stream(&self.path)?.take(self.bytes.end);
        io::copy(&mut reader.by_ref().take(self.bytes.start), &mut io::sink())?;
        Ok(reader)
    }
}

/// Unless it is the last, a block leaves a tail to the next, so that the last line has others to be compared with.
fn whole_lines(block: &[u8], is_last: bool) -> Result<&str, FormatError> {
    let mut end = block.len();
    if !is_last {
        end = 1 + memchr::memrchr2(b'\n', b'\r', &block[..end - TAIL_BYTES]).ok_or(FormatError::Unknown)?;
    }
    std::str::from_utf8(&block[..end]).map_err(|_| FormatError::Unknown)
}

/// A table that has been surveyed.
pub(super) struct LongTable {
    rows: Rows,
    row_count: usize,
    clock: Clock,
    /// Those of its EMG and force channels, in order.
    columns: Vec<usize>,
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
    let table = Table::read(&text, options).ok()?;
    let Layout { dialect, body_offset, .. } = table.layout;
    let shows_its_decimal_mark = dialect.delimiter == b',' || text[body_offset..].contains(['.', ',']);
    if !table.explains_itself() || !shows_its_decimal_mark || table.channel_columns().len() > MOST_CHANNELS {
        return None;
    }
    let first_byte = (bytes.len() - text.len() + body_offset) as u64;
    let rows =
        Rows { path: path.into(), bytes: first_byte..source::MAX_BYTES, dialect, roles: table.roles.clone() };
    Some((table, rows))
}

/// `None` if the file has to be read whole. The draft's channels hold only their opening.
pub(super) fn survey(path: &Path, options: &ReadOptions) -> Option<(Draft, LongTable)> {
    let (mut table, mut rows) = opening(path, options)?;
    let columns = table.channel_columns();
    let mut timing = match table.time_column() {
        Some(column) => Some((column, ClockReader::paced_by(&table.body.columns[column].numbers)?)),
        None => None,
    };
    let mut tallies = vec![Tally::default(); columns.len()];
    table.body.rows = 0;
    for column in &mut table.body.columns {
        column.texts.clear();
    }
    let note = |parts: &[Body]| {
        tallies.par_iter_mut().zip(&columns).for_each(|(tally, &column)| {
            for part in parts {
                tally.add(Tally::of(&part.columns[column].numbers));
            }
        });
        for part in parts {
            table.body.append_texts(part);
            if let Some((column, reader)) = &mut timing {
                reader.push(&part.columns[*column].numbers)?;
            }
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
        None => Clock::default(),
    };
    for tally in &mut tallies {
        tally.lost += clock.missing_samples();
    }

    let row_count = table.body.rows;
    table.body.warnings = Vec::from_iter(ending.warning);
    let mut draft = Draft { tallies, ..table.into_draft(|_| Ok(Some(clock.clone())), options) };
    draft.apply(options).ok()?;
    // Choosing among force columns takes all their samples.
    if draft.channels.iter().filter(|channel| channel.kind == ChannelKind::Force).count() > 1 {
        return None;
    }
    let used =
        columns.into_iter().zip(&draft.channels).filter(|(_, channel)| channel.kind != ChannelKind::Other);
    let columns = used.map(|(column, _)| column).collect();
    Some((draft, LongTable { rows, row_count, clock, columns }))
}

impl LongTable {
    /// Of each channel, gaps included.
    pub(super) fn sample_count(&self) -> usize {
        self.row_count + self.clock.missing_samples()
    }

    /// Passes on the same stretch of every channel, from first to last, with gaps filled in.
    pub(super) fn each_block<E: From<FileError>>(
        &self,
        mut take: impl FnMut(&[&[f64]]) -> Result<(), E>,
    ) -> Result<(), E> {
        let failed = |cause| E::from(FileError::new(&self.rows.path, cause));
        let mut gaps = self.clock.gaps.iter().peekable();
        let mut channels = vec![Vec::new(); self.columns.len()];
        let mut first_row = 0;
        self.rows.each_batch(failed, |parts| {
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
        })?;
        if first_row != self.row_count {
            return Err(failed(FormatError::Invalid("it changed while it was being read. Try again".into())));
        }
        Ok(())
    }
}
