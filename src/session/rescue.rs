//! The last resort: what a session could not store before it had to exit waits in a file.

use std::io::{BufWriter, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;

use super::journal::Journal;
use crate::store::{Store, StoreError};

/// Beside the database, or in the temporary folder if that disk is full.
fn places(store: &Store, uuid: &str) -> [PathBuf; 2] {
    let beside = store.companion("rescue", uuid);
    let elsewhere = std::env::temp_dir().join(beside.file_name().unwrap_or_default());
    [beside, elsewhere]
}

/// Returns where it went.
pub(crate) fn save(store: &Store, uuid: &str, journal: &Journal) -> Option<PathBuf> {
    let write = |path: &PathBuf| {
        let mut file =
            BufWriter::new(std::fs::OpenOptions::new().write(true).create_new(true).mode(0o600).open(path)?);
        serde_json::to_writer(&mut file, journal)?;
        file.flush()?;
        store.share_like_database(file.get_ref());
        file.get_ref().sync_all()
    };
    for path in places(store, uuid) {
        if write(&path).is_ok() {
            return Some(path);
        }
        let _ = std::fs::remove_file(path);
    }
    None
}

/// A file that is there but cannot be read is an error: closing the session would lose its samples.
pub(crate) fn load(store: &Store, uuid: &str) -> Result<Journal, StoreError> {
    for path in places(store, uuid).into_iter().filter(|path| path.exists()) {
        let read = crate::database_files::refuse(&path).and_then(|()| std::fs::read(&path));
        let bytes = read.map_err(|cause| StoreError::File { path, cause })?;
        // One that is cut short was never finished, and its writer said so.
        if let Ok(journal) = serde_json::from_slice(&bytes) {
            return Ok(journal);
        }
    }
    Ok(Journal::default())
}

pub(crate) fn discard(store: &Store, uuid: &str) {
    for path in places(store, uuid) {
        let _ = std::fs::remove_file(path);
    }
}

/// The UUIDs of the sessions that have such a file.
pub(crate) fn waiting(store: &Store) -> Vec<String> {
    let mut uuids = Vec::new();
    for place in places(store, "") {
        let prefix = place.file_name().unwrap_or_default().to_string_lossy().into_owned();
        for entry in place.parent().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten()
        {
            let name = entry.file_name().to_string_lossy().into_owned();
            let uuid = name.strip_prefix(&prefix).and_then(|digits| uuid::Uuid::try_parse(digits).ok());
            uuids.extend(uuid.map(|uuid| uuid.to_string()));
        }
    }
    uuids
}
