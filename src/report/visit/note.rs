//! A visit's note: a line for each result, then what the reader must know of them.

use chrono::NaiveDate;

use super::{cautions, words};
use crate::plain_text::{as_sentence, distinct};
use crate::report::note::NoteWriter;
use crate::report::trends::hand_name;
use crate::report::{care, findings, loss};
use crate::signal::ForceUnit;
use crate::summary::trend::{MeasureTrend, TrendPoint};
use crate::summary::visit::VisitSummary;

pub(super) fn lines(visit: &VisitSummary<'_>, unit: ForceUnit) -> Vec<String> {
    let mut writer = NoteWriter::new(unit);
    let usual_day = day_compared_with(visit);
    let mut lines: Vec<String> =
        visit.headline_trends().map(|trend| result(visit, trend, usual_day, &mut writer)).collect();
    lines.extend(findings::against_the_norm(&visit.percentiles()));
    lines.extend(fatigue(visit, unit));
    lines.extend(words::movements(visit));
    if lines.is_empty() {
        lines.push(words::no_result(visit));
    }
    lines.extend(cautions::of_visit(visit, unit));
    lines.extend(care::goal_lines(&visit.goals, &visit.patient, visit.day, unit));
    lines.extend(care::as_lines(&words::of_the_therapist(visit)));
    let mut key = Vec::from_iter(usual_day.map(|day| format!("Changes are since {day}.")));
    key.extend(writer.key(visit.thresholds));
    if !key.is_empty() {
        lines.push(key.join(" "));
    }
    lines
}

/// The latest earlier day that any change is from.
fn day_compared_with(visit: &VisitSummary<'_>) -> Option<NaiveDate> {
    let mut days = Vec::new();
    for trend in visit.headline_trends() {
        let compared = visit.sides.in_order().into_iter().filter(|&hand| visit.change(trend, hand).is_some());
        days.extend(compared.filter_map(|hand| Some(visit.last_time(trend, hand)?.day)));
    }
    days.into_iter().max()
}

fn result(
    visit: &VisitSummary<'_>,
    trend: &MeasureTrend,
    usual_day: Option<NaiveDate>,
    writer: &mut NoteWriter,
) -> String {
    let points: Vec<&TrendPoint> =
        visit.sides.in_order().into_iter().filter_map(|hand| trend.on(visit.day, hand)).collect();
    let mut parts = Vec::new();
    for point in &points {
        let hand = point.figure.hand;
        let mut part = writer.value(point);
        if trend.measure.has_hand() {
            part = format!("{} {part}", hand_name(hand, visit.sides));
        }
        if let (Some(change), Some(earlier)) = (visit.change(trend, hand), visit.last_time(trend, hand)) {
            let since = if Some(earlier.day) == usual_day {
                String::new()
            } else {
                format!("since {} ", earlier.day)
            };
            part += &format!(", {since}{}", writer.change(change));
        }
        parts.push(part);
    }
    if let Some(ratio) = visit.ratio(trend, visit.day) {
        parts.push(format!("ratio {}", writer.ratio(&ratio)));
    }
    format!("{}: {}.", words::with_source(trend.name_among(&visit.trends), &points), parts.join("; "))
}

/// A line for each test of fatigue. How much was lost has been told with the results.
fn fatigue(visit: &VisitSummary<'_>, unit: ForceUnit) -> Vec<String> {
    let mut outcomes: Vec<(String, String)> = Vec::new();
    for hand in visit.sides.in_order() {
        let of_the_hand = visit.counted().filter(|summarised| summarised.record.session.hand == hand);
        for summarised in of_the_hand.filter(|summarised| !visit.was_repeated(summarised)) {
            let title = summarised.record.title_and_condition();
            let losses = &summarised.summary.losses;
            for loss in losses {
                let side = loss.hand.map_or("in the hold".into(), |hand| format!("in the {hand} hand"));
                let turn = loss.direction.map_or(String::new(), |direction| format!("'s {direction}"));
                outcomes.extend(
                    loss::finding(loss).map(|finding| (title.clone(), format!("{side}{turn} {finding}"))),
                );
            }
            if losses.is_empty() {
                outcomes.extend(words::fatigue_of_a_hand(summarised, unit).map(|outcome| (title, outcome)));
            }
        }
    }
    let line = |title: &String| {
        let its_own =
            outcomes.iter().filter(|(other, _)| other == title).map(|(_, outcome)| outcome.as_str());
        as_sentence(format!("{title}: {}", its_own.collect::<Vec<_>>().join("; ")))
    };
    distinct(outcomes.iter().map(|(title, _)| title)).into_iter().map(line).collect()
}
