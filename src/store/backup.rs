//! Backups, asked for and automatic. No copy is trusted until it has been checked.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::copies::{SettingsFile, dated_sibling};
use super::folders::{age, files_in, folder_of};
use super::{Result, Store, StoreError, scratch};
use crate::clock::Clock;
use crate::database_files;

/// A day's automatic backup is brought up to date after this long.
const REFRESH_AFTER: Duration = Duration::from_secs(4 * 3600);

fn first_problem(copy: &Path, clock: Clock) -> Result<Option<String>> {
    Ok(Store::reader(copy, clock)?.check()?.problems.into_iter().next())
}

pub(super) fn stem(database: &Path) -> String {
    database.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub(super) fn automatic_folder(database: &Path) -> PathBuf {
    folder_of(database).join(format!("{}-backups", stem(database)))
}

/// Oldest first. Other files in their folder are the user's own.
pub(super) fn automatic_backups(database: &Path) -> Vec<PathBuf> {
    let prefix = format!("{}-", stem(database));
    let is_ours = |name: &str| {
        let date = name.strip_prefix(&prefix).and_then(|rest| rest.strip_suffix(".db"));
        date.is_some_and(|date| date.parse::<chrono::NaiveDate>().is_ok())
    };
    let mut paths: Vec<PathBuf> = files_in(&automatic_folder(database))
        .filter(|(name, _)| is_ours(name))
        .map(|(_, path)| path)
        .collect();
    paths.sort();
    paths
}

impl Store {
    /// Without a destination, or given a folder, it chooses a dated name. Returns where the backup is.
    pub(crate) fn backup(&self, destination: Option<&Path>, settings: &[SettingsFile]) -> Result<PathBuf> {
        let path = match destination {
            Some(folder) if folder.is_dir() => {
                dated_sibling(&folder.join(self.path.file_name().unwrap_or_default()), "backup", self.clock)
            }
            Some(taken) if taken.exists() || database_files::is_protected(taken) => {
                return Err(StoreError::Exists(taken.into()));
            }
            Some(path) => path.into(),
            None => dated_sibling(&self.path, "backup", self.clock),
        };
        self.copy_and_note(&path, settings)?;
        if let Some(problem) = first_problem(&path, self.clock)? {
            return Err(StoreError::Damaged(format!("{} was written, but {problem}", path.display())));
        }
        self.note_backup(&path)?;
        self.audit(None, "made a backup")?;
        Ok(path)
    }

    /// Removes the copies that a merge, a backup or a restore left behind when it was cut short.
    pub(crate) fn sweep_abandoned_copies(&self) {
        scratch::sweep(folder_of(&self.path));
        scratch::sweep(&automatic_folder(&self.path));
    }

    /// If the database has lost sessions that its latest backup holds, that backup leaves the rotation.
    fn spare_a_fuller_backup(&self) -> Result<()> {
        let Some(latest) = automatic_backups(&self.path).pop() else { return Ok(()) };
        let uuids = |store: &Store| store.all("SELECT uuid FROM sessions", [], |row| row.get::<_, String>(0));
        let present: HashSet<String> = uuids(self)?.into_iter().collect();
        let backed_up =
            Store::reader(&latest, self.clock).and_then(|backup| uuids(&backup)).unwrap_or_default();
        if backed_up.iter().all(|uuid| present.contains(uuid)) {
            return Ok(());
        }
        let spared = dated_sibling(&latest, "kept", self.clock);
        std::fs::rename(&latest, &spared).map_err(StoreError::file(&latest))?;
        self.note_backup(&spared)
    }

    /// Makes or refreshes today's backup if that is due, and keeps those of the last `days_kept` days that have one.
    pub(crate) fn back_up_if_due(&self, days_kept: usize, settings: &[SettingsFile]) -> Result<()> {
        let folder = automatic_folder(&self.path);
        let path = folder.join(format!("{}-{}.db", stem(&self.path), self.clock.today()));
        let has_sessions = self.first("SELECT 1 FROM sessions", [], |_| Ok(()))?.is_some();
        if days_kept == 0
            || !has_sessions
            || self.is_read_only()
            || age(&path).is_some_and(|age| age < REFRESH_AFTER)
        {
            return Ok(());
        }
        let is_new = !folder.exists();
        let mut builder = std::fs::DirBuilder::new();
        std::os::unix::fs::DirBuilderExt::mode(builder.recursive(true), 0o700)
            .create(&folder)
            .map_err(StoreError::file(&folder))?;
        let turn = std::fs::File::open(&folder).map_err(StoreError::file(&folder))?;
        if is_new {
            self.share_like_database(&turn);
        }
        if turn.try_lock().is_err() {
            return Ok(());
        }

        let draft = self.draft_beside(&path, settings)?;
        // A damaged database must never push a sound backup out.
        if let Some(problem) = first_problem(draft.file.path(), self.clock)? {
            return Err(StoreError::Damaged(problem));
        }
        self.spare_a_fuller_backup()?;
        draft.file.persist(&path).map_err(|error| StoreError::file(&path)(error.error))?;
        let others: Vec<PathBuf> =
            automatic_backups(&self.path).into_iter().filter(|other| *other != path).collect();
        for old in others.iter().rev().skip(days_kept - 1) {
            std::fs::remove_file(old).map_err(StoreError::file(old))?;
        }
        Ok(())
    }
}
