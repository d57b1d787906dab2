//! Observations: values that were typed in, such as the readings of a dial.

use rusqlite::params;
use rusqlite::types::{FromSql, FromSqlError, FromSqlResult, ToSql, ToSqlOutput, ValueRef};

use super::columns::{EnumText, definition, manual_test, optional_enum_column};
use super::{Exclusion, Ratings, Result, SessionId, Store};
use crate::measure::{ManualTest, Measure, Unmeasured};
use crate::signal::Hand;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Observed {
    /// In its measure's unit.
    Measured(f64),
    Unmeasured(Unmeasured),
}

impl Observed {
    pub(crate) fn number(self) -> Option<f64> {
        match self {
            Self::Measured(value) => Some(value),
            Self::Unmeasured(_) => None,
        }
    }

    pub(crate) fn why_unmeasured(self) -> Option<Unmeasured> {
        match self {
            Self::Measured(_) => None,
            Self::Unmeasured(why) => Some(why),
        }
    }
}

impl ToSql for Observed {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        Ok(match *self {
            Self::Measured(value) => value.into(),
            Self::Unmeasured(why) => why.to_string().into(),
        })
    }
}

impl FromSql for Observed {
    fn column_result(stored: ValueRef<'_>) -> FromSqlResult<Self> {
        match stored.as_str() {
            Ok(words) => words.parse().map(Self::Unmeasured).map_err(FromSqlError::other),
            Err(_) => f64::column_result(stored).map(Self::Measured),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Observation {
    /// Counts from 1 within the session.
    pub number: usize,
    pub test: ManualTest,
    pub hand: Option<Hand>,
    pub value: Observed,
    pub excluded: Option<Exclusion>,
    pub ratings: Ratings,
}

impl Observation {
    pub(crate) fn title(&self) -> String {
        format!("Reading {}", self.number)
    }
}

impl Store {
    /// They are numbered on from those that the session has.
    pub(crate) fn add_observations(
        &self,
        session: SessionId,
        measure: Measure,
        hand: Option<Hand>,
        values: &[Observed],
    ) -> Result<()> {
        let session = self.session_number(session)?;
        let sql = "INSERT INTO observations (session_id, number, measure, hand, value, definition) \
                   SELECT ?1, count(*) + 1, ?2, ?3, ?4, ?5 FROM observations WHERE session_id = ?1";
        for value in values {
            self.execute(
                sql,
                params![session, EnumText(measure), hand.map(EnumText), value, definition(measure)],
            )?;
        }
        Ok(())
    }

    pub(crate) fn observations(&self, session: SessionId) -> Result<Vec<Observation>> {
        let sql = "SELECT * FROM observations WHERE session_id = ? ORDER BY number";
        self.all(sql, [self.session_number(session)?], |row| {
            Ok(Observation {
                number: row.get::<_, u32>("number")? as usize,
                test: manual_test(row)?,
                hand: optional_enum_column(row, "hand")?,
                value: row.get("value")?,
                excluded: row.get("excluded")?,
                ratings: Ratings { pain: row.get("pain")?, effort: row.get("effort")? },
            })
        })
    }
}
