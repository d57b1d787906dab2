//! Why a report or an export cannot be made.

use std::path::PathBuf;

use chrono::NaiveDate;

use crate::plain_text::distinct;
use crate::store::SessionNumber;

#[derive(Debug, thiserror::Error)]
pub(crate) enum OutputError {
    #[error("{0} has no session to report on yet")]
    NoSessions(String),
    #[error("{code} has no visit on {day}. The latest are {latest}")]
    NoVisit { code: String, day: NaiveDate, latest: String },
    #[error("the two sessions belong to different patients")]
    TwoPatients,
    #[error("session {0} has no samples to export")]
    NoSamples(SessionNumber),
    #[error("EMG-BIDS needs an EMG channel, and this session has only force. Export it as edf or csv")]
    BidsWithoutEmg,
    #[error("{0} is a database. Choose another name")]
    IsADatabase(PathBuf),
    #[error("this computer has no `lp` to print with. Install cups-client")]
    NoPrintCommand,
    #[error("`lp` could not be run ({0})")]
    PrintCommand(std::io::Error),
    #[error("nothing was printed ({0}). `lpstat -p -d` lists the printers")]
    NotPrinted(String),
    #[error("the clipboard is reached through a terminal. Connect with `ssh -t`, or use --format note")]
    NoClipboard,
}

/// How many of a patient's days a refusal lists.
const MOST_DAYS_LISTED: usize = 12;

impl OutputError {
    /// `days` are those of the patient's sessions, oldest first.
    pub(crate) fn no_visit(
        code: &str,
        wanted: Option<NaiveDate>,
        days: impl DoubleEndedIterator<Item = NaiveDate>,
    ) -> Self {
        let mut latest = distinct(days.rev().map(|day| day.to_string()));
        latest.truncate(MOST_DAYS_LISTED);
        match wanted {
            Some(day) if !latest.is_empty() => {
                Self::NoVisit { code: code.into(), day, latest: latest.join(", ") }
            }
            _ => Self::NoSessions(code.into()),
        }
    }
}
