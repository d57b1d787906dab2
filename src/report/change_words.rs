//! The words for a change: its size, its share, what it was judged against, and how. Every report uses these.

use crate::measure::Measure;
use crate::plain_text::{distinct, in_a_sentence};
use crate::signal::{ForceUnit, Unit};
use crate::summary::FigureUnit;
use crate::summary::change::{
    Basis, Change, IMPORTANT_SHARE, Judged, LEAST_IMPORTANT_N, Threshold, Thresholds,
};

/// The mark of a change that reaches its threshold.
pub(super) const BEYOND: &str = "*";

/// For a table, such as `+6.0* +120 %`. A change with no threshold is in brackets.
pub(super) fn marked(change: &Change, unit: ForceUnit, before_the_share: &str) -> String {
    let size = change.now.shown_change(&change.then, unit);
    let signed =
        format!("{}{}", if size < 0.0 { '-' } else { '+' }, change.now.with_its_decimals(size.abs(), unit));
    let marked = match change.judged() {
        Judged::Beyond => signed + BEYOND,
        Judged::Below => signed,
        Judged::Unknown => format!("({signed})"),
    };
    match share_pct(change) {
        // Adding zero turns a negative zero into a plain one.
        Some(pct) => format!("{marked}{before_the_share}{:+} %", pct.round() + 0.0),
        None => marked,
    }
}

/// An angle is counted from neutral and a score is only a rank, so a share of either would mislead.
fn share_pct(change: &Change) -> Option<f64> {
    match change.now.unit {
        FigureUnit::Degrees | FigureUnit::Points { .. } => None,
        _ => change.pct(),
    }
}

/// Such as `up 6.0 kgf (120 %)`, or `unchanged`.
pub(super) fn movement(change: &Change, unit: ForceUnit) -> String {
    let size = change.now.shown_change(&change.then, unit);
    if size == 0.0 {
        return "unchanged".into();
    }
    let direction = if size < 0.0 { "down" } else { "up" };
    let share = share_pct(change).map_or(String::new(), |pct| format!(" ({:.0} %)", pct.abs()));
    format!("{direction} {}{share}", with_unit(change, size.abs(), unit))
}

fn with_unit(change: &Change, size: f64, unit: ForceUnit) -> String {
    change.now.unit.after_a_change(&change.now.with_its_decimals(size, unit), unit)
}

pub(super) fn threshold(change: &Change, unit: ForceUnit) -> Option<String> {
    let Threshold { size, basis } = change.threshold?;
    if basis == Basis::Published && !change.now.measure.is_typed_as_force() {
        return Some(change.now.unit.after_a_change(&size.to_string(), unit));
    }
    Some(with_unit(change, change.now.unit.convert(size, unit), unit))
}

/// `None` if there is no threshold.
pub(super) fn judgement(change: &Change) -> Option<&'static str> {
    Some(match (change.threshold?.basis, change.judged() == Judged::Beyond) {
        (Basis::Patient, true) => "meaningful for this patient",
        (Basis::Patient, false) => "not meaningful for this patient",
        (Basis::Clinic, true) => "beyond day-to-day variation",
        (Basis::Clinic, false) => "within day-to-day variation",
        (Basis::Important, true) => "an important change",
        (Basis::Important, false) => "under the threshold for an important change",
        (Basis::Published, true) if change.is_important() => {
            "beyond measurement error, and an important change"
        }
        (Basis::Published, true) => "beyond measurement error",
        (Basis::Published, false) => "within measurement error",
    })
}

/// The movement and its judgement. One with no threshold is left for a key to explain.
pub(super) fn in_brief(change: &Change, unit: ForceUnit) -> String {
    match (movement(change, unit), judgement(change)) {
        (words, Some(judgement)) if change.now.shown_change(&change.then, unit) != 0.0 => {
            format!("{words}, {judgement}")
        }
        (words, _) => words,
    }
}

/// The same, for a sentence that stands alone.
pub(super) fn in_full(change: &Change, unit: ForceUnit) -> String {
    let words = in_brief(change, unit);
    if change.threshold.is_none() && change.now.shown_change(&change.then, unit) != 0.0 {
        format!("{words}, with no threshold to judge that by")
    } else {
        words
    }
}

/// Where the threshold comes from, in a sentence.
fn source(change: &Change, thresholds: &Thresholds, unit: ForceUnit) -> Option<String> {
    let name = in_a_sentence(change.now.measure.short_name());
    Some(match change.threshold?.basis {
        Basis::Patient => {
            format!("The therapist set {} as a meaningful change of {name}.", threshold(change, unit)?)
        }
        Basis::Clinic => "Day-to-day variation is the 95 % limit in this clinic's unaffected hands.".into(),
        Basis::Important if change.now.measure != Measure::PeakForce => {
            let source = &change.now.measure.definition().important_change.as_ref()?.source;
            format!("A change of {name} is important from {}, as {source}.", threshold(change, unit)?)
        }
        Basis::Important => {
            let most = unit.show(thresholds.most_important_n, Unit::Newton);
            if thresholds.most_important_n <= LEAST_IMPORTANT_N {
                return Some(format!("A change of grip is important from {most}."));
            }
            let least = unit.show(LEAST_IMPORTANT_N, Unit::Newton);
            format!(
                "A change of grip is important from {} % of the earlier grip, but at least {least} and at most {most}.",
                100.0 * IMPORTANT_SHARE
            )
        }
        Basis::Published => {
            let found_in = &change.now.measure.definition().retest_limits.as_ref()?.found_in;
            if change.now.measure.is_typed_as_force() {
                format!("The measurement error of {name} is as published for {found_in}.")
            } else {
                format!(
                    "The measurement error of {name} is {}, as published for {found_in}.",
                    threshold(change, unit)?
                )
            }
        }
    })
}

/// Where the thresholds of these changes come from, each told once.
pub(super) fn sources<'a>(
    changes: impl IntoIterator<Item = &'a Change>,
    thresholds: &Thresholds,
    unit: ForceUnit,
) -> Vec<String> {
    distinct(changes.into_iter().filter_map(|change| source(change, thresholds, unit)))
}
