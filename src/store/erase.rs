//! Erasing a person from the database file, its log and its automatic backups.

use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};
use serde::Serialize;

use super::{Patient, Result, Status, Store, StoreError};
use crate::plain_text::count_of;

/// A reader in another process holds the log for a moment at a time.
const LOG_ATTEMPTS: usize = 10;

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

/// What stays of an erased UUID: enough to know it again, and no more.
pub(super) fn digest(uuid: &str) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(uuid.as_bytes()))
}

/// `moved` pairs each session that was ever moved with its patient now, by their UUIDs.
fn erase_from_backup(path: &Path, uuids: &[String], moved: &[(String, String)]) -> rusqlite::Result<()> {
    let backup = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    backup.execute_batch("PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON; BEGIN")?;
    // An older backup may still file someone else's session under this patient.
    for (session, patient) in moved {
        let sql =
            "UPDATE sessions SET patient_id = p.id FROM patients p WHERE sessions.uuid = ? AND p.uuid = ?";
        backup.execute(sql, [session, patient])?;
    }
    let mut deleted = 0;
    for uuid in uuids {
        deleted += backup.execute("DELETE FROM patients WHERE uuid = ?", [uuid])?;
        deleted += backup.execute("DELETE FROM sessions WHERE uuid = ?", [uuid])?;
        backup.execute("INSERT OR IGNORE INTO erased VALUES (?)", [digest(uuid)])?;
    }
    backup.execute_batch(if deleted > 0 { "COMMIT; VACUUM" } else { "COMMIT" })
}

impl Store {
    pub(crate) fn erase_patient(&self, patient: &Patient) -> Result<Erasure> {
        let mut uuids: Vec<String> = Vec::new();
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
            uuids = names(
                "SELECT uuid FROM patients WHERE id = ?1 UNION SELECT uuid FROM patient_aliases WHERE patient_id = ?1 \
                 UNION SELECT uuid FROM sessions WHERE patient_id = ?1",
            )?;
            for uuid in &uuids {
                self.execute("INSERT OR IGNORE INTO erased VALUES (?)", [digest(uuid)])?;
            }
            self.audit(Some(patient.id), &format!("erased the patient and {}", count_of(sessions.len(), "session")))?;
            self.execute("DELETE FROM patients WHERE id = ?", [row])?;
            Ok(erasure)
        })?;
        let moved = self.all(
"SELECT DISTINCT s.uuid, p.uuid FROM changes c JOIN sessions s ON s.id = c.session_id JOIN patients p ON p.id = s.patient_id",
[], |row| row.try_into())?;
        for backup in self.automatic_backups() {
            let name = backup.display().to_string();
            erasure.backups_not_touched.retain(|known| *known != name);
            if erase_from_backup(&backup, &uuids, &moved).is_err() {
                erasure.backups_not_touched.push(name);
            }
        }
        self.scrub().map_err(|cause| StoreError::TracesRemain(cause.into()))?;
        Ok(erasure)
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
