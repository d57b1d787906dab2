//! EDF, EDF+ and BDF. Neither the patient field nor any free text is kept.

use std::ops::Range;

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime};

use super::bytes::{check_channel_count, damaged, header_text, signed};
use crate::formats::error::excerpt;
use crate::formats::table::{Heading, SampleClock};
use crate::formats::writers::edf::{EQUIPMENT, GAP, OF_SIGNAL, PADDING};
use crate::formats::{Draft, DraftChannel, FormatError, ReadOptions};

const BLOCK: usize = 256;
/// The widths of the per-signal fields, in file order.
const FIELDS: [usize; 9] = [16, 80, 8, 8, 8, 8, 8, 80, 8];
/// Longer pauses would fill the memory with nothing.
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
        let start = end;
        let samples = field(8)?.parse::<usize>().map_err(|_| damaged("a signal has no sample count"))?;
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

/// The data of a file, as its header describes them.
struct Records<'a> {
    bytes: &'a [u8],
    record_bytes: usize,
    record_s: f64,
    sample_bytes: usize,
    /// The signals that hold annotations.
    notes: Vec<Signal>,
}

impl Records<'_> {
    /// A signal's bytes in each record.
    fn of<'a>(&'a self, signal: &'a Signal) -> impl Iterator<Item = &'a [u8]> {
        self.bytes.chunks_exact(self.record_bytes).map(|record| &record[signal.bytes.clone()])
    }

    /// Each record that follows a pause, with the length of that.
    fn pauses_s(&self) -> Result<Vec<(usize, f64)>, FormatError> {
        let Some(timekeeping) = self.notes.first() else { return Ok(Vec::new()) };
        let onsets_s: Vec<f64> =
            self.of(timekeeping).filter_map(|list| Some(annotations(list).next()?.0)).collect();
        let between_s = onsets_s.windows(2).map(|pair| pair[1] - pair[0] - self.record_s);
        let pauses_s: Vec<(usize, f64)> =
            (1..).zip(between_s).filter(|&(_, pause_s)| pause_s > 0.0).collect();
        let missing_records = pauses_s.iter().map(|(_, pause_s)| pause_s / self.record_s).sum::<f64>();
        if missing_records * (self.record_bytes / self.sample_bytes) as f64 > MOST_MISSING_SAMPLES {
            return Err(FormatError::Invalid(
                "its pauses are too long to be gaps. Export each part on its own".into(),
            ));
        }
        Ok(pauses_s)
    }

    /// The gaps and the padding that our own exports annotate, in order of time.
    fn absences(&self) -> Vec<(f64, f64, String)> {
        let all = self.notes.iter().flat_map(|signal| self.of(signal).flat_map(annotations));
        let mut absences: Vec<_> =
            all.filter(|(.., text)| text.starts_with(GAP) || text.starts_with(PADDING)).collect();
        absences.sort_by(|a, b| a.0.total_cmp(&b.0));
        absences
    }

    /// `None` if its range is impossible.
    fn channel(
        &self,
        signal: &Signal,
        pauses_s: &[(usize, f64)],
        absences: &[(f64, f64, String)],
    ) -> Option<DraftChannel> {
        let [physical_min, physical_max, digital_min, digital_max] = signal.limits;
        let factor = (physical_max - physical_min) / (digital_max - digital_min);
        if !factor.is_normal() {
            return None;
        }
        let per_record = signal.bytes.len() / self.sample_bytes;
        let rate_hz = per_record as f64 / self.record_s;
        let gap =
            |&(record, pause_s): &(usize, f64)| (record * per_record, (pause_s * rate_hz).round() as usize);
        let clock = SampleClock { gaps: pauses_s.iter().map(gap).collect(), ..SampleClock::default() };
        let codes = self.of(signal).flat_map(|bytes| bytes.chunks_exact(self.sample_bytes)).map(signed);
        let mut samples =
            clock.fill_gaps(codes.map(|code| physical_min + (code - digital_min) * factor).collect());
        remove_absent(&mut samples, rate_hz, &signal.label, absences);
        // A label cut at 16 characters may have lost the word that the transducer field still has.
        let kind = Heading::new(&format!("{} {}", signal.label, signal.transducer), &signal.unit).kind();
        Some(DraftChannel {
            kind,
            ..DraftChannel::described(&signal.label, &signal.unit, Some(rate_hz), samples)
        })
    }
}

pub(crate) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Draft, FormatError> {
    let patient_field = text(bytes, 8, 80)?;
    let recording_field = text(bytes, 88, 80)?;
    let is_discontinuous = text(bytes, 192, 44)?.ends_with("+D");
    let stated_records = text(bytes, 236, 8)?.parse::<usize>().ok().filter(|&count| count > 0);
    let record_s = number(&text(bytes, 244, 8)?);
    let signal_count = text(bytes, 252, 4)?.parse().map_err(|_| damaged("it gives no number of signals"))?;
    let sample_bytes = if is_edf(bytes) { 2 } else { 3 };

    let all = signals(bytes, signal_count, sample_bytes)?;
    let record_bytes = all.iter().map(|signal| signal.bytes.len()).sum::<usize>().max(1);
    let (notes, signals): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|signal| signal.label.ends_with("DF Annotations"));
    check_channel_count(signals.len())?;
    let data = bytes.get(BLOCK * (signal_count + 1)..).unwrap_or_default();
    let present = data.len() / record_bytes;
    if present == 0 || record_s.is_nan() || record_s <= 0.0 {
        return Err(damaged("it holds no whole record"));
    }
    let stated = stated_records.unwrap_or(present);
    let records = Records {
        bytes: &data[..stated.min(present) * record_bytes],
        record_bytes,
        record_s,
        sample_bytes,
        notes,
    };

    let simulated = recording_field.to_lowercase().contains("simulated");
    let mut draft = Draft { recorded_at: started_at(bytes), simulated, ..Draft::default() };
    if stated > present {
        draft.warnings.push(format!("The file is cut short: {present} of its {stated} records are there."));
    }
    draft.note_personal_details(patient_field.split_whitespace().any(|word| word != "X"));
    let pauses_s = if is_discontinuous { records.pauses_s()? } else { Vec::new() };
    let is_ours = recording_field.split_whitespace().nth(4) == Some(EQUIPMENT);
    let absences = if is_ours { records.absences() } else { Vec::new() };
    for signal in signals.iter().filter(|signal| signal.label != "Status" && !signal.bytes.is_empty()) {
        match records.channel(signal, &pauses_s, &absences) {
            Some(channel) => draft.channels.push(channel),
            None => draft
                .warnings
                .push(format!("{} has an impossible range, and was left out.", excerpt(&signal.label))),
        }
    }
    draft.warnings.dedup();
    draft.assume_emg_by_unit(options);
    Ok(draft)
}
