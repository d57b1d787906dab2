//! Finds what a dynamometer reads with no load on it, and which way a squeeze moves it.
//!
//! A guided trial has cued rests to go by. A file has only its shape, and one with no rest is not zeroed.

use std::ops::Range;

use super::limits::{EDGE_S, HIGHEST_REST, MOST_REST_WOBBLE, SHORTEST_REST_S};
use crate::analysis::force::curve::{SMOOTHING_S, running_mean, sign};
use crate::analysis::{Instructions, Zero};
use crate::signal::{Unit, runs, stats};

/// People follow a cue late, and anticipate the end of a countdown.
pub(super) const REACTION_S: f64 = 0.5;
/// Letting go is over by the last part of a rest that is at least [`SHORTEST_RELEASE_S`] long.
const SETTLED_S: f64 = 0.5;
const SHORTEST_RELEASE_S: f64 = 1.5;
/// Zeros that differ by less than this share of the effort agree.
const AGREEMENT: f64 = 0.03;

/// These are shares of the trace's range.
const REST_BAND: f64 = 0.05;
/// Stiller than any hand.
const MOST_IDLE_WOBBLE: f64 = 0.001;
/// An effort rises by this much within [`EDGE_S`] of a rest.
const LEAST_EDGE: f64 = 0.15;

/// Where a zero came from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ZeroSource {
    /// There was no rest, so the sensor's own zero is trusted.
    Sensor,
    /// So it is here, but the trace starts with what may be a rest far above it.
    SensorInDoubt(f64),
    Rest,
    /// It agrees with the session's, or the patient never quite let go.
    Session,
    /// It is under the session's, which must have been taken with a load on.
    Lower,
    /// It is over the session's both before and after the effort: drift, or a hand that never let go.
    Higher,
}

/// A force trace with its spikes removed, and what is known of its sensor.
pub(super) struct RawForce<'a> {
    pub values: &'a [f64],
    pub rate_hz: f64,
    pub unit: Unit,
    pub noise: f64,
    pub least_effort: f64,
}

struct Rest {
    level: f64,
    wobble: f64,
    /// The trace starts at this level, and whether it also ends there.
    is_at_start: bool,
    is_at_both_ends: bool,
    /// The reading comes back to it after an effort, as a lighter grip would not.
    recurs: bool,
}

impl RawForce<'_> {
    fn between(&self, seconds: Range<f64>) -> impl Iterator<Item = f64> {
        let point = |time_s: f64| (time_s * self.rate_hz).round() as usize;
        self.values.iter().copied().take(point(seconds.end)).skip(point(seconds.start))
    }

    pub(super) fn zero(
        &self,
        instructions: &Instructions<'_>,
        of_session: Option<Zero>,
    ) -> (Zero, ZeroSource) {
        if let Some(cued) = self.by_cues(instructions, of_session) {
            return cued;
        }
        match of_session {
            Some(zero) => (zero, ZeroSource::Session),
            None => self.by_shape(),
        }
    }

    fn by_cues(
        &self,
        instructions: &Instructions<'_>,
        of_session: Option<Zero>,
    ) -> Option<(Zero, ZeroSource)> {
        let opening = instructions.opening_rest()?;
        let before = stats::median(self.between(opening.start + REACTION_S..opening.end - REACTION_S))?;
        let closing = instructions.closing_rest().filter(|rest| rest.end - rest.start >= SHORTEST_RELEASE_S);
        let after = closing.and_then(|rest| stats::median(self.between(rest.end - SETTLED_S..rest.end)));
        let (low, high) = stats::extent(self.between(opening.end..f64::INFINITY)).unwrap_or((before, before));
        let comes_back = after.is_some_and(|after| (after - before).abs() < AGREEMENT * (high - low));
        let inverted = match of_session {
            Some(zero) => zero.inverted,
            // A calibrated reading that only falls towards zero is a hand being taken off.
            None => {
                before - low > (2.0 * (high - before)).max(self.least_effort)
                    && (self.unit != Unit::Newton || low < -self.least_effort || comes_back)
            }
        };
        // A hand can only add force, so the lighter of two readings is the truer zero.
        let load = |from: f64, to: f64| sign(inverted) * (to - from);
        let lighter = |one: f64, other: f64| if load(one, other) > 0.0 { one } else { other };
        let of_the_trial = lighter(before, after.unwrap_or(before));
        let Some(session) = of_session else {
            return Some((Zero { level: of_the_trial, inverted }, ZeroSource::Rest));
        };
        let tolerance = (AGREEMENT * (high - low)).max(self.least_effort);
        let shift = load(session.level, of_the_trial);
        let is_steady = after.is_some_and(|after| (after - before).abs() < tolerance / 2.0);
        let (level, source) = if shift < -tolerance {
            (of_the_trial, ZeroSource::Lower)
        } else if shift > tolerance && is_steady {
            (of_the_trial, ZeroSource::Higher)
        } else {
            (lighter(of_the_trial, session.level), ZeroSource::Session)
        };
        Some((Zero { level, inverted }, source))
    }

    fn by_shape(&self) -> (Zero, ZeroSource) {
        let smooth = running_mean(self.values, SMOOTHING_S * self.rate_hz);
        let (low, high) = stats::extent(smooth.iter().copied()).unwrap_or_default();
        let turned: Vec<f64> = smooth.iter().map(|value| -value).collect();
        let at_bottom = self.rest_at_bottom(&smooth);
        let at_top = self.rest_at_bottom(&turned);
        let inverted = self.is_inverted(at_bottom.as_ref(), at_top.as_ref(), low, high);
        let (rest, lightest, heaviest) =
            if inverted { (at_top, -high, -low) } else { (at_bottom, low, high) };
        let is_believable =
            |rest: &Rest| self.unit != Unit::Newton || rest.recurs || rest.level < HIGHEST_REST * heaviest;
        let (level, source) = match rest {
            Some(rest) if is_believable(&rest) => (rest.level, ZeroSource::Rest),
            Some(rest) if rest.is_at_start => (0.0, ZeroSource::SensorInDoubt(rest.level)),
            // No grip is negative, so this is rest however briefly it was seen.
            _ if self.unit == Unit::Newton && lightest < -self.least_effort => (lightest, ZeroSource::Rest),
            _ => (0.0, ZeroSource::Sensor),
        };
        // Adding zero turns a negative zero into a plain one.
        (Zero { level: sign(inverted) * level + 0.0, inverted }, source)
    }

    fn is_inverted(&self, at_bottom: Option<&Rest>, at_top: Option<&Rest>, low: f64, high: f64) -> bool {
        if self.unit == Unit::Newton && low > -self.least_effort {
            // No hand comes back to just the force that it began with, after so deep a fall.
            let is_at_zero = at_bottom.is_some_and(|rest| rest.level < self.least_effort);
            let is_idle = |rest: &Rest| rest.is_at_both_ends && self.is_stiller_than_a_hand(rest, high - low);
            return !is_at_zero && low < high / 2.0 && at_top.is_some_and(is_idle);
        }
        // A recording begins and ends at rest, unless the other level is much the stiller.
        let frames_the_efforts = |side: Option<&Rest>, other: Option<&Rest>| match (side, other) {
            (None, _) => false,
            (Some(side), None) => side.recurs,
            (Some(side), Some(other)) if side.is_at_both_ends => side.wobble <= 2.0 * other.wobble,
            (Some(side), Some(other)) => side.recurs && !other.recurs,
        };
        if frames_the_efforts(at_bottom, at_top) {
            false
        } else if frames_the_efforts(at_top, at_bottom) {
            true
        } else if self.unit == Unit::Newton {
            -low > high
        } else {
            let is_still = |rest: &Rest| rest.wobble < MOST_IDLE_WOBBLE * (high - low);
            at_bottom.is_none() && at_top.is_some_and(|rest| rest.is_at_start && is_still(rest))
        }
    }

    fn smooth_noise(&self) -> f64 {
        self.noise / (SMOOTHING_S * self.rate_hz).max(1.0).sqrt()
    }

    fn is_stiller_than_a_hand(&self, rest: &Rest, range: f64) -> bool {
        rest.wobble < MOST_IDLE_WOBBLE * range + self.smooth_noise()
    }

    /// The quiet stretches at the bottom of a smoothed trace, if an effort starts or ends beside one.
    fn rest_at_bottom(&self, smooth: &[f64]) -> Option<Rest> {
        let (low, high) = stats::extent(smooth.iter().copied())?;
        let range = high - low;
        let smooth_noise = self.smooth_noise();
        let ceiling = low + REST_BAND * range + 4.0 * smooth_noise;
        let edge = (EDGE_S * self.rate_hz).ceil() as usize;
        let has_edge = |run: &Range<usize>| {
            let before = &smooth[run.start.saturating_sub(edge)..run.start];
            let after = &smooth[run.end..(run.end + edge).min(smooth.len())];
            before.iter().chain(after).any(|&value| value > ceiling + LEAST_EDGE * range)
        };
        let level_and_wobble = |run: &Range<usize>| {
            let level = stats::median(smooth[run.clone()].iter().copied())?;
            Some((level, stats::median(smooth[run.clone()].iter().map(|value| (value - level).abs()))?))
        };
        let is_quiet = |run: &Range<usize>| {
            level_and_wobble(run).is_some_and(|(_, wobble)| wobble <= MOST_REST_WOBBLE * range + smooth_noise)
        };
        let mut rests = runs(smooth.len(), |index| smooth[index] <= ceiling);
        let frames_the_trace =
            rests.len() > 1 && rests[0].start == 0 && rests[rests.len() - 1].end == smooth.len();
        // Less will do when the trace both starts and ends at that level.
        let shortest_s = if frames_the_trace { SETTLED_S } else { SHORTEST_REST_S };
        rests.retain(|run| run.len() as f64 >= shortest_s * self.rate_hz && has_edge(run) && is_quiet(run));
        let measures: Vec<(f64, f64)> = rests.iter().filter_map(level_and_wobble).collect();
        let is_near = |value: Option<&f64>| value.is_some_and(|&value| value <= ceiling);
        let present = || smooth.iter().filter(|value| !value.is_nan());
        let is_at_start = is_near(present().next());
        let is_at_both_ends = is_at_start && is_near(present().next_back());
        Some(Rest {
            level: stats::median(measures.iter().map(|&(level, _)| level))?,
            wobble: stats::median(measures.iter().map(|&(_, wobble)| wobble))?,
            is_at_start,
            is_at_both_ends,
            recurs: is_at_both_ends || rests.len() > 1,
        })
    }
}
