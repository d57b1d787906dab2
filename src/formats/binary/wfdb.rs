//! WFDB: a text header, and beside it files of samples.

use std::path::Path;

use chrono::NaiveDateTime;

use super::bytes::{check_channel_count, damaged, signed};
use super::mat_level_4::Matrix;
use crate::formats::error::excerpt;
use crate::formats::table::lines;
use crate::formats::{Draft, DraftChannel, FormatError, ReadOptions, source};

/// The format's own defaults.
const DEFAULT_GAIN: f64 = 200.0;
const DEFAULT_RATE_HZ: f64 = 250.0;
const MOST_PER_FRAME: usize = 1 << 20;

fn rows(text: &str) -> impl Iterator<Item = Vec<&str>> {
    let filled =
        lines(text, 0..text.len()).take(2000).filter(|line| !line.is_blank() && !line.text.starts_with('#'));
    filled.map(|line| line.text.split_whitespace().take(40).collect())
}

fn number(field: Option<&&str>) -> Option<f64> {
    fast_float2::parse_partial(field?).ok().map(|(value, _)| value)
}

pub(crate) fn is_header(text: &str) -> bool {
    let mut rows = rows(text);
    let counts_signals =
        rows.next().is_some_and(|record| record.get(1).is_some_and(|count| count.parse::<u32>().is_ok()));
    counts_signals
        && rows.next().is_some_and(|signal| {
            signal.first().is_some_and(|file| {
                [".dat", ".mat"].iter().any(|ending| file.to_lowercase().ends_with(ending))
            })
        })
}

/// The interleaved samples, and the value that marks a missing one.
fn decode(format: &str, bytes: &[u8]) -> Result<(Vec<f64>, f64), FormatError> {
    let whole = |width: usize| {
        (bytes.chunks_exact(width).map(signed).collect(), -f64::from(8 * width as u8 - 1).exp2())
    };
    let words =
        |value: fn([u8; 2]) -> f64| (bytes.as_chunks().0.iter().copied().map(value).collect(), -32_768.0);
    Ok(match format {
        "16" => whole(2),
        "24" => whole(3),
        "32" => whole(4),
        "61" => words(|pair| i16::from_be_bytes(pair).into()),
        "160" => words(|pair| f64::from(u16::from_le_bytes(pair)) - 32_768.0),
        "80" => (bytes.iter().map(|&byte| f64::from(byte) - 128.0).collect(), -128.0),
        "212" => (twelve_bit_samples(bytes), -2048.0),
        _ => {
            return Err(FormatError::Invalid(format!(
                "WFDB storage format {} is not read. Convert it to format 16",
                excerpt(format)
            )));
        }
    })
}

/// Two share three bytes. An odd last one has two.
fn twelve_bit_samples(bytes: &[u8]) -> Vec<f64> {
    let sample = |low: u8, high: u8| f64::from(i16::from_le_bytes([low, high]) << 4 >> 4);
    let (triples, rest) = bytes.as_chunks();
    let mut samples: Vec<f64> =
        triples.iter().flat_map(|&[a, both, b]| [sample(a, both), sample(b, both >> 4)]).collect();
    if let &[low, high] = rest {
        samples.push(sample(low, high));
    }
    samples
}

/// A signal's line. Its second field is `format[xsamples per frame][:skew][+byte offset]`.
struct Signal<'a> {
    fields: Vec<&'a str>,
    format: &'a str,
    per_frame: usize,
    skew_frames: usize,
    offset_bytes: usize,
}

impl<'a> Signal<'a> {
    fn new(fields: Vec<&'a str>) -> Self {
        let layout = fields[1];
        let after = |mark: char| {
            number(layout.split_once(mark).map(|(_, rest)| rest).as_ref()).map(|value| value as usize)
        };
        Self {
            format: layout.split(['x', ':', '+']).next().unwrap_or(layout),
            per_frame: after('x').unwrap_or(1).clamp(1, MOST_PER_FRAME),
            skew_frames: after(':').unwrap_or(0),
            offset_bytes: after('+').unwrap_or(0),
            fields,
        }
    }

    fn file(&self) -> &'a str {
        self.fields[0]
    }

    fn channel(
        &self,
        number_in_record: usize,
        stored: Vec<f64>,
        missing: f64,
        frame_rate_hz: f64,
    ) -> DraftChannel {
        let (scale, unit) =
            self.fields.get(2).map_or(("", "mV"), |field| field.split_once('/').unwrap_or((field, "mV")));
        let gain = number(Some(&scale)).filter(|gain| gain.is_normal()).unwrap_or(DEFAULT_GAIN);
        let baseline = number(scale.split('(').nth(1).as_ref()).or(number(self.fields.get(4))).unwrap_or(0.0);
        let words = self.fields.get(8..).filter(|words| !words.is_empty());
        let name = words.map_or(format!("signal {number_in_record}"), |words| words.join(" "));
        let in_step = stored.into_iter().skip(self.skew_frames.saturating_mul(self.per_frame));
        let samples = in_step
            .map(|value| if value == missing { f64::NAN } else { (value - baseline) / gain })
            .collect();
        DraftChannel::described(&name, unit, Some(frame_rate_hz * self.per_frame as f64), samples)
    }
}

pub(crate) fn read(header: &str, folder: &Path, options: &ReadOptions) -> Result<Draft, FormatError> {
    let mut rows = rows(header);
    let record = rows.next().unwrap_or_default();
    let count = check_channel_count(number(record.get(1)).unwrap_or(0.0) as usize)?;
    let signals: Vec<Signal<'_>> =
        rows.take(count).filter(|fields| fields.len() > 1).map(Signal::new).collect();
    if signals.len() != count {
        return Err(damaged("it describes too few signals"));
    }
    let stated_frames = number(record.get(3)).map(|frames| frames as usize).filter(|&frames| frames > 0);
    let mut draft = Draft::default();
    let mut files_read = Vec::new();
    for group in signals.chunk_by(|a, b| a.file() == b.file()) {
        let file = group[0].file();
        if file.contains(['/', '\\'])
            || files_read.contains(&file)
            || group.iter().any(|signal| signal.format != group[0].format)
        {
            return Err(FormatError::Invalid(
                "its samples must be in files beside it, each of one format. Convert the record".into(),
            ));
        }
        files_read.push(file);
        read_group(
            group,
            folder,
            stated_frames,
            number(record.get(2)).unwrap_or(DEFAULT_RATE_HZ),
            &mut draft,
        )?;
    }
    draft.recorded_at = record
        .get(4..6)
        .and_then(|moment| NaiveDateTime::parse_from_str(&moment.join(" "), "%H:%M:%S%.f %d/%m/%Y").ok());
    draft.assume_emg_by_unit(options);
    Ok(draft)
}

/// Adds the signals that share one file.
fn read_group(
    group: &[Signal<'_>],
    folder: &Path,
    stated_frames: Option<usize>,
    frame_rate_hz: f64,
    draft: &mut Draft,
) -> Result<(), FormatError> {
    let first = &group[0];
    let bytes = source::read(&folder.join(first.file())).map_err(|cause| {
        FormatError::Invalid(format!("its samples are in {}, but {cause}", excerpt(first.file())))
    })?;
    // PhysioNet's own are Level 4, and the header says where their numbers begin.
    if first.file().to_lowercase().ends_with(".mat")
        && Matrix::at(&bytes).is_none_or(|matrix| matrix.data.start != first.offset_bytes)
    {
        return Err(FormatError::Invalid(format!(
            "its samples are in {}, which is not laid out as the header says. Move the header away to read that file by itself",
            excerpt(first.file())
        )));
    }
    let (values, missing) = decode(first.format, bytes.get(first.offset_bytes..).unwrap_or_default())?;
    let frame_length: usize = group.iter().map(|signal| signal.per_frame).sum();
    let present = values.len() / frame_length;
    if let Some(stated) = stated_frames.filter(|&stated| stated > present) {
        draft.warnings.push(format!("The file is cut short: {present} of its {stated} samples are there."));
    }
    let mut start = 0;
    for signal in group {
        let frames = values.chunks_exact(frame_length).take(stated_frames.unwrap_or(present));
        let stored: Vec<f64> =
            frames.flat_map(|frame| &frame[start..start + signal.per_frame]).copied().collect();
        start += signal.per_frame;
        let is_whole = stated_frames.is_some_and(|stated| stated <= present);
        let checksum = number(signal.fields.get(6));
        let is_damaged =
            is_whole && checksum.is_some_and(|sum| (stored.iter().sum::<f64>() - sum) % 65_536.0 != 0.0);
        let channel = signal.channel(draft.channels.len() + 1, stored, missing, frame_rate_hz);
        if is_damaged {
            draft.warnings.push(format!(
                "{} fails its checksum, so its samples may be damaged.",
                excerpt(&channel.name)
            ));
        }
        draft.channels.push(channel);
    }
    Ok(())
}
