//! Why a settings file, a rig or a protocol cannot be used.

use std::path::PathBuf;

use crate::formats::FileError;
use crate::plain_text::why_not_written;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ConfigError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("{} is not valid: {problem}", path.display())]
    Invalid { path: PathBuf, problem: String },
    #[error("there is no {what} `{name}`. {hint}")]
    Unknown { what: &'static str, name: String, hint: String },
    #[error("a rig's name may hold only letters, digits, - and _")]
    RigName,
    #[error("{} cannot be saved: {}", path.display(), why_not_written(cause))]
    Save { path: PathBuf, cause: std::io::Error },
    #[error("{0}")]
    Calibration(&'static str),
}
