//! Opening a database: creating it, refusing a stranger's, and migrating an older one.

use std::fs::{DirBuilder, OpenOptions};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::Path;
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags};
use rusqlite_migration::{M, Migrations};

use super::copies::dated_sibling;
use super::file_state::FileState;
use super::folders::folder_of;
use super::{Result, Store, StoreError};
use crate::clock::Clock;
use crate::database_files::{self, with_ending};

/// "ERGO", set by the first migration.
const APPLICATION_ID: i64 = 0x4552_474F;
/// Append only: a released migration is never edited.
pub(super) const MIGRATIONS: [&str; 7] = [
    include_str!("../../migrations/0001_recordings.sql"),
    include_str!("../../migrations/0002_models.sql"),
    include_str!("../../migrations/0003_clinic_record.sql"),
    include_str!("../../migrations/0004_merging.sql"),
    include_str!("../../migrations/0005_visits_and_observations.sql"),
    include_str!("../../migrations/0006_unfinished_work_and_retests.sql"),
    include_str!("../../migrations/0007_course_of_care.sql"),
];
/// The tables of samples and of what is derived from them, which no migration since the first release has altered.
const LARGE_TABLES: [&str; 4] = ["chunks", "windows", "results", "labels"];
const LOCK_TIMEOUT: Duration = Duration::from_secs(5);

impl Store {
    /// Opens the database, creating it, for its owner's eyes only, if there is none.
    pub(crate) fn open(path: &Path, clock: Clock) -> Result<Self> {
        create_private(path).map_err(StoreError::file(path))?;
        let path = path.canonicalize().map_err(StoreError::file(path))?;
        database_files::protect(&path);
        if !may_write(&path) {
            let store = Self::reader(&path, clock)?;
            return match store.checked_version()? {
                0 => Err(StoreError::ReadOnly),
                version if version < MIGRATIONS.len() => store.upgraded_in_memory(version),
                _ => Ok(store),
            };
        }
        let mut store = Self::connect(&path, Connection::open(&path), clock)?;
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

    /// Opens a database just as it is, to look at it. `None` if it has yet to be created.
    pub(crate) fn inspect(path: &Path, clock: Clock) -> Result<Option<Self>> {
        let path = match path.canonicalize() {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(None),
            other => other.map_err(StoreError::file(path))?,
        };
        database_files::protect(&path);
        let store = if may_write(&path) {
            // Unlike a reader, this takes part in the locking and removes the files that it creates.
            let had_log = with_ending(&path, "-wal").exists();
            let store = Self::connect(&path, Connection::open(&path), clock)?;
            store.connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, had_log)?;
            store.connection.pragma_update(None, "query_only", true)?;
            store
        } else {
            Self::reader(&path, clock)?
        };
        if store.checked_version()? == 0 {
            return Ok(None);
        }
        Ok(Some(store))
    }

    /// Creates no file beside the database: a log that belonged to a reader would lock its owner out.
    pub(super) fn reader(path: &Path, clock: Clock) -> Result<Self> {
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        let absolute = path.canonicalize().map_err(StoreError::file(path))?;
        let opened_on = FileState::of(&absolute);
        let opened = Connection::open_with_flags(reading_uri(&absolute, &opened_on), flags);
        Ok(Self { opened_on, ..Self::connect(&absolute, opened, clock)? })
    }

    /// For someone who may read a database of an earlier format, but not upgrade it. The large tables stay in the file.
    fn upgraded_in_memory(self, version: usize) -> Result<Self> {
        let mut store = Self::connect(&self.path, Connection::open_in_memory(), self.clock)?;
        migrations().to_version(&mut store.connection, version)?;
        store.connection.execute("ATTACH ? AS file", [reading_uri(&self.path, &self.opened_on)])?;
        let sql = "SELECT name FROM main.sqlite_schema WHERE type = 'table' AND name != 'sqlite_sequence'";
        let tables: Vec<String> = store.all(sql, [], |row| row.get(0))?;
        let small = tables.iter().filter(|table| !LARGE_TABLES.contains(&table.as_str()));
        let copying: String =
            small.map(|table| format!("INSERT INTO main.{table} SELECT * FROM file.{table};")).collect();
        store.connection.execute_batch(&format!("PRAGMA foreign_keys = OFF; BEGIN; {copying} COMMIT"))?;
        migrations().to_latest(&mut store.connection)?;
        for table in LARGE_TABLES {
            store.connection.execute_batch(&format!("DROP TABLE main.{table}"))?;
        }
        store.connection.pragma_update(None, "query_only", true)?;
        Ok(Self { is_upgraded_in_memory: true, opened_on: self.opened_on, ..store })
    }

    fn connect(path: &Path, opened: rusqlite::Result<Connection>, clock: Clock) -> Result<Self> {
        let connection = opened.map_err(|error| StoreError::file(path)(std::io::Error::other(error)))?;
        // Otherwise SQLite parses a cached statement again whenever its values change.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        let store = Self::unchecked(connection, path.into(), clock);
        store.set_lock_timeout(LOCK_TIMEOUT)?;
        Ok(store)
    }

    pub(crate) fn set_lock_timeout(&self, timeout: Duration) -> Result<()> {
        Ok(self.connection.busy_timeout(timeout)?)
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
            Ok(_) => Err(StoreError::Foreign(self.path.clone())),
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::NotADatabase) => {
                Err(StoreError::Unreadable(self.path.clone()))
            }
            Err(error) => Err(error.into()),
        }
    }

    fn migrate(&mut self) -> Result<()> {
        // Two programs may start at once. The folder is the lock, since closing any other handle
        // on the database file would drop SQLite's own locks.
        let folder = self.path.parent().unwrap_or(Path::new("/"));
        let turn = std::fs::File::open(folder).map_err(StoreError::file(folder))?;
        turn.lock().map_err(StoreError::file(folder))?;
        self.connection.pragma_update(None, "journal_mode", "WAL")?;
        let is_an_upgrade = (1..MIGRATIONS.len()).contains(&self.checked_version()?);
        let backup = dated_sibling(&self.path, "before-upgrade", self.clock);
        if is_an_upgrade {
            self.copy_to(&backup, &[])?;
        }
        migrations().to_latest(&mut self.connection)?;
        if is_an_upgrade {
            self.note_backup(&backup)?;
        }
        Ok(())
    }
}

fn migrations() -> Migrations<'static> {
    Migrations::from_iter(MIGRATIONS.map(M::up))
}

/// With no log, SQLite must be told that the file cannot change, or it would create one. That makes a snapshot.
fn reading_uri(absolute: &Path, state: &FileState) -> String {
    let escaped: String =
        absolute.as_os_str().as_encoded_bytes().iter().map(|byte| format!("%{byte:02X}")).collect();

    format!("file:{escaped}?mode=ro&immutable={}", u8::from(!state.has_a_log()))
}

/// SQLite writes to the folder as well as to the file.
pub(super) fn may_write(path: &Path) -> bool {
    [path, folder_of(path)]
        .into_iter()
        .all(|path| rustix::fs::access(path, rustix::fs::Access::WRITE_OK).is_ok())
}

pub(super) fn create_private(path: &Path) -> std::io::Result<()> {
    if path.exists() {
        return Ok(());
    }
    if let Some(folder) = path.parent() {
        DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    }
    match OpenOptions::new().write(true).create_new(true).mode(0o600).open(path) {
        Err(error) if error.kind() != std::io::ErrorKind::AlreadyExists => Err(error),
        _ => Ok(()),
    }
}
