//! WAV, as Backyard Brains' Spike Recorder writes it. The values are uncalibrated.

use super::bytes::{array_at, check_channel_count, damaged, header_text, signed, u16_at};
use crate::formats::{Draft, DraftChannel, FormatError, ReadOptions};
use crate::signal::{ChannelKind, Unit};

const PCM: usize = 1;
const FLOAT: usize = 3;
const EXTENSIBLE: usize = 0xFFFE;

/// In RF64, a size of this stands for the one in the `ds64` chunk.
const SIZE_ELSEWHERE: usize = 0xFFFF_FFFF;

pub(super) fn is_wav(bytes: &[u8]) -> bool {
    [b"RIFF", b"RF64", b"BW64"].iter().any(|mark| bytes.starts_with(*mark))
        && bytes.get(8..12) == Some(b"WAVE")
}

/// Each chunk's name, its bytes, and whether its size was wrong, so that it runs to the end of the file.
fn chunks(mut rest: &[u8]) -> impl Iterator<Item = ([u8; 4], &[u8], bool)> {
    let mut long_data_size = None;
    std::iter::from_fn(move || {
        let name = array_at::<4>(rest, 0).ok()?;
        let mut size = u32::from_le_bytes(array_at(rest, 4).ok()?) as usize;
        let after = &rest[8..];
        if &name == b"ds64" {
            long_data_size = array_at(after, 8).ok().map(u64::from_le_bytes);
        }
        if let (b"data", SIZE_ELSEWHERE, Some(long_size)) = (&name, size, long_data_size) {
            size = usize::try_from(long_size).unwrap_or(usize::MAX);
        }
        let is_open = size > after.len() || (size == 0 && &name == b"data" && !after.starts_with(b"LIST"));
        let size = if is_open { after.len() } else { size };
        rest = after.get(size + size % 2..).unwrap_or_default();
        Some((name, &after[..size], is_open))
    })
}

pub(crate) fn read(bytes: &[u8], _: &ReadOptions) -> Result<Draft, FormatError> {
    let find = |wanted: &[u8; 4]| chunks(&bytes[12..]).find(|(name, ..)| name == wanted);
    let (_, format, _) = find(b"fmt ").ok_or_else(|| damaged("it has no format chunk"))?;
    let (_, data, is_open) = find(b"data").ok_or(FormatError::Empty)?;
    let encoding = if u16_at(format, 0)? == EXTENSIBLE { u16_at(format, 24)? } else { u16_at(format, 0)? };
    let count = check_channel_count(u16_at(format, 2)?)?;
    let rate_hz = f64::from(u32::from_le_bytes(array_at(format, 4)?));
    let bits = u16_at(format, 14)?;
    let decode: fn(&[u8]) -> f64 = match (encoding, bits) {
        (PCM, 8) => |sample| f64::from(sample[0]) - 128.0,
        (PCM, 16 | 24 | 32) => signed,
        (FLOAT, 32) => {
            |sample| array_at(sample, 0).map_or(f64::NAN, |bytes| f32::from_le_bytes(bytes).into())
        }
        (FLOAT, 64) => |sample| array_at(sample, 0).map_or(f64::NAN, f64::from_le_bytes),
        (PCM, 64) => |sample| array_at(sample, 0).map_or(f64::NAN, |bytes| i64::from_le_bytes(bytes) as f64),
        _ => {
            return Err(FormatError::Invalid(format!(
                "its WAV encoding ({encoding}, {bits} bits) is not read. Save it as 16-bit PCM"
            )));
        }
    };
    let info =
        find(b"LIST").and_then(|(_, list, _)| chunks(list.get(4..)?).find(|(name, ..)| name == b"cnam"));
    let names = info.map_or(String::new(), |(_, names, _)| header_text(names));
    let channel = |index: usize| {
        let name = names
            .split(';')
            .nth(index)
            .map(str::trim)
            .filter(|name| !name.is_empty())
            .map_or(format!("channel {}", index + 1), String::from);
        let samples = data
            .chunks_exact(count * bits / 8)
            .map(|frame| decode(&frame[index * bits / 8..][..bits / 8]))
            .collect();
        DraftChannel {
            name,
            kind: ChannelKind::Emg,
            unit: Some(Unit::Counts),
            rate_hz: Some(rate_hz),
            samples,
        }
    };
    let mut warnings = vec![
        "A WAV file does not say what it holds. Every channel was taken as uncalibrated EMG.".to_owned(),
    ];
    if is_open {
        warnings.push(
            "The recording was not finished properly. Its samples were recovered up to the end of the file."
                .into(),
        );
    }
    Ok(Draft { channels: (0..count).map(channel).collect(), warnings, ..Draft::default() })
}
