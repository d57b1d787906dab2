//! ε-insensitive support vector regression.

use super::gram::{CachedGram, Gram};
use super::smo::{self, Solution, Variable};
use super::{Kernel, Rows};

pub(crate) struct SvrSettings {
    pub c: f64,
    pub epsilon: f64,
}

const TOLERANCE: f64 = 1e-3;

/// The regression at a point is `bias + Σ weightᵢ·K(pointᵢ, point)`.
pub(crate) fn fit(gram: &mut impl Gram, targets: &[f64], settings: &SvrSettings) -> Solution {
    let side = |sign: f64| {
        targets.iter().map(move |target| Variable {
            target: target - sign * settings.epsilon,
            signed_limit: sign * settings.c,
        })
    };
    smo::solve(gram, &side(1.0).chain(side(-1.0)).collect::<Vec<_>>(), TOLERANCE)
}

/// A fitted regression, which keeps only its support vectors.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Svr {
    kernel: Kernel,
    terms: Vec<(Vec<f64>, f64)>,
    bias: f64,
}

impl Svr {
    pub(crate) fn fit(kernel: Kernel, points: &Rows, targets: &[f64], settings: &SvrSettings) -> Self {
        let Solution { weights, bias, .. } = fit(&mut CachedGram::new(kernel, points), targets, settings);
        let support = points.iter().zip(weights).filter(|(_, weight)| *weight != 0.0);
        Self { kernel, terms: support.map(|(point, weight)| (point.to_vec(), weight)).collect(), bias }
    }

    pub(crate) fn predict(&self, point: &[f64]) -> f64 {
        let term = |(vector, weight): &(Vec<f64>, f64)| weight * self.kernel.between(vector, point);
        self.bias + self.terms.iter().map(term).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_within, numbers, reference, rows};

    #[test]
    fn matches_libsvm() {
        let known = &reference()["svm"];
        let train = rows(&known["train"]);
        let kernel = Kernel::Rbf { gamma: 2.0 };
        let settings = SvrSettings { c: 10.0, epsilon: 0.1 };
        let model = Svr::fit(kernel, &train, &numbers(&known["target"]), &settings);
        let actual: Vec<f64> = rows(&known["test"]).iter().map(|point| model.predict(point)).collect();
        assert_within(&actual, &numbers(&known["svr_rbf"]), 1e-2);
    }
}
