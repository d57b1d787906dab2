//! Replacing the database by a backup. What it replaces is always kept, however damaged.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::copies::{SettingsFile, dated_sibling};
use super::erasure_list::{digest, known_beside};
use super::folders::share_like;
use super::open::create_private;
use super::verified::VerifiedCopy;
use super::{Patient, Result, Status, Store, StoreError};
use crate::clock::Clock;
use crate::database_files::{ENDINGS, with_ending};

pub(crate) struct Restored {
    pub store: Store,
    pub replaced_kept_as: Option<PathBuf>,
    /// Those that the backup held.
    pub settings: Vec<SettingsFile>,
    /// Those who were erased after the backup was made.
    pub erased_patients_back: Vec<Patient>,
}

/// What the replaced database knew that its backup cannot.
#[derive(Default)]
struct CarriedOver {
    backups: Vec<String>,
    erased: HashSet<String>,
    /// The UUIDs of its patients and sessions.
    present: Vec<String>,
}

impl Store {
    pub(crate) fn restore(path: &Path, backup: &Path, clock: Clock) -> Result<Restored> {
        create_private(path).map_err(StoreError::file(path))?;
        let path = path.canonicalize().map_err(StoreError::file(path))?;
        if !super::open::may_write(&path) {
            return Err(StoreError::ReadOnly);
        }
        let verified = VerifiedCopy::of(backup, &path, clock)?;
        let settings = verified.store.all("SELECT name, contents FROM settings_files", [], |row| {
            Ok(SettingsFile { name: row.get(0)?, contents: row.get(1)? })
        })?;
        verified.store.execute("DELETE FROM settings_files", [])?;
        let aside = dated_sibling(&path, "before-restore", clock);
        let (mut store, carried_over) =
            match Self::open(&path, clock).and_then(|store| store.copy_aside(&aside)) {
                Ok(readable) => readable,
                Err(error) if error.shows_a_wrecked_file() => {
                    (replace_wreck(&path, &aside, clock)?, CarriedOver::default())
                }
                Err(error) => return Err(error),
            };
        // The copy is made ready first, so that one transaction puts all of it in place.
        let replaced_kept_as = Some(aside).filter(|aside| aside.exists());
        for known in
            carried_over.backups.iter().map(Path::new).chain([backup]).chain(replaced_kept_as.as_deref())
        {
            verified.store.note_backup(known)?;
        }
        // A restore that is cut short, and run again, must still know whom it brings back.
        store.list_beside_the_database(&carried_over.erased)?;
        let erased_patients_back =
            verified.store.inherit_erasures(known_beside(&path, clock), &carried_over.present)?;
        verified.store.audit(None, "restored a backup")?;
        rusqlite::backup::Backup::new(&verified.store.connection, &mut store.connection)?.run_to_completion(
            i32::MAX,
            Duration::from_millis(50),
            None,
        )?;
        Ok(Restored { store, replaced_kept_as, settings, erased_patients_back })
    }

    /// A restore may be meant to undo an erasure, so whoever it brings back stays. Returns them.
    fn inherit_erasures(
        &self,
        mut erased: HashSet<String>,
        present_before: &[String],
    ) -> Result<Vec<Patient>> {
        let mut patients = self.search_patients("", true, None)?;
        patients.retain(|patient| erased.contains(&digest(&patient.id.0.to_string())));
        for uuid in self.uuids()?.iter().chain(present_before) {
            erased.remove(&digest(uuid));
        }
        self.transaction(|| {
            for digest in erased {
                self.execute("INSERT OR IGNORE INTO erased VALUES (?)", [digest])?;
            }
            Ok(patients)
        })
    }

    fn uuids(&self) -> Result<Vec<String>> {
        self.all("SELECT uuid FROM patients UNION ALL SELECT uuid FROM sessions", [], |row| row.get(0))
    }

    fn copy_aside(self, aside: &Path) -> Result<(Self, CarriedOver)> {
        for session in self.unfinished_sessions(Status::Recording)? {
            if !matches!(self.claim_session(session.id), Ok(Some(_))) {
                return Err(StoreError::RestoringLive(session.number));
            }
        }
        self.finish_interrupted_erasure()?;
        let carried_over = CarriedOver {
            backups: self.all("SELECT path FROM backups", [], |row| row.get(0))?,
            erased: self.erased_digests()?,
            present: self.uuids()?,
        };
        if self.first("SELECT 1 FROM patients", [], |_| Ok(()))?.is_some() {
            self.copy_to(aside, &[])?;
        }
        Ok((self, carried_over))
    }
}

/// A file that cannot be read cannot be copied either, so it is moved aside with its log.
fn replace_wreck(path: &Path, aside: &Path, clock: Clock) -> Result<Store> {
    let access = path.metadata().map_err(StoreError::file(path))?;
    for ending in ENDINGS {
        let from = with_ending(path, ending);
        if from.exists() {
            std::fs::rename(&from, with_ending(aside, ending)).map_err(StoreError::file(&from))?;
        }
    }
    // It has the wreck's access before it has its name, so nothing but SQLite ever opens it.
    let blank =
        tempfile::NamedTempFile::new_in(super::folders::folder_of(path)).map_err(StoreError::file(path))?;
    share_like(&access, blank.as_file());
    blank.into_temp_path().persist_noclobber(path).map_err(|error| StoreError::file(path)(error.error))?;
    Store::open(path, clock)
}
