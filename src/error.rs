//! Every way a command can fail. Each message names the cause and the next step.

use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    Device(#[from] crate::device::DeviceError),
    #[error(transparent)]
    File(#[from] crate::formats::FileError),
    #[error(transparent)]
    Store(#[from] crate::store::StoreError),
    #[error(transparent)]
    Config(#[from] crate::config::ConfigError),
    #[error(transparent)]
    Learn(#[from] crate::learn::LearnError),
    #[error(transparent)]
    Typed(#[from] crate::formats::typed::TypedError),
    #[error("{} already exists. Choose another name, or pass --overwrite", .0.display())]
    Exists(PathBuf),
    #[error("{} cannot be written ({cause}). Check the folder, its permissions and free space", path.display())]
    Write { path: PathBuf, cause: std::io::Error },
    #[error("the terminal cannot be used ({0})")]
    Terminal(std::io::Error),
    #[error("this needs a terminal. Over SSH, connect with `ssh -t`; in a script, use `record --headless`")]
    NoTerminal,
    #[error("the output could not be made: {0}")]
    Render(String),
    /// The request was understood but cannot be met.
    #[error("{0}")]
    Refused(String),
    /// It can be met once these flags are added.
    #[error("{message}")]
    Unanswered { message: String, flags: Vec<&'static str> },
    /// The command line is wrong in a way that only shows once it is acted on.
    #[error("{0}")]
    Usage(String),
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The flags that would let the command succeed, if it failed for want of them.
    pub(crate) fn wanted_flags(&self) -> Option<Vec<&'static str>> {
        let flags = match self {
            Self::File(error) => error.wanted_flags(),
            Self::Unanswered { flags, .. } => flags.clone(),
            _ => Vec::new(),
        };
        if !flags.is_empty() { Some(flags) } else { None }
    }

    pub(crate) fn render(cause: impl std::fmt::Display) -> Self {
        Self::Render(cause.to_string())
    }
}

impl From<serde_json::Error> for Error {
    fn from(cause: serde_json::Error) -> Self {
        Self::render(cause)
    }
}
