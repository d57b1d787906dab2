//! The rest that a session's patient is owed. It is kept by the clock, which runs on when a recording breaks off.

use chrono::{DateTime, FixedOffset};
use rusqlite::params;

use super::{Result, SessionId, Store};

impl Store {
    pub(crate) fn owe_rest(&self, session: SessionId, length_s: f64) -> Result<()> {
        let sql = "INSERT OR REPLACE INTO rests VALUES (?, ?, ?)";
        self.execute(sql, params![self.session_number(session)?, self.now(), length_s])?;
        Ok(())
    }

    /// The effort is still going on, so none of the rest after it has passed.
    pub(crate) fn restart_rest(&self, session: SessionId) -> Result<()> {
        let sql = "UPDATE rests SET since = ? WHERE session_id = ?";
        self.execute(sql, params![self.now(), self.session_number(session)?])?;
        Ok(())
    }

    /// All of it, if the clock has been set back.
    pub(crate) fn rest_left_s(&self, session: SessionId) -> Result<f64> {
        let sql = "SELECT since, length_s FROM rests WHERE session_id = ?";
        let rest: Option<(DateTime<FixedOffset>, f64)> =
            self.first(sql, [self.session_number(session)?], |row| row.try_into())?;
        let Some((since, length_s)) = rest else { return Ok(0.0) };
        let passed_s = (self.clock.now() - since).as_seconds_f64().max(0.0);
        Ok((length_s - passed_s).max(0.0))
    }
}
