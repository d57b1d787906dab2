//! Makes a sheet's entries into sets of readings that could be stored, and queries those that look like slips.

use std::collections::HashMap;

use super::options::SheetOptions;
use super::people::hand_of;
use crate::error::ImportError;
use crate::formats::excerpt;
use crate::formats::sheets::account::{Account, Answer};
use crate::formats::sheets::entry::{Entry, Remark};
use crate::formats::sheets::meaning::{NamedHand, NamedTest};
use crate::lab::Readings;
use crate::measure::{ManualTest, Measure};
use crate::signal::{ForceUnit, stats};
use crate::store::Patient;
use crate::summary::are_far_apart;

/// People type these where a reading is missing.
const STAND_INS: [f64; 6] = [99.0, 99.9, 888.0, 999.0, 999.9, 9999.0];
/// Readings of one set are queried if the highest is this many times the lowest, and this far above it.
const MOST_RATIO: f64 = 2.0;
const MOST_APART_N: f64 = 50.0;

/// Why an entry cannot be stored.
pub(super) enum Refusal {
    /// What the whole sheet does not say.
    Unsaid(&'static str, Answer),
    OfItsRow(ImportError),
    /// The remark on its row says that it is something else.
    Remark(String),
}

fn test_of(
    entry: &Entry,
    is_left_open: bool,
    options: &SheetOptions,
    account: &mut Account,
) -> Result<ManualTest, Refusal> {
    match (entry.occasion.test, options.test) {
        (Some(NamedTest::Known(test)), _) | (None, Some(test)) => Ok(test),
        (Some(NamedTest::Pinch), given) => {
            given.filter(|test| test.is_a_pinch()).ok_or(Refusal::Unsaid("which pinch it is", Answer::Test))
        }
        (None, None) => {
            let grip = ManualTest::of(Measure::PeakForce).filter(|_| !is_left_open && !entry.may_be_no_grip);
            let grip = grip.ok_or(Refusal::Unsaid("which test some of its readings are of", Answer::Test))?;
            account.warn("Readings that name no test were taken as grip strength.");
            Ok(grip)
        }
    }
}

/// The sets of a sheet so far.
#[derive(Default)]
pub(super) struct Sets {
    /// Each with the place of its first row.
    pub all: Vec<(String, Readings)>,
    by_occasion: HashMap<String, usize>,
}

/// Every refusal is returned, so that the user hears of all that is missing at once.
pub(super) fn readings_of(
    entry: &Entry,
    patient: Option<&Patient>,
    test_is_left_open: bool,
    options: &SheetOptions,
    account: &mut Account,
) -> Result<Readings, Vec<Refusal>> {
    let occasion = &entry.occasion;
    let patient = patient.ok_or(Refusal::Unsaid("whose readings they are", Answer::Patient));
    let day =
        occasion.day.or(options.date).ok_or(Refusal::Unsaid("on which day they were taken", Answer::Date));
    let hand = occasion
        .hand
        .or(options.hand.map(NamedHand::Plain))
        .ok_or(Refusal::Unsaid("which hand they are of", Answer::Hand));
    let test = test_of(entry, test_is_left_open, options, account);
    let units: Option<Vec<ForceUnit>> = entry.values.iter().map(|(_, unit)| unit.or(options.unit)).collect();
    let units = units.ok_or(Refusal::Unsaid("whether the dial reads kgf, lbf or N", Answer::Unit));
    let (patient, day, hand, test, units) = match (patient, day, hand, test, units) {
        (Ok(patient), Ok(day), Ok(hand), Ok(test), Ok(units)) => (patient, day, hand, test, units),
        (patient, day, hand, test, units) => {
            return Err([patient.err(), day.err(), hand.err(), test.err(), units.err()]
                .into_iter()
                .flatten()
                .collect());
        }
    };
    if entry.unmeasured.is_some() && !entry.values.is_empty() {
        account.warn("Where only some trials say unable or not tested, the others are kept.");
    }
    let readings = Readings {
        hand: Some(hand_of(hand, &occasion.person, patient).map_err(|error| vec![Refusal::OfItsRow(error)])?),
        patient: patient.clone(),
        test,
        values: entry
            .values
            .iter()
            .zip(&units)
            .map(|(&(value, _), &unit)| test.manual_entry.in_stored_unit(value, unit))
            .collect(),
        unmeasured: entry.unmeasured.filter(|_| entry.values.is_empty()),
        unit: units.first().copied().or(options.unit).unwrap_or(ForceUnit::Kgf),
        day,
        handle: if test.manual_entry.has_handle { occasion.handle.clone() } else { String::new() },
        condition: occasion.condition.clone(),
        pain: entry.pain,
    };
    match entry.remark.as_ref().and_then(|remark| against(remark, &readings)) {
        Some(text) => Err(vec![Refusal::Remark(text)]),
        None => Ok(readings),
    }
}

/// How a remark disagrees with what its row is read as, if it does.
fn against(Remark { text, said }: &Remark, readings: &Readings) -> Option<String> {
    let is_another_test = |named| match named {
        NamedTest::Known(test) => test != readings.test,
        NamedTest::Pinch => !readings.test.is_a_pinch(),
    };
    let read_as = match (said.hand, readings.hand) {
        _ if readings.values.is_empty() => return None,
        _ if said.test.is_some_and(is_another_test) => readings.test.name().into(),
        _ if said.unit.is_some_and(|unit| unit != readings.unit) => readings.unit.to_string(),
        (Some(NamedHand::Plain(said)), Some(hand)) if said != hand => format!("the {hand} hand"),
        _ => return None,
    };
    Some(format!(
        "it is read as {read_as}, but its remark says {}. Skip it, or ignore that column",
        excerpt(text)
    ))
}

/// The number as it was typed, if it is one that often stands for a missing reading.
fn stand_in(value: f64, readings: &Readings) -> Option<f64> {
    let is_it =
        |typed: &f64| (readings.test.manual_entry.in_stored_unit(*typed, readings.unit) - value).abs() < 1e-6;
    STAND_INS.into_iter().find(is_it)
}

impl Sets {
    pub(super) fn add(
        &mut self,
        place: String,
        readings: Readings,
        today: chrono::NaiveDate,
        account: &mut Account,
    ) {
        if let Err(error) = readings.check(today) {
            let may_be_missing =
                readings.values.iter().any(|&value| value < 0.0 || stand_in(value, &readings).is_some());
            return account.stop(format!("{place}: {error}"), may_be_missing.then_some(Answer::Missing));
        }
        let index = *self.by_occasion.entry(readings.occasion()).or_insert(self.all.len());
        match self.all.get_mut(index) {
            None => self.all.push((place, readings)),
            Some((earlier_place, earlier))
                if earlier.unmeasured.is_some() && readings.unmeasured.is_none() =>
            {
                account.leave_out(earlier_place.clone(), format!("{place} has readings of that test"));
                self.all[index] = (place, readings);
            }
            Some((earlier_place, earlier))
                if readings.unmeasured.is_some() || earlier.has_the_values(&readings.values) =>
            {
                account.leave_out(place, format!("it repeats {earlier_place}"));
            }
            Some((earlier_place, _)) if *earlier_place == place => account.stop(
                format!("{place}: it has two sets of the same test, hand and day. Say what their headings mean, or which is to be ignored"),
                Answer::Column,
            ),
            Some((earlier_place, _)) => account.stop(
                format!(
                    "{place}: {earlier_place} has other readings of the same test, hand and day. Keep one"
                ),
                Answer::SkippedLines,
            ),
        }
    }

    pub(super) fn query_slips(&self, keeps_doubtful: bool, account: &mut Account) {
        let series = |readings: &Readings| {
            (readings.patient.id.0, readings.hand.map(|hand| hand as u8), readings.test.name())
        };
        let mut highest_of_series = HashMap::new();
        for (_, readings) in &self.all {
            for &value in readings.values.iter().filter(|&&value| stand_in(value, readings).is_none()) {
                let highest = highest_of_series.entry(series(readings)).or_insert(value);
                *highest = value.max(*highest);
            }
        }
        for (place, readings) in &self.all {
            let Some((lowest, highest)) = stats::extent(readings.values.iter().copied()) else { continue };
            // Hardly anyone grips 99 kgf, but 99 lbf or 99 N is ordinary beside others like it.
            let is_out_of_place = |typed: f64| {
                let is_far = |&other: &f64| other < highest && are_far_apart(readings.test, other, highest);
                typed > 100.0
                    || is_far(&lowest)
                    || highest_of_series
                        .get(&series(readings))
                        .map_or(readings.unit == ForceUnit::Kgf, is_far)
            };
            let doubt = match stand_in(highest, readings).filter(|&typed| is_out_of_place(typed)) {
                Some(typed) => {
                    Some((format!("{place}: {typed} may stand for a missing reading"), Answer::Missing))
                }
                None if are_far_apart(readings.test, lowest, highest) => Some((
                    format!("{place}: the readings {} differ widely", readings.shown(&readings.values)),
                    Answer::KeepDoubtful,
                )),
                None => None,
            };
            let Some((text, answer)) = doubt else { continue };
            let is_gross = answer == Answer::Missing
                || (highest > MOST_RATIO * lowest && highest - lowest > MOST_APART_N);
            if is_gross && !keeps_doubtful {
                account.stop(format!("{text}. Check it"), answer);
            } else {
                account.warn(text + ".");
            }
        }
    }
}
