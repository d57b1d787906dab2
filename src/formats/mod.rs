//! Readers and writers of files. One file per format; the text formats share one table reader.

pub mod dataset;
mod draft;
pub mod edf_writer;
mod error;
mod ordinary;
pub mod plain;
mod source;
pub mod table;
pub mod text;
pub mod typed;

use std::path::Path;

pub use draft::{Draft, DraftChannel, ReadOptions};
pub use error::{FileError, FormatError};

use crate::signal::Recording;

/// Reads what a file holds, whatever its extension. Open questions are left in the draft.
pub fn inspect(path: &Path, options: &ReadOptions) -> Result<Draft, FileError> {
    let read = || parse(&source::read(path)?, options);
    read().map_err(|cause| FileError::new(path, cause))
}

/// Reads a recording, with the warnings it raised. Anything ambiguous is an error.
pub fn read(path: &Path, options: &ReadOptions) -> Result<(Recording, Vec<String>), FileError> {
    inspect(path, options)?.settle().map_err(|cause| FileError::new(path, cause))
}

fn parse(bytes: &[u8], options: &ReadOptions) -> Result<Draft, FormatError> {
    let decoded = text::decode(bytes)?;
    let mut draft = ordinary::read(&decoded.text, options)?;
    draft.warnings.extend(decoded.warning);
    draft.apply(options)?;
    Ok(draft)
}

#[cfg(test)]
mod tests;
