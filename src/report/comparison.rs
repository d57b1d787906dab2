//! The report of two sessions laid over one another.

use super::progress::across;
use super::session::figure_blocks;
use super::{change, charts};
use crate::document::{Block, Chart, Document, Mark, Series, XAxis};
use crate::error::{OutputError, Result};
use crate::lab::Lab;
use crate::session::SessionRecord;
use crate::signal::stats;
use crate::summary::{self, CountedTrial, SummarisedSession, lead_hold};

pub(super) fn report(lab: &Lab, mut pair: [&SessionRecord; 2]) -> Result<Document> {
    pair.sort_by_key(|record| record.session.order());
    let settings = &lab.config.settings;
    let [earlier, later] = pair.map(SummarisedSession::of);
    if earlier.record.session.patient_id != later.record.session.patient_id {
        return Err(OutputError::TwoPatients.into());
    }
    let mut report = across(lab, "Two sessions compared", &later.record.patient_details, &pair);
    let thresholds = lab.retests().thresholds([later.record])?;
    report.note = change::sentences(&earlier, &later, &thresholds, settings.force_unit);
    report.section("Findings", [Block::Bullets(report.note.clone()), Block::Charts(overlays(lab, pair)?)]);
    report.add(figure_blocks(&later, Some(&earlier), &thresholds, settings.force_unit));
    Ok(report)
}

/// Each session's main effort, timed from its own start.
fn overlays(lab: &Lab, pair: [&SessionRecord; 2]) -> Result<Vec<Chart>> {
    let mut efforts = Vec::new();
    let mut frequencies = Vec::new();
    for record in pair {
        let Some(effort) =
            lead_hold(summary::counted(record)).or(summary::strongest(summary::counted(record)))
        else {
            continue;
        };
        let name = format!("{} (#{})", record.session.started_at.format("%-d %b %y"), record.session.number);
        if let Some(points) = mean_median_frequency(lab, effort)? {
            frequencies.push(Series::new(&name, Mark::Line, points));
        }
        efforts.push((Series::new(name, Mark::Line, Vec::new()), effort));
    }
    let force = charts::force_overlay(lab, "Force", efforts)?;
    let frequency = Chart::new("Median frequency (Hz)", XAxis::Seconds, frequencies);
    Ok(force.into_iter().chain([frequency]).filter(Chart::has_points).collect())
}

/// Averaged over the muscles.
fn mean_median_frequency(lab: &Lab, (trial, result): CountedTrial<'_>) -> Result<Option<Vec<(f64, f64)>>> {
    let Some(chart) = charts::median_frequency(lab, trial, result)? else { return Ok(None) };
    let origin_s = result.main_contraction.map_or(0.0, |contraction| contraction.start_s);
    let mean_at = |&(time_s, _): &(f64, f64)| {
        let muscles =
            chart.series.iter().filter_map(|muscle| muscle.points.iter().find(|point| point.0 == time_s));
        Some((time_s - origin_s, stats::mean(muscles.map(|point| point.1))?))
    };
    Ok(Some(chart.series[0].points.iter().filter_map(mean_at).collect()))
}
