//! Labelled stretches of a trial, each with its origin. Nothing is overwritten.

use std::collections::BinaryHeap;
use std::ops::Range;

use rusqlite::params;
use serde::Serialize;
use strum::{Display, EnumString};

use super::columns::{EnumText, enum_column};
use super::{Result, Store, TrialId};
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

/// Every stretch between two edges of labels, with the label in force over it.
pub(crate) fn stretches_in_force(labels: &[Label]) -> Vec<(Range<f64>, &Label)> {
    let mut edges: Vec<f64> = labels.iter().flat_map(|label| [label.run.start_s, label.run.end_s]).collect();
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    let mut by_start: Vec<usize> = (0..labels.len()).collect();
    by_start.sort_by(|&a, &b| labels[a].run.start_s.total_cmp(&labels[b].run.start_s));
    let mut upcoming = by_start.into_iter().peekable();
    let mut begun = BinaryHeap::new();
    let mut stretches = Vec::new();
    for pair in edges.windows(2) {
        while let Some(position) = upcoming.next_if(|&position| labels[position].run.start_s <= pair[0]) {
            begun.push((labels[position].origin, position));
        }
        while begun.peek().is_some_and(|&(_, position)| labels[position].run.end_s <= pair[0]) {
            begun.pop();
        }
        if let Some(&(_, position)) = begun.peek() {
            stretches.push((pair[0]..pair[1], &labels[position]));
        }
    }
    stretches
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
            params![trial, result, EnumText(origin), run.start_s, run.end_s, run.label, run.repetition, self.now()],
        )?;
        Ok(())
    }

    /// Oldest first, without the rule labels of superseded results.
    pub(crate) fn labels(&self, trial: TrialId) -> Result<Vec<Label>> {
        let sql = "SELECT * FROM labels WHERE trial_id = ?1 \
                   AND (result_id IS NULL OR result_id = (SELECT max(id) FROM results WHERE trial_id = ?1)) ORDER BY created_at, id";
        self.all(sql, [trial], |row| {
            let start_s = row.get("start_s")?;
            let end_s = row.get("end_s")?;
            let run =
                LabelRun { start_s, end_s, label: row.get("label")?, repetition: row.get("repetition")? };
            Ok(Label { run, origin: enum_column(row, "origin")? })
        })
    }
}
