//! Hidden folders in which copies of the database are made. One that its process left behind is known, and swept away.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::folders::{age, files_in, share_like};

const PREFIX: &str = ".ergograph-draft-";
const LOCK_NAME: &str = "lock";
/// One that holds no copy yet may be about to get its lock.
const TIME_TO_LOCK: Duration = Duration::from_secs(60);

/// The system releases its lock however the process ends.
pub(super) struct ScratchFolder {
    folder: tempfile::TempDir,
    _lock: File,
}

impl ScratchFolder {
    /// Whoever may use `database` may sweep it away, and nobody else may enter it.
    pub(super) fn new_in(parent: &Path, database: &Path) -> io::Result<Self> {
        let private = std::os::unix::fs::PermissionsExt::from_mode(0o700);
        let folder = tempfile::Builder::new().prefix(PREFIX).permissions(private).tempdir_in(parent)?;
        let lock = File::create(folder.path().join(LOCK_NAME))?;
        lock.lock()?;
        if let Ok(access) = database.metadata() {
            share_like(&access, &lock);
            share_like(&access, &File::open(folder.path())?);
        }
        Ok(Self { folder, _lock: lock })
    }

    pub(super) fn path(&self) -> &Path {
        self.folder.path()
    }
}

/// Removes the abandoned ones. Returns those that still hold a copy, since they are in use or are someone else's.
pub(super) fn sweep(parent: &Path) -> Vec<PathBuf> {
    let mut remaining = Vec::new();
    for (_, folder) in files_in(parent).filter(|(name, _)| name.starts_with(PREFIX)) {
        let is_empty = folder.read_dir().is_ok() && files_in(&folder).all(|(name, _)| name == LOCK_NAME);
        if is_empty && age(&folder).is_none_or(|age| age < TIME_TO_LOCK) {
            continue;
        }
        let is_in_use = File::open(folder.join(LOCK_NAME)).is_ok_and(|lock| lock.try_lock().is_err());
        if is_in_use || std::fs::remove_dir_all(&folder).is_err() {
            remaining.push(folder);
        }
    }
    remaining
}
