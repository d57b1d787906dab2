//! How large a change must be before it is more than the error of measuring it.

use super::{Figure, FigureUnit};
use crate::measure::{Measure, Threshold};
use crate::signal::{Unit, stats};

/// A published threshold, or else the 95 % limit from the two sessions' own spread. `None` if there is neither.
pub(crate) fn least_real_change(then: &Figure, now: &Figure, grip_threshold_n: f64) -> Option<f64> {
    if !then.is_exact() || !now.is_exact() || then.unit != now.unit || now.unit.is_uncalibrated() {
        return None;
    }
    if let Some(Threshold { size, least_efforts }) = now.measure.definition().threshold {
        return if then.trials.min(now.trials) >= least_efforts { Some(size) } else { None };
    }
    match now.measure {
        Measure::PeakForce if now.unit == FigureUnit::Force(Unit::Newton) => Some(grip_threshold_n),
        // Every repetition shares the error of its muscle's maximum, which their spread cannot show.
        Measure::Activation | Measure::AgonistRatio | Measure::CoContraction => None,
        _ => by_own_spread(then, now),
    }
}

fn by_own_spread(then: &Figure, now: &Figure) -> Option<f64> {
    let least_spread = now.measure.manual_entry().map_or(0.0, |typed| typed.least_spread);
    let squares =
        |figure: &Figure| Some(figure.spread?.max(least_spread).powi(2) * (figure.trials - 1) as f64);
    let pooled_squares = squares(then)? + squares(now)?;
    let freedom = then.trials + now.trials - 2;
    let variance = pooled_squares / freedom as f64 * (1.0 / then.trials as f64 + 1.0 / now.trials as f64);
    Some(stats::student_t_975(freedom) * variance.sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_that_of_a_two_sample_t_test_and_one_hold_has_none() {
        let of = |values: &[f64]| {
            Figure::mean_of(Measure::TimeToFatigue, None, values, FigureUnit::Seconds).unwrap()
        };
        let then = of(&[10.0, 12.0, 14.0]);
        // t(4) × SD 2 × √(2/3).
        let limit_s = least_real_change(&then, &of(&[20.0, 22.0, 24.0]), 0.0).unwrap();
        assert!((limit_s - 4.534).abs() < 1e-3, "{limit_s}");
        assert_eq!(least_real_change(&then, &of(&[20.0]), 0.0), None);
    }
}
