//! The charts of a session, built from what is stored.

use super::bands;
use crate::analysis::hold::DROP_LINE;
use crate::analysis::quality::{self, Fault};
use crate::analysis::{ChannelResult, Meter, Task, TrialResult, WindowRecord, Zero};
use crate::document::{Chart, Mark, Series, XAxis};
use crate::error::Result;
use crate::lab::Lab;
use crate::plain_text::distinct;
use crate::signal::{ChannelKind, channel_title, stats};
use crate::store::{StoredChannel, Trial};
use crate::summary::Counted;

const POINTS: usize = 400;
/// How much rest is drawn before an effort, so that its rise shows.
const LEAD_IN_S: f64 = 0.3;
/// More lines than colours cannot be told apart.
const MOST_MUSCLES: usize = 6;
/// A weaker second lies between the efforts of a series, and holds only noise.
const LEAST_SHARE_OF_AN_EFFORT: f64 = 0.4;

/// A trial's corrected force in the clinic's unit, timed from `origin_s`. Withheld force is not drawn.
pub(crate) fn force_series(
    lab: &Lab,
    trial: &Trial,
    result: &TrialResult,
    origin_s: f64,
) -> Result<Option<Series>> {
    let channels = lab.records().channels(trial.id)?;
    let Some(channel) = channels.iter().find(|channel| channel.info().kind == ChannelKind::Force) else {
        return Ok(None);
    };
    let Some(force) = &result.force else { return Ok(None) };
    if result.withheld_for(ChannelKind::Force).is_some() {
        return Ok(None);
    }
    let readings = if result.quality.iter().any(|finding| finding.fault == Fault::Spike) {
        readings_without_spikes(channel)?
    } else {
        let extents = channel.overview(0.0..result.duration_s, POINTS)?;
        let middle = |(low, high): (f64, f64)| (low + high) / 2.0 * channel.info().standard_unit().1;
        extents.into_iter().map(|extent| extent.map_or(f64::NAN, middle)).collect()
    };
    let step_s = result.duration_s / readings.len().max(1) as f64;
    let zero = Zero { level: force.tare, inverted: force.inverted };
    let point = |(index, reading): (usize, f64)| {
        (
            index as f64 * step_s - origin_s,
            lab.config.settings.force_unit.convert(zero.force(reading), force.unit),
        )
    };
    Ok(Some(Series::new(&trial.title, Mark::Line, readings.into_iter().enumerate().map(point).collect())))
}

/// This decodes every sample, which a stored overview does not.
fn readings_without_spikes(channel: &StoredChannel<'_>) -> Result<Vec<f64>> {
    let mut meter = Meter::new(std::slice::from_ref(channel.info()), &Task::Free, None);
    channel.each_chunk(|values| meter.push(0, values))?;
    let Some(mut trace) = meter.finish().force else { return Ok(Vec::new()) };
    quality::remove_spikes(&mut trace.values, trace.rate_hz);
    let mean = |points: &[f64]| {
        stats::mean(points.iter().copied().filter(|value| !value.is_nan())).unwrap_or(f64::NAN)
    };
    Ok(trace.values.chunks(trace.values.len().div_ceil(POINTS).max(1)).map(mean).collect())
}

/// The force of several trials over one another. A single one also shows its 90 % line.
pub(crate) fn force(lab: &Lab, trials: &[(&Trial, &TrialResult)]) -> Result<Option<Chart>> {
    let Some(force) = trials.iter().find_map(|(_, result)| result.force.as_ref()) else { return Ok(None) };
    let unit = lab.config.settings.force_unit;
    let has_both_hands = trials.iter().any(|(trial, _)| trial.hand != trials[0].0.hand);
    let mut series = Vec::new();
    for (trial, result) in trials {
        if let Some(mut curve) = force_series(lab, trial, result, 0.0)? {
            if has_both_hands {
                curve.name = format!("{}, trial {}", trial.hand.unwrap_or_default(), trial.number);
            }
            series.push(curve);
        }
    }
    if series.is_empty() {
        return Ok(None);
    }
    if let ([(trial, result)], Some(reference)) = (trials, force.reference)
        && trial.task.is_a_hold()
        && result.series.is_none()
        && let Some(hold) = result.main_contraction
    {
        let line = unit.convert(DROP_LINE * reference, force.unit);
        series.push(Series::new("90 % line", Mark::Guide, vec![(hold.start_s, line), (hold.end_s, line)]));
    }
    Ok(Some(Chart {
        from_zero: true,
        ..Chart::new(format!("Force ({})", unit.label(force.unit)), XAxis::Seconds, series)
    }))
}

/// Efforts of different sessions, each timed from its own start. Each comes with the empty line to draw it as.
pub(super) fn force_overlay(
    lab: &Lab,
    title: &str,
    efforts: Vec<(Series, Counted<'_>)>,
) -> Result<Option<Chart>> {
    let mut units = Vec::new();
    let mut lines = Vec::new();
    for (line, (trial, result)) in efforts {
        let origin_s = result.judged_start_s() - LEAD_IN_S;
        if let Some(mut curve) = force_series(lab, trial, result, origin_s)? {
            curve.points.retain(|point| point.0 >= 0.0);
            lines.push(Series { points: curve.points, ..line });
            units.extend(result.force.as_ref().map(|force| force.unit));
        }
    }
    // Counts and newtons cannot share an axis.
    let [unit] = distinct(units)[..] else { return Ok(None) };
    let title = format!("{title} ({})", lab.config.settings.force_unit.label(unit));
    Ok(Some(Chart { from_zero: true, ..Chart::new(title, XAxis::Seconds, lines) }))
}

/// Of a long effort, an even sample.
pub(crate) fn judged_windows(lab: &Lab, trial: &Trial, result: &TrialResult) -> Result<Vec<WindowRecord>> {
    let span = result.judged_seconds();
    lab.records().windows(trial.id, span.start as u32..span.end as u32, span.len().div_ceil(POINTS) as u32)
}

/// Median frequency through the main contraction, per muscle.
pub(crate) fn median_frequency(lab: &Lab, trial: &Trial, result: &TrialResult) -> Result<Option<Chart>> {
    let windows = judged_windows(lab, trial, result)?;
    let series = |(position, channel): (usize, &ChannelResult)| {
        let of_the_muscle =
            windows.iter().filter(|record| record.channel == position && record.window.set_aside.is_none());
        let strong_rms =
            stats::quantile(of_the_muscle.clone().map(|record| record.window.rms), 0.9).unwrap_or(0.0);
        let usable = of_the_muscle.filter(|record| {
            result.series.is_none() || record.window.rms > LEAST_SHARE_OF_AN_EFFORT * strong_rms
        });
        let point = |record: &WindowRecord| (f64::from(record.start_s) + 0.5, record.window.indices.mdf_hz);
        Series::new(channel_title(&channel.name), Mark::Line, usable.map(point).collect())
    };
    let muscles =
        result.channels.iter().enumerate().filter(|(_, channel)| channel.mdf.is_some()).take(MOST_MUSCLES);
    Ok(Some(Chart::new("Median frequency (Hz)", XAxis::Seconds, muscles.map(series).collect()))
        .filter(Chart::has_points))
}

/// Each muscle's packet energies at the start and the end of the effort, then through it.
pub(crate) fn band_energies(lab: &Lab, trial: &Trial, result: &TrialResult) -> Result<Vec<Chart>> {
    let chart = |channel: &ChannelResult| {
        let width_hz = channel.band_width_hz?;
        let bars = |name, shares: &Vec<f64>| {
            let bar = |(band, share): (usize, &f64)| ((band as f64 + 0.5) * width_hz, 100.0 * share);
            Series::new(name, Mark::Bars, shares.iter().enumerate().map(bar).collect())
        };
        let series = vec![
            bars("first quarter", channel.band_shares_start.as_ref()?),
            bars("last quarter", channel.band_shares_end.as_ref()?),
        ];
        Some(Chart {
            from_zero: true,
            ..Chart::new(
                format!("{}: energy by band (%)", channel_title(&channel.name)),
                XAxis::Labelled("Hz".into()),
                series,
            )
        })
    };
    let windows = judged_windows(lab, trial, result)?;
    let mut charts = Vec::new();
    for (position, channel) in result
        .channels
        .iter()
        .enumerate()
        .filter(|(_, channel)| channel.band_shares_start.is_some())
        .take(MOST_MUSCLES)
    {
        let of_the_muscle = windows.iter().filter(|record| record.channel == position);
        charts.extend(chart(channel));
        charts.extend(bands::chart(channel, &bands::columns(of_the_muscle, result.judged_seconds())));
    }
    Ok(charts)
}
