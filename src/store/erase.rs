//! Erasing a person from the database file, its log and its automatic backups.
//!
//! One transaction deletes them and notes that the rest is still to do. If that is cut short, the next start does it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};
use serde::Serialize;

use super::backup::{automatic_backups, automatic_folder, stem};
use super::erasure_list::digest;
use super::folders::{files_in, folder_of};
use super::{Patient, Result, Status, Store, StoreError, scratch};
use crate::plain_text::{count_of, distinct};

/// A reader in another process holds the log for a moment at a time.
const LOG_ATTEMPTS: usize = 10;

/// What the names of the copies that the program keeps of its own accord hold.
const DATED_COPIES: [&str; 3] = ["-before-upgrade-", "-before-restore-", "-kept-"];

/// What went, and what may still hold something of the person.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Erasure {
    pub sessions: usize,
    pub backups_not_touched: Vec<String>,
    pub models_not_touched: Vec<String>,
}

impl Erasure {
    pub(crate) fn sentences(&self) -> Vec<String> {
        let listed = |names: &[String]| if names.is_empty() { "none known".into() } else { names.join(", ") };
        vec![
            format!(
                "Erased the patient and {} from the database, its log and its automatic backups.",
                count_of(self.sessions, "session")
            ),
            format!("Backups not touched: {}.", listed(&self.backups_not_touched)),
            format!("Models trained on them, not touched: {}.", listed(&self.models_not_touched)),
            "Reports and exports already saved, and other labs' merged databases, are not touched either."
                .into(),
        ]
    }
}

/// `moved` pairs each session that was ever moved with its patient now, by their UUIDs.
fn erase_from_backup(path: &Path, erased: &HashSet<String>, moved: &[(String, String)]) -> Result<()> {
    let backup = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    backup.execute_batch("PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON; BEGIN")?;
    // An older backup may still file someone else's session under this patient.
    for (session, patient) in moved {
        let sql =
            "UPDATE sessions SET patient_id = p.id FROM patients p WHERE sessions.uuid = ? AND p.uuid = ?";
        backup.execute(sql, [session, patient])?;
    }
    let mut deleted = 0;
    for table in ["patients", "sessions", "visit_notes"] {
        // A backup may be of an earlier format.
        if !backup.table_exists(None, table)? {
            continue;
        }
        let mut listing = backup.prepare(&format!("SELECT uuid FROM {table}"))?;
        let uuids: Vec<String> = listing.query_map([], |row| row.get(0))?.collect::<rusqlite::Result<_>>()?;
        for uuid in uuids.iter().filter(|uuid| erased.contains(&digest(uuid))) {
            deleted += backup.execute(&format!("DELETE FROM {table} WHERE uuid = ?"), [uuid])?;
        }
    }
    for digest in erased {
        backup.execute("INSERT OR IGNORE INTO erased VALUES (?)", [digest])?;
    }
    backup.execute_batch("COMMIT")?;
    if deleted > 0 {
        // What was deleted has been overwritten, so this only gives the room back.
        let _ = backup.execute_batch("VACUUM");
    }
    Ok(())
}

impl Store {
    pub(crate) fn erase_patient(&self, patient: &Patient) -> Result<Erasure> {
        let mut erasure = self.transaction(|| {
            let sessions = self.sessions(Some(patient.id))?;
            if let Some(live) = sessions.iter().find(|session| session.status == Status::Recording) {
                return Err(StoreError::ErasingLive(live.number));
            }
            let row = self.patient_row(patient.id)?;
            let names = |sql| self.all(sql, [row], |row| row.get(0));
            let erasure = Erasure {
                sessions: sessions.len(),
                backups_not_touched: names("SELECT DISTINCT path FROM backups WHERE at >= (SELECT created_at FROM patients WHERE id = ?)")?,
                models_not_touched: names("SELECT name FROM models JOIN model_patients ON id = model_id WHERE patient_id = ?")?,
            };
            let uuids: Vec<String> = names(
                "SELECT uuid FROM patients WHERE id = ?1 UNION SELECT uuid FROM patient_aliases WHERE patient_id = ?1 \
                 UNION SELECT uuid FROM sessions WHERE patient_id = ?1 UNION SELECT uuid FROM visit_notes WHERE patient_id = ?1 \
                 UNION SELECT a.uuid FROM session_aliases a JOIN sessions s ON s.id = session_id WHERE patient_id = ?1",
            )?;
            for uuid in &uuids {
                self.execute("INSERT OR IGNORE INTO erased VALUES (?)", [digest(uuid)])?;
            }
            self.audit(Some(patient.id), &format!("erased the patient and {}", count_of(sessions.len(), "session")))?;
            self.execute("DELETE FROM patients WHERE id = ?", [row])?;
            self.execute("INSERT INTO unfinished_erasures DEFAULT VALUES", [])?;
            Ok(erasure)
        })?;
        let mut not_touched =
            self.finish_erasing().map_err(|cause| StoreError::TracesRemain(cause.into()))?;
        not_touched.extend(self.unnoted_copies()?);
        let automatic = automatic_backups(&self.path);
        erasure.backups_not_touched.retain(|known| !automatic.contains(&known.into()));
        erasure.backups_not_touched.extend(not_touched.iter().map(|path| path.display().to_string()));
        Ok(erasure)
    }

    /// Returns whether there was one to finish.
    pub(crate) fn finish_interrupted_erasure(&self) -> Result<bool> {
        let is_unfinished = self.first("SELECT 1 FROM unfinished_erasures", [], |_| Ok(()))?.is_some();
        if is_unfinished {
            self.finish_erasing()?;
        }
        Ok(is_unfinished)
    }

    /// Removes everyone who has been erased from the program's own copies. Returns those that it could not change.
    fn finish_erasing(&self) -> Result<Vec<PathBuf>> {
        let latest: Option<i64> =
            self.first("SELECT max(id) FROM unfinished_erasures", [], |row| row.get(0))?.flatten();
        let erased = self.erased_digests()?;
        self.list_beside_the_database(&erased)?;
        let mut not_touched = self.erase_from_automatic_backups(&erased)?;
        let backups: Vec<String> = self.all("SELECT path FROM backups", [], |row| row.get(0))?;
        let own_folders = [folder_of(&self.path).to_owned(), automatic_folder(&self.path)];
        let backup_folders = backups.iter().filter_map(|path| Some(Path::new(path).parent()?.to_owned()));
        for folder in distinct(own_folders.into_iter().chain(backup_folders)) {
            not_touched.extend(scratch::sweep(&folder));
        }
        self.scrub()?;
        self.execute("DELETE FROM unfinished_erasures WHERE id <= ?", [latest])?;
        Ok(not_touched)
    }

    fn erase_from_automatic_backups(&self, erased: &HashSet<String>) -> Result<Vec<PathBuf>> {
        // A backup that was begun before the erasure must be in place before it is cleaned.
        let folder = automatic_folder(&self.path);
        let turn = std::fs::File::open(&folder).ok();
        if let Some(turn) = &turn {
            turn.lock().map_err(StoreError::file(&folder))?;
        }
        let sql = "SELECT DISTINCT s.uuid, p.uuid FROM changes c JOIN sessions s ON s.id = c.session_id JOIN patients p ON p.id = s.patient_id \
                   WHERE field = 'patient_id'";
        let moved = self.all(sql, [], |row| row.try_into())?;
        let mut not_touched = Vec::new();
        for backup in automatic_backups(&self.path) {
            match erase_from_backup(&backup, erased, &moved) {
                Ok(()) => {}
                Err(passing @ (StoreError::DiskFull | StoreError::Locked)) => return Err(passing),
                Err(_) => not_touched.push(backup),
            }
        }
        Ok(not_touched)
    }

    /// Copies that the program made but did not get to note, and those that an earlier release left behind.
    fn unnoted_copies(&self) -> Result<Vec<PathBuf>> {
        let noted: Vec<String> = self.all("SELECT path FROM backups", [], |row| row.get(0))?;
        let stem = stem(&self.path);
        let is_a_copy = |name: &str, path: &Path| {
            let is_dated = name.starts_with(&stem)
                && name.ends_with(".db")
                && DATED_COPIES.iter().any(|kind| name.contains(kind));
            is_dated
                || name.starts_with(".draft")
                || (name.starts_with(".tmp") && path.join("copy.db").exists())
        };
        let files = files_in(folder_of(&self.path)).chain(files_in(&automatic_folder(&self.path)));
        let copies = files.filter(|(name, path)| is_a_copy(name, path)).map(|(_, path)| path);
        Ok(copies.filter(|path| !noted.contains(&path.display().to_string())).collect())
    }

    /// Rewrites the file and empties its log, since old copies of a row linger in both.
    pub(crate) fn scrub(&self) -> Result<()> {
        self.connection.execute_batch("VACUUM")?;
        for _ in 0..LOG_ATTEMPTS {
            if self.first("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.get(0))? == Some(0) {
                return Ok(());
            }
            std::thread::sleep(Duration::from_millis(100));
        }
        Err(StoreError::Locked)
    }
}
