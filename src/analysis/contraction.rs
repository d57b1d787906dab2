//! Finds the contractions that all channels share: from force where it shows any, else from EMG.

use super::force::Hold;
use super::meter::{ENVELOPE_RATE_HZ, Measured};
use super::{Context, Contraction};
use crate::signal::{ChannelKind, Unit, stats};

const SMOOTHING_STEPS: usize = 9;
const LONGEST_PAUSE_S: f64 = 0.75;
const SHORTEST_S: f64 = 0.5;
/// Rest is recognisable when it is this much quieter than the strongest activity.
const REST_CONTRAST: f64 = 0.2;
const ACTIVE_OVER_REST: f64 = 3.0;
const SHARE_OF_TYPICAL_EFFORT: f64 = 0.3;
/// With no rest to compare with, less than this is taken for rest.
const LEAST_ACTIVE_MV: f64 = 0.015;
const LEAST_ACTIVE_COUNTS: f64 = 5.0;

pub(crate) fn find(measured: &Measured, holds: &[Hold], context: &Context) -> Vec<Contraction> {
    let end_s = measured.duration_s();
    let contraction = |found_from, (start_s, stop_s): (f64, f64)| Contraction {
        start_s,
        end_s: stop_s,
        found_from,
        cut_off: start_s < 0.1 || stop_s > end_s - 0.1,
    };
    match holds {
        [] => {
            emg_spans(measured, context).into_iter().map(|span| contraction(ChannelKind::Emg, span)).collect()
        }
        _ => holds.iter().map(|hold| contraction(ChannelKind::Force, (hold.start_s, hold.end_s))).collect(),
    }
}

/// The contraction a verdict is about: the longest, or the strongest of those nearly as long.
pub(crate) fn principal(contractions: &[Contraction], holds: &[Hold]) -> Option<usize> {
    let longest_s = contractions.iter().map(Contraction::duration_s).fold(0.0, f64::max);
    let rank = |index: usize| holds.get(index).map_or(contractions[index].duration_s(), |hold| hold.peak);
    (0..contractions.len())
        .filter(|&index| contractions[index].duration_s() >= 0.7 * longest_s)
        .max_by(|&a, &b| rank(a).total_cmp(&rank(b)))
}

fn emg_spans(measured: &Measured, context: &Context) -> Vec<(f64, f64)> {
    let Some(activity) = activity(measured, context) else { return Vec::new() };
    let level = |share| stats::quantile(activity.iter().copied(), share).unwrap_or(0.0);
    let (quiet, strong) = (level(0.01), level(0.98));
    let mut threshold = 0.0;
    if quiet < REST_CONTRAST * strong {
        let rough = (0.1 * strong).max(2.0 * quiet);
        let typical =
            stats::median(activity.iter().copied().filter(|&value| value > rough)).unwrap_or(strong);
        threshold = rough.max(SHARE_OF_TYPICAL_EFFORT * typical);
    }
    let mut spans: Vec<(f64, f64)> = Vec::new();
    for (step, _) in activity.iter().enumerate().filter(|(_, value)| **value > threshold) {
        let (start_s, end_s) = (step as f64 / ENVELOPE_RATE_HZ, (step + 1) as f64 / ENVELOPE_RATE_HZ);
        match spans.last_mut() {
            Some(last) if start_s - last.1 <= LONGEST_PAUSE_S => last.1 = end_s,
            _ => spans.push((start_s, end_s)),
        }
    }
    spans.retain(|(start_s, end_s)| end_s - start_s >= SHORTEST_S);
    spans
}

/// The mean envelope of the channels that are ever active, each relative to its own strong level.
fn activity(measured: &Measured, context: &Context) -> Option<Vec<f64>> {
    let relative = |(position, track): (usize, &super::EmgTrack)| {
        let smooth = running_median(&track.envelope);
        let (quiet, strong) =
            (stats::quantile(smooth.clone(), 0.01)?, stats::quantile(smooth.clone(), 0.98)?);
        let least = match (context.rest_rms.get(position), measured.infos[track.channel].standard_unit().0) {
            (Some(rest_rms), _) => ACTIVE_OVER_REST * rest_rms,
            _ if quiet < REST_CONTRAST * strong => 0.0,
            (None, Unit::Millivolt) => LEAST_ACTIVE_MV,
            (None, _) => LEAST_ACTIVE_COUNTS,
        };
        (strong > least.max(1e-12))
            .then(|| smooth.into_iter().map(|value| value / strong).collect::<Vec<f64>>())
    };
    let channels: Vec<Vec<f64>> = measured.emg.iter().enumerate().filter_map(relative).collect();
    let steps = channels.iter().map(Vec::len).max()?;
    let at = |step: usize| {
        channels.iter().filter_map(move |values| values.get(step)).copied().filter(|v| !v.is_nan())
    };
    // A gap keeps the level from before it, so that it does not split a contraction.
    let held = (0..steps).scan(0.0, |last, step| {
        *last = stats::mean(at(step)).unwrap_or(*last);
        Some(*last)
    });
    Some(held.collect())
}

fn running_median(envelope: &[f32]) -> Vec<f64> {
    let around = |step: usize| {
        let span =
            step.saturating_sub(SMOOTHING_STEPS / 2)..(step + SMOOTHING_STEPS / 2 + 1).min(envelope.len());
        stats::median(envelope[span].iter().map(|&value| f64::from(value))).unwrap_or(f64::NAN)
    };
    (0..envelope.len()).map(around).collect()
}
