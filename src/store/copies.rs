//! Writing a copy of the database, with the same people allowed to use it.

use std::fs::File;
use std::path::{Path, PathBuf};

use rusqlite::{Connection, params};
use tempfile::NamedTempFile;

use super::folders::{folder_of, share_like};
use super::scratch::ScratchFolder;
use super::{Result, Store, StoreError};
use crate::clock::Clock;

/// A copy that does not have its name yet.
pub(super) struct DraftCopy {
    pub file: NamedTempFile,
    _folder: ScratchFolder,
}

/// A file of settings, by its path from the database's folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SettingsFile {
    pub name: String,
    pub contents: Vec<u8>,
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

/// From the root, also for a file that is yet to be made.
fn full_name(path: &Path) -> String {
    let in_its_folder = || Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_its_folder).unwrap_or(path.into()).to_string_lossy().into()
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
        draft
            .file
            .persist_noclobber(destination)
            .map_err(|error| StoreError::file(destination)(error.error))?;
        Ok(())
    }

    pub(super) fn draft_beside(&self, destination: &Path, settings: &[SettingsFile]) -> Result<DraftCopy> {
        if self.is_upgraded_in_memory {
            return Self::reader(&self.path, self.clock)?.draft_beside(destination, settings);
        }
        let folder = ScratchFolder::new_in(folder_of(destination), &self.path)
            .map_err(StoreError::file(destination))?;
        let draft = NamedTempFile::new_in(folder.path()).map_err(StoreError::file(destination))?;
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
        Ok(DraftCopy { file: draft, _folder: folder })
    }

    pub(super) fn note_backup(&self, path: &Path) -> Result<()> {
        if self.is_read_only() {
            return Ok(());
        }

        self.execute("INSERT INTO backups VALUES (?, ?)", params![full_name(path), self.now()])?;
        Ok(())
    }

    /// Copies to `destination`, and notes that first, so that an erasure knows of a copy that was cut short.
    pub(super) fn copy_and_note(&self, destination: &Path, settings: &[SettingsFile]) -> Result<()> {
        // A database whose own disk is full must still be backed up to another.
        let _ = self.note_backup(destination);
        let copied = self.copy_to(destination, settings);
        if copied.is_err() && !destination.exists() {
            let _ = self.execute(
                "DELETE FROM backups WHERE rowid = last_insert_rowid() AND path = ?",
                [full_name(destination)],
            );
        }
        copied
    }
}
