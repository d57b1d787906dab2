//! Platt scaling: a sigmoid that turns a decision value into a probability.

use argmin::core::{CostFunction, Executor, State};
use argmin::solver::neldermead::NelderMead;
use serde::{Deserialize, Serialize};

use super::LearnError;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sigmoid {
    slope: f64,
    offset: f64,
}

struct LogLoss(Vec<Term>);

struct Term {
    decision: f64,
    smoothed_target: f64,
    weight: f64,
}

impl CostFunction for LogLoss {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, line: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        let loss = |&Term { decision, smoothed_target, weight }: &Term| {
            let logit = line[0] * decision + line[1];
            weight * (logit.max(0.0) - smoothed_target * logit + (-logit.abs()).exp().ln_1p())
        };
        Ok(self.0.iter().map(loss).sum())
    }
}

impl Sigmoid {
    /// What is used when there are too few rows to calibrate: 88 % on the margin.
    pub(crate) const UNCALIBRATED: Self = Self { slope: 2.0, offset: 0.0 };

    /// `decisions` should come from rows the model was not fitted on. Both classes weigh the same.
    pub(crate) fn fit(decisions: &[(f64, bool)]) -> Result<Self, LearnError> {
        let positives = decisions.iter().filter(|(_, positive)| *positive).count() as f64;
        let negatives = decisions.len() as f64 - positives;
        // Platt's targets stop short of 0 and 1, so separable classes give a finite slope.
        let term = |&(decision, positive): &(f64, bool)| {
            if positive {
                Term {
                    decision,
                    smoothed_target: (positives + 1.0) / (positives + 2.0),
                    weight: 1.0 / positives,
                }
            } else {
                Term { decision, smoothed_target: 1.0 / (negatives + 2.0), weight: 1.0 / negatives }
            }
        };
        let simplex =
            NelderMead::new(vec![vec![1.0, 0.0], vec![3.0, 0.0], vec![1.0, 1.0]]).with_sd_tolerance(1e-10)?;
        let outcome = Executor::new(LogLoss(decisions.iter().map(term).collect()), simplex)
            .configure(|state| state.max_iters(200))
            .run()?;
        let best = outcome.state().get_best_param();
        Ok(best.map_or(Self::UNCALIBRATED, |line| Self { slope: line[0].max(0.0), offset: line[1] }))
    }

    pub(crate) fn probability(self, decision: f64) -> f64 {
        1.0 / (1.0 + (-self.slope * decision - self.offset).exp())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    #[test]
    fn two_unit_gaussians_give_their_known_posterior() {
        // With means ±1 and variance 1, the log odds are exactly twice the value.
        let draws = noise(3, 8000).into_iter().enumerate();
        let decisions: Vec<_> =
            draws.map(|(i, n)| if i % 2 == 0 { (n + 1.0, true) } else { (n - 1.0, false) }).collect();
        let sigmoid = Sigmoid::fit(&decisions).unwrap();
        assert!((sigmoid.slope - 2.0).abs() < 0.1 && sigmoid.offset.abs() < 0.1, "{sigmoid:?}");
    }
}
