//! Joining another lab's database to this one. Merging again adds only what is new.

use std::path::Path;

use serde::Serialize;

use super::backup::Copy;
use super::{Result, Store, StoreError};

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Merged {
    pub patients_added: usize,
    pub sessions_added: usize,
    /// Left for a later merge.
    pub sessions_still_recording: usize,
}

/// One person: the same UUID, or the same code with the same name and date of birth.
const SAME_PERSON: &str =
    "(m.uuid = o.uuid OR (m.code = o.code AND m.search = o.search AND m.born = o.born AND m.name != ''))";

impl Store {
    pub(crate) fn merge(&self, other: &Path) -> Result<Merged> {
        let copy = Copy::of(other, &self.path)?;
        self.connection.execute("ATTACH ? AS other", [copy.store.path.to_string_lossy()])?;
        let merged = self.transaction(|| self.merge_attached());
        self.connection.execute_batch("DETACH other")?;
        merged
    }

    fn merge_attached(&self) -> Result<Merged> {
        let unmatched = format!("NOT EXISTS (SELECT 1 FROM main.patients m WHERE {SAME_PERSON})");
        let clashes: Vec<String> = self.all(&format!("SELECT code FROM other.patients o WHERE {unmatched} AND code IN (SELECT code FROM main.patients)"), [], |row| row.get(0))?;
        if !clashes.is_empty() {
            return Err(StoreError::Invalid(format!(
                "nothing was merged, because each database has its own patient with the code {}. Give one a new code with `patient edit --new-code`; \
                 if they are one person, give both the same name and date of birth",
                clashes.join(", ")
            )));
        }
        let columns =
            "uuid, code, name, born, sex, hand, search, created_at, affected, goals, notes, archived";
        let patients_added = self.execute(&format!("INSERT INTO main.patients ({columns}) SELECT {columns} FROM other.patients o WHERE {unmatched}"), [])?;
        self.connection.execute_batch(&format!(
            "CREATE TEMP TABLE patient_ids AS SELECT o.id AS theirs, min(m.id) AS ours FROM other.patients o JOIN main.patients m ON {SAME_PERSON} GROUP BY o.id"
        ))?;
        let count = |table: &str| {
            self.first(&format!("SELECT count(*) FROM {table}"), [], |row| row.get::<_, u32>(0))
                .map(|count| count.unwrap_or(0) as usize)
        };
        let before = count("main.sessions")?;
        self.connection.execute_batch(include_str!("merge.sql"))?;
        let merged = Merged {
            patients_added,
            sessions_added: count("main.sessions")? - before,
            sessions_still_recording: count("other.sessions WHERE status = 'recording'")?,
        };
        self.audit(
            None,
            &format!("merged in {patients_added} patients and {} sessions", merged.sessions_added),
        )
        .map(|()| merged)
    }
}
