//! Reading the fields of a header without ever running past its end.

use crate::formats::FormatError;
use crate::formats::error::refuse_too_many_channels;

pub(super) fn damaged(what: impl std::fmt::Display) -> FormatError {
    FormatError::Invalid(format!("it is damaged or cut short: {what}. Copy or export it again"))
}

pub(super) fn array_at<const N: usize>(bytes: &[u8], offset: usize) -> Result<[u8; N], FormatError> {
    bytes
        .get(offset..)
        .and_then(<[u8]>::first_chunk)
        .copied()
        .ok_or_else(|| damaged("its header is incomplete"))
}

pub(super) fn u16_at(bytes: &[u8], offset: usize) -> Result<usize, FormatError> {
    array_at(bytes, offset).map(u16::from_le_bytes).map(usize::from)
}

/// A little-endian signed integer of up to four bytes.
pub(super) fn signed(bytes: &[u8]) -> f64 {
    f64::from(
        bytes.iter().fold(0i32, |value, &byte| ((value as u32 >> 8) | (u32::from(byte) << 24)) as i32)
            >> (32 - 8 * bytes.len()),
    )
}

/// Header text, in UTF-8 or else the Windows code page.
pub(super) fn header_text(bytes: &[u8]) -> String {
    let text = std::str::from_utf8(bytes)
        .map_or_else(|_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0, Into::into);
    text.trim_matches([' ', '\0']).into()
}

pub(super) fn check_channel_count(count: usize) -> Result<usize, FormatError> {
    if count == 0 {
        return Err(FormatError::Empty);
    }
    refuse_too_many_channels(count)?;
    Ok(count)
}
