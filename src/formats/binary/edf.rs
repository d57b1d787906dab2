//! EDF, EDF+ and BDF. Neither the patient field nor any free text is kept.

use std::ops::Range;

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime};

use super::{check_channel_count, damaged, header_text, signed};
use crate::formats::edf_writer::{EQUIPMENT, GAP, OF_SIGNAL, PADDING};
use crate::formats::error::excerpt;
use crate::formats::table::Clock;
use crate::formats::{Draft, DraftChannel, FormatError, ReadOptions};

const BLOCK: usize = 256;
/// The widths of the per-signal fields, in file order.
const FIELDS: [usize; 9] = [16, 80, 8, 8, 8, 8, 8, 80, 8];
const MOST_MISSING_SAMPLES: f64 = 16e6;

struct Signal {
    label: String,
    transducer: String,
    unit: String,
    /// Physical minimum and maximum, then digital.
    limits: [f64; 4],
    /// Where it lies in a record.
    bytes: Range<usize>,
}

/// The date is checked too, since a table of numbers may also begin with a padded 0.
pub(crate) fn is_edf(bytes: &[u8]) -> bool {
    bytes.starts_with(b"0       ") && !bytes.iter().take(BLOCK).any(|byte| b"\r\n".contains(byte))
}

fn text(bytes: &[u8], offset: usize, width: usize) -> Result<String, FormatError> {
    bytes.get(offset..offset + width).map(header_text).ok_or_else(|| damaged("its header is incomplete"))
}

fn number(text: &str) -> f64 {
    text.replace(',', ".").parse().unwrap_or(f64::NAN)
}

fn signals(bytes: &[u8], count: usize, sample_bytes: usize) -> Result<Vec<Signal>, FormatError> {
    let mut end = 0;
    let signal = |index: usize| {
        let field = |field: usize| {
            text(
                bytes,
                BLOCK + count * FIELDS[..field].iter().sum::<usize>() + index * FIELDS[field],
                FIELDS[field],
            )
        };
        let (start, samples) =
            (end, field(8)?.parse::<usize>().map_err(|_| damaged("a signal has no sample count"))?);
        end += samples * sample_bytes;
        let limits = [number(&field(3)?), number(&field(4)?), number(&field(5)?), number(&field(6)?)];
        Ok(Signal { label: field(0)?, transducer: field(1)?, unit: field(2)?, limits, bytes: start..end })
    };
    (0..count).map(signal).collect()
}

/// The onset, duration and text of each annotation. A record's first only keeps its time.
fn annotations(bytes: &[u8]) -> impl Iterator<Item = (f64, f64, String)> {
    bytes.split(|&byte| byte == 0).filter(|list| !list.is_empty()).map(header_text).map(|list| {
        let (timing, text) = list.split_once('\x14').unwrap_or_default();
        let (onset, duration) = timing.split_once('\x15').unwrap_or((timing, "0"));
        (number(onset), number(duration), text.trim_matches('\x14').to_owned())
    })
}

/// The header's two-digit years run from 1985. That year's first day stands for a withheld date.
fn started_at(bytes: &[u8]) -> Option<NaiveDateTime> {
    let date = NaiveDate::parse_from_str(&text(bytes, 168, 8).ok()?, "%d.%m.%y").ok()?;
    let date = date
        .with_year(1985 + (date.year() + 15) % 100)
        .filter(|&date| Some(date) != NaiveDate::from_ymd_opt(1985, 1, 1))?;
    Some(date.and_time(NaiveTime::parse_from_str(&text(bytes, 176, 8).ok()?, "%H.%M.%S").ok()?))
}

/// Our own exports write 0 where there is no sample, and annotate it. `absences` are in order of time.
fn remove_absent(samples: &mut Vec<f64>, rate_hz: f64, label: &str, absences: &[(f64, f64, String)]) {
    let mut done = 0;
    for (onset_s, duration_s, text) in absences {
        let (kind, signal) = text.split_once(OF_SIGNAL).unwrap_or((text, label));
        let [first, end] = [*onset_s, onset_s + duration_s]
            .map(|seconds| ((seconds * rate_hz).round() as usize).min(samples.len()));
        if signal != label {
            continue;
        }
        if kind == PADDING && end + 1 >= samples.len() {
            return samples.truncate(first);
        }
        if kind == GAP && end > first.max(done) {
            samples[first.max(done)..end].fill(f64::NAN);
            done = end;
        }
    }
}

pub(crate) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Draft, FormatError> {
    let sample_bytes = if bytes.starts_with(b"0") { 2 } else { 3 };
    let count = text(bytes, 252, 4)?.parse().map_err(|_| damaged("it gives no number of signals"))?;
    let (notes, signals): (Vec<_>, Vec<_>) = signals(bytes, count, sample_bytes)?
        .into_iter()
        .partition(|signal| signal.label.ends_with("DF Annotations"));
    check_channel_count(signals.len())?;
    let record_bytes = signals.iter().chain(&notes).map(|signal| signal.bytes.len()).sum::<usize>().max(1);
    let (data, record_s) =
        (bytes.get(BLOCK * (count + 1)..).unwrap_or_default(), number(&text(bytes, 244, 8)?));
    let (present, stated) = (
        data.len() / record_bytes,
        text(bytes, 236, 8)?.parse::<usize>().ok().filter(|&records| records > 0),
    );
    let records = || data.chunks_exact(record_bytes).take(stated.unwrap_or(present));
    if present == 0 || record_s.is_nan() || record_s <= 0.0 {
        return Err(damaged("it holds no whole record"));
    }
    let mut draft = Draft {
        recorded_at: started_at(bytes),
        simulated: text(bytes, 88, 80)?.to_lowercase().contains("simulated"),
        ..Draft::default()
    };
    draft.warnings.extend(
        stated
            .filter(|&stated| stated > present)
            .map(|stated| format!("The file is cut short: {present} of its {stated} records are there.")),
    );
    draft.note_personal_details(text(bytes, 8, 80)?.split_whitespace().any(|word| word != "X"));

    let onsets_s: Vec<f64> = records()
        .filter_map(|record| Some(annotations(&record[notes.first()?.bytes.clone()]).next()?.0))
        .collect();
    let is_discontinuous = text(bytes, 192, 44)?.ends_with("+D");
    let pauses_s: Vec<(usize, f64)> = (1..)
        .zip(onsets_s.windows(2).map(|pair| pair[1] - pair[0] - record_s))
        .filter(|pause| is_discontinuous && pause.1 > 0.0)
        .collect();
    if pauses_s.iter().map(|pause| pause.1 / record_s * (record_bytes / sample_bytes) as f64).sum::<f64>()
        > MOST_MISSING_SAMPLES
    {
        return Err(FormatError::Invalid(
            "its pauses are too long to be gaps. Export each part on its own".into(),
        ));
    }
    let marked = records()
        .flat_map(|record| notes.iter().flat_map(|signal| annotations(&record[signal.bytes.clone()])));
    let is_ours = text(bytes, 88, 80)?.split_whitespace().nth(4) == Some(EQUIPMENT);
    let mut absences: Vec<_> =
        marked.filter(|(.., text)| is_ours && (text.starts_with(GAP) || text.starts_with(PADDING))).collect();
    absences.sort_by(|a, b| a.0.total_cmp(&b.0));
    for signal in signals.iter().filter(|signal| signal.label != "Status" && !signal.bytes.is_empty()) {
        let ([physical_min, physical_max, digital_min, digital_max], per_record) =
            (signal.limits, signal.bytes.len() / sample_bytes);
        let (factor, rate_hz) =
            ((physical_max - physical_min) / (digital_max - digital_min), per_record as f64 / record_s);
        if !factor.is_normal() {
            let skipped = format!("{} has an impossible range, and was left out.", excerpt(&signal.label));
            draft.warnings.extend((!draft.warnings.contains(&skipped)).then_some(skipped));
            continue;
        }
        let stored = records().flat_map(|record| record[signal.bytes.clone()].chunks_exact(sample_bytes));
        let clock = Clock {
            gaps: pauses_s
                .iter()
                .map(|(record, pause_s)| (record * per_record, (pause_s * rate_hz).round() as usize))
                .collect(),
            ..Clock::default()
        };
        let mut samples = clock
            .fill_gaps(stored.map(|sample| physical_min + (signed(sample) - digital_min) * factor).collect());
        remove_absent(&mut samples, rate_hz, &signal.label, &absences);
        // A label cut at 16 characters may have lost the word that the transducer field still has.
        let kind = DraftChannel::described(
            &format!("{} {}", signal.label, signal.transducer),
            &signal.unit,
            None,
            Vec::new(),
        )
        .kind;
        draft.channels.push(DraftChannel {
            kind,
            ..DraftChannel::described(&signal.label, &signal.unit, Some(rate_hz), samples)
        });
    }
    draft.assume_emg_by_unit(options);
    Ok(draft)
}
