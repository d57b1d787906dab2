//! Why a call of the library failed.

use crate::error::Error as Cause;
use crate::formats::FormatError;

/// Why a call failed. Its message names the cause and the next step.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Cause);

/// What a program might do about an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file could not be opened or read.
    Io,
    /// It is damaged, too large, or no recording.
    Format,
    /// It leaves open something that [`ReadOptions`](crate::ReadOptions) can settle.
    Ambiguous,
    /// An argument is out of range.
    InvalidInput,
    /// A model could not be fitted to these rows.
    Fit,
}

impl Error {
    /// Its kind.
    pub fn kind(&self) -> ErrorKind {
        match &self.0 {
            Cause::File(error) => match error.cause() {
                FormatError::Io(_) => ErrorKind::Io,
                FormatError::Ambiguous(_) => ErrorKind::Ambiguous,
                _ => ErrorKind::Format,
            },
            Cause::Learn(_) => ErrorKind::Fit,
            _ => ErrorKind::InvalidInput,
        }
    }

    pub(super) fn of(cause: impl Into<Cause>) -> Self {
        Self(cause.into())
    }
}
