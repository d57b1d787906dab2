//! A visit's one row of charts: both hands' force curves, and the trend.

use crate::document::{Chart, Mark};
use crate::error::Result;
use crate::lab::Lab;
use crate::plain_text::distinct;
use crate::report::{charts, trends};
use crate::summary::track::Track;
use crate::summary::visit::Visit;
use crate::summary::{self, Counted};

const MOST_CHARTS: usize = 3;

pub(super) fn charts(lab: &Lab, visit: &Visit<'_>) -> Result<Vec<Chart>> {
    let mut strengths = Vec::new();
    for track in visit.tracks.iter().filter(|track| track.test.is_none()) {
        strengths.extend(best_efforts(lab, visit, track)?);
    }
    let mut holds = Vec::new();
    for title in distinct(visit.counted().map(|summarised| &summarised.record.session.title)) {
        holds.extend(lead_holds(lab, visit, title)?);
    }
    let followed =
        visit.headline_tracks().filter(|track| track.entries.iter().any(|entry| entry.day < visit.day));
    let trends = trends::charts(followed, &visit.tracks, visit.patient, lab.config.settings.force_unit);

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
fn best_efforts(lab: &Lab, visit: &Visit<'_>, track: &Track) -> Result<Option<Chart>> {
    let mut efforts = Vec::new();
    for hand in visit.sides.in_order() {
        let Some(entry) = track.on(visit.day, hand) else { continue };
        let Some(summarised) = visit.session_of(entry) else { continue };
        let is_of_the_track = |(trial, _): &Counted<'_>| {
            trial.hand == hand
                && trial.task.is_a_brief_effort()
                && trial.task.direction() == entry.figure.direction
                && trial.task.grasp() == track.measure.grasp()
        };
        if let Some(best) = summary::strongest(summary::counted(summarised.record).filter(is_of_the_track)) {
            efforts.push((trends::line_of(hand, visit.sides, Mark::Line), best));
        }
    }
    let title = match (track.measure.grasp(), track.qualifiers.first()) {
        (None, Some(direction)) => format!("Best {direction}"),
        _ if track.is_grip_strength() => "Best grip".into(),
        _ => format!("Best {}", track.measure.short_name().to_lowercase()),
    };
    charts::force_overlay(lab, &title, efforts)
}

fn lead_holds(lab: &Lab, visit: &Visit<'_>, title: &str) -> Result<Option<Chart>> {
    let mut efforts = Vec::new();
    for hand in visit.sides.in_order() {
        let latest = visit.counted().rfind(|summarised| {
            summarised.record.session.title == title && summarised.record.session.hand == hand
        });
        if let Some(hold) =
            latest.and_then(|summarised| summary::lead_hold(summary::counted(summarised.record)))
        {
            efforts.push((trends::line_of(hand, visit.sides, Mark::Line), hold));
        }
    }
    charts::force_overlay(lab, title, efforts)
}
