//! Binary formats. Every size in a header is checked against the bytes that are there before it is used.

mod bytes;
mod c3d;
mod c3d_parameters;
mod edf;
mod mat;
mod mat_columns;
mod mat_elements;
mod mat_layouts;
mod mat_level_4;
#[cfg(test)]
mod tests;
mod wav;
pub(crate) mod wfdb;
pub(crate) mod workbook;
mod workbook_size;
mod workbook_table;

use super::{Draft, FormatError, ReadOptions};

type Reader = fn(&[u8], &ReadOptions) -> Result<Draft, FormatError>;

/// The format's name and its reader.
pub(crate) fn recognise(bytes: &[u8]) -> Option<(&'static str, Reader)> {
    let workbook = workbook::format_of(bytes);
    let formats: [(bool, &str, Reader); 6] = [
        (wav::is_wav(bytes), "wav", wav::read),
        (mat_elements::is_mat(bytes) || mat_level_4::Matrix::at(bytes).is_some(), "mat", mat::read),
        (edf::is_edf(bytes), "edf", edf::read),
        (bytes.starts_with(b"\xFFBIOSEMI"), "bdf", edf::read),
        (workbook.is_some(), workbook.unwrap_or_default(), workbook_table::read),
        (c3d::is_c3d(bytes), "c3d", c3d::read),
    ];
    let (_, name, read) = formats.into_iter().find(|&(is_it, ..)| is_it)?;
    Some((name, read))
}
