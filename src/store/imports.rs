//! What each import of a list added, so that it can be undone as a whole; and the meanings given to its columns.

use chrono::{DateTime, Utc};
use rusqlite::params;
use serde::Serialize;

use super::changes::Correctable;
use super::erasure_list::digest;
use super::{ImportNumber, PatientId, Result, SessionId, SessionNumber, Store, StoreError};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Import {
    #[serde(rename = "id")]
    pub number: ImportNumber,
    pub at: DateTime<Utc>,
    pub operator: String,
    pub sessions: u32,
    /// Those whom it added.
    pub patients: u32,
    /// How many of its sessions and patients have been corrected since.
    pub corrected: u32,
    /// The codes of the first few patients whom it concerns.
    pub codes: String,
}

const SELECT: &str = "WITH added AS (SELECT * FROM imported_sessions WHERE NOT only_its_pain) \
    SELECT i.id, at, operator, \
    (SELECT count(*) FROM added WHERE import_id = i.id), \
    (SELECT count(*) FROM imported_patients WHERE import_id = i.id), \
    (SELECT count(*) FROM added a WHERE import_id = i.id AND ( \
        EXISTS (SELECT 1 FROM changes WHERE session_id = a.session_id) OR EXISTS (SELECT 1 FROM events WHERE session_id = a.session_id) OR \
        EXISTS (SELECT 1 FROM observations o JOIN changes ON observation_id = o.id WHERE o.session_id = a.session_id))) + \
    (SELECT count(*) FROM imported_patients p WHERE import_id = i.id AND ( \
        EXISTS (SELECT 1 FROM changes c WHERE c.patient_id = p.patient_id AND c.at > i.at) OR \
        EXISTS (SELECT 1 FROM episodes e JOIN changes ON episode_id = e.id WHERE e.patient_id = p.patient_id))), \
    (SELECT coalesce(group_concat(code, ', '), '') FROM (SELECT code FROM patients WHERE id IN ( \
        SELECT patient_id FROM imported_patients WHERE import_id = i.id UNION \
        SELECT patient_id FROM imported_sessions JOIN sessions s ON s.id = session_id WHERE import_id = i.id) ORDER BY code LIMIT 4)) \
    FROM imports i";

fn read(row: &rusqlite::Row<'_>) -> rusqlite::Result<Import> {
    let (number, at, operator, sessions, patients, corrected, codes) = row.try_into()?;
    Ok(Import { number, at, operator, sessions, patients, corrected, codes })
}

impl Store {
    /// Call it last in the import's transaction. `rated` are sessions that were there, and got their pain from it.
    pub(crate) fn note_import(
        &self,
        added: &[SessionNumber],
        rated: &[SessionId],
        patients: &[PatientId],
    ) -> Result<ImportNumber> {
        let import = ImportNumber(self.insert(
            "INSERT INTO imports (at, operator) VALUES (?, ?)",
            params![self.now(), self.operator],
        )?);
        for session in added {
            self.execute("INSERT INTO imported_sessions VALUES (?, ?, 0)", params![session, import])?;
        }
        for &session in rated {
            self.execute(
                "INSERT OR IGNORE INTO imported_sessions VALUES (?, ?, 1)",
                params![self.session_number(session)?, import],
            )?;
        }
        for &patient in patients {
            self.execute(
                "INSERT INTO imported_patients VALUES (?, ?)",
                params![self.patient_row(patient)?, import],
            )?;
        }
        Ok(import)
    }

    pub(crate) fn remember_meaning(
        &self,
        import: ImportNumber,
        headings: &str,
        position: usize,
        meaning: &str,
    ) -> Result<()> {
        self.execute(
            "INSERT OR REPLACE INTO column_meanings VALUES (?, ?, ?, ?)",
            params![headings, position as i64, import, meaning],
        )?;
        Ok(())
    }

    /// Each with its column's position, oldest first.
    pub(crate) fn remembered_meanings(&self, headings: &str) -> Result<Vec<(u32, String)>> {
        self.all(
            "SELECT position, meaning FROM column_meanings WHERE headings = ? ORDER BY import_id",
            [headings],
            |row| row.try_into(),
        )
    }

    /// Those of which something is left, newest first.
    pub(crate) fn imports(&self, most: u32) -> Result<Vec<Import>> {
        let has_added =
            "id IN (SELECT import_id FROM imported_sessions UNION SELECT import_id FROM imported_patients)";
        self.all(&format!("{SELECT} WHERE {has_added} ORDER BY i.id DESC LIMIT ?"), [most], read)
    }

    pub(crate) fn import(&self, number: ImportNumber) -> Result<Import> {
        self.first(&format!("{SELECT} WHERE i.id = ?"), [number], read)?
            .ok_or(StoreError::UnknownImport(number.0))
    }

    /// Removes what it added. Its sessions are entered as erased, so that no merge brings them back.
    pub(crate) fn undo_import(&self, number: ImportNumber) -> Result<()> {
        self.transaction(|| {
            let in_use = "SELECT code FROM imported_patients i JOIN patients p ON p.id = i.patient_id \
                          WHERE import_id = ? AND (EXISTS (SELECT 1 FROM sessions WHERE patient_id = p.id) \
                          OR p.id IN (SELECT patient_id FROM goals UNION SELECT patient_id FROM visit_notes))";
            if let Some(code) = self.first(in_use, [number], |row| row.get(0))? {
                return Err(StoreError::ImportedPatientInUse(code));
            }
            let sql = "SELECT s.id, uuid, visit_id, only_its_pain FROM imported_sessions JOIN sessions s ON s.id = session_id WHERE import_id = ?";
            for (session, id, visit, only_its_pain) in self.all(sql, [number], |row| <(SessionNumber, SessionId, i64, bool)>::try_from(row))? {
                self.audit_session(id, &format!("undid import {}", number.0))?;
                if only_its_pain {
                    self.execute("UPDATE sessions SET pain = NULL WHERE id = ?", [session])?;
                    self.note_change(Correctable::Session, session.0, "pain")?;
                    continue;
                }
                self.execute("INSERT OR IGNORE INTO erased VALUES (?)", [digest(&id.0.to_string())])?;
                self.execute("DELETE FROM sessions WHERE id = ?", [session])?;
                self.execute("DELETE FROM visits WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM sessions WHERE visit_id = ?1)", [visit])?;
            }
            self.execute("DELETE FROM patients WHERE id IN (SELECT patient_id FROM imported_patients WHERE import_id = ?)", [number])?;
            self.execute("DELETE FROM imports WHERE id = ?", [number])?;
            self.audit(None, &format!("undid import {}", number.0))
        })
    }
}
