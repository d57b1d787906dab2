//! The cells of a table of results, and the key to the marks that they carry.

use crate::measure::Better;
use crate::plain_text::distinct;
use crate::report::change_words::{self, BEYOND};
use crate::signal::ForceUnit;
use crate::summary::Caution;
use crate::summary::change::{Change, Judged};
use crate::summary::trend::{MeasureTrend, Ratio, TrendPoint};

pub(crate) const NOT_TESTED: &str = "-";
const BORROWED: &str = "‡";
const TYPED: &str = "†";
const CAUTION: &str = "(!)";

/// Readers take a higher number for a better one, unless they are told.
pub(crate) fn with_its_direction(heading: String, trend: &MeasureTrend) -> String {
    if trend.measure.definition().better == Some(Better::Lower) {
        format!("{heading}, lower is better")
    } else {
        heading
    }
}

/// Writes cells, and remembers which marks it has used.
#[derive(Default)]
pub(crate) struct Marks {
    has_change_beyond: bool,
    borrowed_from: Vec<String>,
    has_unjudged_change: bool,
    has_typed: bool,
    cautions: Vec<Caution>,
}

impl Marks {
    pub(crate) fn value(&mut self, point: Option<&TrendPoint>, unit: ForceUnit) -> String {
        let Some(point) = point else { return NOT_TESTED.into() };
        let mut text = point.figure.digits(unit);
        if point.record.is_from_a_dial() {
            self.has_typed = true;
            text += TYPED;
        }
        if let Some(title) = point.borrowed_from() {
            self.borrowed_from.push(title.into());
            text += BORROWED;
        }
        self.cautioned(text, &point.figure.cautions)
    }

    pub(crate) fn ratio(&mut self, ratio: Option<&Ratio>) -> String {
        match ratio {
            Some(ratio) => self.cautioned(format!("{:.0} %", ratio.pct), &ratio.cautions),
            None => NOT_TESTED.into(),
        }
    }

    /// With its share on a second line.
    pub(crate) fn change(&mut self, change: Option<&Change>, unit: ForceUnit) -> String {
        let Some(change) = change else { return NOT_TESTED.into() };
        self.has_change_beyond |= change.judged() == Judged::Beyond;
        self.has_unjudged_change |= change.judged() == Judged::Unknown;
        self.cautioned(change_words::marked(change, unit, "\n"), &change.cautions)
    }

    pub(crate) fn change_on_one_line(&mut self, change: Option<&Change>, unit: ForceUnit) -> String {
        self.change(change, unit).replace('\n', "  ")
    }

    pub(crate) fn cautioned(&mut self, text: String, cautions: &[Caution]) -> String {
        self.cautions.extend(cautions);
        if cautions.is_empty() { text } else { format!("{text} {CAUTION}") }
    }

    pub(crate) fn key(&self) -> Vec<String> {
        let mut key = Vec::new();
        if self.has_change_beyond {
            key.push(format!("{BEYOND} The change reaches its threshold."));
        }
        if self.has_unjudged_change {
            key.push("A change in brackets has no threshold to be judged by.".into());
        }
        if self.has_typed {
            key.push(format!("{TYPED} Typed in from a dial."));
        }
        if !self.borrowed_from.is_empty() {
            key.push(format!(
                "{BORROWED} Not from a test of its own, but from {}.",
                distinct(self.borrowed_from.clone()).join(" or ")
            ));
        }
        if !self.cautions.is_empty() {
            let words = distinct(self.cautions.iter().map(Caution::to_string));
            key.push(format!("{CAUTION} Read with care: {}.", words.join(", ")));
        }
        key
    }
}
