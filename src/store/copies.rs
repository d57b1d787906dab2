//! Writing a copy of the database, with the same people allowed to use it.

use std::fs::{File, Metadata, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rusqlite::{Connection, params};

use super::{Result, Store, StoreError};
use crate::clock::Clock;

/// How a copy's name begins until it is whole.
pub(super) const DRAFT_PREFIX: &str = ".draft";

/// A file of settings, by its path from the database's folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SettingsFile {
    pub name: String,
    pub contents: Vec<u8>,
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| folder.is_dir()).unwrap_or(Path::new("."))
}

/// A name beside `path` that is not taken.
pub(super) fn dated_sibling(path: &Path, what: &str, clock: Clock) -> PathBuf {
    let stem = path.file_stem().unwrap_or_default().display();
    let moment = clock.now().format("%Y%m%d-%H%M%S");
    let name = |copy: u32| match copy {
        1 => path.with_file_name(format!("{stem}-{what}-{moment}.db")),
        _ => path.with_file_name(format!("{stem}-{what}-{moment}-{copy}.db")),
    };
    (1..1000).map(name).find(|path| !path.exists()).unwrap_or_else(|| name(1))
}

/// Gives a file or folder the database's group and access. If it cannot take that group, it stays private.
pub(super) fn share_like(database: &Metadata, file: &File) {
    // Only root can give a file away, and a restore that root runs must not take the database from its owner.
    let _ = std::os::unix::fs::fchown(file, Some(database.uid()), None);
    if std::os::unix::fs::fchown(file, None, Some(database.gid())).is_ok() {
        let mut mode = database.mode() & 0o666 | 0o600;
        if file.metadata().is_ok_and(|metadata| metadata.is_dir()) {
            // Whoever may read a folder may enter it, and its files take its group.
            mode |= (mode & 0o444) >> 2 | 0o2000;
        }
        let _ = file.set_permissions(Permissions::from_mode(mode));
    }
}

impl Store {
    pub(crate) fn share_like_database(&self, file: &File) {
        if let Ok(database) = self.path.metadata() {
            share_like(&database, file);
        }
    }

    /// One consistent state, taken without holding up a recording. It appears whole or not at all.
    pub(super) fn copy_to(&self, destination: &Path, settings: &[SettingsFile]) -> Result<()> {
        let draft = self.draft_beside(destination, settings)?;
        draft.persist_noclobber(destination).map_err(|error| StoreError::file(destination)(error.error))?;
        Ok(())
    }

    pub(super) fn draft_beside(
        &self,
        destination: &Path,
        settings: &[SettingsFile],
    ) -> Result<tempfile::NamedTempFile> {
        if self.is_upgraded_in_memory {
            return Self::reader(&self.path, self.clock)?.draft_beside(destination, settings);
        }
        let draft = tempfile::NamedTempFile::with_prefix_in(DRAFT_PREFIX, folder_of(destination))
            .map_err(StoreError::file(destination))?;
        self.connection.execute("VACUUM INTO ?", [draft.path().to_string_lossy()])?;
        if !settings.is_empty() {
            let copy = Connection::open(draft.path())?;
            copy.execute_batch("CREATE TABLE IF NOT EXISTS settings_files (name TEXT PRIMARY KEY, contents BLOB NOT NULL) STRICT")?;
            for SettingsFile { name, contents } in settings {
                copy.execute("INSERT OR REPLACE INTO settings_files VALUES (?, ?)", params![name, contents])?;
            }
        }
        self.share_like_database(draft.as_file());
        draft.as_file().sync_all().map_err(StoreError::file(destination))?;
        Ok(draft)
    }

    pub(super) fn note_backup(&self, path: &Path) -> Result<()> {
        if self.is_read_only() {
            return Ok(());
        }
        let path = path.canonicalize().unwrap_or(path.into());
        self.execute("INSERT INTO backups VALUES (?, ?)", params![path.to_string_lossy(), self.now()])?;
        Ok(())
    }
}
