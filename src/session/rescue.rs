//! The last resort: what a session could not store before it had to exit waits in a file.

use std::io::{BufWriter, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;

use super::journal::Journal;
use crate::store::Store;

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
    places(store, uuid)
        .into_iter()
        .find(|path| write(path).inspect_err(|_| drop(std::fs::remove_file(path))).is_ok())
}

pub(crate) fn load(store: &Store, uuid: &str) -> Option<Journal> {
    places(store, uuid).iter().find_map(|path| serde_json::from_slice(&std::fs::read(path).ok()?).ok())
}

pub(crate) fn discard(store: &Store, uuid: &str) {
    places(store, uuid).iter().for_each(|path| drop(std::fs::remove_file(path)));
}
