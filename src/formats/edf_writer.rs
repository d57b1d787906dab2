//! Writes EDF+ and BDF+: recordings one after another, with annotations.

use std::io::{self, Write};

use chrono::{Datelike, NaiveDate, NaiveDateTime};
use unicode_normalization::UnicodeNormalization;

use crate::signal::{Channel, ChannelInfo, ChannelKind, Unit, resample, stats};

const MICROSECONDS: f64 = 1e6;

/// Annotations of stretches that hold no samples.
pub(crate) const GAP: &str = "gap";
pub(crate) const PADDING: &str = "padding";

#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    pub code: String,
    pub name: String,
    /// `F` or `M`.
    pub sex: Option<char>,
    pub born: Option<NaiveDate>,
    pub started_at: Option<NaiveDateTime>,
    pub simulated: bool,
    /// 24 bits a sample (BDF) in place of 16.
    pub wide: bool,
}

pub(crate) struct Annotation {
    pub onset_s: f64,
    pub duration_s: Option<f64>,
    pub text: String,
}

/// One signal's header fields and digital values.
struct Signal {
    label: String,
    unit: String,
    physical: [String; 2],
    per_record: usize,
    codes: Vec<i32>,
}

/// A number in at most eight characters, rounded away from the data.
fn bound(value: f64, outwards: fn(f64) -> f64) -> io::Result<String> {
    let at = |decimals: i32| {
        format!(
            "{:.*}",
            decimals as usize,
            outwards(value * 10f64.powi(decimals)) / 10f64.powi(decimals) + 0.0
        )
    };
    (0..=6)
        .rev()
        .map(at)
        .find(|text| text.len() <= 8)
        .ok_or_else(|| io::Error::other(format!("{value} is too large for EDF")))
}

/// Whole numbers that fit are stored as they are; anything else is spread over the digital range.
fn digitise(channel: &Channel, per_record: usize, record_s: f64, top_code: i32) -> io::Result<Signal> {
    let info = &channel.info;
    let factor = if stored_unit(info) == info.unit { 1.0 } else { 1000.0 };
    let rate_hz = per_record as f64 / record_s;
    let samples = resample(
        &channel.samples,
        info.rate_hz,
        if (rate_hz / info.rate_hz - 1.0).abs() < 1e-5 { info.rate_hz } else { rate_hz },
    );
    let (low, high) = stats::extent(samples.iter().map(|value| value * factor)).unwrap_or_default();
    let (bottom, top) = (-1.0 - f64::from(top_code), f64::from(top_code));
    let is_whole = low >= bottom
        && high <= top
        && samples.iter().all(|value| value.is_nan() || (value * factor).fract() == 0.0);
    let physical = match is_whole {
        true => [bottom.to_string(), top.to_string()],
        false => [bound(low.min(0.0), f64::floor)?, bound(high.max(1e-6), f64::ceil)?],
    };
    let [low, high] = physical.each_ref().map(|text| text.parse().unwrap_or(0.0));
    let code = |value: f64| {
        (bottom + (if value.is_nan() { 0.0 } else { value * factor } - low) / (high - low) * (top - bottom))
            .round() as i32
    };
    let mut codes: Vec<i32> = samples.into_iter().map(code).collect();
    codes.push(code(0.0));
    Ok(Signal { label: label(info), unit: stored_unit(info).to_string(), physical, per_record, codes })
}

/// Eight characters cannot hold a small number of volts.
pub(crate) fn stored_unit(info: &ChannelInfo) -> Unit {
    if info.unit == Unit::Volt { Unit::Millivolt } else { info.unit }
}

/// The label that a channel gets in the file.
pub(crate) fn label(info: &ChannelInfo) -> String {
    let name = if info.kind == ChannelKind::Emg { format!("EMG {}", info.muscle()) } else { info.title() };
    field(&name, 16).trim_end().into()
}

/// Header fields are printable ASCII, padded with spaces.
fn field(text: &str, width: usize) -> String {
    let letters = text.nfkd().filter(|&c| !unicode_normalization::char::is_combining_mark(c));
    letters
        .map(|c| if (' '..='~').contains(&c) { c } else { '?' })
        .chain(std::iter::repeat(' '))
        .take(width)
        .collect()
}

fn subfield(text: &str, most: usize) -> String {
    if text.trim().is_empty() { "X".into() } else { field(text.trim(), most).trim_end().replace(' ', "_") }
}

/// Gaps and the padding of the last record are written as 0, and annotated.
pub(crate) fn write(
    header: &Header,
    channels: &[Channel],
    mut annotations: Vec<Annotation>,
    output: &mut dyn Write,
) -> io::Result<()> {
    let (lead, width) = (
        channels.first().ok_or_else(|| io::Error::other("there is no channel"))?,
        2 + usize::from(header.wide),
    );
    let rate_hz = lead.info.rate_hz;
    let record_text = bound(rate_hz.round().max(1.0) / rate_hz, f64::round)?;
    let record_s: f64 = record_text.parse().unwrap_or(1.0);
    let top_code = (1 << (8 * width - 1)) - 1;
    let signals = channels
        .iter()
        .map(|c| digitise(c, ((c.info.rate_hz * record_s).round() as usize).max(1), record_s, top_code))
        .collect::<io::Result<Vec<_>>>()?;
    let records = signals
        .iter()
        .map(|signal| (signal.codes.len() - 1).div_ceil(signal.per_record))
        .max()
        .unwrap_or(0)
        .max(1);

    let mut position = 0;
    for run in lead.samples.chunk_by(|a, b| a.is_nan() == b.is_nan()) {
        let gap = || Annotation {
            onset_s: position as f64 / rate_hz,
            duration_s: Some(run.len() as f64 / rate_hz),
            text: GAP.into(),
        };
        annotations.extend(run[0].is_nan().then(gap));
        position += run.len();
    }
    let padding_s = records as f64 * record_s - lead.duration_s();
    annotations.extend((padding_s > 0.5 / rate_hz).then(|| Annotation {
        onset_s: lead.duration_s(),
        duration_s: Some(padding_s),
        text: PADDING.into(),
    }));
    let lists = annotation_lists(annotations, records, record_s);
    let list_samples = lists.iter().map(Vec::len).max().unwrap_or(0).div_ceil(width);

    let family = if header.wide { "BDF" } else { "EDF" };
    let limits = [(-1 - top_code).to_string(), top_code.to_string()];
    let list = Signal {
        label: format!("{family} Annotations"),
        unit: String::new(),
        physical: ["-1".into(), "1".into()],
        per_record: list_samples,
        codes: Vec::new(),
    };
    output.write_all(if header.wide { b"\xFFBIOSEMI" } else { b"0       " })?;
    let mut text = general_fields(header);
    let count = signals.len() + 1;
    for (value, width) in [
        ((256 * (count + 1)).to_string(), 8),
        (format!("{family}+C"), 44),
        (records.to_string(), 8),
        (record_text, 8),
        (count.to_string(), 4),
    ] {
        text += &field(&value, width);
    }
    for (column, width) in [16, 80, 8, 8, 8, 8, 8, 80, 8, 32].into_iter().enumerate() {
        for signal in signals.iter().chain([&list]) {
            let (sensor, count) = (
                if signal.label.starts_with("EMG") { "EMG electrodes" } else { "" },
                signal.per_record.to_string(),
            );
            text += &field(
                [
                    &signal.label,
                    sensor,
                    &signal.unit,
                    &signal.physical[0],
                    &signal.physical[1],
                    &limits[0],
                    &limits[1],
                    "",
                    &count,
                    "",
                ][column],
                width,
            );
        }
    }
    output.write_all(text.as_bytes())?;
    for (record, mut list) in lists.into_iter().enumerate() {
        for signal in &signals {
            // The last code is the one for 0.
            let code =
                |index: usize| signal.codes[(record * signal.per_record + index).min(signal.codes.len() - 1)];
            (0..signal.per_record)
                .try_for_each(|index| output.write_all(&code(index).to_le_bytes()[..width]))?;
        }
        list.resize(list_samples * width, 0);
        output.write_all(&list)?;
    }
    Ok(())
}

fn general_fields(header: &Header) -> String {
    let date = |date: Option<NaiveDate>| {
        date.map_or("X".into(), |date| date.format("%d-%b-%Y").to_string().to_uppercase())
    };
    let started_at = header.started_at.filter(|moment| (1985..=2084).contains(&moment.year()));
    let patient = format!(
        "{} {} {} {}",
        subfield(&header.code, 30),
        header.sex.unwrap_or('X'),
        date(header.born),
        subfield(&header.name, 34)
    );
    let recording = format!(
        "Startdate {} X X ergograph{}",
        date(started_at.map(|moment| moment.date())),
        if header.simulated { " SIMULATED" } else { "" }
    );
    field(&patient, 80)
        + &field(&recording, 80)
        + &started_at
            .map_or("01.01.8500.00.00".into(), |moment| moment.format("%d.%m.%y%H.%M.%S").to_string())
}

/// Per record: its time stamp, then an even share of the annotations.
fn annotation_lists(mut annotations: Vec<Annotation>, records: usize, record_s: f64) -> Vec<Vec<u8>> {
    annotations.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    let seconds = |value: f64| (value * MICROSECONDS).round() / MICROSECONDS;
    let mut shares = annotations.chunks(annotations.len().div_ceil(records).max(1));
    let list = |record: usize| {
        let mut list = format!("+{}\x14\x14\0", seconds(record as f64 * record_s));
        for Annotation { onset_s, duration_s, text } in shares.next().unwrap_or_default() {
            let text: String = text.chars().map(|c| if c.is_control() { ' ' } else { c }).take(120).collect();
            list += &format!(
                "+{}{}\x14{text}\x14\0",
                seconds(*onset_s),
                duration_s.map_or(String::new(), |duration_s| format!("\x15{}", seconds(duration_s)))
            );
        }
        list.into_bytes()
    };
    (0..records).map(list).collect()
}
