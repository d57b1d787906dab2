//! Writes the plain layout: `time_s`, the channels, then labels.

use std::fmt::Write as _;
use std::io::Write;

use crate::signal::{Recording, resample};

pub(crate) const LABEL: &str = "label";
pub(crate) const REPETITION: &str = "repetition";
pub(crate) const SIMULATED: &str = "simulated";
pub(crate) const HAND: &str = "hand";
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// Text that a spreadsheet will not run as a formula.
pub(crate) fn inert(text: &str) -> String {
    let line: String = text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
    if line.trim_start().starts_with(FORMULA_STARTS) { format!("'{line}") } else { line }
}

/// A label as analysis knows it: lower case, with underscores, and without the guard of [`inert`].
pub(crate) fn read_label(cell: &str) -> String {
    let label = cell.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS)).unwrap_or(cell);
    label.to_lowercase().split_whitespace().collect::<Vec<_>>().join("_")
}

/// Writes recordings with the same channels one after another. Several get a `trial` column.
///
/// A table has one clock, so slower channels are interpolated to the fastest rate.
pub(crate) fn write(
    trials: &[(usize, Recording)],
    hand_of: impl Fn(usize) -> Option<String>,
    output: impl Write,
) -> Result<(), csv::Error> {
    let Some((_, first)) = trials.first() else { return Ok(()) };
    let rate_hz = first.channels.iter().map(|channel| channel.info.rate_hz).fold(0.0, f64::max);
    let labelled = trials.iter().any(|(_, recording)| !recording.labels.is_empty());
    let extras = [
        (LABEL, labelled),
        (REPETITION, labelled),
        ("trial", trials.len() > 1),
        (SIMULATED, first.simulated),
        (HAND, trials.iter().any(|(number, _)| hand_of(*number).is_some())),
    ];
    let mut writer = csv::Writer::from_writer(output);
    let names = first.channels.iter().map(|channel| channel.info.plain_name());
    let extra_names = extras.iter().filter(|extra| extra.1).map(|extra| extra.0.to_owned());
    writer.write_record(["time_s".to_owned()].into_iter().chain(names).chain(extra_names))?;
    let (mut written, mut cell) = (0u64, String::new());
    for (number, recording) in trials {
        let columns: Vec<Vec<f64>> =
            recording.channels.iter().map(|c| resample(&c.samples, c.info.rate_hz, rate_hz)).collect();
        let hand = hand_of(*number).unwrap_or_default();
        let trial = number.to_string();
        let mut runs = recording.labels.iter().peekable();
        for row in 0..columns.iter().map(Vec::len).max().unwrap_or(0) {
            let time_s = (written as f64 / rate_hz * 1e9).round() / 1e9;
            for value in [time_s]
                .into_iter()
                .chain(columns.iter().map(|column| column.get(row).copied().unwrap_or(f64::NAN)))
            {
                cell.clear();
                if !value.is_nan() {
                    let _ = write!(cell, "{value}");
                }
                writer.write_field(&cell)?;
            }
            let middle_s = (row as f64 + 0.5) / rate_hz;
            while runs.next_if(|run| run.end_s <= middle_s).is_some() {}
            let run = runs.peek().filter(|run| run.contains(middle_s));
            let label = run.map_or(String::new(), |run| inert(&run.label));
            let repetition =
                run.and_then(|run| run.repetition).map_or(String::new(), |count| count.to_string());
            let cells = [label.as_str(), &repetition, &trial, "1", &hand];
            writer
                .write_record(cells.iter().zip(extras).filter(|(_, extra)| extra.1).map(|(cell, _)| cell))?;
            written += 1;
        }
    }
    Ok(writer.flush()?)
}
