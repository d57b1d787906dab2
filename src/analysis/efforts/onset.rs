//! When a muscle starts to work after a cue, and how hard it works.

use std::ops::Range;

use crate::analysis::metering::meter::ENVELOPE_RATE_HZ;
use crate::analysis::{EmgTrack, REST};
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
/// A change point is sought from this long before a cue to this long after it, in steps of this length.
const SEARCH_S: Range<f64> = -0.5..2.0;
const SEARCH_STEP_S: f64 = 0.01;
const LEAST_QUIET_S: f64 = 0.1;

/// When the muscles set to work: the time that best parts their signals into a quiet stretch and an active one.
///
/// It needs no level of rest, so a muscle that stays a little tense between cues does not hide it.
/// An effort that anticipates its cue is given the cue's own time.
pub(crate) fn change_point_s(tracks: &[&EmgTrack], run: &LabelRun) -> Option<f64> {
    let from_s = (run.start_s + SEARCH_S.start).max(0.0);
    let to_s = (run.start_s + SEARCH_S.end).min(run.end_s);
    let steps = |seconds: f64| (seconds / SEARCH_STEP_S).round() as usize;
    let mut gains = vec![0.0; steps(to_s - from_s - LASTING_S)];
    for track in tracks {
        let samples = |step: usize| {
            let sample =
                |step: usize| ((from_s + step as f64 * SEARCH_STEP_S) * track.rate_hz).round() as usize;
            track.signal.get(sample(step)..sample(step + 1)).unwrap_or_default()
        };
        let step_powers: Vec<Power> =
            (0..steps(to_s - from_s)).map(|step| Power::of(samples(step))).collect();
        let whole = step_powers.iter().fold(Power::default(), |sum, &power| sum.plus(power));
        let mut before = Power::default();
        for (step, gain) in gains.iter_mut().enumerate() {
            let after = whole.less(before);
            if step >= steps(LEAST_QUIET_S) && before.mean() > 0.0 && after.mean() > before.mean() {
                *gain += whole.cost() - before.cost() - after.cost();
            }
            before = before.plus(step_powers[step]);
        }
    }
    let at_s = from_s + stats::argmax(&gains)? as f64 * SEARCH_STEP_S;
    let lasts = |track: &&EmgTrack| {
        let levels = typical_between(track, from_s, at_s).zip(typical_between(track, at_s, to_s));
        levels.is_some_and(|(quiet, active)| active > LASTING_RESTING_SDS * quiet)
    };
    if tracks.iter().any(lasts) { Some(at_s.max(run.start_s)) } else { None }
}

/// The energy of the samples that are present in a stretch.
#[derive(Clone, Copy, Default)]
struct Power {
    energy: f64,
    samples: f64,
}

impl Power {
    fn of(samples: &[f64]) -> Self {
        let present = samples.iter().filter(|value| !value.is_nan());
        Self { energy: present.clone().map(|value| value * value).sum(), samples: present.count() as f64 }
    }

    fn plus(self, other: Self) -> Self {
        Self { energy: self.energy + other.energy, samples: self.samples + other.samples }
    }

    fn less(self, other: Self) -> Self {
        Self { energy: self.energy - other.energy, samples: self.samples - other.samples }
    }

    fn mean(self) -> f64 {
        self.energy / self.samples
    }

    /// Twice the negative log likelihood of one variance for the whole stretch, bar a constant.
    fn cost(self) -> f64 {
        self.samples * self.mean().ln()
    }
}

/// The published rule: the first 50-sample window in the run with more than 10 samples beyond 3 resting SDs, if the activity lasts.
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

pub(crate) fn is_above_rest(track: &EmgTrack, run: &LabelRun, cues: &[LabelRun]) -> bool {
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
pub(crate) fn level(track: &EmgTrack, from_s: f64, run: &LabelRun, cues: &[LabelRun]) -> Option<f64> {
    let rms = typical_between(track, from_s, run.end_s)?;
    Some(over_rest(rms, resting_sd(track, run.start_s, cues)?))
}

/// The amplitude of the strongest second, less that of the quietest.
pub(crate) fn strongest_second(track: &EmgTrack) -> Option<f64> {
    let steps = ENVELOPE_RATE_HZ as usize;
    let (quietest, strongest) =
        stats::extent(track.envelope.windows(steps).step_by(steps / 4).filter_map(typical))?;
    Some(over_rest(strongest, quietest))
}
