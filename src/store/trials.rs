//! Trials and their channels.

use rusqlite::{Row, params};
use serde::{Deserialize, Serialize, Serializer};

use super::columns::{EnumText, Json, circumstance, enum_column, json, optional_enum_column};
use super::exclusion::Exclusion;
use super::{Result, SessionId, Status, Store, StoreError, TrialId};
use crate::activity::Task;
use crate::circumstance::Circumstance;
use crate::signal::{ChannelInfo, Hand, Input, Scale};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct NewTrial {
    pub number: usize,
    pub step: usize,
    pub title: String,
    pub task: Task,
    pub hand: Option<Hand>,
    pub inputs: Vec<Input>,
}

/// The patient's own ratings, from 0 to 10.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ratings {
    pub pain: Option<f64>,
    pub effort: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Trial {
    #[serde(skip)]
    pub id: TrialId,
    /// Counts from 1 within the session.
    pub number: usize,
    #[serde(skip)]
    pub step: usize,
    pub title: String,
    pub task: Task,
    pub hand: Option<Hand>,
    pub status: Status,
    /// Why it ended.
    #[serde(serialize_with = "reason_as_words")]
    pub reason: Option<Circumstance>,
    pub excluded: Option<Exclusion>,
    #[serde(flatten)]
    pub ratings: Ratings,
}

fn reason_as_words<S: Serializer>(
    reason: &Option<Circumstance>,
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    reason.as_ref().map(Circumstance::to_string).serialize(serializer)
}

fn read(row: &Row<'_>) -> rusqlite::Result<Trial> {
    Ok(Trial {
        id: row.get("id")?,
        number: row.get::<_, u32>("number")? as usize,
        step: row.get::<_, u32>("step")? as usize,
        title: row.get("title")?,
        task: json(row, "task")?,
        hand: optional_enum_column(row, "hand")?,
        status: enum_column(row, "status")?,
        reason: circumstance(row, "reason")?,
        excluded: row.get("excluded")?,
        ratings: Ratings { pain: row.get("pain")?, effort: row.get("effort")? },
    })
}

impl Store {
    pub(crate) fn begin_trial(&self, session: SessionId, trial: &NewTrial) -> Result<TrialId> {
        self.transaction(|| {
            let id = self.insert(
                "INSERT INTO trials (session_id, number, step, title, task, hand, status) VALUES (?, ?, ?, ?, ?, ?, 'recording')",
                params![self.session_number(session)?, trial.number as i64, trial.step as i64, trial.title, Json(&trial.task), trial.hand.map(EnumText)],
            )?;
            for (position, Input { info, scale }) in (0..).zip(&trial.inputs) {
                self.execute(
                    "INSERT INTO channels VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                    params![id, position, info.name, EnumText(info.kind), EnumText(info.unit), info.rate_hz, scale.zero, scale.factor],
                )?;
            }
            Ok(TrialId(id))
        })
    }

    pub(crate) fn end_trial(&self, id: TrialId, status: Status, reason: Option<&Circumstance>) -> Result<()> {
        self.execute(
            "UPDATE trials SET status = ?, reason = ?, circumstance = ? WHERE id = ?",
            params![EnumText(status), reason.map(Circumstance::to_string), reason.map(Json), id],
        )?;
        Ok(())
    }

    /// For what an earlier release left unsaid or misread: a hold's target, or the meaning of a file's labels.
    pub(crate) fn set_task(&self, id: TrialId, task: &Task) -> Result<()> {
        self.execute("UPDATE trials SET task = ? WHERE id = ?", params![Json(task), id])?;
        Ok(())
    }

    pub(crate) fn duration_s(&self, trial: TrialId) -> Result<f64> {
        let sql = "SELECT (first_sample + samples) / rate_hz FROM chunks JOIN channels USING (trial_id) \
                   WHERE trial_id = ? AND channel = 0 AND position = 0 ORDER BY first_sample DESC";
        Ok(self.first(sql, [trial], |row| row.get(0))?.unwrap_or(0.0))
    }

    pub(crate) fn trials(&self, session: SessionId) -> Result<Vec<Trial>> {
        self.all(
            "SELECT * FROM trials WHERE session_id = ? ORDER BY number",
            [self.session_number(session)?],
            read,
        )
    }

    pub(crate) fn trial(&self, session: SessionId, number: usize) -> Result<Trial> {
        let session = self.session_number(session)?;
        let found = self.first(
            "SELECT * FROM trials WHERE session_id = ? AND number = ?",
            params![session, number as i64],
            read,
        )?;
        found.ok_or(StoreError::UnknownTrial(session, number))
    }

    pub(super) fn inputs(&self, trial: TrialId) -> Result<Vec<Input>> {
        self.all("SELECT * FROM channels WHERE trial_id = ? ORDER BY position", [trial], |row| {
            let info = ChannelInfo::new(
                row.get::<_, String>("name")?,
                enum_column(row, "kind")?,
                enum_column(row, "unit")?,
                row.get("rate_hz")?,
            );
            Ok(Input { info, scale: Scale { zero: row.get("zero")?, factor: row.get("factor")? } })
        })
    }
}
