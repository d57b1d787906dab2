//! Charts of a measure from visit to visit. A hand keeps its colour in every one.

use chrono::{Datelike, NaiveDate};

use crate::document::{Chart, Mark, Series, XAxis};
use crate::signal::{ForceUnit, Hand, Unit};
use crate::store::PatientDetails;
use crate::summary::GripPercentile;
use crate::summary::goals::{self, GoalProgress};
use crate::summary::trend::{MeasureTrend, TrendPoint};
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
    let colour_index = sides.in_order().iter().position(|&listed| listed == hand);
    Series { colour_index, ..Series::new(hand_name(hand, sides), mark, Vec::new()) }
}

/// A chart for each trend that can be drawn.
pub(crate) fn charts<'a>(
    trends: impl IntoIterator<Item = &'a MeasureTrend<'a>>,
    all: &[MeasureTrend],
    patient: &PatientDetails,
    goals: &[GoalProgress<'_>],
    unit: ForceUnit,
) -> Vec<Chart> {
    let calibrated = trends.into_iter().filter(|trend| !trend.unit.is_uncalibrated());
    calibrated
        .map(|trend| chart(trend, &trend.name_among(all), patient, goals, unit))
        .filter(Chart::has_points)
        .collect()
}

fn position(day: NaiveDate) -> f64 {
    day.num_days_from_ce().into()
}

pub(super) fn chart(
    trend: &MeasureTrend,
    name: &str,
    patient: &PatientDetails,
    goals: &[GoalProgress<'_>],
    unit: ForceUnit,
) -> Chart {
    let sides = Sides::of(patient);
    let points = |is_wanted: &dyn Fn(&TrendPoint) -> bool| -> Vec<(f64, f64)> {
        let wanted = trend.points.iter().filter(|point| {
            point.figure.is_exact() && trend.has_the_latest_duration(point) && is_wanted(point)
        });
        wanted.map(|point| (position(point.day), point.figure.in_unit(unit).0)).collect()
    };
    let mut series = Vec::new();
    for hand in sides.in_order() {
        let mut line =
            Series { points: points(&|point| point.figure.hand == hand), ..line_of(hand, sides, Mark::Dots) };
        if !trend.measure.has_hand() {
            line.name.clear();
            line.colour_index = Some(0);
        }
        series.push(line);
    }
    series.extend(goals.iter().filter_map(|goal| goal_line(goal, trend, sides, unit)));
    series.push(Series::new("typed", Mark::Rings, points(&|point| point.record.is_from_a_dial())));
    series.push(Series::new("caution", Mark::Flags, points(&|point| !point.figure.cautions.is_empty())));
    series.extend(norm_band(trend, unit));
    series.retain(|line| !line.points.is_empty());
    Chart { from_zero: true, ..Chart::new(trend.unit.heading(name, unit), XAxis::Days, series) }
}

/// From the episode's first value to the day when the goal is due, or else to the latest value.
fn goal_line(
    progress: &GoalProgress<'_>,
    trend: &MeasureTrend,
    sides: Sides,
    unit: ForceUnit,
) -> Option<Series> {
    let goal = &progress.goal;
    let days = || {
        trend.points.iter().filter(|point| point.record.episode.number == goal.episode).map(|point| point.day)
    };
    let first_day = days().next().filter(|_| goals::is_for(goal, trend))?;
    let end = goal.due.filter(|&due| due > first_day).or(days().next_back())?;
    let start = position(first_day).min(position(end) - Chart::LEAST_DAYS);
    let target = progress.target();
    let level = target.in_unit(unit).0;
    Some(Series {
        name: format!("goal {}{}", target.digits(unit), if progress.is_met() { ", met" } else { "" }),
        points: vec![(start, level), (position(end), level)],
        ..line_of(goal.hand.or(Some(sides.first())), sides, Mark::Goal)
    })
}

fn norm_band(trend: &MeasureTrend, unit: ForceUnit) -> Option<Series> {
    let band = |point: &TrendPoint| {
        Some((position(point.day), GripPercentile::of(&point.figure, point.record)?.norm.band_n()))
    };
    let (first_day, first_band_n) = trend.points.iter().find_map(band)?;
    let (last_day, last_band_n) = trend.points.iter().rev().find_map(band)?;
    let start_day = first_day.min(last_day - Chart::LEAST_DAYS);
    let edge = |side: usize| {
        let shown = |band_n: [f64; 2]| unit.convert(band_n[side], Unit::Newton);
        [(start_day, shown(first_band_n)), (last_day, shown(last_band_n)), (last_day, f64::NAN)]
    };
    Some(Series::new("norm, P20 to P80", Mark::Guide, [edge(0), edge(1)].concat()))
}
