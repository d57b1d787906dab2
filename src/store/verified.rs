//! A checked, up-to-date copy of another database, to merge or restore from. The original is only read.

use std::path::Path;

use super::folders::folder_of;
use super::scratch::ScratchFolder;
use super::{Result, Store, StoreError};
use crate::clock::Clock;
use crate::database_files::{self, with_ending};

pub(super) struct VerifiedCopy {
    pub store: Store,
    _folder: ScratchFolder,
}

impl VerifiedCopy {
    /// The copy is made beside `ours`, where patient data already live.
    pub(super) fn of(source: &Path, ours: &Path, clock: Clock) -> Result<Self> {
        let source = source.canonicalize().map_err(StoreError::file(source))?;
        if database_files::ENDINGS
            .iter()
            .any(|ending| database_files::is_same_file(&source, &with_ending(ours, ending)))
        {
            return Err(StoreError::SameFile(source));
        }
        let folder = ScratchFolder::new_in(folder_of(ours), ours).map_err(StoreError::file(ours))?;
        let path = folder.path().join("copy.db");
        let unsound =
            |problem: &str| StoreError::SourceDamaged { path: source.clone(), problem: problem.into() };
        match copy(&source, &path, clock) {
            Err(StoreError::Damaged(problem)) => return Err(unsound(&problem)),
            other => other?,
        }
        let store = Store::open(&path, clock)?;
        store.execute("DELETE FROM backups WHERE instr(path, ?) = 1", [folder.path().to_string_lossy()])?;
        match store.check()?.problems.first() {
            Some(problem) => Err(unsound(problem)),
            None => Ok(Self { store, _folder: folder }),
        }
    }
}

fn copy(source: &Path, destination: &Path, clock: Clock) -> Result<()> {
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
        Store::reader(&stage, clock)?
    } else {
        Store::reader(source, clock)?
    };
    if original.checked_version()? == 0 {
        return Err(StoreError::Foreign(source.into()));
    }
    original.copy_to(destination, &[])?;
    if !had_log && modified() != modified_before {
        return Err(StoreError::ChangedMeanwhile(source.into()));
    }
    Ok(())
}
