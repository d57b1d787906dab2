//! Charts of a measure from visit to visit. A hand keeps its colour in every one.

use chrono::{Datelike, NaiveDate};

use crate::document::{Chart, Mark, Series, XAxis};
use crate::protocol::Hand;
use crate::signal::{ForceUnit, Unit};
use crate::store::PatientDetails;
use crate::summary::Standing;
use crate::summary::track::{Entry, Instrument, Track};
use crate::summary::visit::Sides;

pub(super) fn hand_name(hand: Option<Hand>, sides: Sides) -> String {
    match hand {
        Some(hand) if sides.is_affected(hand) && sides.has_an_unaffected_hand() => {
            format!("{hand} (affected)")
        }
        Some(hand) => hand.to_string(),
        None => "hand not stated".into(),
    }
}

/// An empty line in a hand's own colour.
pub(super) fn line_of(hand: Option<Hand>, sides: Sides, mark: Mark) -> Series {
    let tone = sides.in_order().iter().position(|&listed| listed == hand);
    Series { tone, ..Series::new(hand_name(hand, sides), mark, Vec::new()) }
}

/// A chart for each track that can be drawn.
pub(crate) fn charts<'a>(
    tracks: impl IntoIterator<Item = &'a Track>,
    all: &[Track],
    patient: &PatientDetails,
    unit: ForceUnit,
) -> Vec<Chart> {
    let calibrated = tracks.into_iter().filter(|track| !track.unit.is_uncalibrated());
    calibrated
        .map(|track| chart(track, &track.name_among(all), patient, unit))
        .filter(Chart::has_points)
        .collect()
}

fn position(day: NaiveDate) -> f64 {
    day.num_days_from_ce().into()
}

fn chart(track: &Track, name: &str, patient: &PatientDetails, unit: ForceUnit) -> Chart {
    let sides = Sides::of(patient);
    let points = |is_wanted: &dyn Fn(&Entry) -> bool| -> Vec<(f64, f64)> {
        let wanted = track.entries.iter().filter(|entry| {
            entry.figure.is_exact() && track.is_as_long_as_the_latest(entry) && is_wanted(entry)
        });
        wanted.map(|entry| (position(entry.day), entry.figure.in_unit(unit).0)).collect()
    };
    let mut series = Vec::new();
    for hand in sides.in_order() {
        series.push(Series {
            points: points(&|entry| entry.figure.hand == hand),
            ..line_of(hand, sides, Mark::Dots)
        });
    }
    series.push(Series::new("typed", Mark::Rings, points(&|entry| entry.instrument == Instrument::Dial)));
    series.push(Series::new("caution", Mark::Flags, points(&|entry| !entry.figure.cautions.is_empty())));
    series.extend(norm_band(track, patient, unit));
    series.retain(|line| !line.points.is_empty());
    let title = match track.unit.label(unit).as_str() {
        "" => name.to_owned(),
        label => format!("{name} ({label})"),
    };
    Chart { from_zero: true, ..Chart::new(title, XAxis::Days, series) }
}

fn norm_band(track: &Track, patient: &PatientDetails, unit: ForceUnit) -> Option<Series> {
    let band = |entry: &Entry| {
        Some((position(entry.day), Standing::of(&entry.figure, patient, entry.day)?.norm.band_n()))
    };
    let (first_day, first_band_n) = track.entries.iter().find_map(band)?;
    let (last_day, last_band_n) = track.entries.iter().rev().find_map(band)?;
    let start_day = first_day.min(last_day - Chart::LEAST_DAYS);
    let edge = |side: usize| {
        let shown = |band_n: [f64; 2]| unit.convert(band_n[side], Unit::Newton);
        [(start_day, shown(first_band_n)), (last_day, shown(last_band_n)), (last_day, f64::NAN)]
    };
    Some(Series::new("norm, P20 to P80", Mark::Guide, [edge(0), edge(1)].concat()))
}
