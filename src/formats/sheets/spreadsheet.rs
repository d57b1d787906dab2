//! A list that someone keeps by hand, as CSV or in a workbook.

use std::path::Path;

use encoding_rs::Encoding;

use crate::formats::binary::xlsx;
use crate::formats::{FormatError, source, text};

pub(super) struct Spreadsheet {
    /// Each as delimited text. A CSV file has one.
    pub sheets: Vec<String>,
    /// That the encoding had to be assumed.
    pub warning: Option<String>,
}

pub(super) fn read(path: &Path, encoding: Option<&'static Encoding>) -> Result<Spreadsheet, FormatError> {
    let bytes = source::read(path)?;
    if xlsx::is_archive(&bytes) {
        return Ok(Spreadsheet { sheets: xlsx::sheets(&bytes)?, warning: None });
    }
    let decoded = text::decode(&bytes, encoding)?;
    Ok(Spreadsheet { sheets: vec![decoded.text.replace('\0', "")], warning: decoded.warning() })
}

/// A spreadsheet quotes a cell that holds line breaks. They become spaces.
pub(super) fn with_cells_on_one_line(table: &str) -> Result<String, FormatError> {
    let mut is_quoted = false;
    let mut may_open = true;
    let flatten = |letter: char| {
        let toggles = letter == '"' && (is_quoted || may_open);
        is_quoted ^= toggles;
        may_open = toggles || ",;\t|\r\n".contains(letter) || (may_open && letter == ' ');
        if is_quoted && "\r\n".contains(letter) { ' ' } else { letter }
    };
    let flat = table.chars().map(flatten).collect();
    if is_quoted {
        Err(FormatError::Invalid("a quotation mark is never closed. Save the list again".into()))
    } else {
        Ok(flat)
    }
}
