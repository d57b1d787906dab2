//! Settles each field that differs between two databases, by which of them changed it since they last met.
//!
//! If both did, ours stands, and theirs is kept in a note.

use rusqlite::params;
use rusqlite::types::{FromSql, Value};

use super::Merged;
use crate::store::changes::Correctable;
use crate::store::exclusion::Exclusion;
use crate::store::patients::PatientDetails;
use crate::store::{Result, SessionNumber, Store};

/// Each column, and what people call it. Notes come first, since the other conflicts are added to them.
const PATIENT_FIELDS: [(&str, &str); 9] = [
    ("notes", "the notes"),
    ("code", "the code"),
    ("name", "the name"),
    ("born", "the date of birth"),
    ("sex", "the sex"),
    ("hand", "the dominant hand"),
    ("affected", "the affected side"),
    ("goals", "the goals"),
    ("archived", "archiving"),
];
/// Of observations too.
const TRIAL_FIELDS: [(&str, &str); 4] = [
    ("hand", "the hand"),
    ("excluded", "the exclusion"),
    ("pain", "the pain rating"),
    ("effort", "the effort rating"),
];

struct Difference {
    /// Ours.
    id: i64,
    ours: Value,
    theirs: Value,
    we_changed: bool,
    they_changed: bool,
}

#[derive(PartialEq, Eq)]
enum Resolution {
    KeepOurs,
    TakeTheirs,
    Conflict,
}

fn is_blank(value: &Value) -> bool {
    matches!(value, Value::Null | Value::Integer(0)) || *value == Value::Text(String::new())
}

fn words(value: &Value) -> String {
    match value {
        Value::Text(text) => format!("`{text}`"),
        Value::Real(number) => number.to_string(),
        Value::Integer(number) => number.to_string(),
        Value::Null | Value::Blob(_) => "none".into(),
    }
}

impl Difference {
    fn resolution(&self, column: &str) -> Resolution {
        match (self.we_changed, self.they_changed) {
            (true, false) => Resolution::KeepOurs,
            (false, true) => Resolution::TakeTheirs,
            // To count a trial again is a decision too.
            (true, true) if column == "excluded" => Resolution::Conflict,
            _ if is_blank(&self.theirs) => Resolution::KeepOurs,
            _ if is_blank(&self.ours) => Resolution::TakeTheirs,
            _ => Resolution::Conflict,
        }
    }

    fn spell_out_exclusions(&mut self) {
        for value in [&mut self.ours, &mut self.theirs] {
            if let Ok(exclusion) = Exclusion::column_result((&*value).into()) {
                *value = Value::Text(exclusion.to_string());
            }
        }
    }

    fn sentence(&self, what: &str) -> String {
        format!(
            "Both databases changed {what}. This one's, {}, stands; the other had {}.",
            words(&self.ours),
            words(&self.theirs)
        )
    }
}

impl Store {
    /// `their_value` is an expression over their row, `o`.
    fn differences(&self, kind: Correctable, column: &str, their_value: &str) -> Result<Vec<Difference>> {
        let changes = |database: &str, id: &str| {
            format!("SELECT at FROM {database}.changes WHERE {kind}_id = {id} AND field = ?1")
        };
        let our_changes = changes("main", "m.id");
        let their_changes = changes("other", "o.id");
        let sql = format!(
            "SELECT m.id, m.{column}, {their_value}, EXISTS ({our_changes} EXCEPT {their_changes}), EXISTS ({their_changes} EXCEPT {our_changes}) \
             FROM {kind}_ids JOIN main.{kind}s m ON m.id = ours JOIN other.{kind}s o ON o.id = theirs \
             WHERE m.{column} IS NOT {their_value} COLLATE BINARY"
        );
        self.all(&sql, [column], |row| {
            let (id, ours, theirs, we_changed, they_changed) = row.try_into()?;
            Ok(Difference { id, ours, theirs, we_changed, they_changed })
        })
    }

    /// Returns false if it would give two patients one code.
    fn take_theirs(&self, kind: Correctable, column: &str, difference: &Difference) -> Result<bool> {
        let sql = format!("UPDATE OR IGNORE main.{kind}s SET {column} = ? WHERE id = ?");
        Ok(self.execute(&sql, params![difference.theirs, difference.id])? == 1)
    }

    pub(super) fn settle_patients(&self, merged: &mut Merged) -> Result<()> {
        for (column, what) in PATIENT_FIELDS {
            for difference in self.differences(Correctable::Patient, column, &format!("o.{column}"))? {
                let id = difference.id;
                match difference.resolution(column) {
                    Resolution::KeepOurs => continue,
                    Resolution::TakeTheirs
                        if self.take_theirs(Correctable::Patient, column, &difference)? =>
                    {
                        merged.corrections_carried += 1
                    }
                    resolution @ (Resolution::TakeTheirs | Resolution::Conflict) => {
                        let sentence = match resolution {
                            Resolution::Conflict => difference.sentence(what),
                            _ => format!(
                                "The other database changed the code to {}, which is someone else's here.",
                                words(&difference.theirs)
                            ),
                        };
                        merged.conflicts.push(format!("{}: {sentence}", self.details_in_row(id)?.code));
                        self.execute(
                            "UPDATE main.patients SET notes = trim(notes || ' ' || ?) WHERE id = ?",
                            params![sentence, id],
                        )?;
                        self.note_change(Correctable::Patient, id, column)?;
                        self.note_change(Correctable::Patient, id, "notes")?;
                    }
                }
                let search = self.details_in_row(id)?.search_text();
                self.execute("UPDATE main.patients SET search = ? WHERE id = ?", params![search, id])?;
            }
        }
        Ok(())
    }

    /// Returns the sessions in which another trial now counts.
    pub(super) fn settle_sessions(&self, merged: &mut Merged) -> Result<Vec<SessionNumber>> {
        self.settle_moves(merged)?;
        let mut recounted = Vec::new();
        for kind in [Correctable::Trial, Correctable::Observation] {
            for (column, what) in TRIAL_FIELDS {
                for mut difference in self.differences(kind, column, &format!("o.{column}"))? {
                    let sql = format!("SELECT session_id, number FROM main.{kind}s WHERE id = ?");
                    let found =
                        self.first(&sql, [difference.id], |row| <(SessionNumber, i64)>::try_from(row))?;
                    let (session, number) = found.unwrap_or_default();
                    match difference.resolution(column) {
                        Resolution::KeepOurs => {}
                        Resolution::TakeTheirs => {
                            self.take_theirs(kind, column, &difference)?;
                            merged.corrections_carried += 1;
                            if column == "excluded" {
                                recounted.push(session);
                            }
                            if column == "hand" {
                                self.follow_first_hand(kind, session)?;
                            }
                        }
                        Resolution::Conflict => {
                            difference.spell_out_exclusions();
                            self.note_conflict(
                                session,
                                &difference.sentence(&format!("{what} of trial {number}")),
                                merged,
                            )?;
                            self.note_change(kind, difference.id, column)?;
                        }
                    }
                }
            }
        }
        Ok(recounted)
    }

    /// A session's hand is that of its first trial or observation.
    fn follow_first_hand(&self, kind: Correctable, session: SessionNumber) -> Result<()> {
        let sql = format!(
            "UPDATE main.sessions SET hand = (SELECT hand FROM main.{kind}s WHERE session_id = ?1 ORDER BY number) WHERE id = ?1"
        );
        self.execute(&sql, [session])?;
        Ok(())
    }

    fn details_in_row(&self, row: i64) -> Result<PatientDetails> {
        let id = self.first("SELECT uuid FROM main.patients WHERE id = ?", [row], |row| row.get(0))?;
        Ok(self.patient_by_id(id.unwrap_or_default())?.details)
    }

    fn settle_moves(&self, merged: &mut Merged) -> Result<()> {
        const COLUMN: &str = "patient_id";
        let their_patient = "(SELECT p.ours FROM patient_ids p WHERE p.theirs = o.patient_id)";
        for difference in self.differences(Correctable::Session, COLUMN, their_patient)? {
            let session = SessionNumber(difference.id);
            let code = |patient: &Value| match patient {
                Value::Integer(id) => Ok(Value::Text(self.details_in_row(*id)?.code)),
                _ => Result::Ok(Value::Null),
            };
            let sentence = match (difference.resolution(COLUMN), &difference.theirs) {
                (Resolution::KeepOurs, _) => continue,
                (_, Value::Null) => {
                    "The other database has moved it to a patient who was erased here. It stays where it is."
                        .into()
                }
                (Resolution::TakeTheirs, _) => {
                    self.take_theirs(Correctable::Session, COLUMN, &difference)?;
                    merged.corrections_carried += 1;
                    continue;
                }
                (Resolution::Conflict, _) => {
                    let named = Difference {
                        ours: code(&difference.ours)?,
                        theirs: code(&difference.theirs)?,
                        ..difference
                    };
                    named.sentence("its patient")
                }
            };
            self.note_conflict(session, &sentence, merged)?;
            self.note_change(Correctable::Session, session.0, COLUMN)?;
        }
        Ok(())
    }
}
