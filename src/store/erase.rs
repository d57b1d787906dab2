//! Erasing a person from the database file and its log.

use std::time::Duration;

use serde::Serialize;

use super::{Patient, Result, Status, Store, StoreError};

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
            format!("Erased the patient and {} sessions from the database and its log.", self.sessions),
            format!("Backups not touched: {}.", listed(&self.backups_not_touched)),
            format!("Models trained on them, not touched: {}.", listed(&self.models_not_touched)),
            "Reports and exports already saved, and other labs' merged databases, are not touched either."
                .into(),
        ]
    }
}

impl Store {
    pub(crate) fn erase_patient(&self, patient: &Patient) -> Result<Erasure> {
        let erasure = self.transaction(|| {
            let sessions = self.sessions(Some(patient.id))?;
            if let Some(live) = sessions.iter().find(|session| session.status == Status::Recording) {
                return Err(StoreError::Invalid(format!("session {} of this patient is being recorded. End it first", live.id)));
            }
            let names = |sql| self.all(sql, [patient.id], |row| row.get(0));
            let erasure = Erasure {
                sessions: sessions.len(),
                backups_not_touched: names("SELECT DISTINCT path FROM backups WHERE at >= (SELECT created_at FROM patients WHERE id = ?)")?,
                models_not_touched: names("SELECT name FROM models JOIN model_patients ON id = model_id WHERE patient_id = ?")?,
            };
            self.execute("DELETE FROM patients WHERE id = ?", [patient.id])?;
            self.audit(Some(patient.id), &format!("erased the patient and {} sessions", sessions.len()))?;
            Ok(erasure)
        })?;
        self.scrub().map_err(|cause| {
            StoreError::Invalid(format!("the patient is deleted, but traces may remain in the file: {cause}. Then run `ergograph db compact`"))
        })?;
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
