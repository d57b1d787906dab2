//! Levenberg-Marquardt least squares, as an `argmin` solver.

use argmin::core::{
    CostFunction, Error, Executor, IterState, KV, Problem, Solver, State, TerminationReason,
    TerminationStatus,
};
use nalgebra::{DMatrix, DVector};

use super::LearnError;

const DAMPING_STEP: f64 = 5.0;
const MOST_DAMPING: f64 = 1e10;

/// A problem whose cost is a sum of squared residuals `r`, with Jacobian `J`.
pub(crate) trait LeastSquares: CostFunction<Param = Vec<f64>, Output = f64> {
    /// `JᵀJ` and `Jᵀr`. A problem can often form them far more cheaply than `J` itself.
    fn normal_equations(&self, parameters: &[f64]) -> (DMatrix<f64>, DVector<f64>);
}

type Progress = IterState<Vec<f64>, (), (), (), (), f64>;

pub(crate) struct LevenbergMarquardt {
    damping: f64,
    /// It stops when a step gains less than this share of the cost.
    least_gain: f64,
    converged: bool,
}

impl LevenbergMarquardt {
    pub(crate) fn minimise(
        problem: impl LeastSquares,
        start: Vec<f64>,
        most_steps: u64,
        least_gain: f64,
    ) -> Result<(Vec<f64>, f64), LearnError> {
        let solver = Self { damping: 0.1, least_gain, converged: false };
        let mut state = Executor::new(problem, solver)
            .configure(|state| state.param(start).max_iters(most_steps))
            .run()?
            .state;
        Ok((state.take_best_param().ok_or(LearnError::NotFinite)?, state.get_best_cost()))
    }
}

impl<P: LeastSquares> Solver<P, Progress> for LevenbergMarquardt {
    fn name(&self) -> &str {
        "Levenberg-Marquardt"
    }

    fn init(&mut self, problem: &mut Problem<P>, state: Progress) -> Result<(Progress, Option<KV>), Error> {
        let cost = problem.cost(state.get_param().ok_or(LearnError::NotFinite)?)?;
        Ok((state.cost(cost), None))
    }

    /// Raises the damping until a step lowers the cost.
    fn next_iter(
        &mut self,
        problem: &mut Problem<P>,
        state: Progress,
    ) -> Result<(Progress, Option<KV>), Error> {
        let current = state.get_param().ok_or(LearnError::NotFinite)?;
        let cost = state.get_cost();
        let (curvature, gradient) =
            problem.problem("jacobian_count", |problem| Ok(problem.normal_equations(current)))?;
        while self.damping < MOST_DAMPING {
            let damped = &curvature + DMatrix::identity(gradient.len(), gradient.len()) * self.damping;
            if let Some(factors) = damped.cholesky() {
                let moved: Vec<f64> =
                    current.iter().zip(&factors.solve(&gradient)).map(|(value, step)| value - step).collect();
                let moved_cost = problem.cost(&moved)?;
                if moved_cost < cost {
                    self.damping /= DAMPING_STEP;
                    self.converged = cost - moved_cost < self.least_gain * cost;
                    return Ok((state.param(moved).cost(moved_cost), None));
                }
            }
            self.damping = (self.damping * DAMPING_STEP).max(1e-12);
        }
        self.converged = true;
        Ok((state, None))
    }

    fn terminate(&mut self, _: &Progress) -> TerminationStatus {
        if self.converged {
            TerminationStatus::Terminated(TerminationReason::SolverConverged)
        } else {
            TerminationStatus::NotTerminated
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_within;

    struct Rosenbrock;

    fn residuals(p: &[f64]) -> DVector<f64> {
        DVector::from_vec(vec![10.0 * (p[1] - p[0] * p[0]), 1.0 - p[0]])
    }

    impl CostFunction for Rosenbrock {
        type Param = Vec<f64>;
        type Output = f64;

        fn cost(&self, p: &Vec<f64>) -> Result<f64, Error> {
            Ok(residuals(p).norm_squared())
        }
    }

    impl LeastSquares for Rosenbrock {
        fn normal_equations(&self, p: &[f64]) -> (DMatrix<f64>, DVector<f64>) {
            let jacobian = DMatrix::from_row_slice(2, 2, &[-20.0 * p[0], 10.0, -1.0, 0.0]);
            (jacobian.tr_mul(&jacobian), jacobian.tr_mul(&residuals(p)))
        }
    }

    #[test]
    fn it_finds_the_bottom_of_rosenbrocks_valley() {
        assert_within(
            &LevenbergMarquardt::minimise(Rosenbrock, vec![-1.2, 1.0], 60, 1e-12).unwrap().0,
            &[1.0, 1.0],
            1e-8,
        );
    }
}
