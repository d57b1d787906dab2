//! Opening a database: creating it, refusing a stranger's, and migrating an older one.

use std::fs::{DirBuilder, OpenOptions};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, ErrorCode};
use rusqlite_migration::{M, Migrations};

use super::backup::dated_sibling;
use super::{Result, Store, StoreError};

/// "ERGO", set by the first migration.
const APPLICATION_ID: i64 = 0x4552_474F;
/// Append only: a released migration is never edited.
pub(super) const MIGRATIONS: [&str; 3] = [
    include_str!("../../migrations/0001_recordings.sql"),
    include_str!("../../migrations/0002_models.sql"),
    include_str!("../../migrations/0003_clinic_record.sql"),
];
const LOCK_PATIENCE: Duration = Duration::from_secs(5);

impl Store {
    /// Opens the database, creating it, for its owner's eyes only, if there is none.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        create_private(path).map_err(StoreError::file(path))?;
        let path = path.canonicalize().map_err(StoreError::file(path))?;
        let connection =
            Connection::open(&path).map_err(|error| StoreError::file(&path)(std::io::Error::other(error)))?;
        let mut store = Self::unchecked(connection, path);
        store.set_lock_patience(LOCK_PATIENCE)?;
        let version = store.checked_version()?;
        store.connection.set_prepared_statement_cache_capacity(64);
        store.connection.execute_batch(
            "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON",
        )?;
        // A backup that was copied into place has no write-ahead log yet.
        let mode: String = store.connection.pragma_query_value(None, "journal_mode", |row| row.get(0))?;
        if version < MIGRATIONS.len() || mode != "wal" {
            store.migrate()?;
        }
        Ok(store)
    }

    pub(crate) fn set_lock_patience(&self, patience: Duration) -> Result<()> {
        Ok(self.connection.busy_timeout(patience)?)
    }

    /// Reads, and never writes, so that a refused file stays as it was.
    pub(super) fn checked_version(&self) -> Result<usize> {
        let sql = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) \
                   FROM pragma_application_id, pragma_user_version";
        match self.connection.query_row(sql, [], |row| <(i64, u32, i64)>::try_from(row)) {
            Ok((APPLICATION_ID, version, _)) if version as usize > MIGRATIONS.len() => {
                Err(StoreError::Newer(self.path.clone()))
            }
            Ok((APPLICATION_ID, version, _) | (0, version @ 0, 0)) => Ok(version as usize),
            Err(error) if error.sqlite_error_code() != Some(ErrorCode::NotADatabase) => Err(error.into()),
            _ => Err(StoreError::Foreign(self.path.clone())),
        }
    }

    fn migrate(&mut self) -> Result<()> {
        // Two programs may start at once. The folder is the lock, since closing any other handle
        // on the database file would drop SQLite's own locks.
        let folder = self.path.parent().unwrap_or(Path::new("/"));
        let turn = std::fs::File::open(folder).map_err(StoreError::file(folder))?;
        turn.lock().map_err(StoreError::file(folder))?;
        self.connection.pragma_update(None, "journal_mode", "WAL")?;
        let backup = (1..MIGRATIONS.len())
            .contains(&self.checked_version()?)
            .then(|| dated_sibling(&self.path, "before-upgrade"));
        backup.iter().try_for_each(|backup| self.copy_to(backup))?;
        Migrations::from_iter(MIGRATIONS.map(M::up)).to_latest(&mut self.connection)?;
        backup.iter().try_for_each(|backup| self.note_backup(backup))
    }
}

pub(super) fn create_private(path: &Path) -> std::io::Result<()> {
    if let Some(folder) = path.parent() {
        DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    }
    match OpenOptions::new().write(true).create_new(true).mode(0o600).open(path) {
        Err(error) if error.kind() != std::io::ErrorKind::AlreadyExists => Err(error),
        _ => Ok(()),
    }
}
