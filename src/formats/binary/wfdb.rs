//! WFDB: a text header, and beside it a file of samples in format 16, 24, 32, 80 or 212.

use std::path::Path;

use chrono::NaiveDateTime;

use super::{check_channel_count, damaged, signed};
use crate::formats::error::excerpt;
use crate::formats::table::lines;
use crate::formats::{Draft, DraftChannel, FormatError, ReadOptions, source};

const DEFAULT_GAIN: f64 = 200.0;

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
        && rows
            .next()
            .is_some_and(|signal| signal.first().is_some_and(|file| file.to_lowercase().ends_with(".dat")))
}

/// The interleaved samples, and the value that marks a missing one.
fn decode(format: &str, bytes: &[u8]) -> Result<(Vec<f64>, f64), FormatError> {
    let whole = |width: usize| {
        (bytes.chunks_exact(width).map(signed).collect(), -f64::from(8 * width as u8 - 1).exp2())
    };
    let twelve_bits = |low: u8, high: u8| f64::from(i16::from_le_bytes([low, high]) << 4 >> 4);
    Ok(match format {
        "16" => whole(2),
        "24" => whole(3),
        "32" => whole(4),
        "80" => (bytes.iter().map(|&byte| f64::from(byte) - 128.0).collect(), -128.0),
        "212" => (
            bytes
                .as_chunks()
                .0
                .iter()
                .flat_map(|&[a, both, b]| [twelve_bits(a, both), twelve_bits(b, both >> 4)])
                .collect(),
            -2048.0,
        ),
        _ => {
            return Err(FormatError::Invalid(format!(
                "WFDB storage format {} is not read. Convert it to format 16",
                excerpt(format)
            )));
        }
    })
}

pub(crate) fn read(header: &str, folder: &Path, options: &ReadOptions) -> Result<Draft, FormatError> {
    let mut rows = rows(header);
    let record = rows.next().unwrap_or_default();
    let count = check_channel_count(number(record.get(1)).unwrap_or(0.0) as usize)?;
    let signals: Vec<Vec<&str>> = rows.take(count).filter(|signal| signal.len() > 1).collect();
    let first = signals
        .first()
        .filter(|_| signals.len() == count)
        .ok_or_else(|| damaged("it describes too few signals"))?;
    if signals.iter().any(|signal| signal[..2] != first[..2]) || first[0].contains(['/', '\\']) {
        return Err(FormatError::Invalid(
            "its signals are not all in one file beside it. Convert the record to a single .dat file".into(),
        ));
    }
    let bytes = source::read(&folder.join(first[0])).map_err(|cause| {
        FormatError::Invalid(format!("its samples are in {}, but {cause}", excerpt(first[0])))
    })?;
    let ((values, missing), stated) = (
        decode(first[1], &bytes)?,
        number(record.get(3)).map(|samples| samples as usize).filter(|&samples| samples > 0),
    );
    let present = values.len() / count;
    let mut draft = Draft::default();
    draft.warnings.extend(
        stated
            .filter(|&stated| stated > present)
            .map(|stated| format!("The file is cut short: {present} of its {stated} samples are there.")),
    );
    for (index, signal) in signals.iter().enumerate() {
        let stored = || values.chunks_exact(count).take(stated.unwrap_or(present)).map(|frame| frame[index]);
        let (scale, unit) =
            signal.get(2).map_or(("", "mV"), |field| field.split_once('/').unwrap_or((field, "mV")));
        let gain = number(Some(&scale)).filter(|gain| gain.is_normal()).unwrap_or(DEFAULT_GAIN);
        let baseline = number(scale.split('(').nth(1).as_ref()).or(number(signal.get(4))).unwrap_or(0.0);
        let name = signal
            .get(8..)
            .filter(|words| !words.is_empty())
            .map_or(format!("signal {}", index + 1), |words| words.join(" "));
        if stated.is_some_and(|stated| stated <= present)
            && number(signal.get(6)).is_some_and(|sum| (stored().sum::<f64>() - sum) % 65_536.0 != 0.0)
        {
            draft
                .warnings
                .push(format!("{} fails its checksum, so its samples may be damaged.", excerpt(&name)));
        }
        let samples = stored()
            .map(|value| if value == missing { f64::NAN } else { (value - baseline) / gain })
            .collect();
        draft.channels.push(DraftChannel::described(&name, unit, number(record.get(2)), samples));
    }
    draft.recorded_at = record
        .get(4..6)
        .and_then(|moment| NaiveDateTime::parse_from_str(&moment.join(" "), "%H:%M:%S%.f %d/%m/%Y").ok());
    draft.assume_emg_by_unit(options);
    Ok(draft)
}
