//! Fits `F(t) = plateau + amplitude · exp(−t / τ)` to a fading force.

use argmin::core::CostFunction;
use nalgebra::{DMatrix, DVector, Matrix3, Vector3};
use serde::{Deserialize, Serialize};

use crate::learn::levenberg::{LeastSquares, LevenbergMarquardt};
use crate::signal::stats;

const SHORTEST_S: f64 = 4.0;
const MOST_POINTS: usize = 600;
const LEAST_R_SQUARED: f64 = 0.6;
/// Over a hold much shorter than τ the curve is a straight line, and τ is anyone's guess.
const LONGEST_IN_DURATIONS: f64 = 3.0;

/// A fit of `plateau + A × exp(−t / τ)` to a maximal hold.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Decay {
    /// τ.
    pub time_constant_s: f64,
    /// In the trial's force unit.
    pub plateau: f64,
    /// The share of variance that it explains.
    pub r_squared: f64,
}

/// Time and force, both scaled to about 1.
struct Curve(Vec<(f64, f64)>);

/// Where each parameter lies in the solver's list. Fitting ln τ keeps τ positive.
const PLATEAU: usize = 0;
const AMPLITUDE: usize = 1;
const LOG_TAU: usize = 2;
/// Half of the force is lost, with a τ of half the hold.
const FIRST_GUESS: [f64; 3] = [0.5, 0.5, -0.7];

impl CostFunction for Curve {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, fit: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        Ok(self
            .0
            .iter()
            .map(|(time, force)| {
                (fit[PLATEAU] + fit[AMPLITUDE] * (-time / fit[LOG_TAU].exp()).exp() - force).powi(2)
            })
            .sum())
    }
}

impl LeastSquares for Curve {
    fn normal_equations(&self, fit: &[f64]) -> (DMatrix<f64>, DVector<f64>) {
        let mut curvature = Matrix3::zeros();
        let mut gradient = Vector3::zeros();
        for (time, force) in &self.0 {
            let elapsed = time / fit[LOG_TAU].exp();
            let left = (-elapsed).exp();
            let slopes = Vector3::new(1.0, left, fit[AMPLITUDE] * left * elapsed);
            curvature += slopes * slopes.transpose();
            gradient += slopes * (fit[PLATEAU] + fit[AMPLITUDE] * left - force);
        }
        (
            DMatrix::from_column_slice(3, 3, curvature.as_slice()),
            DVector::from_column_slice(gradient.as_slice()),
        )
    }
}

impl Decay {
    /// `None` unless the points really follow a decay that the hold is long enough to show.
    pub(crate) fn fit(points: &[(f64, f64)]) -> Option<Self> {
        let &(start_s, scale) = points.first()?;
        let &(end_s, _) = points.last()?;
        let duration_s = end_s - start_s;
        if duration_s < SHORTEST_S || scale <= 0.0 {
            return None;
        }
        let sampled = points.iter().step_by(points.len().div_ceil(MOST_POINTS));
        let scaled: Vec<(f64, f64)> =
            sampled.map(|(time_s, force)| ((time_s - start_s) / duration_s, force / scale)).collect();
        let spread = stats::deviation(scaled.iter().map(|point| point.1))?.powi(2) * scaled.len() as f64;
        let (fit, cost) = LevenbergMarquardt::minimise(Curve(scaled), FIRST_GUESS.into(), 100, 1e-10).ok()?;
        let decay = Self {
            time_constant_s: fit[LOG_TAU].exp() * duration_s,
            plateau: fit[PLATEAU] * scale,
            r_squared: 1.0 - cost / spread,
        };
        if fit[AMPLITUDE] > 0.0
            && fit[LOG_TAU].exp() < LONGEST_IN_DURATIONS
            && decay.r_squared >= LEAST_R_SQUARED
        {
            Some(decay)
        } else {
            None
        }
    }
}
