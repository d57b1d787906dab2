//! A checked, up-to-date copy of another database, to merge or restore from. The original is only read.

use std::path::Path;

use super::copies::folder_of;
use super::{Result, Store, StoreError};
use crate::database_files::{self, with_ending};

pub(super) struct VerifiedCopy {
    pub store: Store,
    _folder: tempfile::TempDir,
}

impl VerifiedCopy {
    /// The copy is made beside `ours`, where patient data already live.
    pub(super) fn of(source: &Path, ours: &Path) -> Result<Self> {
        let source = source.canonicalize().map_err(StoreError::file(source))?;
        if database_files::ENDINGS
            .iter()
            .any(|ending| database_files::is_same_file(&source, &with_ending(ours, ending)))
        {
            return Err(StoreError::Invalid(format!(
                "{} is this database itself. Name another",
                source.display()
            )));
        }
        let folder = tempfile::tempdir_in(folder_of(ours)).map_err(StoreError::file(ours))?;
        let path = folder.path().join("copy.db");
        let unsound = |problem: &str| {
            StoreError::Invalid(format!("{} is damaged, so nothing was changed: {problem}", source.display()))
        };
        match copy(&source, &path) {
            Err(StoreError::Damaged(problem)) => return Err(unsound(&problem)),
            other => other?,
        }
        let store = Store::open(&path)?;
        store.execute("DELETE FROM backups WHERE instr(path, ?) = 1", [folder.path().to_string_lossy()])?;
        match store.check()?.problems.first() {
            Some(problem) => Err(unsound(problem)),
            None => Ok(Self { store, _folder: folder }),
        }
    }
}

fn copy(source: &Path, destination: &Path) -> Result<()> {
    let modified = || source.metadata().and_then(|file| file.modified()).ok();
    let modified_before = modified();
    let log = with_ending(source, "-wal");
    let had_log = log.exists();
    let original = if had_log && !with_ending(source, "-shm").exists() {
        // No program has it open, and SQLite could read its log only by writing beside it.
        let stage = destination.with_file_name("original.db");
        for (from, to) in [(source, stage.clone()), (&log, with_ending(&stage, "-wal"))] {
            let mut copy = std::fs::File::create(&to).map_err(StoreError::file(&to))?;
            std::fs::File::open(from)
                .and_then(|mut file| std::io::copy(&mut file, &mut copy))
                .map_err(StoreError::file(from))?;
        }
        Store::reader(&stage)?
    } else {
        Store::reader(source)?
    };
    if original.checked_version()? == 0 {
        return Err(StoreError::Foreign(source.into()));
    }
    original.copy_to(destination, &[])?;
    if !had_log && modified() != modified_before {
        return Err(StoreError::Invalid(format!(
            "{} changed while it was being read. Try again",
            source.display()
        )));
    }
    Ok(())
}
