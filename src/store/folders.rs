//! The files and folders around a database, and who may use them.

use std::fs::{File, Metadata, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| folder.is_dir()).unwrap_or(Path::new("."))
}

pub(super) fn age(path: &Path) -> Option<Duration> {
    Some(path.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default())
}

pub(super) fn files_in(folder: &Path) -> impl Iterator<Item = (String, PathBuf)> + use<> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.map(|entry| (entry.file_name().to_string_lossy().into_owned(), entry.path()))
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
