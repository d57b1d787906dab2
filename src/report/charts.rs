//! The charts of a session, built from what is stored.

use super::findings::channel_title;
use super::{Chart, Mark, Series};
use crate::analysis::force::DROP_LINE;
use crate::analysis::{ChannelResult, TrialResult, WindowRecord};
use crate::error::Result;
use crate::session::Lab;
use crate::signal::ChannelKind;
use crate::store::Trial;

const POINTS: usize = 400;
const MOST_MUSCLES: usize = 6;

/// A trial's tared force in the clinic's unit, timed from `origin_s`.
pub(crate) fn force_series(
    lab: &Lab,
    trial: &Trial,
    result: &TrialResult,
    origin_s: f64,
) -> Result<Option<Series>> {
    let inputs = lab.store.inputs(trial.id)?;
    let channel = inputs.iter().position(|input| input.info.kind == ChannelKind::Force);
    let Some((channel, force)) = channel.zip(result.force.as_ref()) else { return Ok(None) };
    let extents = lab.store.overview(trial.id, channel, &inputs[channel], 0.0..result.duration_s, POINTS)?;
    let (step_s, factor) =
        (result.duration_s / extents.len().max(1) as f64, inputs[channel].info.standard_unit().1);
    let shown = |(low, high): (f64, f64)| {
        lab.config.settings.force_unit.convert((low + high) / 2.0 * factor - force.tare, force.unit)
    };
    let points = extents
        .iter()
        .enumerate()
        .map(|(index, extent)| (index as f64 * step_s - origin_s, extent.map_or(f64::NAN, shown)));
    Ok(Some(Series::new(&trial.title, Mark::Line, points.collect())))
}

/// The force of several trials over one another. A single one also shows its 90 % line.
pub(crate) fn force(lab: &Lab, trials: &[(&Trial, &TrialResult)]) -> Result<Option<Chart>> {
    let Some(force) = trials.iter().find_map(|(_, result)| result.force.as_ref()) else { return Ok(None) };
    let unit = lab.config.settings.force_unit;
    let series =
        trials.iter().filter_map(|(trial, result)| force_series(lab, trial, result, 0.0).transpose());
    let mut series = series.collect::<Result<Vec<_>>>()?;
    if trials.iter().any(|(trial, _)| trial.hand != trials[0].0.hand) {
        for (series, (trial, _)) in series.iter_mut().zip(trials) {
            series.name = format!("{}, trial {}", trial.hand.unwrap_or_default(), trial.number);
        }
    }
    if let ([(trial, result)], Some(reference)) = (trials, force.reference)
        && let Some(hold) = result.main_contraction.filter(|_| trial.task.tests_fatigue())
    {
        let line = unit.convert(DROP_LINE * reference, force.unit);
        series.push(Series::new("90 % line", Mark::Guide, vec![(hold.start_s, line), (hold.end_s, line)]));
    }
    Ok(Some(Chart {
        from_zero: true,
        ..Chart::new(format!("Force ({})", unit.label(force.unit)), "seconds", series)
    }))
}

/// Median frequency through the main contraction, per muscle.
pub(crate) fn median_frequency(lab: &Lab, trial: &Trial, result: &TrialResult) -> Result<Option<Chart>> {
    let span = result.main_contraction.map_or(0..0, |contraction| contraction.windows());
    let windows = lab.store.windows(
        trial.id,
        span.start as u32..span.end as u32,
        span.len().div_ceil(POINTS) as u32,
    )?;
    let series = |(position, channel): (usize, &ChannelResult)| {
        let own = windows.iter().filter(|record| record.channel == position && record.window.is_measured());
        let point = |record: &WindowRecord| (f64::from(record.start_s) + 0.5, record.window.indices.mdf_hz);
        Series::new(channel_title(&channel.name), Mark::Line, own.map(point).collect())
    };
    let muscles =
        result.channels.iter().enumerate().filter(|(_, channel)| channel.mdf.is_some()).take(MOST_MUSCLES);
    Ok(Some(Chart::new("Median frequency (Hz)", "seconds", muscles.map(series).collect()))
        .filter(Chart::has_points))
}

/// Each muscle's packet energies at the start and the end of the main contraction.
pub(crate) fn band_energies(result: &TrialResult) -> Vec<Chart> {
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
            ..Chart::new(format!("{}: energy by band (%)", channel_title(&channel.name)), "Hz", series)
        })
    };
    result.channels.iter().filter_map(chart).take(MOST_MUSCLES).collect()
}
