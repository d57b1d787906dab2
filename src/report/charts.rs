//! The charts of a session and of a history, built from what is stored.

use chrono::Datelike;

use super::figures::Figures;
use super::findings::channel_title;
use super::{Chart, Mark, Series};
use crate::analysis::force::DROP_LINE;
use crate::analysis::{ChannelResult, TrialResult, WindowRecord};
use crate::error::Result;
use crate::protocol::Hand;
use crate::session::{Lab, SessionRecord};
use crate::signal::{ChannelKind, Unit};
use crate::store::Trial;

const POINTS: usize = 400;
const MOST_MUSCLES: usize = 6;

/// A trial's tared force in the clinic's unit, timed from `origin_s`.
pub fn force_series(lab: &Lab, trial: &Trial, result: &TrialResult, origin_s: f64) -> Result<Option<Series>> {
    let inputs = lab.store.inputs(trial.id)?;
    let channel = inputs.iter().position(|input| input.info.kind == ChannelKind::Force);
    let Some((channel, force)) = channel.zip(result.force.as_ref()) else { return Ok(None) };
    let extents = lab.store.overview(trial.id, channel, &inputs[channel], 0.0..result.duration_s, POINTS)?;
    let (step_s, factor) = (result.duration_s / extents.len().max(1) as f64, inputs[channel].info.standard_unit().1);
    let shown = |(low, high): (f64, f64)| lab.config.settings.force_unit.convert((low + high) / 2.0 * factor - force.tare, force.unit);
    let points = extents.iter().enumerate().map(|(index, extent)| (index as f64 * step_s - origin_s, extent.map_or(f64::NAN, shown)));
    Ok(Some(Series::new(&trial.title, Mark::Line, points.collect())))
}

/// The force of several trials over one another. A single one also shows its 90 % line.
pub fn force(lab: &Lab, trials: &[(&Trial, &TrialResult)]) -> Result<Option<Chart>> {
    let Some(force) = trials.iter().find_map(|(_, result)| result.force.as_ref()) else { return Ok(None) };
    let unit = lab.config.settings.force_unit;
    let series = trials.iter().filter_map(|(trial, result)| force_series(lab, trial, result, 0.0).transpose());
    let mut series = series.collect::<Result<Vec<_>>>()?;
    if let ([(trial, result)], Some(reference)) = (trials, force.reference)
        && let Some(hold) = result.main_contraction.filter(|_| trial.task.tests_fatigue())
    {
        let line = unit.convert(DROP_LINE * reference, force.unit);
        series.push(Series::new("90 % line", Mark::Guide, vec![(hold.start_s, line), (hold.end_s, line)]));
    }
    Ok(Some(Chart { from_zero: true, ..Chart::new(format!("Force ({})", unit.label(force.unit)), "seconds", series) }))
}

/// Median frequency through the main contraction, per muscle.
pub fn median_frequency(lab: &Lab, trial: &Trial, result: &TrialResult) -> Result<Option<Chart>> {
    let span = result.main_contraction.map_or(0..0, |contraction| contraction.windows());
    let windows = lab.store.windows(trial.id, span.start as u32..span.end as u32, span.len().div_ceil(POINTS) as u32)?;
    let series = |(position, channel): (usize, &ChannelResult)| {
        let own = windows.iter().filter(|record| record.channel == position && record.window.is_measured());
        let point = |record: &WindowRecord| (f64::from(record.start_s) + 0.5, record.window.indices.mdf_hz);
        Series::new(channel_title(&channel.name), Mark::Line, own.map(point).collect())
    };
    let muscles = result.channels.iter().enumerate().filter(|(_, channel)| channel.mdf.is_some()).take(MOST_MUSCLES);
    Ok(Some(Chart::new("Median frequency (Hz)", "seconds", muscles.map(series).collect())).filter(Chart::has_points))
}

/// Each muscle's packet energies at the start and the end of the main contraction.
pub fn band_energies(result: &TrialResult) -> Vec<Chart> {
    let chart = |channel: &ChannelResult| {
        let width_hz = channel.band_width_hz?;
        let bars = |name, shares: &Vec<f64>| {
            let bar = |(band, share): (usize, &f64)| ((band as f64 + 0.5) * width_hz, 100.0 * share);
            Series::new(name, Mark::Bars, shares.iter().enumerate().map(bar).collect())
        };
        let series = vec![bars("first quarter", channel.band_shares_start.as_ref()?), bars("last quarter", channel.band_shares_end.as_ref()?)];
        Some(Chart { from_zero: true, ..Chart::new(format!("{}: energy by band (%)", channel_title(&channel.name)), "Hz", series) })
    };
    result.channels.iter().filter_map(chart).take(MOST_MUSCLES).collect()
}

/// Strength and time to fatigue from visit to visit, a line per hand.
pub fn trends(lab: &Lab, history: &[SessionRecord]) -> Vec<Chart> {
    let unit = lab.config.settings.force_unit;
    let trend = |title: String, value: &dyn Fn(&Figures) -> Option<f64>| {
        let of_hand = |hand: Option<Hand>| {
            let point = |record: &SessionRecord| {
                let figures = Figures::of(record).into_iter().find(|figures| figures.hand == hand)?;
                Some((f64::from(record.session.started_at.num_days_from_ce()), value(&figures)?))
            };
            let points: Vec<(f64, f64)> = history.iter().filter_map(point).collect();
            (!points.is_empty()).then(|| Series::new(hand.map_or("hand not stated".into(), |hand| hand.to_string()), Mark::Dots, points))
        };
        let series = [Some(Hand::Right), Some(Hand::Left), None].into_iter().filter_map(of_hand).collect();
        Chart { from_zero: true, x_is_date: true, ..Chart::new(title, "", series) }
    };
    let charts = [
        trend(format!("Peak force ({unit})"), &|figures| Some(unit.convert(figures.strength_n()?, Unit::Newton))),
        trend("Time to fatigue (s)".into(), &|figures| figures.time_to_fatigue_s),
        trend("Median frequency slope (%/s)".into(), &|figures| figures.mdf_slope_pct_per_s),
    ];
    charts.into_iter().filter(Chart::has_points).collect()
}
