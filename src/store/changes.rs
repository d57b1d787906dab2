//! Notes which field was changed and when, so that a merge can tell whose value is the newer.

use chrono::{DateTime, FixedOffset, TimeDelta};
use rusqlite::params;

use super::{Result, Store, timestamp};

/// A kind of row that can be corrected. Its table is its plural.
#[derive(Clone, Copy, Debug, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(super) enum Correctable {
    Patient,
    Episode,
    Session,
    Trial,
    Observation,
}

impl Store {
    /// Whatever the clock says, a change must come after the one that it replaces.
    pub(super) fn now_but_after(&self, last: Option<DateTime<FixedOffset>>) -> String {
        let now = self.clock.now();
        timestamp(last.map_or(now, |last| now.max(last + TimeDelta::milliseconds(1))))
    }

    /// `field` is the name of its column.
    pub(super) fn note_change(&self, kind: Correctable, row: i64, field: &str) -> Result<()> {
        let rows = match kind {
            // A session's readings are corrected together.
            Correctable::Observation => {
                "SELECT id FROM main.observations WHERE session_id = (SELECT session_id FROM main.observations WHERE id = ?)"
            }
            _ => "?",
        };
        let sql = format!("SELECT max(at) FROM main.changes WHERE {kind}_id IN ({rows}) AND field = ?");
        let last: Option<DateTime<FixedOffset>> =
            self.first(&sql, params![row, field], |row| row.get(0))?.flatten();
        let sql = format!("INSERT INTO main.changes ({kind}_id, field, at) VALUES (?, ?, ?)");
        self.execute(&sql, params![row, field, self.now_but_after(last)])?;
        Ok(())
    }
}
