//! Turns a force trace into a curve that can be trusted, or says why it cannot be.
//!
//! In order: zeros between readings and spikes, then zero and sign, then response, stuck readings, size and gaps.

use std::ops::Range;

use super::limits::{BEYOND_NOISE, CLEAR_RESPONSE, LOADED, LONGEST_HARMLESS_GAP_S, NOTABLE_OFFSET};
use super::zero::{RawForce, ZeroSource};
use super::{padding_zeros, rests, spikes, stuck};
use crate::analysis::force::curve::{ForceCurve, ForceTrace};
use crate::analysis::force::hold::LONGEST_GAP_S;
use crate::analysis::quality::detail::Detail;
use crate::analysis::quality::{Effect, Fault, Finding};
use crate::analysis::{Instructions, Intent, Zero};
use crate::signal::{ChannelInfo, Unit, runs, stats};

const LEAST_EFFORT_N: f64 = 5.0;
/// Over the strongest grips on record, and under a weak grip's newtons mistaken for kilograms.
const MOST_PLAUSIBLE_N: f64 = 1200.0;

/// No hand holds a force within this share of itself.
const STEADIEST_HAND: f64 = 0.004;
const MOST_EFFORT_MISSING: f64 = 0.2;

pub(crate) struct CheckedForce {
    /// Upright, zeroed and free of spikes. It is there even if its figures are withheld.
    pub curve: ForceCurve,
    pub findings: Vec<Finding>,
    /// How far the zero moved during the trial; 0 unless that is notable.
    pub zero_shift: f64,
}

impl CheckedForce {
    /// The fault for which no figure may be given, if there is one.
    pub(crate) fn withheld_for(&self) -> Option<Fault> {
        self.findings.iter().find(|finding| finding.effect == Effect::Withheld).map(|finding| finding.fault)
    }

    /// The cell died at this time, so no figure of the effort can be given.
    pub(crate) fn withhold_from(&mut self, at_s: f64, info: &ChannelInfo) {
        let end_s = self.curve.values.len() as f64 / self.curve.rate_hz;
        let finding = Finding::new(info, Fault::Dead, Effect::Withheld, at_s..end_s);
        self.findings = vec![finding.with_detail(Detail::DiedAt { at_s })];
    }

    /// Whether it shows no effort at all.
    pub(crate) fn is_idle(&self) -> bool {
        self.curve.least_effort.is_infinite()
            && matches!(self.withheld_for(), Some(Fault::Dead | Fault::Offset))
    }

    /// Whether it still shows when each effort began and ended.
    pub(crate) fn shows_effort_timing(&self) -> bool {
        !matches!(self.withheld_for(), Some(Fault::Dead | Fault::Gap | Fault::Offset))
    }
}

/// A trace's readings without those that were never measured.
pub(crate) struct Cleaned {
    pub values: Vec<f64>,
    had_zeros: bool,
    spikes: Vec<Range<usize>>,
}

impl Cleaned {
    pub(crate) fn of(trace: &ForceTrace) -> Self {
        let without_zeros = padding_zeros::removed(trace);
        let had_zeros = without_zeros.is_some();
        let mut values = without_zeros.unwrap_or_else(|| trace.values.clone());
        let spikes = spikes::remove(&mut values, trace.rate_hz);
        Self { values, had_zeros, spikes }
    }
}

pub(crate) fn examine(
    trace: &ForceTrace,
    info: &ChannelInfo,
    instructions: &Instructions<'_>,
    session_zero: Option<Zero>,
) -> CheckedForce {
    // A cell on a lever is pushed by one turn and pulled by the other, so each trial finds its own sign.
    let is_a_turn = instructions.requirements.turn.is_some();
    let session_zero = if is_a_turn { None } else { session_zero };
    let rate_hz = trace.rate_hz;
    let whole = 0..trace.values.len();
    let finding = |fault, effect, points: Range<usize>| {
        Finding::new(info, fault, effect, points.start as f64 / rate_hz..points.end as f64 / rate_hz)
    };
    let mut findings = Vec::new();

    let Cleaned { mut values, had_zeros, spikes } = Cleaned::of(trace);
    if had_zeros {
        findings.push(finding(Fault::Zeros, Effect::Corrected, whole.clone()));
    }
    if let Some(points) = spanning(&spikes) {
        findings.push(
            finding(Fault::Spike, Effect::Corrected, points)
                .with_detail(Detail::Count { count: spikes.len() }),
        );
    }

    let noise = spikes::noise(&values);
    let least_effort = match trace.unit {
        Unit::Newton => LEAST_EFFORT_N.max(0.5 * BEYOND_NOISE * noise),
        // An ADC that never flickers still resolves no finer than a count.
        _ => BEYOND_NOISE * noise.max(spikes::finest_step(&values).min(1.0)),
    };
    let readings = RawForce { values: &values, rate_hz, unit: trace.unit, noise, least_effort };
    let (zero, source) = readings.zero(instructions, session_zero);
    for value in &mut values {
        *value = zero.force(*value);
    }
    let mut curve = ForceCurve::new(values, rate_hz, zero, least_effort);

    let peaks = instructions.efforts().into_iter().filter_map(|cue| curve.peak_between(cue.start, cue.end));
    let peak = peaks.map(|(_, force)| force).fold(0.0, f64::max);
    let is_unknown =
        trace.unit != Unit::Newton && !instructions.is_cued() && instructions.intent == Intent::Unknown;
    let no_effort = if let Some(fault) = lack_of_response(&curve, peak, source, trace.unit, noise) {
        Some(finding(fault, Effect::Withheld, whole.clone()))
    } else if rests::only_wanders(&curve, instructions) {
        Some(finding(Fault::Dead, Effect::Withheld, whole.clone()))
    } else if is_unknown && (source == ZeroSource::Sensor || !rests::has_an_edge(&curve, peak)) {
        // With no unit and no cue, only a rest and an edge tell a grip from a resting hand's wander.
        let detail = Detail::NoGripFromRest;
        Some(finding(Fault::Offset, Effect::Withheld, whole.clone()).with_detail(detail))
    } else {
        None
    };
    if let Some(finding) = no_effort {
        curve.least_effort = f64::INFINITY;
        return CheckedForce { curve, findings: vec![finding], zero_shift: 0.0 };
    }
    if zero.inverted && !is_a_turn {
        findings.push(finding(Fault::Inverted, Effect::Corrected, whole.clone()));
    }
    let known_zero = match (session_zero, trace.unit) {
        (Some(session), _) => Some(session.level),
        (None, Unit::Newton) if !instructions.is_cued() => Some(0.0),
        (None, _) => None,
    };
    let zero_shift = rests::zero_shift(&curve, instructions, peak, known_zero.map(|level| zero.force(level)));
    if zero_shift != 0.0 {
        let detail = Detail::ZeroMoved { by: zero_shift.abs(), unit: trace.unit };
        findings.push(finding(Fault::Offset, Effect::Caution, whole.clone()).with_detail(detail));
    } else if let Some((effect, error)) = wrong_zero(zero, source, session_zero, trace.unit, peak) {
        let detail = Detail::ZeroOff { by: error.abs(), unit: trace.unit };
        findings.push(finding(Fault::Offset, effect, whole.clone()).with_detail(detail));
    }

    let stuck = stuck::find(&curve.values, rate_hz);
    if let Some(points) = spanning(&stuck.saturated) {
        findings.push(finding(Fault::Saturated, Effect::Withheld, points));
    } else if trace.unit == Unit::Newton && peak > MOST_PLAUSIBLE_N {
        let detail = Detail::Over { limit_n: MOST_PLAUSIBLE_N };
        findings.push(finding(Fault::Implausible, Effect::Withheld, whole).with_detail(detail));
    }
    let gaps = runs(curve.values.len(), |index| curve.values[index].is_nan());
    for (fault, missing) in [(Fault::Gap, &gaps), (Fault::Dead, &stuck.frozen)] {
        if let Some(points) = spanning(missing) {
            let total_s = missing.iter().map(Range::len).sum::<usize>() as f64 / rate_hz;
            let effect = effect_of_missing(&curve, missing, peak);
            findings.push(finding(fault, effect, points).with_detail(Detail::Duration { total_s }));
        }
    }
    curve.blank(stuck.frozen);

    if findings.iter().any(|finding| finding.effect == Effect::Withheld) {
        findings.retain(|finding| finding.effect == Effect::Withheld);
    }
    CheckedForce { curve, findings, zero_shift }
}

/// From the start of the first run to the end of the last.
fn spanning(runs: &[Range<usize>]) -> Option<Range<usize>> {
    Some(runs.first()?.start..runs.last()?.end)
}

fn lack_of_response(
    curve: &ForceCurve,
    peak: f64,
    source: ZeroSource,
    unit: Unit,
    noise: f64,
) -> Option<Fault> {
    let Some((low, high)) = stats::extent(curve.smooth.iter().copied()) else { return Some(Fault::Gap) };
    let range = high - low;
    if peak <= curve.least_effort {
        // A clear response that is too small for a hand is in the wrong unit.
        let is_clear = source == ZeroSource::Rest && noise > 0.0 && peak > CLEAR_RESPONSE * noise;
        return Some(if unit == Unit::Newton && is_clear { Fault::Implausible } else { Fault::Dead });
    }
    // With no rest to go by, a level is an effort only if it moves as a hand does.
    let is_lifeless = match unit {
        Unit::Newton => range < STEADIEST_HAND * high || curve.is_white_noise(noise),
        _ => range <= curve.least_effort,
    };
    if source == ZeroSource::Sensor && is_lifeless { Some(Fault::Dead) } else { None }
}

/// What a wrong zero does to the figures, and how far out it was.
fn wrong_zero(
    zero: Zero,
    source: ZeroSource,
    session: Option<Zero>,
    unit: Unit,
    peak: f64,
) -> Option<(Effect, f64)> {
    let shift = zero.level - session.map_or(0.0, |session| session.level);
    match source {
        ZeroSource::Lower => Some((Effect::Corrected, shift)),
        ZeroSource::Higher => Some((Effect::Caution, shift)),
        ZeroSource::SensorInDoubt(level) => Some((Effect::Caution, level)),
        // An uncalibrated cell has no zero of its own.
        ZeroSource::Rest
            if unit == Unit::Newton && zero.level.abs() > LEAST_EFFORT_N.max(NOTABLE_OFFSET * peak) =>
        {
            Some((Effect::Corrected, zero.level))
        }
        ZeroSource::Rest | ZeroSource::Session | ZeroSource::Sensor => None,
    }
}

fn effect_of_missing(curve: &ForceCurve, missing: &[Range<usize>], peak: f64) -> Effect {
    let is_loaded = |index: usize| curve.values.get(index).is_some_and(|&force| force > LOADED * peak);
    let mut hidden_points = 0;
    let mut may_hide_an_effort = false;
    for run in missing.iter().filter(|run| run.len() as f64 > LONGEST_HARMLESS_GAP_S * curve.rate_hz) {
        // The point beside a gap may average only part of its samples, so look one further too.
        if [1, 2].iter().any(|&step| is_loaded(run.start.wrapping_sub(step)) || is_loaded(run.end + step - 1))
        {
            hidden_points += run.len();
        } else if run.len() as f64 > LONGEST_GAP_S * curve.rate_hz {
            may_hide_an_effort = true;
        }
    }
    let is_seen = |index: usize| {
        let following = missing.partition_point(|run| run.end <= index);
        missing.get(following).is_none_or(|run| !run.contains(&index))
    };
    let seen_points = (0..curve.values.len()).filter(|&index| is_loaded(index) && is_seen(index)).count();
    if hidden_points as f64 > MOST_EFFORT_MISSING * (hidden_points + seen_points) as f64 {
        Effect::Withheld
    } else if hidden_points > 0 || may_hide_an_effort {
        Effect::Caution
    } else {
        Effect::Corrected
    }
}
