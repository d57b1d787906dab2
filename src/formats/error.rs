//! Why a file could not be read.

use std::path::{Path, PathBuf};

/// A file that could not be read, and why.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub(crate) struct FileError {
    path: PathBuf,
    cause: FormatError,
}

impl FileError {
    pub(crate) fn new(path: &Path, cause: FormatError) -> Self {
        Self { path: path.into(), cause }
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum FormatError {
    #[error("it cannot be read ({0}). Check the path and its permissions")]
    Io(#[from] std::io::Error),
    #[error("its gzip data are damaged or cut short ({0}). Copy the file again")]
    Gzip(std::io::Error),
    #[error("it holds no samples. Check that it is the exported recording")]
    Empty,
    #[error("it is not a format ergograph reads. Export it as CSV")]
    Unknown,
    #[error("{0} is over the limit of {1}. Export a smaller part")]
    OverLimit(String, &'static str),
    #[error("line {line}: {problem}")]
    Line { line: usize, problem: String },
    #[error("{0}")]
    Invalid(String),
    /// The file leaves something open. The text names the flag that settles it.
    #[error("{0}")]
    Ambiguous(String),
}

/// Enough of a cell to recognise it in a message.
pub(crate) fn excerpt(cell: &str) -> String {
    let shown: String = cell.chars().take(40).collect();
    format!("`{shown}{}`", if shown.len() < cell.len() { "..." } else { "" })
}
