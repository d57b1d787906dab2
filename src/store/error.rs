//! What can go wrong with the database, and what to do about it.

use std::path::PathBuf;

use rusqlite::ErrorCode;

use super::SessionId;

#[derive(Debug, thiserror::Error)]
pub(crate) enum StoreError {
    #[error(
        "there is no patient `{0}`. Add them with `ergograph patient add`, or see `ergograph patient list`"
    )]
    UnknownPatient(String),
    #[error("the code `{0}` is already in use. Choose another, or edit that patient")]
    CodeTaken(String),
    #[error("there is no session {0}. `ergograph sessions` lists them")]
    UnknownSession(SessionId),
    #[error("session {0} has no trial {1}. `ergograph show {0}` lists its trials")]
    UnknownTrial(SessionId, usize),
    #[error("{0}")]
    Invalid(String),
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
    Migration(#[from] rusqlite_migration::Error),
    #[error("the database reported: {0}")]
    Sqlite(rusqlite::Error),
}

impl From<rusqlite::Error> for StoreError {
    fn from(error: rusqlite::Error) -> Self {
        let failed_write =
            error.sqlite_error().is_some_and(|e| e.extended_code == rusqlite::ffi::SQLITE_IOERR_WRITE);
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
        move |cause| Self::File { path: path.into(), cause }
    }
}
