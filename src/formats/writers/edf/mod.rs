//! Writes EDF+ and BDF+. Start at [`write`].

mod annotations;
mod header;
mod signal;

use std::io::{self, Write};

use annotations::annotation_lists;
pub(crate) use annotations::{Annotation, GAP, OF_SIGNAL, PADDING, escape_label};
pub(crate) use header::{EQUIPMENT, Family, Header};
use header::{bound, field, general_fields};
use signal::{RATE_TOLERANCE, Signal};
pub(crate) use signal::{labels, stored_unit};

use crate::signal::LazyChannel;

/// The header has this many bytes, and as many again for each signal.
const HEADER_BYTES: usize = 256;
/// The widths of a signal's fields: label, sensor, unit, two physical and two digital bounds, filter, samples, spare.
const SIGNAL_FIELD_WIDTHS: [usize; 10] = [16, 80, 8, 8, 8, 8, 8, 80, 8, 32];
const RECORDS_AT_A_TIME: usize = 16;
/// A record is lengthened up to this to hold a whole number of every channel's samples.
const LONGEST_RECORD_S: f64 = 60.0;

/// About a second if it can be, as the header will give it.
fn record_length(channels: &[LazyChannel<'_>]) -> io::Result<String> {
    let rates_hz = || channels.iter().map(|channel| channel.info.rate_hz);
    let slowest_hz = rates_hz().fold(f64::INFINITY, f64::min);
    let misfit = |record_s: f64| {
        let of_rate = |rate_hz: f64| ((rate_hz * record_s).round() / (rate_hz * record_s) - 1.0).abs();
        rates_hz().map(of_rate).fold(RATE_TOLERANCE, f64::max)
    };
    let fewest = slowest_hz.round().max(1.0) as usize;
    let most = fewest.max((LONGEST_RECORD_S * slowest_hz) as usize);
    let lengths_s = (fewest..=most).map(|samples| samples as f64 / slowest_hz);
    bound(lengths_s.min_by(|&a, &b| misfit(a).total_cmp(&misfit(b))).unwrap_or(1.0), f64::round)
}

/// One that all signals share is given once.
fn absences(signals: &[Signal<'_>], record_count: usize, record_s: f64) -> Vec<Annotation> {
    let mut by_signal: Vec<Vec<Annotation>> =
        signals.iter().map(|signal| signal.absences(record_count, record_s)).collect();
    if by_signal.iter().all(|absences| *absences == by_signal[0]) {
        return by_signal.swap_remove(0);
    }
    for (absences, signal) in by_signal.iter_mut().zip(signals) {
        for absence in absences {
            absence.text += &format!("{OF_SIGNAL}{}", signal.label);
        }
    }
    by_signal.into_iter().flatten().collect()
}

fn signal_fields(
    label: &str,
    unit: &str,
    physical: [&str; 2],
    top_code: i32,
    per_record: usize,
) -> [String; 10] {
    let sensor = if label.starts_with("EMG") { "EMG electrodes" } else { "" };
    let [bottom, top] = [-1 - top_code, top_code].map(|code| code.to_string());
    [label, sensor, unit, physical[0], physical[1], &bottom, &top, "", &per_record.to_string(), ""]
        .map(String::from)
}

/// Gaps and the padding of the last record are written as 0, and annotated.
pub(crate) fn write(
    header: &Header,
    channels: &[LazyChannel<'_>],
    mut annotations: Vec<Annotation>,
    output: &mut dyn Write,
) -> io::Result<()> {
    if channels.is_empty() {
        return Err(io::Error::other("there is no channel"));
    }
    let family = header.family;
    let sample_bytes = family.sample_bytes();
    let top_code = (1 << (8 * sample_bytes - 1)) - 1;
    let record_text = record_length(channels)?;
    let record_s: f64 = record_text.parse().unwrap_or(1.0);
    let mut signals = Vec::new();
    for (channel, label) in channels.iter().zip(labels(channels)) {
        signals.push(Signal::new(channel, label, record_s, top_code)?);
    }
    let record_count = signals.iter().map(Signal::record_count).fold(1, usize::max);
    annotations.extend(absences(&signals, record_count, record_s));
    let mut lists = annotation_lists(annotations, record_count, record_s);
    let list_samples = lists.iter().map(Vec::len).max().unwrap_or(0).div_ceil(sample_bytes);

    let mut described = Vec::new();
    for signal in &signals {
        let physical = signal.physical.each_ref().map(String::as_str);
        described.push(signal_fields(
            &signal.label,
            &signal.unit().to_string(),
            physical,
            top_code,
            signal.per_record,
        ));
    }
    described.push(signal_fields(&format!("{family} Annotations"), "", ["-1", "1"], top_code, list_samples));
    let mut text = general_fields(header);
    text += &field(&(HEADER_BYTES * (described.len() + 1)).to_string(), 8);
    text += &field(&format!("{family}+C"), 44);
    text += &field(&record_count.to_string(), 8);
    text += &field(&record_text, 8);
    text += &field(&described.len().to_string(), 4);
    for (column, width) in SIGNAL_FIELD_WIDTHS.into_iter().enumerate() {
        for fields in &described {
            text += &field(&fields[column], width);
        }
    }
    output.write_all(family.mark())?;
    output.write_all(text.as_bytes())?;

    for (first, lists) in (0..).step_by(RECORDS_AT_A_TIME).zip(lists.chunks_mut(RECORDS_AT_A_TIME)) {
        let codes = signals
            .iter()
            .map(|signal| signal.codes(first..first + lists.len()))
            .collect::<io::Result<Vec<_>>>()?;
        for (record, list) in lists.iter_mut().enumerate() {
            let mut bytes = Vec::new();
            for (signal, codes) in signals.iter().zip(&codes) {
                for code in &codes[record * signal.per_record..][..signal.per_record] {
                    bytes.extend_from_slice(&code.to_le_bytes()[..sample_bytes]);
                }
            }
            list.resize(list_samples * sample_bytes, 0);
            output.write_all(&bytes)?;
            output.write_all(list)?;
        }
    }
    Ok(())
}
