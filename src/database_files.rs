//! Which files belong to a database that this process uses, so that nothing but SQLite opens them.
//!
//! Closing any descriptor of a file drops all of the process's locks on it. Another program would then
//! think the database unused, and could delete its log from under us.

use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// What SQLite adds to a database's name for its other files.
pub(crate) const ENDINGS: [&str; 4] = ["", "-wal", "-shm", "-journal"];

static IN_USE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub(crate) fn with_ending(database: &Path, ending: &str) -> PathBuf {
    let mut name = database.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

pub(crate) fn protect(database: &Path) {
    let Ok(database) = database.canonicalize() else { return };
    let mut in_use = IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
    in_use.retain(|known| known.exists() && *known != database);
    in_use.push(database);
}

/// Whether two names lead to one file, through any kind of link.
pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    match (one.metadata(), other.metadata()) {
        (Ok(one), Ok(other)) => one.dev() == other.dev() && one.ino() == other.ino(),
        _ => false,
    }
}

/// Whether `path` is one of those files, or has the name of one that SQLite may yet create.
pub(crate) fn is_protected(path: &Path) -> bool {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let full_name = folder.canonicalize().unwrap_or_default().join(path.file_name().unwrap_or_default());
    let in_use = IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
    let mut files = in_use.iter().flat_map(|database| ENDINGS.map(|ending| with_ending(database, ending)));
    files.any(|file| file == full_name || is_same_file(&file, path))
}

/// Call this before opening any path that a user has named.
pub(crate) fn refuse(path: &Path) -> io::Result<()> {
    if is_protected(path) {
        return Err(io::Error::other("it is part of the database"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_files_are_known_under_any_name_or_link() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        for name in ["lab.db", "lab.db-wal", "grip.csv"] {
            std::fs::write(path(name), "x").unwrap();
        }
        std::fs::hard_link(path("lab.db-wal"), path("hard.csv")).unwrap();
        std::os::unix::fs::symlink("lab.db", path("soft.csv")).unwrap();
        protect(&path("soft.csv"));
        for name in ["lab.db", "./lab.db-shm", "hard.csv", "soft.csv"] {
            assert!(is_protected(&path(name)), "{name}");
        }
        assert!(!is_protected(&path("grip.csv")));
    }
}
