//! What stays of erased patients and their sessions: a digest of each UUID, which is enough to know it again.
//!
//! A file beside the database repeats them, so that they outlive a database that is wrecked.

use std::collections::HashSet;
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use super::backup::automatic_backups;
use super::{Result, Store, StoreError};
use crate::clock::Clock;
use crate::database_files::{self, with_ending};

pub(super) fn digest(uuid: &str) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(uuid.as_bytes()))
}

fn file_beside(database: &Path) -> PathBuf {
    with_ending(database, "-erased")
}

fn listed_in(file: &Path) -> HashSet<String> {
    let text = database_files::refuse(file).and_then(|()| std::fs::read_to_string(file)).unwrap_or_default();
    text.split_whitespace().map(String::from).collect()
}

/// All that is known without the database. An earlier release left its digests only in the automatic backups.
pub(super) fn known_beside(database: &Path, clock: Clock) -> HashSet<String> {
    let mut digests = listed_in(&file_beside(database));
    for backup in automatic_backups(database) {
        digests.extend(
            Store::reader(&backup, clock).and_then(|backup| backup.erased_digests()).unwrap_or_default(),
        );
    }
    digests
}

impl Store {
    pub(super) fn erased_digests(&self) -> Result<HashSet<String>> {
        Ok(self.all("SELECT digest FROM erased", [], |row| row.get(0))?.into_iter().collect())
    }

    pub(super) fn list_beside_the_database(&self, digests: &HashSet<String>) -> Result<()> {
        let path = file_beside(&self.path);
        // Each begins a line, so one that was cut short spoils no other.
        let lines: String =
            digests.difference(&listed_in(&path)).map(|digest| format!("\n{digest}")).collect();
        if lines.is_empty() {
            return Ok(());
        }
        let append = || {
            database_files::refuse(&path)?;
            let mut file = std::fs::OpenOptions::new().append(true).create(true).mode(0o600).open(&path)?;
            self.share_like_database(&file);
            file.write_all(lines.as_bytes())?;
            file.sync_all()
        };
        append().map_err(StoreError::file(&path))
    }
}
