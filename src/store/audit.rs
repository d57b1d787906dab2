//! Who created, changed, exported or erased what.

use chrono::{DateTime, Utc};
use rusqlite::params;
use serde::Serialize;

use super::{PatientId, Result, SessionId, Store, TrialId, now};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct AuditEntry {
    pub at: DateTime<Utc>,
    /// The login name.
    pub operator: String,
    pub action: String,
    /// The code, or a number in place of someone who has been erased.
    pub patient: Option<String>,
    pub session: Option<SessionId>,
}

/// The account this process runs as. An environment variable could be set to anything.
pub(crate) fn login_name() -> String {
    let id = rustix::process::getuid().as_raw().to_string();
    let accounts = std::fs::read_to_string("/etc/passwd").unwrap_or_default();
    let listed = accounts
        .lines()
        .find(|line| line.split(':').nth(2) == Some(&id))
        .and_then(|line| line.split(':').next());
    listed.map_or_else(
        || format!("{} (user {id})", std::env::var("USER").unwrap_or_default()).trim().into(),
        String::from,
    )
}

impl Store {
    /// `action` must not hold anything about a person.
    pub(crate) fn audit(&self, patient: Option<PatientId>, action: &str) -> Result<()> {
        if self.is_read_only() {
            return Ok(());
        }
        let sql = "INSERT INTO audit (at, operator, action, patient_id) VALUES (?, ?, ?, ?)";
        self.execute(sql, params![now(), self.operator, action, patient]).map(drop)
    }

    pub(crate) fn audit_session(&self, session: SessionId, action: &str) -> Result<()> {
        if self.is_read_only() {
            return Ok(());
        }
        let sql = "INSERT INTO audit (at, operator, action, patient_id, session_id) SELECT ?, ?, ?, patient_id, id FROM sessions WHERE id = ?";
        self.execute(sql, params![now(), self.operator, action, session]).map(drop)
    }

    pub(super) fn audit_trial(&self, trial: TrialId, action: &str) -> Result<()> {
        let found: Option<(SessionId, i64)> =
            self.first("SELECT session_id, number FROM trials WHERE id = ?", [trial], |row| row.try_into())?;
        found.map_or(Ok(()), |(session, number)| {
            self.audit_session(session, &format!("{action} trial {number}"))
        })
    }

    /// Newest first.
    pub(crate) fn audit_trail(&self, patient: Option<PatientId>, most: u32) -> Result<Vec<AuditEntry>> {
        let sql = "SELECT at, operator, action, coalesce(code, '(erased #' || patient_id || ')'), session_id FROM audit \
                   LEFT JOIN patients p ON p.id = patient_id WHERE ?1 IS NULL OR patient_id = ?1 ORDER BY audit.id DESC LIMIT ?2";
        self.all(sql, params![patient, most], |row| {
            let (at, operator, action, patient, session) = row.try_into()?;
            Ok(AuditEntry { at, operator, action, patient, session })
        })
    }
}
