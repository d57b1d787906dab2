//! Goals: a number for one measure of one hand, to be reached within an episode.

use chrono::{DateTime, FixedOffset, NaiveDate};
use rusqlite::params;

use super::columns::{definition, manual_test};
use super::episodes::check_planned_day;
use super::{Patient, PatientId, Result, Store};
use crate::measure::ManualTest;
use crate::plain_text::or_empty;
use crate::signal::Hand;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Goal {
    /// Its number.
    pub episode: u32,
    pub test: ManualTest,
    pub hand: Option<Hand>,
    /// In the measure's own unit.
    pub target: f64,
    pub due: Option<NaiveDate>,
}

impl Store {
    /// One with the same target takes the new date.
    pub(crate) fn set_goal(&self, patient: &Patient, goal: &Goal) -> Result<()> {
        if let Some(due) = goal.due {
            check_planned_day(due, &patient.details, self.clock.today())?;
        }
        self.write_goal(patient.id, goal, false)
    }

    pub(crate) fn withdraw_goal(&self, patient: PatientId, goal: &Goal) -> Result<()> {
        self.write_goal(patient, goal, true)
    }

    fn write_goal(&self, patient: PatientId, goal: &Goal, is_withdrawn: bool) -> Result<()> {
        let Goal { episode, test, hand, target, due } = *goal;
        self.transaction(|| {
            let row = self.patient_row(patient)?;
            let last: Option<DateTime<FixedOffset>> = self
                .first("SELECT max(changed_at) FROM goals WHERE patient_id = ?", [row], |row| row.get(0))?
                .flatten();
            self.execute(
                "INSERT OR REPLACE INTO goals VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                params![
                    row,
                    episode,
                    test.measure.key(),
                    or_empty(hand),
                    target,
                    definition(test.measure),
                    due,
                    is_withdrawn,
                    self.now_but_after(last)
                ],
            )?;
            self.audit(Some(patient), if is_withdrawn { "took a goal back" } else { "set a goal" })
        })
    }

    /// Of all the patient's episodes.
    pub(crate) fn goals(&self, patient: PatientId) -> Result<Vec<Goal>> {
        self.all(
            "SELECT * FROM goals WHERE patient_id = ? AND NOT is_withdrawn",
            [self.patient_row(patient)?],
            |row| {
                Ok(Goal {
                    episode: row.get("episode")?,
                    test: manual_test(row)?,
                    hand: row.get_ref("hand")?.as_str()?.parse().ok(),
                    target: row.get("target")?,
                    due: row.get("due")?,
                })
            },
        )
    }
}
