//! Writes the plain layout: `time_s`, the channels, then labels.

use std::fmt::Write as _;
use std::io::{self, Write};

use crate::LabelRun;
use crate::plain_text::or_empty;
use crate::signal::{LazyChannel, stretches};

pub(crate) const LABEL: &str = "label";
pub(crate) const REPETITION: &str = "repetition";
pub(crate) const SIMULATED: &str = "simulated";
pub(crate) const HAND: &str = "hand";
/// Times are rounded to these, or they would show the noise of division.
const NANOSECONDS: f64 = 1e9;
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// Text that a spreadsheet will not run as a formula.
pub(crate) fn inert(text: &str) -> String {
    let line: String = text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
    if line.trim_start().starts_with(FORMULA_STARTS) { format!("'{line}") } else { line }
}

/// A label as analysis knows it: lower case, with underscores, and without the guard of [`inert`].
pub(crate) fn parse_label(cell: &str) -> String {
    let label = cell.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS)).unwrap_or(cell);
    label.to_lowercase().split_whitespace().collect::<Vec<_>>().join("_")
}

/// One trial's part of a table.
pub(crate) struct Part<'a> {
    pub number: usize,
    /// Empty if it was not recorded.
    pub hand: String,
    pub channels: &'a [LazyChannel<'a>],
    pub labels: &'a [LabelRun],
}

/// Writes trials with the same channels one after another. Several get a `trial` column.
///
/// A table has one clock, so slower channels are interpolated to the fastest rate.
pub(crate) fn write(parts: &[Part<'_>], is_simulated: bool, output: impl Write) -> Result<(), csv::Error> {
    let Some(first) = parts.first() else { return Ok(()) };
    let is_labelled = parts.iter().any(|part| !part.labels.is_empty());
    let has_hands = parts.iter().any(|part| !part.hand.is_empty());
    let mut table = TableWriter {
        writer: csv::Writer::from_writer(output),
        rate_hz: first.channels.iter().map(|channel| channel.info.rate_hz).fold(0.0, f64::max),
        has_text_column: [is_labelled, is_labelled, parts.len() > 1, is_simulated, has_hands],
        rows_written: 0,
        cell: String::new(),
    };
    table.writer.write_field("time_s")?;
    for channel in first.channels {
        table.writer.write_field(channel.info.plain_name())?;
    }
    table.end_row([LABEL, REPETITION, "trial", SIMULATED, HAND])?;
    for part in parts {
        table.write_part(part)?;
    }
    Ok(table.writer.flush()?)
}

struct TableWriter<W: Write> {
    writer: csv::Writer<W>,
    rate_hz: f64,
    /// For the label, the repetition, the trial, the mark of a simulation and the hand.
    has_text_column: [bool; 5],
    rows_written: u64,
    cell: String,
}

impl<W: Write> TableWriter<W> {
    fn write_part(&mut self, part: &Part<'_>) -> Result<(), csv::Error> {
        let channels = part
            .channels
            .iter()
            .map(|channel| channel.at_rate(self.rate_hz))
            .collect::<io::Result<Vec<_>>>()?;
        let trial = part.number.to_string();
        let mut runs = part.labels.iter().peekable();
        for rows in stretches(channels.iter().map(LazyChannel::length).max().unwrap_or(0)) {
            let columns =
                channels.iter().map(|channel| channel.read(rows.clone())).collect::<io::Result<Vec<_>>>()?;
            for (offset, row) in rows.enumerate() {
                self.write_number(
                    (self.rows_written as f64 / self.rate_hz * NANOSECONDS).round() / NANOSECONDS,
                )?;
                for column in &columns {
                    self.write_number(column[offset])?;
                }
                let middle_s = (row as f64 + 0.5) / self.rate_hz;
                while runs.next_if(|run| run.end_s <= middle_s).is_some() {}
                let run = runs.peek().filter(|run| run.contains(middle_s));
                let label = run.map_or(String::new(), |run| inert(&run.label));
                let repetition = or_empty(run.and_then(|run| run.repetition));
                self.end_row([&label, &repetition, &trial, "1", &part.hand])?;
                self.rows_written += 1;
            }
        }
        Ok(())
    }

    /// A gap is an empty cell.
    fn write_number(&mut self, value: f64) -> Result<(), csv::Error> {
        self.cell.clear();
        if !value.is_nan() {
            // Writing to a string cannot fail.
            let _ = write!(self.cell, "{value}");
        }
        self.writer.write_field(&self.cell)
    }

    fn end_row(&mut self, texts: [&str; 5]) -> Result<(), csv::Error> {
        let wanted = texts.into_iter().zip(self.has_text_column).filter(|&(_, is_wanted)| is_wanted);
        self.writer.write_record(wanted.map(|(text, _)| text))
    }
}
