//! A hold as a state machine, and the force rule: 10 % or more under the reference for over 3 s.
//!
//! [`find`] walks a force curve with a [`HoldTracker`] for each effort. What a dip was (a slip, a lapse,
//! fatigue or the release) is known only from what follows it, so that is settled when the hold ends.

use std::ops::Range;

use super::curve::{ForceCurve, SMOOTHING_S, running_mean};
use super::dips::Dips;
use super::slack;
use crate::analysis::{Instructions, Intent};
use crate::signal::stats;

pub(crate) const DROP_LINE: f64 = 0.9;
pub(crate) const DROP_DURATION_S: f64 = 3.0;
/// Nothing can be said of a hold across a longer gap. A live trial is run again after one.
pub(crate) const LONGEST_GAP_S: f64 = 2.0;
const REFERENCE_S: f64 = 1.0;

/// Force must stay at half its peak for this long. Letting go passes through that level sooner.
const HALF_DURATION_S: f64 = 1.0;
/// A live test waits this much longer than a rule needs, so that the stored trial meets the rule too.
const LIVE_MARGIN_S: f64 = 0.3;
/// It also wants force this share of the reference under the line, since the last rest may yet move the zero.
const LIVE_MARGIN_SHARE: f64 = 0.002;

/// A hold starts this far from the resting level towards the peak, and is released under this share of its best.
const START_LINE: f64 = 0.1;
pub(super) const END_LINE: f64 = 0.2;
/// Force that never comes down to this share of its peak shows no rest.
const HIGHEST_REST: f64 = 0.25;
const SHORTEST_HOLD_S: f64 = 0.4;
/// A grip that is back within this time has slipped. With no cue, brief squeezes may follow one another sooner.
const REGRIP_S: f64 = 1.0;
const BRIEF_REGRIP_S: f64 = 0.4;
const LONGEST_BRIEF_SQUEEZE_S: f64 = 8.0;
/// A last fall that is this quick all the way down, as a share of the best second, is the hand letting go.
const RELEASE_PER_S: f64 = 0.08;
/// A fall that leads into it at less than this share of its pace is no part of it.
const RELEASE_SHARE_OF_STEEPEST: f64 = 0.3;
const RELEASE_SLOPE_S: f64 = 0.5;

/// An overshoot is over by one of these times. A live test cannot wait for the second.
const SETTLING_S: [f64; 2] = [2.5, 5.0];
/// The level after it is judged over two spans of this share of that time.
const SETTLED_SPAN: f64 = 0.6;
/// That level, against the overshoot: any lower is a collapse, and any higher is no overshoot.
const SETTLED_LEVELS: Range<f64> = 0.68..0.92;
const SETTLED_STEADINESS: f64 = 0.98;
const LONGEST_OVERSHOOT_S: f64 = 2.5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum HoldEnd {
    LetGo,
    /// Force is off, but not yet for long enough to rule out a slip.
    Slipping,
    /// It was still held when the cue or the recording ended.
    #[default]
    Held,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Hold {
    pub start_s: f64,
    /// When the hand began to let go, or else `end_s`.
    pub held_until_s: f64,
    pub end_s: f64,
    pub end: HoldEnd,
    /// The highest smoothed force.
    pub peak: f64,
    pub peak_at_s: f64,
    /// The best 1 s mean, after any first overshoot.
    pub best_second: f64,
    pub overshot: bool,
    /// The best second, or the target. `None` until there has been a full second, or the target is reached.
    pub reference: Option<f64>,
    /// The first fall that meets the published rule, whether or not it recovered.
    pub drop_onset_s: Option<f64>,
    /// The fall from which force never recovered.
    pub fatigue_onset_s: Option<f64>,
    /// The longest that it stayed under the line by the live margin.
    pub longest_clear_dip_s: f64,
    /// All the time that it spent under the line before its release.
    pub dipped_for_s: f64,
    /// When force came down to half its peak and stayed there.
    pub half_at_s: Option<f64>,
    /// When the dip that was under way at the end began.
    pub below_since_s: Option<f64>,
    /// How long the last steep fall, which was taken for letting go, spent under the line.
    pub letting_go_for_s: f64,
    pub longest_gap_s: f64,
}

impl Hold {
    pub(crate) fn duration_s(&self) -> f64 {
        self.end_s - self.start_s
    }

    /// Whether a live test may end for fatigue. An early fall may yet prove to be an overshoot.
    pub(crate) fn has_surely_dropped(&self) -> bool {
        self.fatigue_onset_s.is_some()
            && self.longest_clear_dip_s > DROP_DURATION_S + LIVE_MARGIN_S
            && self.duration_s() > SETTLING_S[0] * (1.0 + 2.0 * SETTLED_SPAN) + LIVE_MARGIN_S
    }

    pub(crate) fn has_surely_halved(&self) -> bool {
        self.half_at_s.is_some_and(|at_s| self.held_until_s - at_s > HALF_DURATION_S + LIVE_MARGIN_S)
    }
}

/// Every effort in the curve; of a guided trial, one for each cue that was answered.
pub(crate) fn find(curve: &ForceCurve, instructions: &Instructions<'_>) -> Vec<Hold> {
    let sustained = running_mean(&curve.values, REFERENCE_S * curve.rate_hz);
    let mut holds = Vec::new();
    for effort in instructions.efforts() {
        let found = find_within(curve, &sustained, curve.points(&effort), instructions);
        if instructions.is_cued() {
            holds.extend(found.into_iter().max_by(|a, b| a.duration_s().total_cmp(&b.duration_s())));
        } else {
            holds.extend(found);
        }
    }
    holds
}

fn find_within(
    curve: &ForceCurve,
    sustained: &[f64],
    points: Range<usize>,
    instructions: &Instructions<'_>,
) -> Vec<Hold> {
    let extent = stats::extent(curve.smooth[points.clone()].iter().copied());
    let Some((lowest, peak)) = extent.filter(|&(_, peak)| peak > curve.least_effort) else {
        return Vec::new();
    };
    // A stretch with no rest in it is one effort from end to end.
    let resting = if lowest < HIGHEST_REST * peak { lowest.max(0.0) } else { 0.0 };
    let rise = START_LINE * (peak - resting);
    let mut holds = Vec::new();
    let mut trough = resting;
    let mut index = points.start;
    while index < points.end {
        let force = curve.smooth[index];
        if force > trough + rise {
            let floor = trough + rise / 2.0;
            let follow_from =
                |start| HoldTracker::new(curve, sustained, start..points.end, floor, instructions).follow();
            let (whole, last) = follow_from(index);
            let aim = instructions.requirements.target().map_or(whole.peak, |target| target.min(whole.peak));
            let (hold, last) = match slack::start_of_pull(curve, index, aim, whole.duration_s()) {
                Some(pull) => follow_from(pull),
                None => (whole, last),
            };
            if hold.duration_s() >= SHORTEST_HOLD_S {
                holds.push(hold);
            }
            index = last;
            trough = curve.smooth[last];
        } else {
            trough = trough.min(force).max(resting);
        }
        index += 1;
    }
    holds
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    Gripping,
    /// Force came off at this point. It is a slip if the grip comes back.
    Released(usize),
    Ended(usize),
}

struct HoldTracker<'a> {
    curve: &'a ForceCurve,
    sustained: &'a [f64],
    points: Range<usize>,
    /// The hand is off under this force, however weak the hold.
    floor: f64,
    target: Option<f64>,
    is_cued: bool,
    /// The first point whose second may be the reference.
    first_reference: usize,
    state: State,
    hold: Hold,
    under_the_line: Dips,
    clearly_under_the_line: Dips,
    under_half: Dips,
}

impl<'a> HoldTracker<'a> {
    fn new(
        curve: &'a ForceCurve,
        sustained: &'a [f64],
        points: Range<usize>,
        floor: f64,
        instructions: &Instructions<'_>,
    ) -> Self {
        let target = instructions.requirements.target();
        let settlings_s = match (target, instructions.is_cued() || instructions.intent == Intent::Maximal) {
            (Some(_), _) => &[][..],
            (None, true) => &SETTLING_S[..1],
            (None, false) => &SETTLING_S[..],
        };
        let mut tracker = Self {
            curve,
            sustained,
            floor,
            target,
            is_cued: instructions.is_cued(),
            first_reference: 0,
            state: State::Gripping,
            hold: Hold { start_s: curve.time_s(points.start), ..Hold::default() },
            under_the_line: Dips::default(),
            clearly_under_the_line: Dips::default(),
            under_half: Dips::default(),
            points,
        };
        let settled_s = settlings_s.iter().rev().find(|&&settling_s| tracker.overshoots_within(settling_s));
        tracker.hold.overshot = settled_s.is_some();
        let first_second_s =
            settled_s.map_or(0.0, |settled_s| tracker.hold.start_s + settled_s) + REFERENCE_S;
        tracker.first_reference = ((first_second_s * curve.rate_hz).round() as usize).saturating_sub(1);
        tracker
    }

    /// Whether force went briefly higher in the first `settling_s` than a level that it then kept.
    fn overshoots_within(&self, settling_s: f64) -> bool {
        let curve = self.curve;
        let settled_s = self.hold.start_s + settling_s;
        let span_s = SETTLED_SPAN * settling_s;
        if ((settled_s + 2.0 * span_s) * curve.rate_hz) as usize > self.points.end {
            return false;
        }
        let early = curve.points(&(self.hold.start_s..settled_s));
        let full_seconds = early.clone().filter(|&index| index as f64 + 1.0 >= REFERENCE_S * curve.rate_hz);
        let best = full_seconds.map(|index| self.sustained[index]).fold(0.0, f64::max);
        let mut high = Dips::default();
        for index in early {
            high.note(curve.time_s(index), curve.smooth[index] > DROP_LINE * best);
        }
        let first = curve.mean(settled_s, settled_s + span_s).unwrap_or(f64::NAN);
        let second = curve.mean(settled_s + span_s, settled_s + 2.0 * span_s).unwrap_or(f64::NAN);
        // A recording that starts in mid-effort shows no first rise.
        curve.smooth[self.points.start] < best / 2.0
            && SETTLED_LEVELS.contains(&(first / best))
            && second >= SETTLED_STEADINESS * first
            && high.spans.iter().all(|span| span.end - span.start < LONGEST_OVERSHOOT_S)
    }

    /// Returns the hold, and the last point of it.
    fn follow(mut self) -> (Hold, usize) {
        // It may have begun anywhere in a gap that ends at its first point.
        let earlier = self.curve.smooth[..self.points.start].iter().rev();
        self.hold.longest_gap_s =
            earlier.take_while(|force| force.is_nan()).count() as f64 / self.curve.rate_hz;
        let mut last_seen = self.points.start;
        for index in self.points.clone().filter(|&index| !self.curve.smooth[index].is_nan()) {
            self.note_gap(last_seen, index);
            last_seen = index;
            self.state = self.step(index);
            if matches!(self.state, State::Ended(_)) {
                break;
            }
        }
        let (end, last) = match self.state {
            State::Ended(at) => (HoldEnd::LetGo, at),
            State::Released(at) => (HoldEnd::Slipping, at),
            State::Gripping => {
                self.note_gap(last_seen, self.points.end);
                (HoldEnd::Held, last_seen)
            }
        };
        (self.conclude(end, last), last)
    }

    fn note_gap(&mut self, last_seen: usize, index: usize) {
        let gap_s = index.saturating_sub(last_seen + 1) as f64 / self.curve.rate_hz;
        if !matches!(self.state, State::Released(_)) {
            self.hold.longest_gap_s = self.hold.longest_gap_s.max(gap_s);
        }
        // Nobody knows what force did during a gap, so a dip is timed afresh after one.
        if gap_s > SMOOTHING_S {
            self.under_the_line.is_open = false;
            self.clearly_under_the_line.is_open = false;
            self.under_half.is_open = false;
        }
    }

    fn step(&mut self, index: usize) -> State {
        let force = self.curve.smooth[index];
        let time_s = self.curve.time_s(index);
        let aim = self.target.map_or(self.hold.best_second, |target| target.min(self.hold.best_second));
        let end_line = self.floor.max(END_LINE * aim);
        let is_under = |share: f64| self.hold.reference.is_some_and(|reference| force <= share * reference);
        self.under_the_line.note(time_s, is_under(DROP_LINE));
        self.clearly_under_the_line.note(time_s, is_under(DROP_LINE - LIVE_MARGIN_SHARE));
        self.under_half.note(time_s, force <= self.hold.peak / 2.0);
        match self.state {
            // Twice the line, so that a hand lying on the handle is not a grip.
            State::Released(at) if force < 2.0 * end_line => {
                let released_s = self.curve.time_s(at);
                let is_brief = !self.is_cued && released_s - self.hold.start_s < LONGEST_BRIEF_SQUEEZE_S;
                let is_over = time_s - released_s >= if is_brief { BRIEF_REGRIP_S } else { REGRIP_S };
                return if is_over { State::Ended(at) } else { self.state };
            }
            _ if force < end_line => return State::Released(index),
            _ => {}
        }
        // The first points average too few readings to be the peak.
        if force > self.hold.peak && time_s > 0.0 {
            self.hold.peak = force;
            self.hold.peak_at_s = time_s;
        }
        if index >= self.first_reference {
            self.hold.best_second = self.hold.best_second.max(self.sustained[index]);
            self.hold.reference = match self.target {
                Some(target) if self.hold.best_second > DROP_LINE * target => Some(target),
                Some(_) => None,
                None => Some(self.hold.best_second),
            };
        }
        State::Gripping
    }

    /// Where the steep fall that is under way at `last` began.
    fn start_of_release(&self, last: usize) -> usize {
        let lag = ((RELEASE_SLOPE_S * self.curve.rate_hz).round() as usize).max(1);
        let least_fall = RELEASE_PER_S * self.hold.best_second * lag as f64 / self.curve.rate_hz;
        let smooth = &self.curve.smooth;
        let mut index = last;
        let mut steepest: f64 = 0.0;
        while index >= self.points.start + lag {
            let fall = smooth[index - lag] - smooth[index];
            steepest = steepest.max(fall);
            if fall.is_nan() || fall <= least_fall.max(RELEASE_SHARE_OF_STEEPEST * steepest) {
                break;
            }
            index -= 1;
        }
        index
    }

    /// When force fell for good. A tired muscle cannot come back from well under the line to a full second over it.
    fn fatigue_onset_s(&self, until_s: f64) -> Option<f64> {
        let onset_s = self.under_the_line.lasting(DROP_DURATION_S, until_s)?;
        let reference = self.hold.reference?;
        let dips = self.under_the_line.before(until_s);
        let last_long_dip = dips.iter().rfind(|dip| dip.end - dip.start > DROP_DURATION_S)?;
        let seconds_ending =
            |span: Range<f64>| stats::extent(self.sustained[self.curve.points(&span)].iter().copied());
        let has_come_back =
            match (seconds_ending(onset_s..until_s), seconds_ending(last_long_dip.end..until_s)) {
                (Some((lowest, _)), Some((_, best))) => {
                    best > DROP_LINE * reference && best - lowest >= (1.0 - DROP_LINE) * reference
                }
                _ => false,
            };
        if has_come_back { None } else { Some(onset_s) }
    }

    fn conclude(self, end: HoldEnd, last: usize) -> Hold {
        let last_s = self.curve.time_s(last);
        let falling_since_s = self.curve.time_s(self.start_of_release(last));
        let last_dip = self.under_the_line.before(last_s).pop().filter(|dip| dip.end >= last_s);
        let falling_for_s = last_dip.map_or(0.0, |dip| last_s - dip.start.max(falling_since_s));
        // A fall that is still steep may yet be a release, until it has lasted as long as the rule asks.
        let is_fatigue = end == HoldEnd::Held && falling_for_s > DROP_DURATION_S;
        let judged_until_s = if is_fatigue { last_s } else { falling_since_s };
        let (held_until_s, end_s) = match end {
            HoldEnd::Held => {
                let end_s = (last + 1) as f64 / self.curve.rate_hz;
                (end_s, end_s)
            }
            HoldEnd::LetGo | HoldEnd::Slipping => (judged_until_s, last_s),
        };
        let dips = self.under_the_line.before(judged_until_s);
        Hold {
            held_until_s,
            end_s,
            end,
            drop_onset_s: dips.iter().find(|dip| dip.end - dip.start > DROP_DURATION_S).map(|dip| dip.start),
            fatigue_onset_s: self.fatigue_onset_s(judged_until_s),
            longest_clear_dip_s: self.clearly_under_the_line.longest_s(judged_until_s),
            dipped_for_s: dips.iter().map(|dip| dip.end - dip.start).sum(),
            half_at_s: self.under_half.lasting(HALF_DURATION_S, judged_until_s),
            below_since_s: dips.last().filter(|dip| dip.end >= judged_until_s).map(|dip| dip.start),
            letting_go_for_s: if is_fatigue { 0.0 } else { falling_for_s },
            ..self.hold
        }
    }
}

#[cfg(test)]
mod tests;
