//! A visit's table: each hand, their ratio, the last visit and the change.

use chrono::NaiveDate;

use super::cells::{Marks, with_its_direction};

use crate::document::{Block, Table};
use crate::plain_text::{as_sentence, capitalised, distinct, in_a_sentence};
use crate::report::change_words;
use crate::session::SessionRecord;
use crate::signal::{ForceUnit, Hand};
use crate::summary::change::Basis;
use crate::summary::trend::MeasureTrend;
use crate::summary::visit::VisitSummary;
use crate::summary::{self, Figure};

const NOT_GIVEN: &str = "not given";

fn short_name(hand: Option<Hand>) -> String {
    hand.map_or("Unstated".into(), |hand| capitalised(&hand.to_string()))
}

fn full_name(hand: Option<Hand>, visit: &VisitSummary<'_>) -> String {
    match hand {
        Some(hand) if visit.sides.is_affected(hand) => format!("Affected\n{hand}"),
        Some(hand) if visit.sides.has_an_unaffected_hand() => format!("Unaffected\n{hand}"),
        _ => short_name(hand),
    }
}

/// The latest earlier day on which any of this day's figures was measured.
fn last_visit(visit: &VisitSummary<'_>) -> Option<NaiveDate> {
    let points = visit.headline_trends().flat_map(|trend| &trend.points);
    points.map(|point| point.day).filter(|&day| day < visit.day).max()
}

pub(super) fn results(visit: &VisitSummary<'_>, unit: ForceUnit) -> Vec<Block> {
    let hands = visit.hands();
    let last_visit = last_visit(visit);
    let has_ratio = hands.len() > 1 && visit.sides.have_a_ratio();
    let ratio_heading = if has_ratio { vec!["Ratio".to_owned()] } else { Vec::new() };
    let short_names: Vec<String> = hands.iter().map(|&hand| short_name(hand)).collect();
    let span = hands.len() + usize::from(has_ratio);

    let mut table = Table { numbers_from: Some(1), stressed: Some(1), ..Table::new(["Test"], []) };
    table.groups = vec![(String::new(), 1), ("This visit".into(), span)];
    table.headings.extend(hands.iter().map(|&hand| full_name(hand, visit)).chain(ratio_heading.clone()));
    if let Some(day) = last_visit {
        table.groups.extend([(format!("Last visit, {day}"), span), ("Change".into(), hands.len())]);
        table.headings.extend([short_names.clone(), ratio_heading, short_names].concat());
    }

    let mut marks = Marks::default();
    for trend in visit.headline_trends().filter(|trend| trend.measure.has_hand()) {
        let mut row = vec![trend.unit.heading(&trend.name_among(&visit.trends), unit)];
        for &hand in &hands {
            let point = trend.on(visit.day, hand);
            row.push(if point.is_none() && is_withheld(visit, trend, hand) {
                NOT_GIVEN.into()
            } else {
                marks.value(point, unit)
            });
        }
        if has_ratio {
            row.push(marks.ratio(visit.ratio(trend, visit.day).as_ref()));
        }
        if last_visit.is_some() {
            row.extend(hands.iter().map(|&hand| marks.value(visit.last_time(trend, hand), unit)));
            if has_ratio {
                row.push(marks.ratio(visit.ratio_last_time(trend).as_ref()));
            }
            let changes = hands.iter().map(|&hand| visit.change(trend, hand));
            row.extend(changes.map(|change| marks.change(change.as_ref(), unit)));
        }
        table.rows.push(row);
    }
    let scores = scores(visit, last_visit, &mut marks, unit);
    if table.rows.is_empty() && scores.rows.is_empty() {
        return Vec::new();
    }

    let mut key = Vec::new();
    if has_ratio {
        key.push(format!("Ratio: {} as a share of {}.", visit.sides.first(), visit.sides.second()));
    }
    key.extend(marks.key());
    key.extend(thresholds(visit, unit));
    key.extend(older_figures(visit, last_visit));
    vec![Block::Table(table), Block::Table(scores), Block::Paragraph(key.join(" "))]
}

/// The questionnaires, and whatever else has no hand.
fn scores(
    visit: &VisitSummary<'_>,
    last_visit: Option<NaiveDate>,
    marks: &mut Marks,
    unit: ForceUnit,
) -> Table {
    let mut table =
        Table { numbers_from: Some(1), stressed: Some(1), ..Table::new(["Score", "This visit"], []) };
    if let Some(day) = last_visit {
        table.headings.extend([format!("Last visit, {day}"), "Change".into()]);
    }
    for trend in visit.headline_trends().filter(|trend| !trend.measure.has_hand()) {
        let name = trend.unit.heading(&trend.name_among(&visit.trends), unit);
        let mut row = vec![with_its_direction(name, trend), marks.value(trend.on(visit.day, None), unit)];
        if last_visit.is_some() {
            row.push(marks.value(visit.last_time(trend, None), unit));
            row.push(marks.change_on_one_line(visit.change(trend, None).as_ref(), unit));
        }
        table.rows.push(row);
    }
    table
}

/// Where the thresholds come from, and how large the clinic's own are.
fn thresholds(visit: &VisitSummary<'_>, unit: ForceUnit) -> Vec<String> {
    let mut changes = Vec::new();
    let mut limits = Vec::new();
    for trend in visit.headline_trends() {
        for change in visit.sides.in_order().into_iter().filter_map(|hand| visit.change(trend, hand)) {
            if change.threshold.is_some_and(|threshold| threshold.basis == Basis::Clinic) {
                let name = in_a_sentence(&trend.name_among(&visit.trends));
                limits.extend(change_words::threshold(&change, unit).map(|size| format!("{name} {size}")));
            }
            changes.push(change);
        }
    }
    let mut sentences = change_words::sources(&changes, visit.thresholds, unit);
    if !limits.is_empty() {
        sentences.push(format!("Day-to-day limits: {}.", distinct(limits).join("; ")));
    }
    sentences
}

fn is_withheld(visit: &VisitSummary<'_>, trend: &MeasureTrend, hand: Option<Hand>) -> bool {
    visit.missing().into_iter().any(|(in_session, missing)| {
        missing.measure == trend.measure
            && missing.hand == hand
            && missing.direction == trend.points[0].figure.direction
            && in_session.record.setup.has_the_condition(&trend.condition)
            && trend.test.as_ref().is_none_or(|test| *test == in_session.record.test())
    })
}

/// Names the figures under "Last visit" that the last visit did not measure.
fn older_figures(visit: &VisitSummary<'_>, last_visit: Option<NaiveDate>) -> Vec<String> {
    let mut older: Vec<(NaiveDate, String)> = Vec::new();
    for trend in visit.headline_trends() {
        let name = in_a_sentence(&trend.name_among(&visit.trends));
        let days: Vec<_> = visit
            .sides
            .in_order()
            .into_iter()
            .filter_map(|hand| Some((hand, visit.last_time(trend, hand)?.day)))
            .collect();
        for &(hand, day) in days.iter().filter(|(_, day)| Some(*day) != last_visit) {
            let is_every_hand = days.iter().all(|&(_, other)| other == day);
            older.push((
                day,
                if is_every_hand {
                    name.clone()
                } else {
                    format!("{name} ({})", short_name(hand).to_lowercase())
                },
            ));
        }
    }
    let sentence = |day: NaiveDate| {
        let names =
            distinct(older.iter().filter(|(other_day, _)| *other_day == day).map(|(_, name)| name.as_str()));
        format!("Last measured on {day}: {}.", names.join("; "))
    };
    distinct(older.iter().map(|&(day, _)| day)).into_iter().map(sentence).collect()
}

/// The single efforts behind each strength, and how each arm was fitted.
pub(super) fn trials_and_fitting(visit: &VisitSummary<'_>, unit: ForceUnit) -> String {
    let mut sentences = Vec::new();
    for trend in visit.headline_trends() {
        let Some(score) = trend.measure.manual_entry().map(|typed| typed.score) else { continue };
        let efforts: Vec<String> =
            visit.hands().into_iter().filter_map(|hand| efforts(visit, trend, hand, unit)).collect();
        if !efforts.is_empty() {
            sentences.push(format!(
                "{} is the {score} of: {}.",
                trend.name_among(&visit.trends),
                efforts.join("; ")
            ));
        }
    }
    sentences.extend(fittings(visit).into_iter().map(as_sentence));
    sentences.join(" ")
}

fn fittings(visit: &VisitSummary<'_>) -> Vec<String> {
    let fitted =
        visit.counted().map(|summarised| summarised.record).filter(|record| !record.setup.fitting.is_empty());
    // Where each handle setting has a row, the rows name them.
    let has_handle_rows = visit.trends.iter().any(|trend| trend.handle.is_some());
    let has_electrodes = |record: &SessionRecord| !record.setup.fitting.electrodes_cm.is_empty();
    let is_told_with_electrodes = |record: &SessionRecord| {
        visit.counted().map(|summarised| summarised.record).any(|other| {
            has_electrodes(other)
                && other.session.hand == record.session.hand
                && other.setup.fitting.handle == record.setup.fitting.handle
        })
    };
    let fitted = fitted
        .filter(|record| has_electrodes(record) || !(has_handle_rows || is_told_with_electrodes(record)));
    match &distinct(fitted.map(|record| (record.session.hand, &record.setup.fitting)))[..] {
        [(_, one), (_, other)] if one == other => vec![format!("Both arms: {one}")],
        arms => arms.iter().map(|(hand, fitting)| format!("{} arm: {fitting}", short_name(*hand))).collect(),
    }
}

fn efforts(
    visit: &VisitSummary<'_>,
    trend: &MeasureTrend,
    hand: Option<Hand>,
    unit: ForceUnit,
) -> Option<String> {
    let record = trend.on(visit.day, hand)?.record;
    let with_a_target = summary::counted(record).filter(|(trial, result)| {
        trial.hand == hand
            && trial.task.strength_measure() == Some(trend.measure)
            && result.shortfall.is_none()
    });
    let peaks = with_a_target.filter_map(|(_, result)| result.force.as_ref()?.peak);
    let values = peaks.chain(record.counted_values());
    let digits: Vec<String> =
        values.map(|value| Figure::new(trend.measure, hand, value, trend.unit).digits(unit)).collect();
    if digits.len() < 2 {
        return None;
    }
    Some(format!("{} {}", short_name(hand).to_lowercase(), digits.join(", ")))
}
