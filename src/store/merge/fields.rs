//! Settles each field that differs between two databases, by which of them changed it since they last met.
//!
//! If both did, the later change stands, whichever database is merged into which. The other is kept in a note.

use chrono::NaiveDate;
use rusqlite::params;
use rusqlite::types::{FromSql, Value};

use super::Merged;
use crate::measure::Measure;
use crate::plain_text::in_a_sentence;
use crate::store::changes::Correctable;
use crate::store::exclusion::Exclusion;
use crate::store::{Result, SessionNumber, Store};

/// Each column, and what people call it.
const PATIENT_FIELDS: [(&str, &str); 9] = [
    ("code", "the code"),
    ("name", "the name"),
    ("born", "the date of birth"),
    ("sex", "the sex"),
    ("hand", "the dominant hand"),
    ("affected", "the affected side"),
    ("goals", "the goals"),
    ("notes", "the notes"),
    ("archived", "archiving"),
];
const EPISODE_FIELDS: [(&str, &str); 9] = [
    ("first_day", "the first day"),
    ("diagnosis", "the diagnosis"),
    ("side", "the side"),
    ("onset", "the date of injury or surgery"),
    ("precautions", "the precautions"),
    ("referrer", "the referrer"),
    ("review", "the next review"),
    ("discharged", "the discharge"),
    ("last_goals", "the goals"),
];
/// Of observations too.
const TRIAL_FIELDS: [(&str, &str); 4] = [
    ("hand", "the hand"),
    ("excluded", "the exclusion"),
    ("pain", "the pain rating"),
    ("effort", "the effort rating"),
];

struct Difference {
    column: String,
    /// Our row.
    id: i64,
    ours: Value,
    theirs: Value,
    /// When each side last changed it, unless the other has heard of that change.
    our_change: Option<String>,
    their_change: Option<String>,
}

struct Resolution {
    takes_theirs: bool,
    /// The value that gives way, if it was not simply corrected.
    set_aside: Option<Value>,
}

fn is_blank(value: &Value) -> bool {
    matches!(value, Value::Null | Value::Integer(0)) || *value == Value::Text(String::new())
}

fn words(value: &Value) -> String {
    match value {
        Value::Text(text) => format!("`{text}`"),
        Value::Real(number) => ((number * 100.0).round() / 100.0).to_string(),
        Value::Integer(number) => number.to_string(),
        Value::Null | Value::Blob(_) => "none".into(),
    }
}

fn with_its_unit(value: &Value, measure: Measure) -> String {
    match measure.manual_entry() {
        Some(typed) if matches!(value, Value::Real(_) | Value::Integer(_)) => {
            format!("{} {}", words(value), typed.unit)
        }
        _ => words(value),
    }
}

fn exclusion_in_words(value: &Value) -> String {
    match Exclusion::column_result(value.into()) {
        Ok(exclusion) => format!("`{exclusion}`"),
        Err(_) => "counting it".into(),
    }
}

impl Difference {
    fn resolution(&self) -> Resolution {
        let corrected = |takes_theirs| Resolution { takes_theirs, set_aside: None };
        match (&self.our_change, &self.their_change) {
            (Some(_), None) => return corrected(false),
            (None, Some(_)) => return corrected(true),
            // To empty a field, or count a trial again, is a decision too.
            (Some(_), Some(_)) => {}
            _ if is_blank(&self.theirs) => return corrected(false),
            _ if is_blank(&self.ours) => return corrected(true),
            _ => {}
        }
        // Where the times cannot decide, the lesser value does, so that both labs decide alike.
        let takes_theirs = match self.their_change.cmp(&self.our_change) {
            std::cmp::Ordering::Equal => words(&self.theirs) < words(&self.ours),
            order => order.is_gt(),
        };
        let set_aside = if takes_theirs { &self.ours } else { &self.theirs };
        Resolution { takes_theirs, set_aside: Some(set_aside.clone()) }
    }
}

impl Store {
    fn differences(&self, kind: Correctable, column: &str) -> Result<Vec<Difference>> {
        let their_value = match column {
            "patient_id" => "(SELECT p.ours FROM patient_ids p WHERE p.theirs = o.patient_id)".into(),
            _ => format!("o.{column}"),
        };
        self.differences_between(kind, column, &format!("m.{column}"), &their_value)
    }

    /// Each value is SQL on a row: `m` is ours, and `o` theirs.
    fn differences_between(
        &self,
        kind: Correctable,
        column: &str,
        our_value: &str,
        their_value: &str,
    ) -> Result<Vec<Difference>> {
        let ours = format!("FROM main.changes WHERE {kind}_id = m.id AND field = ?1");
        let theirs = format!("FROM other.changes WHERE {kind}_id = o.id AND field = ?1");
        let sql = format!(
            "SELECT m.id, {our_value}, {their_value}, \
             (SELECT max(at) {ours} EXCEPT SELECT at {theirs}), (SELECT max(at) {theirs} EXCEPT SELECT at {ours}) \
             FROM {kind}_ids JOIN main.{kind}s m ON m.id = ours JOIN other.{kind}s o ON o.id = theirs \
             WHERE ({our_value}) IS NOT ({their_value}) COLLATE BINARY"
        );
        self.all(&sql, [column], |row| {
            let (id, ours, theirs, our_change, their_change) = row.try_into()?;
            Ok(Difference { column: column.into(), id, ours, theirs, our_change, their_change })
        })
    }

    /// Returns false if it would give two patients one code.
    fn take_theirs(&self, kind: Correctable, difference: &Difference, merged: &mut Merged) -> Result<bool> {
        let sql = format!("UPDATE OR IGNORE main.{kind}s SET {} = ? WHERE id = ?", difference.column);
        let taken = self.execute(&sql, params![difference.theirs, difference.id])?;
        merged.corrections_carried += taken;
        Ok(taken == 1)
    }

    pub(super) fn settle_patients(&self, merged: &mut Merged) -> Result<()> {
        for (column, what) in PATIENT_FIELDS {
            for difference in self.differences(Correctable::Patient, column)? {
                let id = difference.id;
                let Resolution { takes_theirs, set_aside } = difference.resolution();
                if takes_theirs && !self.take_theirs(Correctable::Patient, &difference, merged)? {
                    let value = format!("{}, which is someone else's here", words(&difference.theirs));
                    self.note_patient_conflict(id, what, value, &mut merged.conflicts)?;
                    self.note_change(Correctable::Patient, id, column)?;
                } else if let Some(value) = set_aside {
                    self.note_patient_conflict(id, what, words(&value), &mut merged.conflicts)?;
                }
                let search = self.details_in_row(id)?.search_text();
                self.execute("UPDATE main.patients SET search = ? WHERE id = ?", params![search, id])?;
            }
        }
        self.settle_thresholds(merged)
    }

    /// Each measure's is a field of its own.
    fn settle_thresholds(&self, merged: &mut Merged) -> Result<()> {
        let sql = "SELECT DISTINCT key FROM (SELECT thresholds FROM main.patients UNION SELECT thresholds FROM other.patients), \
                   json_each(nullif(thresholds, '')) WHERE key NOT GLOB '*[^a-z0-9_]*'";
        for key in self.all(sql, [], |row| row.get::<_, String>(0))? {
            let size_in = |row: &str| format!("nullif({row}.thresholds, '') ->> '$.\"{key}\"'");
            for difference in
                self.differences_between(Correctable::Patient, &key, &size_in("m"), &size_in("o"))?
            {
                let Resolution { takes_theirs, set_aside } = difference.resolution();
                if takes_theirs {
                    let sql = "UPDATE main.patients SET thresholds = json_patch(coalesce(nullif(thresholds, ''), '{}'), json_object(?, ?)) WHERE id = ?";
                    merged.corrections_carried +=
                        self.execute(sql, params![key, difference.theirs, difference.id])?;
                }
                if let Some(size) = set_aside {
                    let (name, size) = match Measure::with_key(&key) {
                        Some(measure) => (in_a_sentence(measure.short_name()), with_its_unit(&size, measure)),
                        None => (key.clone(), words(&size)),
                    };
                    let what = format!("the meaningful change of {name}");
                    self.note_patient_conflict(difference.id, &what, size, &mut merged.conflicts)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn settle_episodes(&self, merged: &mut Merged) -> Result<()> {
        for (column, what) in EPISODE_FIELDS {
            for difference in self.differences(Correctable::Episode, column)? {
                let Resolution { takes_theirs, set_aside } = difference.resolution();
                if takes_theirs {
                    self.take_theirs(Correctable::Episode, &difference, merged)?;
                }
                let Some(value) = set_aside else { continue };
                let sql = "SELECT patient_id, number FROM main.episodes WHERE id = ?";
                let (patient_row, number): (i64, u32) =
                    self.first(sql, [difference.id], |row| row.try_into())?.unwrap_or_default();
                let what = format!("{what} of episode {number}");
                self.note_patient_conflict(patient_row, &what, words(&value), &mut merged.conflicts)?;
            }
        }
        Ok(())
    }

    /// Returns the sessions in which another trial now counts.
    pub(super) fn settle_sessions(&self, merged: &mut Merged) -> Result<Vec<SessionNumber>> {
        self.settle_moves(merged)?;
        self.settle_dates(merged)?;
        for difference in self.differences(Correctable::Session, "pain")? {
            let Resolution { takes_theirs, set_aside } = difference.resolution();
            if takes_theirs {
                self.take_theirs(Correctable::Session, &difference, merged)?;
            }
            if let Some(value) = set_aside {
                self.note_session_conflict(
                    SessionNumber(difference.id),
                    "the pain rating",
                    words(&value),
                    &mut merged.conflicts,
                )?;
            }
        }
        let mut recounted = Vec::new();
        for (column, what) in TRIAL_FIELDS {
            let changed = self.settle_trials(Correctable::Trial, column, what, merged)?;
            if column == "excluded" {
                recounted = changed;
            }
            self.settle_trials(Correctable::Observation, column, what, merged)?;
        }
        self.settle_trials(Correctable::Observation, "value", "the value", merged)?;
        Ok(recounted)
    }

    /// Or observations. Returns the sessions in which theirs was taken.
    fn settle_trials(
        &self,
        kind: Correctable,
        column: &'static str,
        what: &str,
        merged: &mut Merged,
    ) -> Result<Vec<SessionNumber>> {
        let mut changed = Vec::new();
        for difference in self.differences(kind, column)? {
            let sql = format!("SELECT session_id, number FROM main.{kind}s WHERE id = ?");
            let (session, number): (SessionNumber, i64) =
                self.first(&sql, [difference.id], |row| row.try_into())?.unwrap_or_default();
            let Resolution { takes_theirs, set_aside } = difference.resolution();
            if takes_theirs {
                self.take_theirs(kind, &difference, merged)?;
                changed.push(session);
            }
            if takes_theirs && column == "hand" {
                self.follow_first_hand(kind, session)?;
            }
            if let Some(value) = set_aside {
                let value = match column {
                    "excluded" => exclusion_in_words(&value),
                    "value" => self.reading_in_words(session, &value)?,
                    _ => words(&value),
                };
                self.note_session_conflict(
                    session,
                    &format!("{what} of trial {number}"),
                    value,
                    &mut merged.conflicts,
                )?;
            }
        }
        Ok(changed)
    }

    fn reading_in_words(&self, session: SessionNumber, value: &Value) -> Result<String> {
        let readings = self.observations(self.session_numbered(session)?.id)?;
        Ok(readings.first().map_or(words(value), |reading| with_its_unit(value, reading.test.measure)))
    }

    /// A correction changes every reading that it keeps, beginning with the first. So one that has not changed since
    /// was added by an earlier correction, in a lab that the later one had not heard from.
    pub(super) fn withdraw_readings_of_earlier_corrections(&self) -> Result<()> {
        let sql = "UPDATE main.observations AS m SET excluded = ? WHERE excluded IS NULL AND number > 1 \
                   AND (SELECT max(at) FROM main.changes WHERE observation_id = m.id AND field IN ('value', 'excluded')) \
                     < (SELECT max(at) FROM main.changes JOIN main.observations first ON first.id = observation_id \
                        WHERE first.session_id = m.session_id AND first.number = 1 AND field = 'value')";
        self.execute(sql, [Exclusion::of_a_withdrawn_reading()])?;
        Ok(())
    }

    /// A session's hand is that of its first trial or observation.
    fn follow_first_hand(&self, kind: Correctable, session: SessionNumber) -> Result<()> {
        let sql = format!(
            "UPDATE main.sessions SET hand = (SELECT hand FROM main.{kind}s WHERE session_id = ?1 ORDER BY number) WHERE id = ?1"
        );
        self.execute(&sql, [session])?;
        Ok(())
    }

    fn settle_moves(&self, merged: &mut Merged) -> Result<()> {
        for difference in self.differences(Correctable::Session, "patient_id")? {
            let session = SessionNumber(difference.id);
            if difference.theirs == Value::Null {
                if difference.their_change.is_some() {
                    self.note_session_conflict(
                        session,
                        "its patient",
                        "one who was erased here".into(),
                        &mut merged.conflicts,
                    )?;
                    self.note_change(Correctable::Session, session.0, &difference.column)?;
                }
                continue;
            }
            let Resolution { takes_theirs, set_aside } = difference.resolution();
            if takes_theirs {
                self.take_theirs(Correctable::Session, &difference, merged)?;
            }
            if let Some(Value::Integer(patient_row)) = set_aside {
                let code = format!("`{}`", self.details_in_row(patient_row)?.code);
                self.note_session_conflict(session, "its patient", code, &mut merged.conflicts)?;
            }
        }
        Ok(())
    }

    /// Two labs that stored one file may give it two times, which is a conflict only if they fall on two days.
    fn settle_dates(&self, merged: &mut Merged) -> Result<()> {
        for difference in self.differences(Correctable::Session, "started_at")? {
            let session = SessionNumber(difference.id);
            let our_day = self.session_numbered(session)?.day();
            let sql = "SELECT day, utc_offset_s FROM session_ids JOIN other.sessions s ON s.id = theirs \
                       JOIN other.visits v ON v.id = visit_id WHERE ours = ?";
            let (their_day, their_offset_s): (NaiveDate, i64) =
                self.first(sql, [session], |row| row.try_into())?.unwrap_or_default();
            let Resolution { takes_theirs, set_aside } = difference.resolution();
            if takes_theirs {
                self.take_theirs(Correctable::Session, &difference, merged)?;
                self.execute(
                    "UPDATE main.sessions SET utc_offset_s = ? WHERE id = ?",
                    params![their_offset_s, session],
                )?;
                self.move_to_day(session, their_day)?;
            }
            if set_aside.is_some() && our_day != their_day {
                let day = if takes_theirs { our_day } else { their_day };
                self.note_session_conflict(session, "its date", day.to_string(), &mut merged.conflicts)?;
            }
        }
        Ok(())
    }
}
