//! Why a file could not be read.

use std::path::{Path, PathBuf};

use crate::signal::MAX_CHANNELS;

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

    pub(crate) fn cause(&self) -> &FormatError {
        &self.cause
    }

    pub(crate) fn wanted_flags(&self) -> Vec<&'static str> {
        match &self.cause {
            FormatError::Ambiguous(questions) => questions.iter().map(|question| question.flag).collect(),
            _ => Vec::new(),
        }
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
    #[error(
        "it is too large for a list, which may have 16 MiB and two million cells. If it is a recording, use `ergograph import`"
    )]
    TooLargeForAList,
    #[error("it has no channel {name}. Its channels are {listing}")]
    NoSuchChannel { name: String, listing: String },
    #[error("it has no block {number}. Give --block from 1 to {count}")]
    NoSuchBlock { number: usize, count: usize },
    #[error("line {line}: {problem}")]
    Line { line: usize, problem: String },
    #[error("{0}")]
    Invalid(String),
    #[error("it is part of the database, which cannot be read as a file. Name a recording")]
    Database,
    #[error("{}", .0.iter().map(|question| question.text.as_str()).collect::<Vec<_>>().join(". Also, "))]
    Ambiguous(Vec<Question>),
}

/// Something that a file leaves open.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Question {
    pub text: String,
    /// What settles it, such as `--rate HZ`.
    pub flag: &'static str,
}

impl Question {
    pub(super) fn new(text: impl Into<String>, flag: &'static str) -> Self {
        Self { text: text.into(), flag }
    }
}

/// Enough of a cell to recognise it in a message.
pub(crate) fn excerpt(cell: &str) -> String {
    let shown: String = cell.chars().take(40).collect();
    format!("`{shown}{}`", if shown.len() < cell.len() { "..." } else { "" })
}

pub(super) fn refuse_too_many_channels(count: usize) -> Result<(), FormatError> {
    if count > MAX_CHANNELS {
        return Err(too_many_channels(format!("its {count} channels")));
    }
    Ok(())
}

pub(super) fn too_many_channels(what: String) -> FormatError {
    FormatError::OverLimit(what, "256 channels")
}
