//! The force rule: fatigue begins when force stays 10 % or more under its reference for over 3 s.

use crate::signal::{Unit, stats};

pub(crate) const DROP_LINE: f64 = 0.9;
pub(crate) const DROP_DURATION_S: f64 = 3.0;
const SMOOTHING_S: f64 = 0.25;
const REFERENCE_S: f64 = 1.0;
/// No muscle tires this far within the rule's 3 s: the hand is letting go.
const LETTING_GO_LINE: f64 = 0.55;
/// Force must stay at half its peak for this long. Letting go passes through that level sooner.
const HALF_DURATION_S: f64 = 1.0;
/// Under this share of its reference a hold is over.
const END_LINE: f64 = 0.2;
/// A hold starts this far from the resting level towards the trial's peak.
const START_LINE: f64 = 0.1;
const LEAST_EFFORT_N: f64 = 10.0;
const LEAST_EFFORT_IN_NOISE: f64 = 12.0;
const SHORTEST_HOLD_S: f64 = 0.4;

/// Force at up to 100 Hz, in newtons or counts, not tared.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ForceTrace {
    /// Position among the trial's channels.
    pub channel: usize,
    pub unit: Unit,
    pub rate_hz: f64,
    pub values: Vec<f64>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Hold {
    pub start_s: f64,
    pub end_s: f64,
    /// The highest smoothed force, so a spike is never the maximum.
    pub peak: f64,
    pub peak_at_s: f64,
    /// The best 1 s mean, or the target.
    pub reference: f64,
    pub drop_onset_s: Option<f64>,
    /// When force came down to half its peak and stayed there.
    pub half_at_s: Option<f64>,
    /// When the dip in progress at the end began, unless it is a letting go.
    pub below_since_s: Option<f64>,
    /// The recording ended before the hold did.
    pub unfinished: bool,
}

/// A tared trace, with the two running means that the rule reads.
pub(crate) struct ForceCurve {
    pub rate_hz: f64,
    pub tare: f64,
    pub values: Vec<f64>,
    /// The mean of the 250 ms up to each point.
    pub smooth: Vec<f64>,
    least_effort: f64,
}

impl ForceTrace {
    pub(crate) fn mean(&self, start_s: f64, end_s: f64) -> Option<f64> {
        let span =
            self.values.iter().take((end_s * self.rate_hz) as usize).skip((start_s * self.rate_hz) as usize);
        stats::mean(span.copied().filter(|value| !value.is_nan()))
    }

    /// Without a rest to tare on, a calibrated zero is trusted. Counts have no zero of their own,
    /// so they are tared at whichever end of the recording is quiet and lowest.
    pub(crate) fn curve(&self, tare: Option<f64>) -> ForceCurve {
        let tare = tare.or_else(|| self.resting_level().filter(|_| self.unit == Unit::Counts)).unwrap_or(0.0);
        let values: Vec<f64> = self.values.iter().map(|value| value - tare).collect();
        let least_effort = match self.unit {
            Unit::Newton => LEAST_EFFORT_N,
            _ => LEAST_EFFORT_IN_NOISE * self.noise(),
        };
        ForceCurve {
            smooth: running_mean(&values, SMOOTHING_S * self.rate_hz),
            values,
            rate_hz: self.rate_hz,
            tare,
            least_effort,
        }
    }

    fn noise(&self) -> f64 {
        let steps = self.values.windows(2).map(|pair| (pair[1] - pair[0]).abs());
        let (low, high) = stats::extent(self.values.iter().copied()).unwrap_or_default();
        // An ADC that never flickers still resolves no finer than a count.
        let one_count = if high - low >= 1.0 { 1.0 } else { 0.0 };
        stats::median(steps).unwrap_or(0.0).max(one_count)
    }

    fn resting_level(&self) -> Option<f64> {
        let (low, high) = stats::extent(self.values.iter().copied())?;
        let end_s = self.values.len() as f64 / self.rate_hz;
        let reach = (0.05 * (high - low)).max(4.0 * self.noise());
        let start = self.mean(0.0, SMOOTHING_S).filter(|level| level - low <= reach);
        // The end of a declining hold is also its lowest point, so the end counts only after a steep fall.
        let fell = |level: &f64| {
            self.mean(end_s - 4.0, end_s - 3.0).is_some_and(|before| before - level > 0.4 * (high - low))
        };
        start.or_else(|| {
            self.mean(end_s - SMOOTHING_S, end_s).filter(|level| level - low <= reach).filter(fell)
        })
    }
}

/// The mean of the last `span` points that are present; `NaN` where the point itself is missing.
fn running_mean(values: &[f64], span: f64) -> Vec<f64> {
    let span = (span.round() as usize).max(1);
    let (mut sum, mut count) = (0.0, 0.0);
    let step = |(index, &value): (usize, &f64)| {
        let leaving = index.checked_sub(span).map_or(f64::NAN, |earlier| values[earlier]);
        for (term, sign) in [(value, 1.0), (leaving, -1.0)].into_iter().filter(|(term, _)| !term.is_nan()) {
            (sum, count) = (sum + sign * term, count + sign);
        }
        if value.is_nan() { f64::NAN } else { sum / count }
    };
    values.iter().enumerate().map(step).collect()
}

impl ForceCurve {
    /// The moment a smoothed point stands for: the middle of what it averages.
    pub(crate) fn time_s(&self, index: usize) -> f64 {
        let span = (SMOOTHING_S * self.rate_hz).round().max(1.0);
        ((index as f64 - (span - 1.0) / 2.0) / self.rate_hz).max(0.0)
    }

    pub(crate) fn peak(&self) -> Option<f64> {
        // The first points average too few samples to hide a spike.
        let settled = ((SMOOTHING_S * self.rate_hz) as usize).min(self.smooth.len() / 2);
        stats::extent(self.smooth[settled..].iter().copied()).map(|(_, high)| high)
    }

    /// The unsmoothed points of a stretch that are present, each with its time.
    pub(crate) fn between(&self, from_s: f64, to_s: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
        let points = self
            .values
            .iter()
            .enumerate()
            .take((to_s * self.rate_hz).round() as usize)
            .skip((from_s * self.rate_hz).round() as usize);
        points
            .filter(|(_, force)| !force.is_nan())
            .map(|(index, &force)| (index as f64 / self.rate_hz, force))
    }

    /// When the smoothed force of a stretch first reached its peak, and that peak.
    pub(crate) fn peak_between(&self, from_s: f64, to_s: f64) -> Option<(f64, f64)> {
        let points = self.smooth.iter().enumerate().map(|(index, &force)| (self.time_s(index), force));
        let inside = points.filter(|(time_s, force)| *time_s > from_s && *time_s <= to_s && !force.is_nan());
        inside.reduce(|best, point| if point.1 > best.1 { point } else { best })
    }

    /// Every effort in the trace. In a submaximal hold, `target` is the reference.
    pub(crate) fn holds(&self, target: Option<f64>) -> Vec<Hold> {
        let Some(peak) = self.peak().filter(|&peak| peak > self.least_effort) else { return Vec::new() };
        let lowest = stats::extent(self.smooth.iter().copied()).map_or(0.0, |(low, _)| low);
        let mut trough = if lowest < 0.25 * peak { lowest.max(0.0) } else { 0.0 };
        let rise = START_LINE * (peak - trough);
        let sustained = running_mean(&self.values, REFERENCE_S * self.rate_hz);
        let (mut holds, mut index) = (Vec::new(), 0);
        while let Some(&force) = self.smooth.get(index) {
            if force > trough + rise {
                let (hold, end) = self.follow(index, trough + rise / 2.0, &sustained, target);
                holds.extend(Some(hold).filter(|hold| hold.end_s - hold.start_s >= SHORTEST_HOLD_S));
                (index, trough) = (end, self.smooth.get(end).copied().unwrap_or(trough));
            } else {
                trough = trough.min(force).max(lowest.max(0.0).min(trough));
            }
            index += 1;
        }
        holds
    }

    /// Applies the rule from `start` until the hold ends. Returns it with the index of its end.
    fn follow(&self, start: usize, floor: f64, sustained: &[f64], target: Option<f64>) -> (Hold, usize) {
        let mut hold = Hold { start_s: self.time_s(start), unfinished: true, ..Hold::default() };
        let full_second = (REFERENCE_S * self.rate_hz).round() as usize;
        let (mut best_second, mut letting_go, mut last_seen_s) = (0.0f64, false, hold.start_s);
        let mut halved_since_s = None;
        for (index, &force) in self.smooth.iter().enumerate().skip(start).filter(|(_, force)| !force.is_nan())
        {
            let time_s = self.time_s(index);
            hold.end_s = time_s;
            if force > hold.peak && time_s > 0.0 {
                (hold.peak, hold.peak_at_s) = (force, time_s);
            }
            if index + 1 >= full_second {
                best_second = best_second.max(sustained[index]);
            }
            // A target counts only once it has been reached.
            hold.reference = target
                .map_or(best_second, |target| if best_second > DROP_LINE * target { target } else { 0.0 });
            if force < floor.max(END_LINE * best_second) {
                return (Hold { unfinished: false, below_since_s: None, ..hold }, index);
            }
            let is_below = force <= DROP_LINE * hold.reference;
            letting_go = is_below && (letting_go || force < LETTING_GO_LINE * hold.reference);
            // Nobody knows what force did during a gap, so a dip is timed afresh after one.
            let earlier =
                hold.below_since_s.filter(|_| time_s - last_seen_s < SMOOTHING_S + 1.0 / self.rate_hz);
            hold.below_since_s = (is_below && !letting_go).then(|| earlier.unwrap_or(time_s));
            hold.drop_onset_s =
                hold.drop_onset_s.or(hold.below_since_s.filter(|since_s| time_s - since_s > DROP_DURATION_S));
            halved_since_s = (force <= hold.peak / 2.0).then(|| halved_since_s.unwrap_or(time_s));
            hold.half_at_s =
                hold.half_at_s.or(halved_since_s.filter(|since_s| time_s - since_s >= HALF_DURATION_S));
            last_seen_s = time_s;
        }
        (Hold { end_s: self.values.len() as f64 / self.rate_hz, ..hold }, self.smooth.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::curve;

    fn holds_of(unit: Unit, target: Option<f64>, force_at: impl Fn(f64) -> f64) -> Vec<Hold> {
        ForceTrace { channel: 0, unit, rate_hz: 100.0, values: curve(100.0, 40.0, force_at) }
            .curve(None)
            .holds(target)
    }

    fn onset(force_at: impl Fn(f64) -> f64) -> Option<f64> {
        holds_of(Unit::Newton, None, force_at)[0].drop_onset_s
    }

    fn declining(time_s: f64) -> f64 {
        if time_s < 2.0 { 0.0 } else { 300.0 - 3.0 * (time_s - 10.0).max(0.0) }
    }

    #[test]
    fn the_drop_starts_where_force_crosses_ninety_percent() {
        assert!((onset(declining).unwrap() - 20.0).abs() < 0.02);
    }

    #[test]
    fn a_spike_is_neither_the_peak_nor_the_reference() {
        let holds = holds_of(Unit::Newton, None, |t| if (t - 5.0).abs() < 0.005 { 900.0 } else { 300.0 });
        assert!(holds[0].peak < 325.0 && holds[0].drop_onset_s.is_none(), "{holds:?}");
    }

    #[test]
    fn a_dip_must_last_more_than_three_seconds() {
        let dip = |length_s: f64| onset(|t| if (10.0..10.0 + length_s).contains(&t) { 240.0 } else { 300.0 });
        assert_eq!(dip(2.8), None);
        assert!((dip(3.3).unwrap() - 10.0).abs() < 0.1);
    }

    #[test]
    fn letting_go_is_not_fatigue() {
        for release_s in [0.1, 2.0, 6.0] {
            for left_on_handle in [0.0, 0.4] {
                assert_eq!(
                    onset(|t| 300.0 * (1.0 - (t - 10.0) / release_s).clamp(left_on_handle, 1.0)),
                    None
                );
            }
        }
    }

    #[test]
    fn a_gap_does_not_count_towards_the_three_seconds() {
        let gapped = |t: f64| {
            if (10.0..15.0).contains(&t) {
                f64::NAN
            } else if (9.0..16.0).contains(&t) {
                250.0
            } else {
                300.0
            }
        };
        assert_eq!(onset(gapped), None);
    }

    #[test]
    fn a_target_replaces_the_best_second() {
        let holds = holds_of(Unit::Newton, Some(280.0), declining);
        assert!((holds[0].drop_onset_s.unwrap() - 26.0).abs() < 0.02);
    }

    #[test]
    fn counts_are_tared_at_rest() {
        let holds = holds_of(Unit::Counts, None, |t| 2048.0 + declining(t));
        assert!((holds[0].peak - 300.0).abs() < 1e-6 && (holds[0].drop_onset_s.unwrap() - 20.0).abs() < 0.02);
    }

    #[test]
    fn separate_grips_are_separate_holds() {
        let holds = holds_of(Unit::Newton, None, |t| {
            if t % 10.0 < 5.0 { 300.0 - 70.0 * (t / 10.0).floor() } else { 3.0 }
        });
        assert_eq!(
            holds.iter().map(|hold| hold.peak.round()).collect::<Vec<_>>(),
            [300.0, 230.0, 160.0, 90.0]
        );
        assert!(holds.iter().all(|hold| hold.drop_onset_s.is_none() && !hold.unfinished));
    }
}
