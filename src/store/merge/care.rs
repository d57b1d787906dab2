//! Merges episodes, goals, and the therapist's words, given `patient_ids`.

use super::Merged;
use crate::store::erasure_list::digest;
use crate::store::{Result, Store};

const PAIR_EPISODES: &str = "
    INSERT OR IGNORE INTO main.episodes (patient_id, number, first_day)
    SELECT ours, number, first_day FROM patient_ids JOIN other.episodes ON patient_id = theirs;
    INSERT OR IGNORE INTO episode_ids
    SELECT o.id, m.id FROM patient_ids JOIN other.episodes o ON o.patient_id = theirs
    JOIN main.episodes m ON m.patient_id = ours AND m.number = o.number";

/// The later change of a goal stands.
const COPY_GOALS: &str = "
    INSERT INTO main.goals
    SELECT ours, episode, measure, hand, target, definition, due, is_withdrawn, changed_at
    FROM patient_ids JOIN other.goals ON patient_id = theirs WHERE true
    ON CONFLICT DO UPDATE SET (due, is_withdrawn, changed_at) = (excluded.due, excluded.is_withdrawn, excluded.changed_at)
    WHERE (excluded.changed_at, excluded.is_withdrawn, coalesce(excluded.due, '')) > (changed_at, is_withdrawn, coalesce(due, ''))";

/// Parts that each lab has written without knowing of the other's words.
const WRITTEN_TWICE: &str = "
    SELECT DISTINCT code, m.part, m.day FROM patient_ids JOIN other.visit_notes o ON o.patient_id = theirs
    JOIN main.visit_notes m ON (m.patient_id, m.day, m.part) = (ours, o.day, o.part) JOIN main.patients p ON p.id = ours
    WHERE m.text != o.text AND o.uuid NOT IN (SELECT uuid FROM main.visit_notes) AND m.uuid NOT IN (SELECT uuid FROM other.visit_notes)";

/// One wording, which goes wherever it was filed last.
const COPY_NOTE: &str = "
    INSERT INTO main.visit_notes
    SELECT uuid, ours, day, part, text, author, written_at, filed_at FROM other.visit_notes JOIN patient_ids ON theirs = patient_id
    WHERE uuid = ? AND NOT EXISTS (SELECT 1 FROM main.erased WHERE digest = ?)
    ON CONFLICT DO UPDATE SET (patient_id, day, filed_at) = (excluded.patient_id, excluded.day, excluded.filed_at)
    WHERE excluded.filed_at > filed_at";

/// Those whom one lab discharged while the other went on seeing them.
const SEEN_AFTER_DISCHARGE: &str = "
    WITH ends AS (
        SELECT ours, theirs, m.discharged AS here, o.discharged AS there FROM patient_ids
        JOIN main.episodes m ON m.patient_id = ours JOIN other.episodes o ON o.patient_id = theirs AND o.number = m.number)
    SELECT code, coalesce(here, there) FROM ends JOIN main.patients p ON p.id = ours
    WHERE (here IS NULL AND EXISTS (SELECT 1 FROM main.visits WHERE patient_id = ours AND day > there))
       OR (there IS NULL AND EXISTS (SELECT 1 FROM other.visits WHERE patient_id = theirs AND day > here))";

impl Store {
    /// Their later visits would otherwise lose their precautions unnoticed.
    pub(super) fn note_visits_after_discharge(&self, merged: &mut Merged) -> Result<()> {
        for (code, day) in self.all(SEEN_AFTER_DISCHARGE, [], |row| <(String, String)>::try_from(row))? {
            merged.conflicts.push(format!(
                "{code}: One database has a discharge on {day}, and the other has later visits in that episode. If the discharge stands, \
                 they begin another, without its precautions and goals. `ergograph patient discharge --undo` joins the two."
            ));
        }
        Ok(())
    }

    pub(super) fn merge_care(&self, merged: &mut Merged) -> Result<()> {
        self.connection.execute_batch(PAIR_EPISODES)?;
        self.settle_episodes(merged)?;
        merged.corrections_carried += self.execute(COPY_GOALS, [])?;
        for (code, part, day) in
            self.all(WRITTEN_TWICE, [], |row| <(String, String, String)>::try_from(row))?
        {
            merged.conflicts.push(format!(
                "{code}: Both databases have their own {part} for {day}. The later stands, and `ergograph visit note` lists both."
            ));
        }
        for uuid in self.all("SELECT uuid FROM other.visit_notes", [], |row| row.get::<_, String>(0))? {
            merged.corrections_carried += self.execute(COPY_NOTE, [&uuid, &digest(&uuid)])?;
        }
        Ok(())
    }
}
