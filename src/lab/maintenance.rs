//! Care of the record as a whole: checks, backups with their settings, restores and merges.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use serde::Serialize;

use super::{Config, Corrections};
use crate::clock::Clock;
use crate::config;
use crate::error::Result;
use crate::plain_text::as_sentence;
use crate::store::{Health, Merged, Patient, Store};

const BACKUP_CHECK_INTERVAL: Duration = Duration::from_secs(600);

#[derive(Debug, Serialize)]
pub(crate) struct Restoration {
    pub replaced_kept_as: Option<String>,
    /// Settings, rigs and protocols that differed from the backup's.
    pub settings_kept_as: Vec<String>,
    /// Their codes.
    pub erased_patients_back: Vec<String>,
    #[serde(skip)]
    pub returned: Vec<Patient>,
}

/// It changes nothing, so it neither creates nor upgrades the database.
pub(crate) fn check(database: &Path, clock: Clock) -> Result<Health> {
    match Store::inspect(database, clock)? {
        Some(store) => Ok(store.check()?),
        None => Ok(Health { ok: true, ..Health::default() }),
    }
}

pub(crate) fn restore(database: &Path, backup: &Path, clock: Clock) -> Result<Restoration> {
    let restored = Store::restore(database, backup, clock)?;
    let kept = config::put_back(&restored.settings, &restored.store)?;
    Ok(Restoration {
        erased_patients_back: restored
            .erased_patients_back
            .iter()
            .map(|patient| patient.details.code.clone())
            .collect(),
        returned: restored.erased_patients_back,
        replaced_kept_as: restored.replaced_kept_as.map(|path| path.display().to_string()),
        settings_kept_as: kept.iter().map(|path| path.display().to_string()).collect(),
    })
}

#[derive(Clone, Copy)]
pub(crate) struct Maintenance<'a> {
    pub(super) store: &'a Store,
    pub(super) config: &'a Config,
}

impl Maintenance<'_> {
    fn corrections(&self) -> Corrections<'_> {
        Corrections { store: self.store, config: self.config }
    }

    /// Does what an earlier run was stopped in the middle of. Returns what to tell the user.
    pub(crate) fn finish_interrupted_work(&self) -> Vec<String> {
        if self.store.is_read_only() {
            return Vec::new();
        }
        self.store.sweep_abandoned_copies();
        let mut notes = Vec::new();
        match self.store.finish_interrupted_erasure() {
            Ok(true) => notes.push("An erasure that was cut short has now been finished.".into()),
            Ok(false) => {}
            Err(error) => {
                notes.push(format!("An erasure that was cut short could not be finished yet: {error}."))
            }
        }
        notes.extend(self.corrections().follow_all_corrections().err().map(as_sentence));
        notes
    }

    /// Rewrites the file without its free space.
    pub(crate) fn compact(&self) -> Result<()> {
        Ok(self.store.scrub()?)
    }

    pub(crate) fn backup(&self, destination: Option<&Path>) -> Result<PathBuf> {
        Ok(self.store.backup(destination, &self.config.files())?)
    }

    pub(crate) fn merge(&self, other: &Path) -> Result<Merged> {
        let merged = self.store.merge(other)?;
        self.corrections().follow_all_corrections()?;
        Ok(merged)
    }
}

/// Makes the automatic backup if it is due. Returns what to tell the user if it could not be made.
pub(crate) fn back_up_if_due(database: &Path, clock: Clock) -> Option<String> {
    let back_up = || -> Result<()> {
        let store = Store::open(database, clock)?;
        let config = Config::beside(store.path())?;
        Ok(store.back_up_if_due(config.settings.backups_kept, &config.files())?)
    };
    back_up().err().map(|error| format!("The automatic backup could not be made: {error}."))
}

/// Does that in the background, for as long as a screen is open.
pub(crate) struct BackupThread {
    stop: Sender<()>,
    thread: JoinHandle<Option<String>>,
}

impl BackupThread {
    pub(crate) fn start(database: PathBuf, clock: Clock) -> Self {
        let (stop, stopped) = channel();
        let thread = thread::spawn(move || {
            loop {
                // What fails now is tried again, and told, at the end.
                back_up_if_due(&database, clock);
                if stopped.recv_timeout(BACKUP_CHECK_INTERVAL) != Err(RecvTimeoutError::Timeout) {
                    return back_up_if_due(&database, clock);
                }
            }
        });
        Self { stop, thread }
    }

    /// Returns what to tell the user, if the last backup failed.
    pub(crate) fn finish(self) -> Option<String> {
        drop(self.stop);
        self.thread.join().ok()?
    }
}
