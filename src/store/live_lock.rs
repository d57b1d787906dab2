//! The file that shows a session is live. The system releases its lock however the process ends.

use std::fs::{File, OpenOptions, Permissions, TryLockError};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::PathBuf;

use super::{Result, Store, StoreError};

pub struct LiveLock {
    file: File,
    path: PathBuf,
}

impl Drop for LiveLock {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.path);
        let _ = self.file.unlock();
    }
}

impl Store {
    fn live_path(&self, uuid: &str) -> PathBuf {
        let mut path = self.path.clone().into_os_string();
        path.push(format!("-live-{}", uuid.replace(|c: char| !c.is_ascii_alphanumeric(), "")));
        path.into()
    }

    /// Claims a session for this process. `None` if it is live in another.
    pub fn claim_session(&self, uuid: &str) -> Result<Option<LiveLock>> {
        let path = self.live_path(uuid);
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
            // Exactly those who may read the database may read this. Without its group, only we may.
            let database = std::fs::metadata(&self.path)?;
            if std::os::unix::fs::fchown(&file, None, Some(database.gid())).is_ok() {
                let _ = file.set_permissions(Permissions::from_mode(database.mode() & 0o666));
            }
            Ok(Some(LiveLock { file, path: path.clone() }))
        };
        claim().map_err(StoreError::file(&path))
    }
}
