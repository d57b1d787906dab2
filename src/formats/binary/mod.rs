//! Binary formats. Every size in a header is checked against the bytes that are there before it is used.

mod c3d;
mod c3d_parameters;
mod edf;
mod mat;
mod mat_elements;
mod wav;
pub(crate) mod wfdb;
pub(crate) mod xlsx;

use super::{Draft, FormatError, ReadOptions};
use crate::signal::MAX_CHANNELS;

type Reader = fn(&[u8], &ReadOptions) -> Result<Draft, FormatError>;

/// The format's name and its reader.
pub(crate) fn recognise(bytes: &[u8]) -> Option<(&'static str, Reader)> {
    Some(match () {
        () if wav::is_wav(bytes) => ("wav", wav::read),
        () if mat_elements::is_mat(bytes) => ("mat", mat::read),
        () if edf::is_edf(bytes) => ("edf", edf::read),
        () if bytes.starts_with(b"\xFFBIOSEMI") => ("bdf", edf::read),
        () if xlsx::is_archive(bytes) => ("xlsx", xlsx::read),
        () if c3d::is_c3d(bytes) => ("c3d", c3d::read),
        () => return None,
    })
}

fn damaged(what: &str) -> FormatError {
    FormatError::Invalid(format!("it is damaged or cut short: {what}. Copy or export it again"))
}

fn array_at<const N: usize>(bytes: &[u8], offset: usize) -> Result<[u8; N], FormatError> {
    bytes
        .get(offset..)
        .and_then(<[u8]>::first_chunk)
        .copied()
        .ok_or_else(|| damaged("its header is incomplete"))
}

fn u16_at(bytes: &[u8], offset: usize) -> Result<usize, FormatError> {
    array_at(bytes, offset).map(u16::from_le_bytes).map(usize::from)
}

/// A little-endian signed integer of up to four bytes.
fn signed(bytes: &[u8]) -> f64 {
    f64::from(
        bytes.iter().fold(0i32, |value, &byte| ((value as u32 >> 8) | (u32::from(byte) << 24)) as i32)
            >> (32 - 8 * bytes.len()),
    )
}

/// Header text, in UTF-8 or else the Windows code page.
fn header_text(bytes: &[u8]) -> String {
    let text = std::str::from_utf8(bytes)
        .map_or_else(|_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0, Into::into);
    text.trim_matches([' ', '\0']).into()
}

fn check_channel_count(count: usize) -> Result<usize, FormatError> {
    match count {
        0 => Err(FormatError::Empty),
        1..=MAX_CHANNELS => Ok(count),
        _ => Err(FormatError::OverLimit(format!("its {count} channels"), "256 channels")),
    }
}
