//! The file that shows a session is live. The system releases its lock however the process ends.

use std::fs::{File, OpenOptions, TryLockError};
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt};
use std::path::PathBuf;
use std::time::Duration;

use super::{Result, SessionId, Store, StoreError};

pub(crate) struct LiveLock {
    file: File,
    path: PathBuf,
}

impl LiveLock {
    /// Anything left over from a longer text stays behind it. A full disk costs the watchers, not the recording.
    pub(crate) fn publish(&self, text: &[u8]) {
        let _ = self.file.write_all_at(text, 0);
    }
}

impl Drop for LiveLock {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.path);
        let _ = self.file.unlock();
    }
}

impl Store {
    /// The path of a file that belongs to one session and lies beside the database.
    pub(crate) fn companion(&self, purpose: &str, session: SessionId) -> PathBuf {
        let mut path = self.path.clone().into_os_string();
        path.push(format!("-{purpose}-{}", session.0.simple()));
        path.into()
    }

    /// What a live session last published, unless that was too long ago.
    pub(crate) fn read_published(&self, session: SessionId, stale: Duration) -> Option<String> {
        let path = self.companion("live", session);
        let age = path.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default();
        if age >= stale {
            return None;
        }
        Some(String::from_utf8_lossy(&std::fs::read(path).ok()?).into())
    }

    /// Claims a session for this process. `None` if it is live in another.
    pub(crate) fn claim_session(&self, session: SessionId) -> Result<Option<LiveLock>> {
        let path = self.companion("live", session);
        let claim = || {
            let file = OpenOptions::new().write(true).create(true).truncate(false).mode(0o600).open(&path)?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => return Ok(None),
                other => other?,
            }
            // The last holder may have removed the file between our opening and locking it.
            if std::fs::metadata(&path).ok().map(|now| now.ino()) != Some(file.metadata()?.ino()) {
                return Ok(None);
            }
            self.share_like_database(&file);
            Ok(Some(LiveLock { file, path: path.clone() }))
        };
        claim().map_err(StoreError::file(&path))
    }
}
