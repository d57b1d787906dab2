//! The last resort: what a session could not store before it had to exit waits in a file.

use std::io::{BufWriter, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;

use super::journal::Journal;
use crate::store::{SessionId, Store, StoreError};

/// Beside the database, or in the temporary folder if that disk is full.
fn places(store: &Store, session: SessionId) -> [PathBuf; 2] {
    let beside = store.companion("rescue", session);
    let elsewhere = std::env::temp_dir().join(beside.file_name().unwrap_or_default());
    [beside, elsewhere]
}

/// Returns where it went.
pub(crate) fn save(store: &Store, session: SessionId, journal: &Journal) -> Option<PathBuf> {
    let write = |path: &PathBuf| {
        let mut file =
            BufWriter::new(std::fs::OpenOptions::new().write(true).create_new(true).mode(0o600).open(path)?);
        serde_json::to_writer(&mut file, journal)?;
        file.flush()?;
        store.share_like_database(file.get_ref());
        file.get_ref().sync_all()
    };
    for path in places(store, session) {
        if write(&path).is_ok() {
            return Some(path);
        }
        let _ = std::fs::remove_file(path);
    }
    None
}

/// A file that is there but cannot be read is an error: closing the session would lose its samples.
pub(crate) fn load(store: &Store, session: SessionId) -> Result<Journal, StoreError> {
    for path in places(store, session).into_iter().filter(|path| path.exists()) {
        let read = crate::database_files::refuse(&path).and_then(|()| std::fs::read(&path));
        let bytes = read.map_err(|cause| StoreError::File { path, cause })?;
        // One that is cut short was never finished, and its writer said so.
        if let Ok(journal) = serde_json::from_slice(&bytes) {
            return Ok(journal);
        }
    }
    Ok(Journal::default())
}

pub(crate) fn discard(store: &Store, session: SessionId) {
    for path in places(store, session) {
        let _ = std::fs::remove_file(path);
    }
}

/// The sessions that have such a file.
pub(crate) fn waiting(store: &Store) -> Vec<SessionId> {
    let mut sessions = Vec::new();
    for place in places(store, SessionId::default()) {
        for entry in place.parent().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten()
        {
            let name = entry.file_name().to_string_lossy().into_owned();
            let session = name.rsplit('-').next().and_then(|digits| digits.parse().ok()).map(SessionId);
            sessions.extend(session.filter(|&session| places(store, session).contains(&entry.path())));
        }
    }
    sessions
}
