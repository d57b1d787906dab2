//! The lines of a note that is short enough to paste. Each result stands once, and so does each caveat.

use super::change_words;
use super::visit::cells::Marks;
use super::visit::words::amount;
use crate::measure::Measure;
use crate::plain_text::distinct;
use crate::plain_text::or_dash;
use crate::signal::ForceUnit;
use crate::signal::Hand;
use crate::summary::change::{Change, Thresholds};
use crate::summary::trend::{Ratio, TrendPoint};
use chrono::NaiveDate;

/// Where one value of the note came from.
struct Source {
    test: String,
    measure: Measure,
    hand: Option<Hand>,
    day: NaiveDate,
    is_typed: bool,
}

/// Words figures and changes, and remembers what its key must explain.
pub(super) struct NoteWriter {
    unit: ForceUnit,
    marks: Marks,
    changes: Vec<Change>,
    results: Vec<Source>,
}

impl NoteWriter {
    pub(super) fn new(unit: ForceUnit) -> Self {
        Self { unit, marks: Marks::default(), changes: Vec::new(), results: Vec::new() }
    }

    pub(super) fn value(&mut self, point: &TrendPoint<'_>) -> String {
        self.results.push(Source {
            test: point.record.session.title.to_lowercase(),
            measure: point.figure.measure,
            hand: point.figure.hand,
            day: point.day,
            is_typed: point.record.is_from_a_dial(),
        });
        self.marks.cautioned(amount(&point.figure, self.unit), &point.figure.cautions)
    }

    pub(super) fn change(&mut self, change: Change) -> String {
        let words = self.marks.cautioned(change_words::in_brief(&change, self.unit), &change.cautions);
        self.changes.push(change);
        words
    }

    pub(super) fn ratio(&mut self, ratio: &Ratio) -> String {
        self.marks.ratio(Some(ratio))
    }

    /// With its hand and its day, if the same measure also came from a rig.
    fn name_of(&self, typed: &Source) -> String {
        let is_also_from_a_rig =
            self.results.iter().any(|other| other.measure == typed.measure && !other.is_typed);
        if is_also_from_a_rig {
            format!("{}, {}, on {}", typed.test, or_dash(typed.hand), typed.day)
        } else {
            typed.test.clone()
        }
    }

    /// Empty if there is nothing to explain.
    pub(super) fn key(&self, thresholds: &Thresholds) -> Vec<String> {
        let mut sentences = change_words::sources(&self.changes, thresholds, self.unit);
        if self.changes.iter().any(|change| change.threshold.is_none()) {
            let which = if sentences.is_empty() { "These" } else { "The other" };
            sentences.push(format!("{which} changes have no threshold to be judged by."));
        }
        let typed =
            distinct(self.results.iter().filter(|source| source.is_typed).map(|source| self.name_of(source)));
        match typed[..] {
            [] => {}
            _ if self.results.iter().all(|source| source.is_typed) => {
                sentences.push("The readings were typed in from a dial.".into())
            }
            _ => sentences.push(format!("Typed in from a dial: {}.", typed.join("; "))),
        }
        sentences.extend(self.marks.key());
        sentences
    }
}
