//! Measures of one trial's force curve. `measures.toml` gives each one's formula, source and limits.

use serde::{Deserialize, Serialize};

use super::curve::{ForceCurve, running_mean};
use super::decay::Decay;
use super::hold::{END_LINE, Hold};
use crate::signal::stats;

/// A maximal hold is scored over this long from the start of its pull.
pub(crate) const TEST_HOLD_S: f64 = 15.0;
/// Force lost is taken from the mean of this much at the end of that time.
const CLOSING_S: f64 = 3.0;
const RISE_SPAN_S: f64 = 0.1;
const STATIC_WINDOW_S: f64 = 30.0;
/// People start and stop a little off the cue.
pub(crate) const EARLY_STOP_S: f64 = 1.0;
const SHORTEST_SQUEEZE_S: f64 = 1.0;
/// The best of this many at the start of a series is compared with the best of as many at its end.
const SQUEEZES_PER_END: usize = 3;
pub(crate) const FEWEST_SQUEEZES: usize = 2 * SQUEEZES_PER_END;
/// The rise is sought from a little before the hold to a little after its peak, as smoothing moves both.
const BEFORE_HOLD_S: f64 = 0.5;
const AFTER_PEAK_S: f64 = 0.2;
/// A curve that starts above this share of its peak has missed part of the rise.
const HIGHEST_START: f64 = 0.25;

/// Measures of a force curve, in newtons or counts. `ergograph explain` defines each.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Measures {
    /// The steepest rise over 100 ms.
    pub rate_of_force_development_per_s: Option<f64>,
    /// How far the mean force from 12 to 15 s into a maximal hold lies under its best second.
    pub force_lost_pct: Option<f64>,
    /// How long force took to fall to half.
    pub fatigue_resistance_s: Option<f64>,
    /// How long the hold lasted, if it never fell to half.
    pub fatigue_resistance_over_s: Option<f64>,
    /// Force × seconds.
    pub grip_work: Option<f64>,
    /// The area lost in 30 s.
    pub static_fatigue_index_pct: Option<f64>,
    /// `None` if force did not follow such a curve.
    pub decay: Option<Decay>,
    /// Of a series, in order.
    pub squeeze_peaks: Vec<f64>,
    /// How much weaker its last squeezes were than its first.
    pub dynamic_fatigue_index_pct: Option<f64>,
    /// Its best squeeze over its mean.
    pub fatigue_ratio: Option<f64>,
    /// The mean force of a submaximal hold, up to its fatigue.
    pub mean_pct_of_target: Option<f64>,
}

impl Measures {
    pub(crate) fn of_grip(curve: &ForceCurve, hold: &Hold) -> Self {
        Self { rate_of_force_development_per_s: steepest_rise(curve, hold), ..Self::default() }
    }

    pub(crate) fn of_target(curve: &ForceCurve, hold: &Hold, target: f64) -> Self {
        let mean = curve.mean(hold.start_s, hold.fatigue_onset_s.unwrap_or(hold.held_until_s));
        Self { mean_pct_of_target: mean.map(|mean| 100.0 * mean / target), ..Self::default() }
    }

    /// For a maximal hold.
    pub(crate) fn of_hold(curve: &ForceCurve, hold: &Hold) -> Self {
        let end_s = hold.held_until_s;
        Self {
            force_lost_pct: force_lost_pct(curve, hold),
            fatigue_resistance_s: hold.half_at_s.map(|half_s| half_s - hold.start_s),
            fatigue_resistance_over_s: match hold.half_at_s {
                Some(_) => None,
                None => Some(end_s - hold.start_s),
            },
            grip_work: hold.half_at_s.and_then(|half_s| area(curve, hold.start_s, half_s)),
            static_fatigue_index_pct: static_fatigue_index_pct(curve, hold),
            decay: Decay::fit(&curve.between(hold.peak_at_s, end_s).collect::<Vec<_>>()),
            ..Self::of_grip(curve, hold)
        }
    }

    /// Adds the measures of a series of maximal squeezes, if the holds make one.
    pub(crate) fn with_series(self, holds: &[Hold]) -> Self {
        let peaks: Vec<f64> = holds
            .iter()
            .filter(|hold| hold.duration_s() >= SHORTEST_SQUEEZE_S)
            .map(|hold| hold.peak)
            .collect();
        if peaks.len() < FEWEST_SQUEEZES {
            return self;
        }
        let best = |peaks: &[f64]| peaks.iter().copied().fold(0.0, f64::max);
        Self {
            dynamic_fatigue_index_pct: Some(
                100.0
                    * (1.0
                        - best(&peaks[peaks.len() - SQUEEZES_PER_END..]) / best(&peaks[..SQUEEZES_PER_END])),
            ),
            fatigue_ratio: stats::mean(peaks.iter().copied()).map(|mean| best(&peaks) / mean),
            squeeze_peaks: peaks,
            ..self
        }
    }
}

/// `None` unless the first 15 s are all there, and end with no slip. A first overshoot counts towards the best second.
fn force_lost_pct(curve: &ForceCurve, hold: &Hold) -> Option<f64> {
    let test_end_s = hold.start_s + TEST_HOLD_S;
    if hold.start_s <= 0.0 || hold.held_until_s < test_end_s - EARLY_STOP_S {
        return None;
    }
    let end_s = test_end_s.min(hold.held_until_s);
    let held = &curve.values[curve.points(&(hold.start_s..end_s))];
    let seconds = running_mean(held, curve.rate_hz).into_iter().skip(curve.rate_hz as usize);
    let (_, best_second) = stats::extent(seconds)?;
    let closing = test_end_s - CLOSING_S..end_s;
    if curve.smooth[curve.points(&closing)].iter().any(|&force| force < END_LINE * best_second) {
        return None;
    }
    Some(100.0 * (1.0 - curve.mean(closing.start, closing.end)? / best_second))
}

/// Force × seconds.
fn area(curve: &ForceCurve, from_s: f64, to_s: f64) -> Option<f64> {
    Some(curve.mean(from_s, to_s)? * (to_s - from_s))
}

/// The area lost from the peak to the end of the first 30 s. `None` if the hold is shorter, or peaks at that end.
fn static_fatigue_index_pct(curve: &ForceCurve, hold: &Hold) -> Option<f64> {
    if hold.duration_s() < STATIC_WINDOW_S - EARLY_STOP_S {
        return None;
    }
    let end_s = hold.held_until_s.min(hold.start_s + STATIC_WINDOW_S);
    let (peak_at_s, peak) = curve.peak_between(hold.start_s, end_s)?;
    if peak_at_s >= end_s - EARLY_STOP_S {
        return None;
    }
    let unfatigued_area = peak * (end_s - peak_at_s);
    Some(100.0 * (1.0 - area(curve, peak_at_s, end_s)? / unfatigued_area))
}

/// `None` if the recording began after the rise did.
fn steepest_rise(curve: &ForceCurve, hold: &Hold) -> Option<f64> {
    let span = ((RISE_SPAN_S * curve.rate_hz).round() as usize).max(1);
    let rise: Vec<(f64, f64)> =
        curve.between(hold.start_s - BEFORE_HOLD_S, hold.peak_at_s + AFTER_PEAK_S).collect();
    let &(_, first_force) = rise.first()?;
    if first_force >= HIGHEST_START * hold.peak {
        return None;
    }
    let slopes =
        rise.windows(span + 1).map(|points| (points[span].1 - points[0].1) / (points[span].0 - points[0].0));
    slopes.reduce(f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Requirements;
    use crate::analysis::force::hold;
    use crate::analysis::{Instructions, Zero};
    use crate::testing::{assert_close, curve};

    fn measures(duration_s: f64, force_at: impl Fn(f64) -> f64) -> Measures {
        let curve = ForceCurve::new(curve(100.0, duration_s, force_at), 100.0, Zero::default(), 5.0);
        let holds = hold::find(&curve, &Instructions::new(Requirements::UNCUED, &[]));
        Measures::of_hold(&curve, &holds[0]).with_series(&holds)
    }

    #[test]
    fn a_straight_decline_gives_the_closed_forms() {
        // From 400 N by 5 N a second: half at 40 s, and 150 N lost by 30 s.
        let found = measures(50.0, |t| 400.0 - 5.0 * t);
        let actual =
            [found.fatigue_resistance_s, found.grip_work, found.static_fatigue_index_pct].map(Option::unwrap);
        assert_close(&actual, &[40.0, 0.75 * 400.0 * 40.0, 100.0 * 75.0 / 400.0], 0.006);
        assert_eq!((found.decay, found.rate_of_force_development_per_s), (None, None));
    }

    #[test]
    fn an_exponential_gives_its_time_constant_and_a_ramp_its_slope() {
        let found = measures(60.0, |t| {
            if t < 1.4 { (1000.0 * (t - 1.0)).max(0.0) } else { 100.0 + 300.0 * (-(t - 1.4) / 20.0).exp() }
        });
        let decay = found.decay.unwrap();
        assert_close(
            &[decay.time_constant_s, decay.plateau, found.rate_of_force_development_per_s.unwrap()],
            &[20.0, 100.0, 1000.0],
            0.003,
        );
        assert_close(&[found.fatigue_resistance_s.unwrap()], &[0.4 + 20.0 * 3f64.ln()], 0.01);
    }

    #[test]
    fn force_lost_compares_12_to_15_s_with_the_best_second_however_long_the_hold() {
        let fading = |t: f64| if t < 1.0 { 0.0 } else { 410.0 - 10.0 * t };
        // The first second averages 395 N, and the last three of the test 265 N.
        for duration_s in [16.0, 30.0] {
            let lost_pct = measures(duration_s, |t| if t > 20.0 { 500.0 } else { fading(t) }).force_lost_pct;
            assert_close(&[lost_pct.unwrap()], &[100.0 * 130.0 / 395.0], 0.01);
        }
        let too_short = measures(14.5, fading);
        let begun_late = measures(20.0, |t| fading(t + 5.0));
        let slipping = measures(20.0, |t| if (14.0..14.3).contains(&t) { 0.0 } else { fading(t) });
        assert_eq!([too_short, begun_late, slipping].map(|found| found.force_lost_pct), [None; 3]);
    }

    #[test]
    fn letting_go_is_not_reaching_half() {
        let found = measures(20.0, |t| if t < 12.0 { 300.0 - t } else { 0.0 });
        assert_eq!(
            (found.fatigue_resistance_s, found.grip_work, found.static_fatigue_index_pct),
            (None, None, None)
        );
        assert_close(&[found.fatigue_resistance_over_s.unwrap()], &[12.0], 0.02);
    }

    #[test]
    fn ten_squeezes_give_the_dynamic_index_and_the_fatigue_ratio() {
        let found = measures(80.0, |t| if t % 8.0 < 3.0 { 300.0 - 10.0 * (t / 8.0).floor() } else { 0.0 });
        assert_close(
            &[found.dynamic_fatigue_index_pct.unwrap(), found.fatigue_ratio.unwrap()],
            &[100.0 * 70.0 / 300.0, 300.0 / 255.0],
            1e-9,
        );
    }
}
