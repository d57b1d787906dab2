//! Readers and writers of files. One file per format; the text formats share one table reader.

pub(crate) mod arduino_line;
mod assumptions;
mod binary;
pub(crate) mod dataset;
mod draft;
pub(crate) mod edf_writer;
mod error;
mod force_choice;
mod large_buffer;
mod ordinary;
pub(crate) mod patient_list;
pub(crate) mod plain;
mod preamble;
pub(crate) mod reading_list;
mod source;
mod spreadsheet;
pub(crate) mod table;
pub(crate) mod text;
mod timing;
pub(crate) mod typed;
mod vendor;

use std::path::{Path, PathBuf};

pub(crate) use draft::{Draft, DraftChannel, ReadOptions};
pub(crate) use error::{FileError, FormatError};

use crate::signal::Recording;

/// Reads what a file holds, whatever its extension. Open questions are left in the draft.
pub(crate) fn inspect(path: &Path, options: &ReadOptions) -> Result<Draft, FileError> {
    let read = || {
        parse(
            &source::read(&wfdb_header_of(path).unwrap_or(path.into()))?,
            path.parent().unwrap_or(path),
            options,
        )
    };
    read().map_err(|cause| FileError::new(path, cause))
}

/// Reads a recording, with the warnings it raised. Anything ambiguous is an error.
pub(crate) fn read(path: &Path, options: &ReadOptions) -> Result<(Recording, Vec<String>), FileError> {
    inspect(path, options)?.settle().map_err(|cause| FileError::new(path, cause))
}

/// The header that describes a WFDB samples file, if `path` is one.
pub(crate) fn wfdb_header_of(path: &Path) -> Option<PathBuf> {
    Some(path.with_extension("hea"))
        .filter(|header| path.extension().is_some_and(|own| own == "dat") && header.is_file())
}

/// `folder` is where a header's samples file is looked for.
pub(crate) fn parse(bytes: &[u8], folder: &Path, options: &ReadOptions) -> Result<Draft, FormatError> {
    let mut draft = match binary::recognise(bytes) {
        Some((format, read)) => Draft { format, ..read(bytes, options)? },
        None => {
            let decoded = text::decode(bytes, options.encoding)?;
            let mut draft = match binary::wfdb::is_header(&decoded.text) {
                true => Draft { format: "wfdb", ..binary::wfdb::read(&decoded.text, folder, options)? },
                false => parse_text(&decoded.text, options)?,
            };
            draft.warnings.extend(decoded.warning());
            draft
        }
    };
    draft.apply(options)?;
    if draft.decimal_question.is_some() {
        return Err(FormatError::Ambiguous(draft.questions()));
    }
    Ok(draft)
}

fn parse_text(text: &str, options: &ReadOptions) -> Result<Draft, FormatError> {
    // Excel may put a line such as `sep=;` first.
    let own = text.strip_prefix("sep=").and_then(|rest| rest.get(1..)).unwrap_or(text);
    vendor::read(own, options).unwrap_or_else(|| ordinary::read(text, options))
}

#[cfg(test)]
mod binary_tests;
#[cfg(test)]
mod samples;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod vendor_tests;
