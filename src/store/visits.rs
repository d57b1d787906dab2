//! Visits: the sessions of one sitting.

use chrono::{DateTime, FixedOffset, NaiveDate, TimeDelta};
use rusqlite::params;

use super::{Result, Store, VisitId, timestamp};

/// The protocol of a recording that came from a file.
pub(crate) const IMPORT_PROTOCOL: &str = "import";

/// Tests that begin closer together than this are one sitting. The longest rest of a protocol fits in it.
const LONGEST_PAUSE: TimeDelta = TimeDelta::hours(3);

/// A patient has at most one on a day.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Visit {
    pub id: VisitId,
    /// When it began, by the clock of the place.
    pub day: NaiveDate,
}

impl Store {
    /// The row of the visit that a new session belongs to, which is begun if need be.
    pub(super) fn visit_row_for(
        &self,
        patient_row: i64,
        protocol: &str,
        started_at: DateTime<FixedOffset>,
    ) -> Result<i64> {
        // A file comes with its own date. Anything else joins the tests on the rig that are under way, even past midnight.
        if protocol != IMPORT_PROTOCOL {
            let sql = "SELECT visit_id FROM sessions WHERE patient_id = ? AND origin != 'import' AND protocol != 'import' \
                       AND started_at BETWEEN ? AND ? ORDER BY started_at DESC";
            let recently = params![patient_row, timestamp(started_at - LONGEST_PAUSE), timestamp(started_at)];
            if let Some(under_way) = self.first(sql, recently, |row| row.get(0))? {
                return Ok(under_way);
            }
        }
        let sql = "INSERT INTO visits (patient_id, day) VALUES (?, ?) ON CONFLICT DO UPDATE SET day = day RETURNING id";
        Ok(self
            .connection
            .prepare_cached(sql)?
            .query_row(params![patient_row, started_at.date_naive()], |row| row.get(0))?)
    }
}
