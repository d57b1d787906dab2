//! Notes which field was changed and when, so that a merge can tell whose value is the newer.

use rusqlite::params;

use super::{PatientId, Result, SessionId, Store, TrialId, now};

#[derive(Clone, Copy, Debug)]
pub(super) enum Changed {
    Patient(PatientId),
    Session(SessionId),
    Trial(TrialId),
}

impl Store {
    /// `field` is the name of its column.
    pub(super) fn note_change(&self, changed: Changed, field: &str) -> Result<()> {
        let (column, id) = match changed {
            Changed::Patient(id) => ("patient_id", id.0),
            Changed::Session(id) => ("session_id", id.0),
            Changed::Trial(id) => ("trial_id", id.0),
        };
        let sql = format!("INSERT INTO main.changes ({column}, field, at) VALUES (?, ?, ?)");
        self.execute(&sql, params![id, field, now()])?;
        Ok(())
    }
}
