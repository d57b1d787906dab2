//! The lines of a note that is short enough to paste. Each result stands once, and so does each caveat.

use super::change_words;
use super::visit::cells::Marks;
use super::visit::words::amount;
use crate::plain_text::distinct;
use crate::session::Instrument;
use crate::signal::ForceUnit;
use crate::summary::change::{Change, Thresholds};
use crate::summary::trend::{Ratio, TrendPoint};

/// Words figures and changes, and remembers what its key must explain.
pub(super) struct NoteWriter {
    unit: ForceUnit,
    marks: Marks,
    changes: Vec<Change>,
    /// Each result's name, and whether it was typed in.
    results: Vec<(String, bool)>,
}

impl NoteWriter {
    pub(super) fn new(unit: ForceUnit) -> Self {
        Self { unit, marks: Marks::default(), changes: Vec::new(), results: Vec::new() }
    }

    pub(super) fn value(&mut self, point: &TrendPoint<'_>) -> String {
        let name = point.record.session.title.to_lowercase();
        self.results.push((name, point.record.instrument() == Instrument::Dial));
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

    /// Empty if there is nothing to explain.
    pub(super) fn key(&self, thresholds: &Thresholds) -> Vec<String> {
        let mut sentences = change_words::sources(&self.changes, thresholds, self.unit);
        if self.changes.iter().any(|change| change.threshold.is_none()) {
            let which = if sentences.is_empty() { "These" } else { "The other" };
            sentences.push(format!("{which} changes have no threshold to be judged by."));
        }
        let typed =
            distinct(self.results.iter().filter(|(_, is_typed)| *is_typed).map(|(name, _)| name.as_str()));
        match typed[..] {
            [] => {}
            _ if self.results.iter().all(|&(_, is_typed)| is_typed) => {
                sentences.push("The readings were typed in from a dial.".into())
            }
            _ => sentences.push(format!("Typed in from a dial: {}.", typed.join(", "))),
        }
        sentences.extend(self.marks.key());
        sentences
    }
}
