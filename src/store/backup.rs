//! Backups, asked for and automatic. No copy is trusted until it has been checked.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::copies::{DRAFT_PREFIX, SettingsFile, dated_sibling, folder_of};
use super::{Result, Store, StoreError};
use crate::clock::Clock;
use crate::database_files;

/// A day's automatic backup is brought up to date after this long.
const REFRESH_AFTER: Duration = Duration::from_secs(4 * 3600);

fn age(path: &Path) -> Option<Duration> {
    Some(path.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default())
}

fn files_in(folder: &Path) -> impl Iterator<Item = (String, PathBuf)> + use<> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.map(|entry| (entry.file_name().to_string_lossy().into_owned(), entry.path()))
}

fn first_problem(copy: &Path, clock: Clock) -> Result<Option<String>> {
    Ok(Store::reader(copy, clock)?.check()?.problems.into_iter().next())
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
        self.copy_to(&path, settings)?;
        if let Some(problem) = first_problem(&path, self.clock)? {
            return Err(StoreError::Damaged(format!("{} was written, but {problem}", path.display())));
        }
        self.note_backup(&path)?;
        self.audit(None, "made a backup")?;
        Ok(path)
    }

    fn stem(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    fn automatic_folder(&self) -> PathBuf {
        folder_of(&self.path).join(format!("{}-backups", self.stem()))
    }

    /// Oldest first. Other files in their folder are the user's own.
    pub(crate) fn automatic_backups(&self) -> Vec<PathBuf> {
        let prefix = format!("{}-", self.stem());
        let is_ours = |name: &str| {
            let date = name.strip_prefix(&prefix).and_then(|rest| rest.strip_suffix(".db"));
            date.is_some_and(|date| date.parse::<chrono::NaiveDate>().is_ok())
        };
        let mut paths: Vec<PathBuf> = files_in(&self.automatic_folder())
            .filter(|(name, _)| is_ours(name))
            .map(|(_, path)| path)
            .collect();
        paths.sort();
        paths
    }

    /// If the database has lost sessions that its latest backup holds, that backup leaves the rotation.
    fn spare_a_fuller_backup(&self) -> Result<()> {
        let Some(latest) = self.automatic_backups().pop() else { return Ok(()) };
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
        let folder = self.automatic_folder();
        let path = folder.join(format!("{}-{}.db", self.stem(), self.clock.today()));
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
        for (_, abandoned) in files_in(&folder).filter(|(name, _)| name.starts_with(DRAFT_PREFIX)) {
            let _ = std::fs::remove_file(abandoned);
        }
        let draft = self.draft_beside(&path, settings)?;
        // A damaged database must never push a sound backup out.
        if let Some(problem) = first_problem(draft.path(), self.clock)? {
            return Err(StoreError::Damaged(problem));
        }
        self.spare_a_fuller_backup()?;
        draft.persist(&path).map_err(|error| StoreError::file(&path)(error.error))?;
        let others: Vec<PathBuf> =
            self.automatic_backups().into_iter().filter(|other| *other != path).collect();
        for old in others.iter().rev().skip(days_kept - 1) {
            std::fs::remove_file(old).map_err(StoreError::file(old))?;
        }
        Ok(())
    }
}
