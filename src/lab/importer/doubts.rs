//! What to ask about typed readings before they are stored.

use super::readings::Readings;
use crate::error::Result;
use crate::lab::{Importer, Records};
use crate::signal::stats;
use crate::summary::{Summary, are_far_apart, is_far_from_last_time, score};

impl Importer<'_> {
    /// Why the readings may hold a slip, in sentences.
    pub(crate) fn doubts(&self, readings: &Readings) -> Result<Vec<String>> {
        let Readings { test, hand, values, .. } = readings;
        let mut doubts = Vec::new();
        let (lowest, highest) = stats::extent(values.iter().copied()).unwrap_or_default();
        if are_far_apart(*test, lowest, highest) {
            doubts.push(format!(
                "{}: the readings {} differ widely.",
                readings.name(),
                readings.shown(values)
            ));
        }
        let history = Records { store: self.store }.history(readings.patient.id)?;
        let mut earlier = history.iter().rev().filter(|record| {
            record.session.day() < readings.day
                && !record.session.simulated
                && readings.is_made_as(&record.setup)
        });
        let last_time = earlier.find_map(|record| {
            let figure = Summary::of(record).get(test.measure, *hand)?.clone();
            if figure.unit.is_uncalibrated() { None } else { Some((figure.value, record.session.day())) }
        });
        if let Some((then, day)) = last_time
            && let Some(now) = score(test.measure, values)
            && is_far_from_last_time(*test, then, now)
        {
            doubts.push(format!(
                "{}: {} is far from the {} of {day}.",
                readings.name(),
                readings.shown(&[now]),
                readings.shown(&[then])
            ));
        }
        Ok(doubts)
    }

    /// What new readings would take the place of, in a sentence.
    pub(crate) fn replaced_by(&self, readings: &Readings) -> Result<Option<String>> {
        let Some(record) = self.latest_like(readings)? else { return Ok(None) };
        let values = record.counted_values();
        if values.is_empty() || readings.has_the_values(&values) {
            return Ok(None);
        }
        Ok(Some(format!(
            "{}: these replace the {} of {} (session {}).",
            record.name(),
            readings.shown(&values),
            readings.day,
            record.session.number
        )))
    }
}
