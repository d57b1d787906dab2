//! Visits: the sessions of one sitting.

use chrono::{DateTime, FixedOffset, NaiveDate, TimeDelta};
use rusqlite::params;

use super::{PatientId, Result, SessionId, SessionNumber, Store, VisitId, timestamp};

/// The protocol of a recording that came from a file.
pub(crate) const IMPORT_PROTOCOL: &str = "import";

/// Tests that begin closer together than this are one sitting. The longest rest of a protocol fits in it.
pub(crate) const LONGEST_PAUSE: TimeDelta = TimeDelta::hours(3);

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
        has_its_own_date: bool,
        started_at: DateTime<FixedOffset>,
        follows: Option<SessionId>,
    ) -> Result<i64> {
        let sql = "SELECT visit_id FROM sessions WHERE uuid = ? AND patient_id = ?";
        if let Some(of_its_plan) = self.first(sql, params![follows, patient_row], |row| row.get(0))? {
            return Ok(of_its_plan);
        }
        if !has_its_own_date && let Some((visit_row, _)) = self.visit_under_way(patient_row, started_at)? {
            return Ok(visit_row);
        }
        self.visit_row_on(patient_row, started_at.date_naive())
    }

    /// The row and the day of a visit whose tests are still going on, even past midnight.
    fn visit_under_way(
        &self,
        patient_row: i64,
        at: DateTime<FixedOffset>,
    ) -> Result<Option<(i64, NaiveDate)>> {
        let sql = "SELECT visit_id, day FROM sessions s JOIN visits v ON v.id = visit_id WHERE s.patient_id = ? \
                   AND protocol != 'import' AND started_at BETWEEN ? AND ? ORDER BY started_at DESC";
        self.first(sql, params![patient_row, timestamp(at - LONGEST_PAUSE), timestamp(at)], |row| {
            row.try_into()
        })
    }

    /// The day of a test that is made now.
    pub(crate) fn day_of_todays_visit(&self, patient: PatientId) -> Result<NaiveDate> {
        let under_way = self.visit_under_way(self.patient_row(patient)?, self.clock.now())?;
        Ok(under_way.map_or(self.clock.today(), |(_, day)| day))
    }

    /// With no day, the last of all.
    pub(crate) fn last_visit_by(
        &self,
        patient: PatientId,
        day: Option<NaiveDate>,
    ) -> Result<Option<NaiveDate>> {
        let sql = "SELECT max(day) FROM visits WHERE patient_id = ?1 AND (?2 IS NULL OR day <= ?2)";
        Ok(self.first(sql, params![self.patient_row(patient)?, day], |row| row.get(0))?.flatten())
    }

    /// Puts a session into its patient's visit of that day.
    pub(super) fn move_to_day(&self, session: SessionNumber, day: NaiveDate) -> Result<()> {
        let sql = "SELECT patient_id, visit_id FROM main.sessions WHERE id = ?";
        let (patient_row, former): (i64, i64) =
            self.first(sql, [session], |row| row.try_into())?.unwrap_or_default();
        let visit_row = self.visit_row_on(patient_row, day)?;
        self.execute("UPDATE main.sessions SET visit_id = ? WHERE id = ?", params![visit_row, session])?;
        self.execute("DELETE FROM main.visits WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM main.sessions WHERE visit_id = ?1)", [former])?;
        Ok(())
    }

    fn visit_row_on(&self, patient_row: i64, day: NaiveDate) -> Result<i64> {
        let sql = "INSERT INTO main.visits (patient_id, day) VALUES (?, ?) ON CONFLICT DO UPDATE SET day = day RETURNING id";
        Ok(self.connection.prepare_cached(sql)?.query_row(params![patient_row, day], |row| row.get(0))?)
    }
}
