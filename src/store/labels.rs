//! Labelled stretches of a trial, each with its origin. Nothing is overwritten.

use rusqlite::params;
use serde::Serialize;
use strum::{Display, EnumString};

use super::columns::{Word, word};
use super::{Result, Store, TrialId, now};
use crate::signal::LabelRun;

/// In rising order of authority. The model's view is kept with each window, below all of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Display, EnumString)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub(crate) enum LabelOrigin {
    Cue,
    Rule,
    File,
    Clinician,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Label {
    #[serde(flatten)]
    pub run: LabelRun,
    pub origin: LabelOrigin,
}

/// The label in force at a moment: the highest authority, and of those the latest.
pub(crate) fn label_at(labels: &[Label], time_s: f64) -> Option<&Label> {
    labels.iter().filter(|label| label.run.contains(time_s)).max_by_key(|label| label.origin)
}

impl Store {
    pub(crate) fn add_label(&self, trial: TrialId, origin: LabelOrigin, run: &LabelRun) -> Result<()> {
        self.insert_label(trial, None, origin, run)?;
        if origin == LabelOrigin::Clinician {
            self.audit_trial(trial, "corrected a label of")
        } else {
            Ok(())
        }
    }

    pub(super) fn insert_label(
        &self,
        trial: TrialId,
        result: Option<i64>,
        origin: LabelOrigin,
        run: &LabelRun,
    ) -> Result<()> {
        self.execute(
            "INSERT INTO labels (trial_id, result_id, origin, start_s, end_s, label, repetition, created_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            params![trial, result, Word(origin), run.start_s, run.end_s, run.label, run.repetition, now()],
        )
        .map(drop)
    }

    /// Oldest first, without the rule labels of superseded results.
    pub(crate) fn labels(&self, trial: TrialId) -> Result<Vec<Label>> {
        let sql = "SELECT * FROM labels WHERE trial_id = ?1 \
                   AND (result_id IS NULL OR result_id = (SELECT max(id) FROM results WHERE trial_id = ?1)) ORDER BY id";
        self.all(sql, [trial], |row| {
            let (start_s, end_s) = (row.get("start_s")?, row.get("end_s")?);
            let run =
                LabelRun { start_s, end_s, label: row.get("label")?, repetition: row.get("repetition")? };
            Ok(Label { run, origin: word(row, "origin")? })
        })
    }
}
