//! The analog channels of a C3D file, from Intel processors. Markers and subjects are not read.

use super::bytes::{array_at, check_channel_count, damaged, signed, u16_at};
use super::c3d_parameters::Parameters;
use crate::formats::{Draft, DraftChannel, FormatError, ReadOptions};
use crate::signal::ChannelKind;

const BLOCK: usize = 512;
const INTEL: u8 = 84;

fn parameter_section(bytes: &[u8]) -> Option<&[u8]> {
    bytes.get(usize::from(*bytes.first()?).checked_sub(1)? * BLOCK..)
}

/// The key byte is only the letter P, so text is ruled out by the zeros that a header always has.
pub(crate) fn is_c3d(bytes: &[u8]) -> bool {
    bytes.get(1) == Some(&0x50) && bytes.iter().take(BLOCK).filter(|&&byte| byte == 0).count() > BLOCK / 4
}

/// The header counts only to 65,535, and each maker puts a longer count elsewhere. `None` if this one did not.
fn frame_count(bytes: &[u8], parameters: &Parameters<'_>) -> Result<Option<usize>, FormatError> {
    let last = u16_at(bytes, 8)?;
    let in_header = (last + 1).saturating_sub(u16_at(bytes, 6)?);
    let two_words = |name| {
        let word = |index| parameters.number("TRIAL", name, index).map(|word| word.rem_euclid(65_536.0));
        Some(word(0)? + 65_536.0 * word(1)?)
    };
    let in_trial = two_words("ACTUAL_END_FIELD")
        .zip(two_words("ACTUAL_START_FIELD"))
        .map(|(end, start)| end - start + 1.0);
    let counts =
        [parameters.number("POINT", "LONG_FRAMES", 0), in_trial, parameters.number("POINT", "FRAMES", 0)];
    let is_full = last == 0xFFFF;
    // Some makers let the header's count wrap round.
    let fits_the_header =
        |count: usize| count > in_header && (is_full || count % 65_536 == in_header % 65_536);
    let long = counts.into_iter().flatten().map(|count| count as usize).find(|&count| fits_the_header(count));
    Ok(if is_full { long } else { long.or(Some(in_header)) })
}

pub(crate) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Draft, FormatError> {
    let section = parameter_section(bytes)
        .filter(|section| section.len() > 4)
        .ok_or_else(|| damaged("it has no parameters"))?;
    if section[3] != INTEL {
        return Err(FormatError::Invalid(
            "it is a DEC or big-endian C3D file, which is not read. Save it in Intel format".into(),
        ));
    }
    let parameters = Parameters::read(&section[4..]);
    let number = |name, index| parameters.number("ANALOG", name, index);
    let text = |name, index| parameters.text("ANALOG", name, index);
    let points = u16_at(bytes, 2)?;
    let analog_values = u16_at(bytes, 4)?;
    let subframes = u16_at(bytes, 18)?;
    let count = check_channel_count(analog_values.checked_div(subframes).unwrap_or(0))?;
    let is_float = f32::from_le_bytes(array_at(bytes, 12)?) < 0.0;
    let is_unsigned = text("FORMAT", 0).is_some_and(|format| format == "UNSIGNED");
    let word = if is_float { 4 } else { 2 };
    let data = u16_at(bytes, 16)?
        .checked_sub(1)
        .and_then(|block| bytes.get(block * BLOCK..))
        .ok_or_else(|| damaged("its data are missing"))?;
    let frame_bytes = (4 * points + analog_values) * word;
    let frames = data.chunks_exact(frame_bytes);
    let stated = match frame_count(bytes, &parameters)? {
        Some(stated) => stated,
        None => {
            // The last block is filled up with zeros, which are no frames.
            let padding = data.iter().rev().take(BLOCK - 1).take_while(|&&byte| byte == 0).count();
            (data.len() - padding).div_ceil(frame_bytes).min(frames.len())
        }
    };
    let rate_hz =
        number("RATE", 0).unwrap_or(f64::from(f32::from_le_bytes(array_at(bytes, 20)?)) * subframes as f64);
    let unwrapped = |value: f64| if is_unsigned { value.rem_euclid(65_536.0) } else { value };
    let stored = |word: &[u8]| {
        array_at(word, 0).map_or_else(|_| unwrapped(signed(word)), |float| f32::from_le_bytes(float).into())
    };
    let channel = |index: usize| {
        let offset = number("OFFSET", index).map_or(0.0, unwrapped);
        let factor = number("SCALE", index).unwrap_or(1.0) * number("GEN_SCALE", 0).unwrap_or(1.0);
        let words = frames
            .clone()
            .take(stated)
            .flat_map(|frame| frame[4 * points * word..].chunks_exact(count * word))
            .map(|row| &row[index * word..][..word]);
        let name = text("LABELS", index).unwrap_or_else(|| format!("channel {}", index + 1));
        DraftChannel::described(
            &name,
            &text("UNITS", index).unwrap_or_default(),
            Some(rate_hz),
            words.map(|word| (stored(word) - offset) * factor).collect(),
        )
    };
    let mut draft = Draft { channels: (0..count).map(channel).collect(), ..Draft::default() };
    if frames.len() < stated {
        draft
            .warnings
            .push(format!("The file is cut short: {} of its {stated} frames are there.", frames.len()));
    }
    draft.assume_emg_by_unit(options);
    let is_raw = |channel: &DraftChannel| {
        channel.kind == ChannelKind::Other
            && channel.unit.is_none()
            && channel.name.to_lowercase().contains("raw")
    };
    draft.assume_emg(is_raw, "those called raw", options);
    draft.set_force_plates_aside(options);
    Ok(draft)
}
