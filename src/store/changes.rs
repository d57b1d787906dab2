//! Notes which field was changed and when, so that a merge can tell whose value is the newer.

use rusqlite::params;

use super::{Result, Store};

/// A kind of row that can be corrected. Its table is its plural.
#[derive(Clone, Copy, Debug, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(super) enum Correctable {
    Patient,
    Session,
    Trial,
    Observation,
}

impl Store {
    /// `field` is the name of its column.
    pub(super) fn note_change(&self, kind: Correctable, row: i64, field: &str) -> Result<()> {
        let sql = format!("INSERT INTO main.changes ({kind}_id, field, at) VALUES (?, ?, ?)");
        self.execute(&sql, params![row, field, self.now()])?;
        Ok(())
    }
}
