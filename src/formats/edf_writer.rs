//! Writes EDF+ and BDF+: recordings one after another, with annotations.

use std::io::{self, Write};

use chrono::{Datelike, NaiveDate, NaiveDateTime};
use unicode_normalization::UnicodeNormalization;

use crate::signal::{Channel, ChannelInfo, ChannelKind, Unit, resample, stats};

const MICROSECONDS: f64 = 1e6;

/// Annotations of stretches that hold no samples.
pub(crate) const GAP: &str = "gap";
pub(crate) const PADDING: &str = "padding";
/// EDF+ binds an annotation to one signal by this, and then its label.
pub(crate) const OF_SIGNAL: &str = "@@";
/// In the recording field. Only in a file that has it do those annotations mean that there are no samples.
pub(crate) const EQUIPMENT: &str = "ergograph";
const LABEL_WIDTH: usize = 16;
/// A record is lengthened up to this to hold a whole number of every channel's samples.
const LONGEST_RECORD_S: f64 = 60.0;
const RATE_TOLERANCE: f64 = 1e-5;

#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    pub code: String,
    pub name: String,
    /// `F` or `M`.
    pub sex: Option<char>,
    pub born: Option<NaiveDate>,
    pub started_at: Option<NaiveDateTime>,
    pub simulated: bool,
    /// `left`, `right`, `both` or empty.
    pub hands: String,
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
fn digitise(channel: &Channel, label: String, record_s: f64, top_code: i32) -> io::Result<Signal> {
    let info = &channel.info;
    let per_record = ((info.rate_hz * record_s).round() as usize).max(1);
    let factor = if stored_unit(info) == info.unit { 1.0 } else { 1000.0 };
    let rate_hz = per_record as f64 / record_s;
    let samples = resample(
        &channel.samples,
        info.rate_hz,
        if (rate_hz / info.rate_hz - 1.0).abs() < 10.0 * RATE_TOLERANCE { info.rate_hz } else { rate_hz },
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
    Ok(Signal { label, unit: stored_unit(info).to_string(), physical, per_record, codes })
}

/// A label's text, which must not pass for one of our own annotations.
pub(crate) fn as_label(text: &str) -> String {
    if text.starts_with(GAP) || text.starts_with(PADDING) { format!("label: {text}") } else { text.into() }
}

/// Eight characters cannot hold a small number of volts.
pub(crate) fn stored_unit(info: &ChannelInfo) -> Unit {
    if info.unit == Unit::Volt { Unit::Millivolt } else { info.unit }
}

/// The labels that channels get in the file. No two are the same, however alike their names begin.
pub(crate) fn labels(channels: &[Channel]) -> Vec<String> {
    let mut labels: Vec<String> = Vec::new();
    for (number, Channel { info, .. }) in (1..).zip(channels) {
        let name =
            if info.kind == ChannelKind::Emg { format!("EMG {}", info.muscle()) } else { info.title() };
        let mut label = field(&name, LABEL_WIDTH).trim_end().to_owned();
        let mut copy = number;
        while labels.iter().any(|earlier| earlier.eq_ignore_ascii_case(&label)) {
            let ending = format!("~{copy}");
            label = field(&name, LABEL_WIDTH - ending.len()).trim_end().to_owned() + &ending;
            copy += 1;
        }
        labels.push(label);
    }
    labels
}

/// About a second if it can be, as the header will give it.
fn record_length(channels: &[Channel]) -> io::Result<String> {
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

/// Each channel's gaps, and the padding after its end. One that all channels share is given once.
fn absences(channels: &[Channel], signals: &[Signal], records: usize, record_s: f64) -> Vec<Annotation> {
    let of_channel = |(channel, signal): (&Channel, &Signal)| {
        let rate_hz = channel.info.rate_hz;
        let mut stretches = Vec::new();
        let mut position = 0;
        for run in channel.samples.chunk_by(|a, b| a.is_nan() == b.is_nan()) {
            if run[0].is_nan() {
                stretches.push((GAP, position as f64 / rate_hz, run.len() as f64 / rate_hz));
            }
            position += run.len();
        }
        let padding = (records * signal.per_record).saturating_sub(signal.codes.len() - 1);
        if padding > 0 {
            stretches.push((
                PADDING,
                channel.duration_s(),
                padding as f64 * record_s / signal.per_record as f64,
            ));
        }
        stretches
    };
    let by_channel: Vec<Vec<(&str, f64, f64)>> = channels.iter().zip(signals).map(of_channel).collect();
    let are_shared = by_channel.iter().all(|own| *own == by_channel[0]);
    let mut annotations = Vec::new();
    for (stretches, signal) in by_channel.iter().zip(signals).take(if are_shared { 1 } else { signals.len() })
    {
        for &(kind, onset_s, duration_s) in stretches {
            let text = if are_shared { kind.into() } else { format!("{kind}{OF_SIGNAL}{}", signal.label) };
            annotations.push(Annotation { onset_s, duration_s: Some(duration_s), text });
        }
    }
    annotations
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
    if channels.is_empty() {
        return Err(io::Error::other("there is no channel"));
    }
    let width = 2 + usize::from(header.wide);
    let record_text = record_length(channels)?;
    let record_s: f64 = record_text.parse().unwrap_or(1.0);
    let top_code = (1 << (8 * width - 1)) - 1;
    let signals = channels
        .iter()
        .zip(labels(channels))
        .map(|(channel, label)| digitise(channel, label, record_s, top_code))
        .collect::<io::Result<Vec<_>>>()?;
    let records = signals
        .iter()
        .map(|signal| (signal.codes.len() - 1).div_ceil(signal.per_record))
        .max()
        .unwrap_or(0)
        .max(1);

    annotations.extend(absences(channels, &signals, records, record_s));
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
        "Startdate {} X X {EQUIPMENT}{}{}",
        date(started_at.map(|moment| moment.date())),
        if header.simulated { " SIMULATED" } else { "" },
        if header.hands.is_empty() { String::new() } else { format!(" hand:{}", header.hands) }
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
