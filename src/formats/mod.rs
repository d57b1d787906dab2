//! Readers and writers of files, one file per format. The text formats share one table reader.
//!
//! A reader makes a [`Draft`], which may leave questions open; the user's [`ReadOptions`] settle them.
//! Start at [`read`], or at [`open`] for a recording of any length.

pub(crate) mod arduino_line;
mod binary;
mod delimited;
mod draft;
mod error;
mod opened;
mod options;
pub(crate) mod sheets;
mod source;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod typed;
mod vendor;
pub(crate) mod writers;

use std::path::{Path, PathBuf};

use crate::signal::Recording;
use delimited::any_table;
use delimited::long_table::{self, Samples};

pub(crate) use draft::channel::{DraftChannel, Tally};
pub(crate) use draft::recording::Draft;
pub(crate) use error::{FileError, FormatError, excerpt};
pub(crate) use opened::OpenRecording;
pub(crate) use options::ReadOptions;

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
pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<OpenRecording, FileError> {
    let Some((draft, table)) = long_table::survey(path, options, Samples::KeepIfFew) else {
        let (recording, warnings) = read(path, options)?;
        return Ok(OpenRecording::of(recording, warnings));
    };
    let (opening, warnings) = draft.settle().map_err(|cause| FileError::new(path, cause))?;
    Ok(OpenRecording::of(opening, warnings).continued_in(table))
}

/// The header that describes a WFDB samples file, if `path` is one.
pub(crate) fn wfdb_header_of(path: &Path) -> Option<PathBuf> {
    Some(path.with_extension("hea")).filter(|header| {
        path.extension().is_some_and(|extension| extension == "dat" || extension == "mat") && header.is_file()
    })
}

/// Before the user's options are applied to its channels.
fn draft_of(bytes: &[u8], folder: &Path, options: &ReadOptions) -> Result<Draft, FormatError> {
    if let Some((format, read)) = binary::recognise(bytes) {
        return Ok(Draft { format, ..read(bytes, options)? });
    }
    let decoded = text::decode(bytes, options.encoding)?;
    let mut draft = if binary::wfdb::is_header(&decoded.text) {
        Draft { format: "wfdb", ..binary::wfdb::read(&decoded.text, folder, options)? }
    } else {
        any_table::read(&decoded.text, options)?
    };
    draft.warnings.extend(decoded.warning());
    Ok(draft)
}

/// `folder` is where a header's samples file is looked for. A channel that is named is looked for in every block.
pub(crate) fn parse(bytes: &[u8], folder: &Path, options: &ReadOptions) -> Result<Draft, FormatError> {
    const MOST_BLOCKS_SEARCHED: usize = 64;
    let mut draft = draft_of(bytes, folder, options)?;
    let not_found = match draft.apply(options) {
        Ok(()) => return Ok(draft),
        Err(error @ FormatError::NoSuchChannel { .. }) => error,
        Err(error) => return Err(error),
    };
    for block in 1..=draft.block_count.min(MOST_BLOCKS_SEARCHED) {
        let in_that_block = ReadOptions { block: Some(block), ..options.clone() };
        if let Ok(mut found) = draft_of(bytes, folder, &in_that_block)
            && found.apply(options).is_ok()
        {
            found.warnings.push(format!("Block {block} was read, since it has the channels that you named."));
            return Ok(found);
        }
    }
    Err(not_found)
}

#[cfg(test)]
mod samples;
#[cfg(test)]
mod tests;
