//! Every way a command can fail. Each message names the cause and the next step.

mod argument;
mod care;
mod form;
mod import;
mod output;
mod recording;
mod study;

use std::path::{Path, PathBuf};

use crate::formats::sheets::account::Account;
use crate::plain_text::{distinct, why_not_written};
use crate::store::SessionNumber;

pub(crate) use argument::ArgumentError;
pub(crate) use care::CareError;
pub(crate) use form::FormError;
pub(crate) use import::ImportError;
pub(crate) use output::OutputError;
pub(crate) use recording::RecordingError;
pub(crate) use recording::RigLack;
pub(crate) use study::StudyError;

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
    #[error(transparent)]
    Form(#[from] FormError),
    #[error(transparent)]
    Care(#[from] CareError),
    #[error(transparent)]
    Output(#[from] OutputError),
    #[error(transparent)]
    Import(#[from] ImportError),
    #[error(transparent)]
    Recording(#[from] RecordingError),
    #[error(transparent)]
    Study(#[from] StudyError),
    #[error(transparent)]
    Argument(#[from] ArgumentError),
    #[error("{} already exists. Choose another name, or pass --overwrite", .0.display())]
    Exists(PathBuf),
    #[error("{} cannot be written: {}", path.display(), why_not_written(cause))]
    Write { path: PathBuf, cause: std::io::Error },
    #[error("the terminal cannot be used ({0})")]
    Terminal(std::io::Error),
    #[error("this needs a terminal. Over SSH, connect with `ssh -t`; in a script, use `record --headless`")]
    NoTerminal,
    #[error("the output could not be made: {0}")]
    Render(String),
    #[error("give a label, and a stretch from 0 to {duration_s:.1} s that ends after it starts")]
    Stretch { duration_s: f64 },
    #[error("cancelled")]
    Cancelled,
    #[error("session {0} is still being recorded. Wait until it has ended")]
    SessionRecording(SessionNumber),
    #[error("trial {0} is still being recorded. Wait until it has ended")]
    TrialRecording(usize),
    #[error("session {0} has no typed readings. `ergograph session` mends a recorded one")]
    NotTyped(SessionNumber),
    #[error("the correction is stored, but the results could not be recomputed: {0}")]
    NotRecomputed(Box<Self>),
    #[error("these could not be recomputed:\n{}", .0.join("\n"))]
    SomeNotRecomputed(Vec<String>),
    #[error("there is no model `{0}`. `ergograph models` lists them")]
    UnknownModel(String),
    #[error("model {name} needs the features `{features}`, which this version does not compute. Train again")]
    OutdatedModel { name: String, features: String },
    #[error("nothing was restored")]
    RestoreDeclined,
    #[error("the code was not typed, so nothing was erased. In a script, give --yes")]
    ErasureDeclined,
    #[error(
        "the database is damaged. Restore a backup with `ergograph db restore`, which keeps a copy of it"
    )]
    Damaged,
    #[error("{0} is missing, or you may not read it. Check --db and your groups")]
    Unreadable(PathBuf),
    #[error("{topic}: {detail}")]
    FailedCheck { topic: String, detail: String },
    #[error("{0} has no EMG to take features from")]
    NoEmg(PathBuf),
    #[error("{0} has less than one window of EMG. Try a shorter --window-ms")]
    NoWholeWindow(PathBuf),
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

    /// Fails if a list has problems, each with the flag that would settle it.
    pub(crate) fn unless_settled(path: &Path, account: &Account) -> Result<()> {
        if account.problems.is_empty() {
            return Ok(());
        }
        let mut message = format!("nothing was added from {}:", path.display());
        let mut flags = Vec::new();
        for problem in &account.problems {
            let flag = problem.answer.map(<&str>::from);
            message +=
                &format!("\n- {}{}", problem.text, flag.map_or(String::new(), |flag| format!(" ({flag})")));
            flags.extend(flag);
        }
        if account.has_more_problems {
            message += "\n- and more";
        }
        Err(Self::Unanswered { message, flags: distinct(flags) })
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
