//! Noticing that a connection no longer shows the database as it is.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::SystemTime;

use crate::database_files::with_ending;

/// What can be told of a database and its log without opening either.
#[derive(PartialEq)]
pub(super) struct FileState {
    inode: Option<u64>,
    /// The time and the length.
    last_written: Option<(SystemTime, u64)>,
    log_last_written: Option<(SystemTime, u64)>,
}

impl FileState {
    pub(super) fn of(database: &Path) -> Self {
        let last_written = |file: Metadata| Some((file.modified().ok()?, file.len()));
        let file = database.metadata().ok();
        Self {
            inode: file.as_ref().map(Metadata::ino),
            last_written: file.and_then(last_written),
            log_last_written: with_ending(database, "-wal").metadata().ok().and_then(last_written),
        }
    }

    /// Whether another file has taken the name since `earlier`.
    pub(super) fn replaces(&self, earlier: &Self) -> bool {
        self.inode.is_some() && self.inode != earlier.inode
    }

    pub(super) fn has_a_log(&self) -> bool {
        self.log_last_written.is_some()
    }
}
