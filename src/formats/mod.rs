//! Readers and writers of files, one file per format. The text formats share one table reader.
//!
//! A reader makes a [`Draft`], which may leave questions open; the user's [`ReadOptions`] settle them.
//! Start at [`read`], or at [`open`] for a recording of any length.

mod any_table;
pub(crate) mod arduino_line;
mod assumptions;
mod binary;
pub(crate) mod dataset;
mod draft;
mod draft_channel;
pub(crate) mod edf_writer;
mod error;
mod force_choice;
mod large_buffer;
mod long_table;
mod opened;
mod options;
mod ordinary;
pub(crate) mod patient_list;
pub(crate) mod plain;
mod preamble;
mod reading_columns;
pub(crate) mod reading_list;
mod row_batches;
mod source;
mod spreadsheet;
pub(crate) mod table;
pub(crate) mod text;
mod timing;
pub(crate) mod typed;
mod vendor;

use std::path::{Path, PathBuf};

pub(crate) use draft::Draft;
pub(crate) use draft_channel::{DraftChannel, Tally};
pub(crate) use error::{FileError, FormatError};
use long_table::Samples;
pub(crate) use opened::Opened;
pub(crate) use options::ReadOptions;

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

/// Like [`inspect`], but a long table's channels hold only its opening.
pub(crate) fn survey(path: &Path, options: &ReadOptions) -> Result<Draft, FileError> {
    match long_table::survey(path, options, Samples::Discard) {
        Some((draft, _)) => Ok(draft),
        None => inspect(path, options),
    }
}

/// Like [`read`], but memory does not grow with a long table's length.
pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Opened, FileError> {
    let Some((draft, table)) = long_table::survey(path, options, Samples::KeepIfFew) else {
        let (recording, warnings) = read(path, options)?;
        return Ok(Opened::of(recording, warnings));
    };
    let (opening, warnings) = draft.settle().map_err(|cause| FileError::new(path, cause))?;
    Ok(Opened::of(opening, warnings).continued_in(table))
}

/// The header that describes a WFDB samples file, if `path` is one.
pub(crate) fn wfdb_header_of(path: &Path) -> Option<PathBuf> {
    Some(path.with_extension("hea"))
        .filter(|header| path.extension().is_some_and(|extension| extension == "dat") && header.is_file())
}

/// `folder` is where a header's samples file is looked for.
pub(crate) fn parse(bytes: &[u8], folder: &Path, options: &ReadOptions) -> Result<Draft, FormatError> {
    let mut draft = match binary::recognise(bytes) {
        Some((format, read)) => Draft { format, ..read(bytes, options)? },
        None => {
            let decoded = text::decode(bytes, options.encoding)?;
            let mut draft = if binary::wfdb::is_header(&decoded.text) {
                Draft { format: "wfdb", ..binary::wfdb::read(&decoded.text, folder, options)? }
            } else {
                any_table::read(&decoded.text, options)?
            };
            draft.warnings.extend(decoded.warning());
            draft
        }
    };
    draft.apply(options)?;
    Ok(draft)
}

#[cfg(test)]
mod binary_tests;
#[cfg(test)]
mod long_tests;
#[cfg(test)]
mod samples;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod vendor_tests;
