//! When a muscle starts to work after a cue, and how hard it works.

use super::REST;
use super::meter::{ENVELOPE_RATE_HZ, EmgTrack};
use crate::signal::{LabelRun, stats};

/// Muscles lag a cue, so the start of a run is not used.
pub(crate) const REACTION_S: f64 = 0.5;
/// The published rule for an onset.
const ONSET_SAMPLES: usize = 50;
const ONSET_SAMPLES_OVER: usize = 10;
const ONSET_RESTING_SDS: f64 = 3.0;
/// A movement keeps the muscle this far above rest for this long. A heartbeat or a twitch does not.
const LASTING_RESTING_SDS: f64 = 1.8;
const LASTING_S: f64 = 0.3;
/// A muscle that is tense for this long before the cue must rise above that.
const BEFORE_CUE_S: f64 = 0.6;
/// The resting level is taken from this far round a cue, so that a long file takes no longer per cue.
const REST_REACH_S: f64 = 120.0;
const GENTLE_OVER_REST: f64 = 1.4;

/// The first 50-sample window in the run with more than 10 samples beyond 3 resting SDs, if the activity lasts.
pub(crate) fn onset_s(track: &EmgTrack, run: &LabelRun, cues: &[LabelRun]) -> Option<f64> {
    let before_cue = typical_between(track, run.start_s - BEFORE_CUE_S, run.start_s).unwrap_or(0.0);
    let resting_sd = resting_sd(track, run.start_s, cues)?.max(before_cue);
    let samples = track.stretch(run.start_s, run.end_s);
    let is_active = |window: &[f64]| {
        window.iter().filter(|value| value.abs() > ONSET_RESTING_SDS * resting_sd).count()
            > ONSET_SAMPLES_OVER
    };
    let active = samples.windows(ONSET_SAMPLES).enumerate().filter(|(_, window)| is_active(window));
    let lasts = |&at_s: &f64| {
        typical_between(track, at_s, at_s + LASTING_S)
            .is_some_and(|rms| rms > LASTING_RESTING_SDS * resting_sd)
    };
    active.map(|(index, _)| run.start_s + index as f64 / track.rate_hz).find(lasts)
}

pub(super) fn is_above_rest(track: &EmgTrack, run: &LabelRun, cues: &[LabelRun]) -> bool {
    let level = stats::deviation(track.stretch(run.start_s + REACTION_S, run.end_s).into_iter());
    level
        .zip(resting_sd(track, run.start_s, cues))
        .is_some_and(|(level, rest)| level > GENTLE_OVER_REST * rest)
}

/// From the rests before the cue; failing those, from the quietest tenth of the signal round it.
fn resting_sd(track: &EmgTrack, before_s: f64, cues: &[LabelRun]) -> Option<f64> {
    let step = |time_s: f64| (time_s * ENVELOPE_RATE_HZ) as usize;
    let recent = cues.partition_point(|run| run.end_s < before_s - REST_REACH_S);
    let rests =
        cues[recent..].iter().take_while(|run| run.start_s < before_s).filter(|run| run.label == REST);
    let nearby =
        track.envelope.iter().take(step(before_s + REST_REACH_S)).skip(step(before_s - REST_REACH_S));
    let resting =
        rests.flat_map(|run| track.envelope.iter().take(step(run.end_s - 0.1)).skip(step(run.start_s)));
    let level = stats::quantile(resting.map(|&rms| rms.into()), 0.3);
    level.or_else(|| stats::quantile(nearby.map(|&rms| rms.into()), 0.1)).filter(|&sd| sd > 0.0)
}

/// The typical amplitude of some envelope steps, which a jolt does not move. `None` if over half are missing.
fn typical(steps: &[f32]) -> Option<f64> {
    let present = steps.iter().filter(|rms| !rms.is_nan()).count();
    if 2 * present <= steps.len() {
        return None;
    }
    stats::median(steps.iter().map(|&rms| rms.into()))
}

fn typical_between(track: &EmgTrack, from_s: f64, to_s: f64) -> Option<f64> {
    let step = |time_s: f64| ((time_s * ENVELOPE_RATE_HZ).round() as usize).min(track.envelope.len());
    typical(track.envelope.get(step(from_s)..step(to_s))?)
}

/// Noise adds in power.
fn over_rest(rms: f64, resting_rms: f64) -> f64 {
    (rms * rms - resting_rms * resting_rms).max(0.0).sqrt()
}

/// The amplitude from `from_s` to the end of the run, less that of rest.
pub(super) fn level(track: &EmgTrack, from_s: f64, run: &LabelRun, cues: &[LabelRun]) -> Option<f64> {
    let rms = typical_between(track, from_s, run.end_s)?;
    Some(over_rest(rms, resting_sd(track, run.start_s, cues)?))
}

/// The amplitude of the strongest second, less that of the quietest.
pub(super) fn strongest_second(track: &EmgTrack) -> Option<f64> {
    let steps = ENVELOPE_RATE_HZ as usize;
    let (quietest, strongest) =
        stats::extent(track.envelope.windows(steps).step_by(steps / 4).filter_map(typical))?;
    Some(over_rest(strongest, quietest))
}
