//! Finds the contractions that all channels share: from force where it shows any, else from EMG.

use std::ops::Range;

use crate::analysis::force::hold::Hold;
use crate::analysis::metering::meter::ENVELOPE_RATE_HZ;
use crate::analysis::quality::has_the_colour_of_muscle;
use crate::analysis::{Contraction, EmgTrack, Instructions, MeasuredTrial, SessionContext};
use crate::signal::{ChannelKind, Unit, runs_with_pauses, stats};

const SMOOTHING_STEPS: usize = 9;
const LONGEST_PAUSE_S: f64 = 0.75;
const SHORTEST_S: f64 = 0.5;
/// Lifts follow one another more closely, and are briefer.
const LONGEST_PAUSE_IN_A_BURST_S: f64 = 0.15;
const SHORTEST_BURST_S: f64 = 0.3;
/// Rest is recognisable when it is this much quieter than the strongest activity.
const REST_CONTRAST: f64 = 0.2;
/// Over a noisy or tense rest, effort still shows as a second level: this far above, and with little time between.
const LEAST_STEP: f64 = 1.7;
const MOST_TIME_BETWEEN_LEVELS: f64 = 0.12;
/// A higher level that lasts less than this, and under a fifth of the time, is a jolt within an effort.
const LONGEST_JOLT_S: f64 = 2.5;
const MOST_JOLT_SHARE: f64 = 0.2;
/// A hold's amplitude may drift as far, but only starting or stopping makes that step within this time.
const STEP_S: f64 = 1.0;
/// Between two efforts, a briefer dip to such a level is the muscle easing off.
const SHORTEST_TENSE_REST_S: f64 = 2.0;
/// An amplifier's own filters ring for up to this long as a recording starts.
const START_UP_S: f64 = 1.0;
const ACTIVE_OVER_REST: f64 = 3.0;
const SHARE_OF_TYPICAL_EFFORT: f64 = 0.3;
/// With no rest to compare with, less than this is taken for rest.
const LEAST_ACTIVE_MV: f64 = 0.015;
const LEAST_ACTIVE_COUNTS: f64 = 5.0;

/// A contraction this near to an end of the recording touches it.
const EDGE_S: f64 = 0.1;
/// Of two attempts this alike in length, the stronger is the real one.
const NEARLY_AS_LONG: f64 = 0.7;

pub(crate) fn find(
    measured: &MeasuredTrial,
    holds: &[Hold],
    instructions: &Instructions<'_>,
    context: &SessionContext,
) -> Vec<Contraction> {
    let end_s = measured.duration_s();
    let contraction = |found_from, span: Range<f64>| Contraction {
        start_s: span.start,
        end_s: span.end,
        found_from,
        cut_off: span.start < EDGE_S || span.end > end_s - EDGE_S,
    };
    if !holds.is_empty() {
        return holds.iter().map(|hold| contraction(ChannelKind::Force, hold.start_s..hold.end_s)).collect();
    }
    let spans = emg_spans(measured, context);
    let mut contractions = Vec::new();
    for effort in instructions.efforts() {
        let within = spans.iter().map(|span| span.start.max(effort.start)..span.end.min(effort.end));
        let lasting = within.filter(|span| span.end - span.start >= SHORTEST_S);
        contractions.extend(lasting.map(|span| contraction(ChannelKind::Emg, span)));
    }
    contractions
}

/// The contraction a verdict is about: the longest, or the strongest of those nearly as long.
pub(crate) fn principal(contractions: &[Contraction], holds: &[Hold]) -> Option<usize> {
    let longest_s = contractions.iter().map(Contraction::duration_s).fold(0.0, f64::max);
    let rank = |index: usize| holds.get(index).map_or(contractions[index].duration_s(), |hold| hold.peak);
    (0..contractions.len())
        .filter(|&index| contractions[index].duration_s() >= NEARLY_AS_LONG * longest_s)
        .max_by(|&a, &b| rank(a).total_cmp(&rank(b)))
}

fn emg_spans(measured: &MeasuredTrial, context: &SessionContext) -> Vec<Range<f64>> {
    let Some(activity) = activity(measured, context) else { return Vec::new() };
    let threshold = over_a_quiet_rest(&activity).unwrap_or(0.0);
    let active = stretches_over(&activity, 0..activity.len(), threshold, LONGEST_PAUSE_S);
    let spans = active.into_iter().flat_map(|span| without_tense_rests(&activity, span));
    spans.map(seconds).filter(|span| span.start > 0.0 || span.end > START_UP_S).collect()
}

fn seconds(steps: Range<usize>) -> Range<f64> {
    steps.start as f64 / ENVELOPE_RATE_HZ..steps.end as f64 / ENVELOPE_RATE_HZ
}

/// Each burst of EMG, however short the rest before the next.
pub(crate) fn bursts(measured: &MeasuredTrial, context: &SessionContext) -> Vec<Range<f64>> {
    let Some(activity) = activity(measured, context) else { return Vec::new() };
    let Some(threshold) = over_a_quiet_rest(&activity).or_else(|| between_two_levels(&activity)) else {
        return Vec::new();
    };
    let steps = stretches_over(&activity, 0..activity.len(), threshold, LONGEST_PAUSE_IN_A_BURST_S);
    steps.into_iter().map(seconds).filter(|span| span.end - span.start >= SHORTEST_BURST_S).collect()
}

/// Cuts out of a span the rests that noise, or a muscle that stays tense, keeps above the threshold.
fn without_tense_rests(activity: &[f64], span: Range<usize>) -> Vec<Range<usize>> {
    let Some(threshold) = between_two_levels(&activity[span.clone()]) else { return vec![span] };
    let reach = (STEP_S * ENVELOPE_RATE_HZ) as usize;
    let level = |steps: Range<usize>| stats::median(activity[steps].iter().copied()).unwrap_or(f64::NAN);
    let is_abrupt = |edge: usize| {
        let before = level(edge.saturating_sub(reach)..edge);
        let after = level(edge..(edge + reach).min(activity.len()));
        edge == span.start || edge == span.end || before.max(after) > LEAST_STEP * before.min(after)
    };
    let mut efforts = stretches_over(activity, span.clone(), threshold, LONGEST_PAUSE_S);
    efforts.push(span.end..span.end);
    let mut parts = Vec::new();
    let mut part_start = span.start;
    let mut rest_start = span.start;
    for effort in efforts {
        let is_inside = rest_start > span.start && effort.start < span.end;
        let least_s = if is_inside { SHORTEST_TENSE_REST_S } else { STEP_S };
        let is_long = (effort.start - rest_start) as f64 >= least_s * ENVELOPE_RATE_HZ;
        if is_long && is_abrupt(rest_start) && is_abrupt(effort.start) {
            parts.push(part_start..rest_start);
            part_start = effort.start;
        }
        rest_start = effort.end;
    }
    parts.push(part_start..span.end);
    parts
}

/// The stretches of `steps` in which activity is over the threshold, bar brief pauses.
fn stretches_over(
    activity: &[f64],
    steps: Range<usize>,
    threshold: f64,
    longest_pause_s: f64,
) -> Vec<Range<usize>> {
    runs_with_pauses(steps, longest_pause_s * ENVELOPE_RATE_HZ, |step| activity[step] > threshold)
}

/// The quietest and the strongest level, bar the odd moment.
fn quiet_and_strong(levels: &[f64]) -> Option<(f64, f64)> {
    stats::quantile(levels.iter().copied(), 0.01).zip(stats::quantile(levels.iter().copied(), 0.98))
}

fn over_a_quiet_rest(activity: &[f64]) -> Option<f64> {
    let (quiet, strong) = quiet_and_strong(activity)?;
    if quiet >= REST_CONTRAST * strong {
        return None;
    }
    let rough = (0.1 * strong).max(2.0 * quiet);
    let typical = stats::median(activity.iter().copied().filter(|&value| value > rough)).unwrap_or(strong);
    Some(rough.max(SHARE_OF_TYPICAL_EFFORT * typical))
}

/// A hold whose amplitude grows passes through every level. One with a rest in it does not.
fn between_two_levels(activity: &[f64]) -> Option<f64> {
    let (quiet, strong) = quiet_and_strong(activity)?;
    let middle = (quiet * strong).sqrt();
    let low = stats::median(activity.iter().copied().filter(|&value| value <= middle))?;
    let high = stats::median(activity.iter().copied().filter(|&value| value > middle))?;
    let third = (high / low).cbrt();
    let between = activity.iter().filter(|value| (low * third..high / third).contains(value)).count();
    let is_stepped =
        high > LEAST_STEP * low && (between as f64) < MOST_TIME_BETWEEN_LEVELS * activity.len() as f64;
    let high_steps = activity.iter().filter(|&&value| value > middle).count() as f64;
    let is_a_jolt =
        high_steps < (LONGEST_JOLT_S * ENVELOPE_RATE_HZ).min(MOST_JOLT_SHARE * activity.len() as f64);
    if is_stepped && !is_a_jolt { Some((low * high).sqrt()) } else { None }
}

/// The mean envelope of the channels that are ever active, each relative to its own strong level.
fn activity(measured: &MeasuredTrial, context: &SessionContext) -> Option<Vec<f64>> {
    let relative = |(position, track): (usize, &EmgTrack)| {
        let smooth = running_median(&track.envelope);
        let (quiet, strong) = quiet_and_strong(&smooth)?;
        let least = if let Some(rest_rms) = context.rest_rms.get(position) {
            ACTIVE_OVER_REST * rest_rms
        } else if quiet < REST_CONTRAST * strong {
            0.0
        } else if strong < LEAST_STEP * quiet && !has_the_colour_of_muscle(&track.qualities) {
            // An even hiss is an amplifier's, however loud.
            f64::INFINITY
        } else if measured.infos[track.channel].standard_unit().0 == Unit::Millivolt {
            LEAST_ACTIVE_MV
        } else {
            LEAST_ACTIVE_COUNTS
        };
        if strong <= least.max(1e-12) {
            return None;
        }
        Some(smooth.into_iter().map(|value| value / strong).collect::<Vec<f64>>())
    };
    let channels: Vec<Vec<f64>> = measured.emg.iter().enumerate().filter_map(relative).collect();
    let steps = channels.iter().map(Vec::len).max()?;
    let at = |step: usize| {
        channels.iter().filter_map(move |values| values.get(step)).copied().filter(|v| !v.is_nan())
    };
    // A gap keeps the level from before it, so that it does not split a contraction.
    let mut level = 0.0;
    let mut levels = Vec::with_capacity(steps);
    for step in 0..steps {
        level = stats::mean(at(step)).unwrap_or(level);
        levels.push(level);
    }
    Some(levels)
}

fn running_median(envelope: &[f32]) -> Vec<f64> {
    let around = |step: usize| {
        let span =
            step.saturating_sub(SMOOTHING_STEPS / 2)..(step + SMOOTHING_STEPS / 2 + 1).min(envelope.len());
        stats::median(envelope[span].iter().map(|&value| f64::from(value))).unwrap_or(f64::NAN)
    };
    (0..envelope.len()).map(around).collect()
}
