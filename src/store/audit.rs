//! Who created, changed, exported or erased what.

use chrono::{DateTime, Utc};
use rusqlite::params;
use serde::Serialize;

use super::{PatientId, Result, SessionId, SessionNumber, Store, TrialId};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct AuditEntry {
    pub at: DateTime<Utc>,
    /// The login name.
    pub operator: String,
    pub action: String,
    /// The code, or a number in place of someone who has been erased.
    pub patient: Option<String>,
    pub session: Option<SessionNumber>,
}

impl Store {
    /// `action` must not hold anything about a person.
    pub(crate) fn audit(&self, patient: Option<PatientId>, action: &str) -> Result<()> {
        if self.is_read_only() {
            return Ok(());
        }
        let sql = "INSERT INTO audit (at, operator, action, patient_id) VALUES (?, ?, ?, ?)";
        self.execute(
            sql,
            params![self.now(), self.operator, action, patient.map(|id| self.patient_row(id)).transpose()?],
        )?;
        Ok(())
    }

    pub(crate) fn audit_session(&self, session: SessionId, action: &str) -> Result<()> {
        if self.is_read_only() {
            return Ok(());
        }
        let sql = "INSERT INTO audit (at, operator, action, patient_id, session_id) SELECT ?, ?, ?, patient_id, id FROM sessions WHERE uuid = ?";
        self.execute(sql, params![self.now(), self.operator, action, session])?;
        Ok(())
    }

    pub(super) fn audit_trial(&self, trial: TrialId, action: &str) -> Result<()> {
        let found: Option<(SessionId, i64)> = self.first(
            "SELECT uuid, number FROM trials t JOIN sessions s ON s.id = session_id WHERE t.id = ?",
            [trial],
            |row| row.try_into(),
        )?;
        match found {
            Some((session, number)) => self.audit_session(session, &format!("{action} trial {number}")),
            None => Ok(()),
        }
    }

    /// Newest first.
    pub(crate) fn audit_trail(&self, patient: Option<PatientId>, most: u32) -> Result<Vec<AuditEntry>> {
        let sql = "SELECT at, operator, action, coalesce(code, '(erased #' || patient_id || ')'), session_id FROM audit \
                   LEFT JOIN patients p ON p.id = patient_id WHERE ?1 IS NULL OR p.uuid = ?1 ORDER BY audit.id DESC LIMIT ?2";
        self.all(sql, params![patient, most], |row| {
            let (at, operator, action, patient, session) = row.try_into()?;
            Ok(AuditEntry { at, operator, action, patient, session })
        })
    }
}
