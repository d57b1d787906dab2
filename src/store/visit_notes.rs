//! The therapist's assessment and plan for a visit. A rewording keeps the words that were there.

use chrono::{DateTime, FixedOffset, NaiveDate, Utc};
use rusqlite::params;
use serde::Serialize;

use super::columns::{EnumText, enum_column};
use super::{Patient, PatientId, Result, Store, StoreError};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::Display, strum::EnumString)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub(crate) enum NotePart {
    Assessment,
    Plan,
}

/// One wording of one part.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct NoteVersion {
    #[serde(skip)]
    pub day: NaiveDate,
    pub part: NotePart,
    pub text: String,
    pub author: String,
    pub written_at: DateTime<Utc>,
}

/// The words in force for one visit.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct VisitNote {
    #[serde(rename = "date")]
    pub day: NaiveDate,
    pub assessment: String,
    pub plan: String,
    /// Who wrote in it last.
    pub author: String,
}

impl VisitNote {
    pub(crate) fn parts(&self) -> [(NotePart, &str); 2] {
        [(NotePart::Assessment, &self.assessment), (NotePart::Plan, &self.plan)]
    }
}

impl Store {
    /// By day, and oldest first.
    pub(crate) fn note_versions(&self, patient: PatientId) -> Result<Vec<NoteVersion>> {
        let sql = "SELECT * FROM visit_notes WHERE patient_id = ? ORDER BY day, written_at, uuid";
        self.all(sql, [self.patient_row(patient)?], |row| {
            Ok(NoteVersion {
                day: row.get("day")?,
                part: enum_column(row, "part")?,
                text: row.get("text")?,
                author: row.get("author")?,
                written_at: row.get("written_at")?,
            })
        })
    }

    /// Those that have words, oldest first.
    pub(crate) fn visit_notes(&self, patient: PatientId) -> Result<Vec<VisitNote>> {
        let mut notes = Vec::new();
        for versions in self.note_versions(patient)?.chunk_by(|one, other| one.day == other.day) {
            let mut note = VisitNote::default();
            for NoteVersion { day, part, text, author, .. } in versions.iter().cloned() {
                note = match part {
                    NotePart::Assessment => VisitNote { day, author, assessment: text, ..note },
                    NotePart::Plan => VisitNote { day, author, plan: text, ..note },
                };
            }
            notes.push(note);
        }
        notes.retain(|note| !note.assessment.is_empty() || !note.plan.is_empty());
        Ok(notes)
    }

    pub(crate) fn write_note(
        &self,
        patient: &Patient,
        day: NaiveDate,
        part: NotePart,
        text: &str,
        author: &str,
    ) -> Result<()> {
        if day > self.clock.today() {
            return Err(StoreError::FutureDate(day));
        }
        patient.details.check_visit_on(day)?;
        let text = text.trim();
        self.transaction(|| {
            let last = self
                .note_versions(patient.id)?
                .into_iter()
                .rfind(|version| version.day == day && version.part == part);
            if last.as_ref().map_or("", |last| &last.text) == text {
                return Ok(());
            }
            let at = self.now_but_after(last.map(|last| last.written_at.fixed_offset()));
            self.execute(
                "INSERT INTO visit_notes VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?7)",
                params![
                    uuid::Uuid::new_v4().to_string(),
                    self.patient_row(patient.id)?,
                    day,
                    EnumText(part),
                    text,
                    author,
                    at
                ],
            )?;
            self.audit(Some(patient.id), &format!("wrote a visit's {part}"))
        })
    }

    /// Every wording goes, so that none stays with the wrong patient.
    pub(crate) fn move_notes(&self, from: (PatientId, NaiveDate), to: (PatientId, NaiveDate)) -> Result<()> {
        let former_row = self.patient_row(from.0)?;
        let sql = "SELECT max(filed_at) FROM visit_notes WHERE patient_id = ? AND day = ?";
        let last: Option<DateTime<FixedOffset>> =
            self.first(sql, params![former_row, from.1], |row| row.get(0))?.flatten();
        if last.is_none() {
            return Ok(());
        }
        self.execute(
            "UPDATE visit_notes SET patient_id = ?, day = ?, filed_at = ? WHERE patient_id = ? AND day = ?",
            params![self.patient_row(to.0)?, to.1, self.now_but_after(last), former_row, from.1],
        )?;
        self.audit(Some(to.0), "moved a visit's assessment and plan with it")
    }
}
