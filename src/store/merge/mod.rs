//! Joining another lab's database to this one. Merging again carries only what is new, and the order of merges does not matter.
//!
//! In order: pair the patients, settle their details and their [`care`], copy and pair sessions, settle their corrections
//! ([`fields`]), then copy samples, results, labels and notes.

mod care;
mod conflicts;
mod fields;

use std::path::Path;

use serde::Serialize;

use super::erasure_list::digest;
use super::verified::VerifiedCopy;
use super::{Result, SessionNumber, Store, StoreError};

use crate::plain_text::count_of;

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Merged {
    pub patients_added: usize,
    pub sessions_added: usize,
    /// Left for a later merge.
    pub sessions_still_recording: usize,
    /// Details, goals, notes, moves, exclusions, ratings and labels that were changed there since the last merge.
    pub corrections_carried: usize,
    pub erased_patients_left_out: usize,
    /// Sessions that were erased here, and that they have filed under someone else.
    pub erased_sessions_left_out: usize,
    /// What both sides changed, in sentences.
    pub conflicts: Vec<String>,
}

const WORKING_TABLES: [(&str, &str); 9] = [
    ("same_sessions", "theirs INTEGER PRIMARY KEY, ours INTEGER UNIQUE"),
    ("patient_ids", "theirs INTEGER PRIMARY KEY, ours INTEGER"),
    ("episode_ids", "theirs INTEGER PRIMARY KEY, ours INTEGER"),
    ("session_ids", "theirs INTEGER PRIMARY KEY, ours INTEGER"),
    ("trial_ids", "theirs INTEGER PRIMARY KEY, ours INTEGER"),
    ("observation_ids", "theirs INTEGER PRIMARY KEY, ours INTEGER"),
    ("erased_patients", "id INTEGER PRIMARY KEY"),
    ("erased_sessions", "id INTEGER PRIMARY KEY"),
    ("their_labels", "id INTEGER PRIMARY KEY, our_trial INTEGER"),
];
const NEW_PATIENTS: &str =
    "other.patients WHERE id NOT IN (SELECT theirs FROM patient_ids) AND id NOT IN erased_patients";

impl Store {
    pub(crate) fn merge(&self, other: &Path) -> Result<Merged> {
        if self.is_read_only() {
            return Err(StoreError::ReadOnly);
        }
        let copy = VerifiedCopy::of(other, &self.path, self.clock)?;
        self.connection.execute("ATTACH ? AS other", [copy.store.path.to_string_lossy()])?;
        let merged = self.transaction(|| self.merge_attached());
        self.connection.execute_batch("DETACH other")?;
        merged
    }

    fn count(&self, rows: &str) -> Result<usize> {
        let count = self.first(&format!("SELECT count(*) FROM {rows}"), [], |row| row.get::<_, u32>(0))?;
        Ok(count.unwrap_or(0) as usize)
    }

    fn merge_attached(&self) -> Result<Merged> {
        for (name, columns) in WORKING_TABLES {
            self.connection.execute_batch(&format!("CREATE TEMP TABLE {name} ({columns})"))?;
        }
        let mut merged = Merged::default();
        self.connection.execute_batch(include_str!("patients.sql"))?;
        self.find_the_erased()?;
        merged.erased_patients_left_out = self.count("erased_patients")?;
        merged.erased_sessions_left_out =
            self.count("other.sessions WHERE id IN erased_sessions AND patient_id NOT IN erased_patients")?;
        // Codes are settled first, since one that they have changed may be free for a new patient.
        self.settle_patients(&mut merged)?;
        self.note_visits_after_discharge(&mut merged)?;
        self.merge_care(&mut merged)?;
        merged.patients_added = self.add_their_patients()?;
        // What a new patient brings along corrects nothing.
        self.merge_care(&mut Merged::default())?;

        let sessions_before = self.count("main.sessions")?;
        let last_id: Option<i64> =
            self.first("SELECT max(id) FROM main.sessions", [], |row| row.get(0))?.flatten();
        self.connection.execute_batch(include_str!("same_sessions.sql"))?;
        self.connection.execute_batch(include_str!("sessions.sql"))?;
        merged.sessions_added = self.count("main.sessions")? - sessions_before;
        self.note_duplicates(last_id.unwrap_or(0), &mut merged)?;
        merged.sessions_still_recording = self.count("other.sessions WHERE status = 'recording'")?;
        let mut corrected = self.settle_sessions(&mut merged)?;
        corrected.extend(self.settle_labels(&mut merged)?);
        // Results that they computed know nothing of our own corrections, and the reverse.
        corrected.extend(self.sessions_with_results_only_in("other", "main")?);
        let mut stale = self.sessions_with_results_only_in("main", "other")?;
        stale.retain(|id| corrected.contains(id));
        let owed_there = "SELECT ours FROM session_ids JOIN other.sessions ON id = theirs WHERE unanalysed_corrections > 0";
        stale.extend(self.all(owed_there, [], |row| row.get::<_, SessionNumber>(0))?);
        for number in stale {
            self.owe_analysis(self.session_numbered(number)?.id)?;
        }
        self.connection.execute_batch(include_str!("contents.sql"))?;
        self.withdraw_readings_of_earlier_corrections()?;
        self.note_visits_before_birth(&mut merged)?;

        for (name, _) in WORKING_TABLES {
            self.connection.execute_batch(&format!("DROP TABLE {name}"))?;
        }
        self.audit(
            None,
            &format!(
                "merged in {} and {}",
                count_of(merged.patients_added, "patient"),
                count_of(merged.sessions_added, "session")
            ),
        )?;
        Ok(merged)
    }

    fn find_the_erased(&self) -> Result<()> {
        for (table, rows) in [
            (
                "erased_sessions",
                "id, uuid FROM other.sessions UNION SELECT session_id, uuid FROM other.session_aliases",
            ),
            (
                "erased_patients",
                "id, uuid FROM other.patients UNION SELECT patient_id, uuid FROM other.patient_aliases",
            ),
        ] {
            for (id, uuid) in self.all(&format!("SELECT {rows}"), [], |row| <(i64, String)>::try_from(row))? {
                let sql = format!("INSERT OR IGNORE INTO {table} SELECT ? FROM main.erased WHERE digest = ?");
                self.execute(&sql, rusqlite::params![id, digest(&uuid)])?;
            }
        }
        // Someone whom we knew under another UUID is known by their sessions, unless those were moved to them.
        self.connection.execute_batch(
            "INSERT OR IGNORE INTO erased_patients SELECT patient_id FROM other.sessions s WHERE id IN erased_sessions
             AND NOT EXISTS (SELECT 1 FROM other.changes WHERE session_id = s.id AND field = 'patient_id');
             DELETE FROM erased_patients WHERE id IN (SELECT theirs FROM patient_ids)",
        )?;
        Ok(())
    }

    fn add_their_patients(&self) -> Result<usize> {
        let sql = format!("SELECT code FROM {NEW_PATIENTS} AND code IN (SELECT code FROM main.patients)");
        let clashes: Vec<String> = self.all(&sql, [], |row| row.get(0))?;
        if !clashes.is_empty() {
            return Err(StoreError::CodeClash(clashes));
        }
        let columns = "uuid, code, name, born, sex, hand, search, created_at, affected, goals, notes, archived, pseudonym, thresholds";
        let added = self.execute(
            &format!("INSERT INTO main.patients ({columns}) SELECT {columns} FROM {NEW_PATIENTS}"),
            [],
        )?;
        self.connection.execute_batch(include_str!("patients.sql"))?;
        Ok(added)
    }

    /// A file that only one lab imported as all-out has other results there, so both are kept.
    fn note_duplicates(&self, last_id_before: i64, merged: &mut Merged) -> Result<()> {
        let sql = "SELECT new.id, min(old.id) FROM main.sessions new JOIN main.sessions old USING (patient_id, fingerprint) \
                   WHERE new.id > ?1 AND old.id <= ?1 AND new.protocol = 'import' GROUP BY new.id";
        for (new, old) in
            self.all(sql, [last_id_before], |row| <(SessionNumber, SessionNumber)>::try_from(row))?
        {
            merged.conflicts.push(format!(
                "Session {new}: Both databases imported this recording; here it is session {old}. Exclude the trial of one."
            ));
        }
        Ok(())
    }

    /// One lab may have corrected a date of birth, and the other added the visit.
    fn note_visits_before_birth(&self, merged: &mut Merged) -> Result<()> {
        let sql = "SELECT code, day, born FROM main.visits JOIN main.patients p ON p.id = patient_id \
                   WHERE day < born AND p.id IN (SELECT ours FROM patient_ids)";
        for (code, day, born) in self.all(sql, [], |row| <(String, _, _)>::try_from(row))? {
            merged.conflicts.push(format!("{code}: {}.", StoreError::BeforeBirth { day, born }));
        }
        Ok(())
    }

    /// By our ids.
    fn sessions_with_results_only_in(&self, here: &str, there: &str) -> Result<Vec<SessionNumber>> {
        let [own_id, other_id] = if here == "main" { ["ours", "theirs"] } else { ["theirs", "ours"] };
        let sql = format!(
            "SELECT DISTINCT t.session_id FROM trial_ids JOIN main.trials t ON t.id = ours JOIN {here}.results r ON r.trial_id = {own_id} \
             WHERE NOT EXISTS (SELECT 1 FROM {there}.results WHERE trial_id = {other_id} AND created_at = r.created_at)"
        );
        self.all(&sql, [], |row| row.get(0))
    }

    /// Finds the labels that a clinician has added there. Returns their sessions.
    fn settle_labels(&self, merged: &mut Merged) -> Result<Vec<SessionNumber>> {
        merged.corrections_carried += self.execute(
            "INSERT INTO their_labels SELECT o.id, ours FROM trial_ids JOIN other.labels o ON trial_id = theirs \
             WHERE origin = 'clinician' AND EXISTS (SELECT 1 FROM main.channels WHERE trial_id = ours) AND NOT EXISTS \
             (SELECT 1 FROM main.labels m WHERE m.trial_id = ours AND m.created_at = o.created_at AND m.label = o.label)",
            [],
        )?;
        let overlaps = "SELECT t.session_id, t.number, iif(m.created_at < o.created_at, m.label, o.label), max(m.start_s, o.start_s), min(m.end_s, o.end_s) \
             FROM their_labels l JOIN other.labels o ON o.id = l.id JOIN main.trials t ON t.id = our_trial \
             JOIN main.labels m ON m.trial_id = our_trial AND m.origin = 'clinician' \
             WHERE m.label != o.label AND m.start_s < o.end_s AND o.start_s < m.end_s AND NOT EXISTS \
             (SELECT 1 FROM other.labels WHERE trial_id = o.trial_id AND created_at = m.created_at AND label = m.label)";
        for overlap in
            self.all(overlaps, [], |row| <(SessionNumber, i64, String, f64, f64)>::try_from(row))?
        {
            let (session, number, earlier, from_s, to_s) = overlap;
            let what = format!("the label of trial {number} from {from_s:.1} to {to_s:.1} s");
            self.note_session_conflict(session, &what, format!("`{earlier}`"), &mut merged.conflicts)?;
        }
        self.all("SELECT session_id FROM their_labels JOIN main.trials t ON t.id = our_trial", [], |row| {
            row.get(0)
        })
    }
}
