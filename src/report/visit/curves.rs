//! A visit's one row of charts: both hands' force curves, and the trend.

use crate::document::{Chart, Mark};
use crate::error::Result;
use crate::lab::Lab;
use crate::plain_text::distinct;
use crate::report::{charts, trends};
use crate::session::TestKey;
use crate::summary::trend::MeasureTrend;
use crate::summary::visit::VisitSummary;
use crate::summary::{self, CountedTrial};

const MOST_CHARTS: usize = 3;

pub(super) fn charts(lab: &Lab, visit: &VisitSummary<'_>) -> Result<Vec<Chart>> {
    let mut strengths = Vec::new();
    for trend in visit.trends.iter().filter(|trend| trend.test.is_none()) {
        strengths.extend(best_efforts(lab, visit, trend)?);
    }
    let mut holds = Vec::new();
    for test in distinct(visit.counted().map(|summarised| summarised.record.test())) {
        holds.extend(lead_holds(lab, visit, &test)?);
    }
    let followed =
        visit.headline_trends().filter(|trend| trend.points.iter().any(|point| point.day < visit.day));
    let trends =
        trends::charts(followed, &visit.trends, &visit.patient, &visit.goals, lab.config.settings.force_unit);

    // The first of each kind, then whatever has room.
    let mut ranked: Vec<(usize, usize, Chart)> = Vec::new();
    for (kind, charts) in [strengths, holds, trends].into_iter().enumerate() {
        ranked.extend(charts.into_iter().enumerate().map(|(rank, chart)| (rank, kind, chart)));
    }
    ranked.sort_by_key(|&(rank, kind, _)| (rank, kind));
    ranked.truncate(MOST_CHARTS);
    ranked.sort_by_key(|&(rank, kind, _)| (kind, rank));
    Ok(ranked.into_iter().map(|(_, _, chart)| chart).collect())
}

/// Each hand's strongest effort in the session that gave its figure.
fn best_efforts(lab: &Lab, visit: &VisitSummary<'_>, trend: &MeasureTrend) -> Result<Option<Chart>> {
    let mut efforts = Vec::new();
    for hand in visit.sides.in_order() {
        let Some(point) = trend.on(visit.day, hand) else { continue };
        let is_of_the_trend = |(trial, _): &CountedTrial<'_>| {
            trial.hand == hand
                && trial.task.requirements().direction() == point.figure.direction
                && trial.task.strength_measure() == Some(trend.measure)
        };
        if let Some(best) = summary::strongest(summary::counted(point.record).filter(is_of_the_trend)) {
            efforts.push((trends::line_of(hand, visit.sides, Mark::Line), best));
        }
    }
    let title = match (trend.measure.manual_entry(), trend.qualifiers.first()) {
        (None, Some(direction)) => format!("Best {direction}"),
        _ if trend.is_grip_strength() => "Best grip".into(),
        _ => format!("Best {}", trend.measure.short_name().to_lowercase()),
    };
    charts::force_overlay(lab, &[vec![title], trend.tags()].concat().join(", "), efforts)
}

fn lead_holds(lab: &Lab, visit: &VisitSummary<'_>, test: &TestKey) -> Result<Option<Chart>> {
    let sessions = || visit.counted().filter(|summarised| summarised.record.test() == *test);
    let mut efforts = Vec::new();
    for hand in visit.sides.in_order() {
        let of_the_hand = || sessions().filter(|summarised| summarised.record.session.hand == hand);
        let untagged = of_the_hand().rfind(|summarised| summarised.record.setup.condition.is_empty());
        let latest = untagged.or_else(|| of_the_hand().next_back());
        if let Some(hold) =
            latest.and_then(|summarised| summary::lead_hold(summary::counted(summarised.record)))
        {
            efforts.push((trends::line_of(hand, visit.sides, Mark::Line), hold));
        }
    }
    let title = sessions().next_back().map_or("", |latest| &latest.record.session.title);
    charts::force_overlay(lab, title, efforts)
}
