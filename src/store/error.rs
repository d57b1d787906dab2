//! What can go wrong with the database, and what to do about it.

use std::path::PathBuf;

use chrono::NaiveDate;
use rusqlite::{ErrorCode, ffi};

use super::SessionNumber;
use crate::plain_text::means_a_full_disk;

#[derive(Debug, thiserror::Error)]
pub(crate) enum StoreError {
    #[error(
        "there is no patient `{0}`. Add them with `ergograph patient add`, or see `ergograph patient list`"
    )]
    UnknownPatient(String),
    #[error("the code `{0}` is already in use. Choose another, or edit that patient")]
    CodeTaken(String),
    #[error("there is no session {0}. `ergograph sessions` lists them")]
    UnknownSession(SessionNumber),
    #[error("session {0} has no trial {1}. `ergograph show {0}` lists its trials")]
    UnknownTrial(SessionNumber, usize),
    #[error("that patient is no longer in the database, which may have been restored. Choose them again")]
    PatientGone,
    #[error("that session is no longer in the database, which may have been restored. Choose it again")]
    SessionGone,
    #[error("a patient's code needs 1 to {0} characters")]
    CodeLength(usize),
    #[error("a patient's code cannot hold control characters")]
    CodeCharacters,
    #[error("a name can have at most {0} characters")]
    NameLength(usize),
    #[error("{0} is not a possible date of birth")]
    BirthDate(NaiveDate),
    #[error("{day} is before the patient's birth, on {born}. Check both dates")]
    BeforeBirth { day: NaiveDate, born: NaiveDate },
    #[error("there is no import {0}. `ergograph imports list` shows them")]
    UnknownImport(i64),
    #[error(
        "nothing was undone, since {0} has sessions now, or goals or notes. Undo their import first, or move them"
    )]
    ImportedPatientInUse(String),
    #[error("{0} is in the future")]
    FutureDate(NaiveDate),
    #[error("{0} is not a likely date. Check its year")]
    UnlikelyYear(NaiveDate),
    #[error("a discharge on {discharged} would be before {began}, when the episode began. Check both dates")]
    DischargedTooEarly { discharged: NaiveDate, began: NaiveDate },
    #[error("session {0} of this patient is being recorded. End it first")]
    ErasingLive(SessionNumber),
    #[error(
        "the patient is deleted, but traces may remain in the file: {0}. That is finished at the next start"
    )]
    TracesRemain(Box<Self>),
    #[error("session {0} is being recorded. Restore when it has ended")]
    RestoringLive(SessionNumber),
    #[error("{0} already exists. Choose another name")]
    Exists(PathBuf),
    #[error("{0} is this database itself. Name another")]
    SameFile(PathBuf),
    #[error("{0} changed while it was being read. Try again")]
    ChangedMeanwhile(PathBuf),
    #[error("{path} is damaged, so nothing was changed: {problem}")]
    SourceDamaged { path: PathBuf, problem: String },
    #[error(
        "nothing was merged, because each database has its own patient with the code {}. Give one a new code with `patient edit --new-code`; \
         if they are one person, give both the same name and date of birth",
        .0.join(", ")
    )]
    CodeClash(Vec<String>),
    #[error("{} is not an ergograph database, and was left untouched. Check --db", .0.display())]
    Foreign(PathBuf),
    #[error(
        "{} is not an ergograph database, or its header is destroyed. It was left untouched. Check --db, or restore a backup with `ergograph db restore`",
        .0.display()
    )]
    Unreadable(PathBuf),
    #[error("{} was written by a newer ergograph, and was left untouched. Upgrade to open it", .0.display())]
    Newer(PathBuf),
    #[error("{} cannot be opened ({cause}). Check the path and its permissions", path.display())]
    File { path: PathBuf, cause: std::io::Error },
    #[error("the database is locked by another program. Close that program, then try again")]
    Locked,
    #[error("the disk is full or cannot be written to. Free some space, then try again")]
    DiskFull,
    #[error("the database cannot be written to. Check the permissions of the file and its folder")]
    ReadOnly,
    #[error("stored data are damaged ({0}). Run `ergograph db check`, and restore a backup if it fails")]
    Damaged(String),
    #[error("the database could not be upgraded, and is unchanged: {0}")]
    Migration(rusqlite_migration::Error),
    #[error("the database reported: {0}")]
    Sqlite(rusqlite::Error),
}

/// How SQLite reports a full disk or quota, where it does not say so.
const FAILED_WRITES: [i32; 4] =
    [ffi::SQLITE_IOERR_WRITE, ffi::SQLITE_IOERR_SHMSIZE, ffi::SQLITE_IOERR_FSYNC, ffi::SQLITE_IOERR_TRUNCATE];

impl From<rusqlite_migration::Error> for StoreError {
    fn from(error: rusqlite_migration::Error) -> Self {
        match error {
            rusqlite_migration::Error::RusqliteError { err, .. }
                if err.sqlite_error_code() == Some(ErrorCode::DiskFull) =>
            {
                Self::DiskFull
            }
            other => Self::Migration(other),
        }
    }
}

impl From<rusqlite::Error> for StoreError {
    fn from(error: rusqlite::Error) -> Self {
        let failed_write =
            error.sqlite_error().is_some_and(|error| FAILED_WRITES.contains(&error.extended_code));
        match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => Self::Locked,
            Some(ErrorCode::DiskFull) => Self::DiskFull,
            Some(ErrorCode::ReadOnly) => Self::ReadOnly,
            Some(ErrorCode::DatabaseCorrupt) => Self::Damaged(error.to_string()),
            _ if failed_write => Self::DiskFull,
            _ => Self::Sqlite(error),
        }
    }
}

impl StoreError {
    pub(super) fn shows_a_wrecked_file(&self) -> bool {
        matches!(self, Self::Damaged(_) | Self::Unreadable(_) | Self::Migration(_) | Self::Sqlite(_))
    }

    pub(super) fn file(path: &std::path::Path) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| {
            if means_a_full_disk(&cause) { Self::DiskFull } else { Self::File { path: path.into(), cause } }
        }
    }
}
