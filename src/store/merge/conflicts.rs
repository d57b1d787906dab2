//! Keeps a value that a merge has set aside, and tells of it once.

use rusqlite::params;

use crate::circumstance::Circumstance;
use crate::store::columns::Json;
use crate::store::{PatientDetails, Result, SessionNumber, Store};

impl Store {
    /// The note bears the session's own time of storing, so that it is one note whichever lab makes it.
    pub(super) fn note_session_conflict(
        &self,
        session: SessionNumber,
        what: &str,
        value: String,
        told: &mut Vec<String>,
    ) -> Result<()> {
        let note = Circumstance::SetAsideByMerge { what: what.into(), value };
        let sql = "INSERT INTO main.events (session_id, kind, detail, circumstance, created_at) \
                   SELECT id, 'note', ?2, ?3, strftime('%Y-%m-%dT%H:%M:%fZ', stored_at_us / 1e6, 'unixepoch') FROM main.sessions \
                   WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM main.events WHERE session_id = ?1 AND detail = ?2)";
        if self.execute(sql, params![session, note.to_string(), Json(&note)])? > 0 {
            told.push(format!("Session {session}: {note}"));
        }
        Ok(())
    }

    pub(super) fn note_patient_conflict(
        &self,
        row: i64,
        what: &str,
        value: String,
        told: &mut Vec<String>,
    ) -> Result<()> {
        let note = Circumstance::SetAsideByMerge { what: what.into(), value };
        if self.execute(
            "INSERT OR IGNORE INTO main.patient_conflicts VALUES (?, ?)",
            params![row, note.to_string()],
        )? > 0
        {
            told.push(format!("{}: {note}", self.details_in_row(row)?.code));
        }
        Ok(())
    }

    pub(super) fn details_in_row(&self, row: i64) -> Result<PatientDetails> {
        let id = self.first("SELECT uuid FROM main.patients WHERE id = ?", [row], |row| row.get(0))?;
        Ok(self.patient_by_id(id.unwrap_or_default())?.details)
    }
}
