//! The charts of a session, built from what is stored.

use super::bands;
use crate::analysis::force::hold::DROP_LINE;
use crate::analysis::quality::{self, Fault};
use crate::analysis::{ChannelResult, ForceResult, Meter, Requirements, TrialResult, WindowRecord, Zero};
use crate::document::{Chart, Mark, Series, XAxis};
use crate::error::Result;
use crate::lab::Lab;
use crate::plain_text::distinct;
use crate::signal::{ChannelKind, Unit, channel_title, stats};
use crate::store::{StoredChannel, Trial};
use crate::summary::CountedTrial;

const POINTS: usize = 400;
/// How much rest is drawn before an effort, so that its rise shows.
const LEAD_IN_S: f64 = 0.3;
/// More lines than colours cannot be told apart.
const MOST_MUSCLES: usize = 6;
/// A weaker second lies between the efforts of a series, and holds only noise.
const LEAST_SHARE_OF_AN_EFFORT: f64 = 0.4;

/// How a trial's force is drawn: in the clinic's unit, or as torque where the cell was on a lever.
#[derive(Clone, PartialEq)]
struct ForceAxis {
    quantity: &'static str,
    unit: String,
}

impl ForceAxis {
    /// It comes with the factor that puts a force of this trial on it.
    fn of(lab: &Lab, trial: &Trial, force: &ForceResult) -> (Self, f64) {
        let shown = lab.config.settings.force_unit;
        match trial.task.requirements().turn.and_then(|turn| turn.lever_arm_m) {
            Some(arm_m) if force.unit == Unit::Newton => {
                (Self { quantity: "Torque", unit: "N·m".into() }, arm_m)
            }
            _ => (Self { quantity: "Force", unit: shown.label(force.unit) }, shown.convert(1.0, force.unit)),
        }
    }
}

/// A trial's corrected force on its [`ForceAxis`], timed from `origin_s`. Withheld force is not drawn.
fn force_series(lab: &Lab, trial: &Trial, result: &TrialResult, origin_s: f64) -> Result<Option<Series>> {
    let channels = lab.records().channels(trial.id)?;
    let Some(channel) = channels.iter().find(|channel| channel.info().kind == ChannelKind::Force) else {
        return Ok(None);
    };
    let Some(force) = &result.force else { return Ok(None) };
    if result.withheld_for(ChannelKind::Force).is_some() {
        return Ok(None);
    }
    let readings =
        if result.quality.iter().any(|finding| matches!(finding.fault, Fault::Spike | Fault::Zeros)) {
            cleaned_readings(channel)?
        } else {
            let extents = channel.overview(0.0..result.duration_s, POINTS)?;
            let middle = |(low, high): (f64, f64)| (low + high) / 2.0 * channel.info().standard_unit().1;
            extents.into_iter().map(|extent| extent.map_or(f64::NAN, middle)).collect()
        };
    let step_s = result.duration_s / readings.len().max(1) as f64;
    let zero = Zero { level: force.tare, inverted: force.inverted };
    let (_, factor) = ForceAxis::of(lab, trial, force);
    let point =
        |(index, reading): (usize, f64)| (index as f64 * step_s - origin_s, factor * zero.force(reading));
    Ok(Some(Series::new(&trial.title, Mark::Line, readings.into_iter().enumerate().map(point).collect())))
}

/// This decodes every sample, which a stored overview does not.
fn cleaned_readings(channel: &StoredChannel<'_>) -> Result<Vec<f64>> {
    let mut meter = Meter::new(std::slice::from_ref(channel.info()), Requirements::UNCUED, None);
    channel.each_chunk(|values| meter.push(0, values))?;
    let Some(trace) = meter.finish().force else { return Ok(Vec::new()) };
    let values = quality::force::Cleaned::of(&trace).values;
    let mean = |points: &[f64]| {
        stats::mean(points.iter().copied().filter(|value| !value.is_nan())).unwrap_or(f64::NAN)
    };
    Ok(values.chunks(values.len().div_ceil(POINTS).max(1)).map(mean).collect())
}

/// The force of several trials over one another. A single one also shows its 90 % line.
pub(crate) fn force(lab: &Lab, trials: &[(&Trial, &TrialResult)]) -> Result<Option<Chart>> {
    let first = trials.iter().find_map(|(trial, result)| Some((trial, result.force.as_ref()?)));
    let Some((first_trial, force)) = first else { return Ok(None) };
    let (axis, factor) = ForceAxis::of(lab, first_trial, force);
    let has_both_hands = trials.iter().any(|(trial, _)| trial.hand != trials[0].0.hand);
    let mut series = Vec::new();
    for (trial, result) in trials {
        let is_on_the_axis =
            result.force.as_ref().is_some_and(|force| ForceAxis::of(lab, trial, force).0 == axis);
        if is_on_the_axis && let Some(mut curve) = force_series(lab, trial, result, 0.0)? {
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
        && trial.task.requirements().is_a_hold()
        && result.series.is_none()
        && let Some(hold) = result.main_contraction
    {
        let line = factor * DROP_LINE * reference;
        series.push(Series::new("90 % line", Mark::Guide, vec![(hold.start_s, line), (hold.end_s, line)]));
    }
    Ok(Some(Chart {
        from_zero: true,
        ..Chart::new(format!("{} ({})", axis.quantity, axis.unit), XAxis::Seconds, series)
    }))
}

/// Efforts of different sessions, each timed from its own start. Each comes with the empty line to draw it as.
pub(super) fn force_overlay(
    lab: &Lab,
    title: &str,
    efforts: Vec<(Series, CountedTrial<'_>)>,
) -> Result<Option<Chart>> {
    let mut axes = Vec::new();
    let mut lines = Vec::new();
    for (line, (trial, result)) in efforts {
        let origin_s = result.judged_start_s() - LEAD_IN_S;
        if let Some(mut curve) = force_series(lab, trial, result, origin_s)? {
            curve.points.retain(|point| point.0 >= 0.0);
            lines.push(Series { points: curve.points, ..line });
            axes.extend(result.force.as_ref().map(|force| ForceAxis::of(lab, trial, force).0));
        }
    }
    // Counts and newtons cannot share an axis.
    let [axis] = &distinct(axes)[..] else { return Ok(None) };
    let title = format!("{title} ({})", axis.unit);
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
