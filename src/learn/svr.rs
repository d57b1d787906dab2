//! ε-insensitive support vector regression.

use super::gram::Gram;
use super::smo::{self, Solution, Variable};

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::Kernel;
    use crate::learn::gram::CachedGram;
    use crate::testing::{assert_within, numbers, reference, rows};

    #[test]
    fn matches_libsvm() {
        let known = &reference()["svm"];
        let (train, kernel) = (rows(&known["train"]), Kernel::Rbf { gamma: 2.0 });
        let settings = SvrSettings { c: 10.0, epsilon: 0.1 };
        let model = fit(&mut CachedGram::new(kernel, &train), &numbers(&known["target"]), &settings);
        let predict = |point: &[f64]| {
            model.bias
                + train.iter().zip(&model.weights).map(|(row, w)| w * kernel.between(row, point)).sum::<f64>()
        };
        let actual: Vec<f64> = rows(&known["test"]).iter().map(predict).collect();
        assert_within(&actual, &numbers(&known["svr_rbf"]), 1e-2);
    }
}
