//! The Gaussian Bayes classifier with equal priors, and the error rate that its Gaussians imply.

use nalgebra::{DMatrix, DVector};
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};
use serde::{Deserialize, Serialize};

use super::classes::classes_of;
use super::{LearnError, Prediction, Rows};

/// Added to each variance, so that a class with fewer rows than columns still has a density.
const RIDGE: f64 = 1e-3;
const ERROR_DRAWS: usize = 20_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Gaussian {
    mean: Vec<f64>,
    /// The covariance's lower Cholesky factor. Empty stands for the identity.
    factor: Rows,
}

impl Gaussian {
    fn log_density(&self, row: &[f64]) -> f64 {
        let mut whitened: Vec<f64> = row.iter().zip(&self.mean).map(|(value, mean)| value - mean).collect();
        let mut log_scale = 0.0;
        for (index, line) in self.factor.iter().enumerate().take(whitened.len().min(self.factor.width())) {
            whitened[index] = (whitened[index]
                - line.iter().zip(&whitened[..index]).map(|(l, w)| l * w).sum::<f64>())
                / line[index];
            log_scale += line[index].ln();
        }
        -0.5 * whitened.iter().map(|value| value * value).sum::<f64>() - log_scale
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bayes {
    classes: Vec<usize>,
    gaussians: Vec<Gaussian>,
}

impl Bayes {
    /// Each class gets its own covariance.
    pub(crate) fn fit(rows: &Rows, labels: &[usize]) -> Result<Self, LearnError> {
        Self::fit_with(rows, labels, |deviations| {
            let scatter =
                deviations * deviations.transpose() / deviations.ncols().saturating_sub(1).max(1) as f64;
            let factor = (scatter + DMatrix::identity(rows.width(), rows.width()) * RIDGE)
                .cholesky()
                .ok_or(LearnError::NotFinite)?
                .unpack();
            Ok(factor.transpose().as_slice().chunks(rows.width()).collect())
        })
    }

    /// For rows that are already whitened: the nearest class mean, which is linear discriminant analysis.
    pub(crate) fn fit_means(rows: &Rows, labels: &[usize]) -> Result<Self, LearnError> {
        Self::fit_with(rows, labels, |_| Ok(Rows::default()))
    }

    fn fit_with(
        rows: &Rows,
        labels: &[usize],
        factor: impl Fn(&DMatrix<f64>) -> Result<Rows, LearnError>,
    ) -> Result<Self, LearnError> {
        let classes = classes_of(rows, labels)?;
        let gaussian = |class: &usize| {
            let of_the_class: Vec<DVector<f64>> = rows
                .iter()
                .zip(labels)
                .filter(|(_, label)| *label == class)
                .map(|(row, _)| DVector::from_row_slice(row))
                .collect();
            let mean = DMatrix::from_columns(&of_the_class).column_mean();
            let deviations =
                DMatrix::from_columns(&of_the_class.iter().map(|row| row - &mean).collect::<Vec<_>>());
            Ok(Gaussian { factor: factor(&deviations)?, mean: mean.as_slice().into() })
        };
        Ok(Self { gaussians: classes.iter().map(gaussian).collect::<Result<_, LearnError>>()?, classes })
    }

    pub(crate) fn predict(&self, row: &[f64]) -> Prediction {
        let logs: Vec<f64> = self.gaussians.iter().map(|gaussian| gaussian.log_density(row)).collect();
        let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        Prediction::from_weights(&self.classes, &logs.iter().map(|log| (log - top).exp()).collect::<Vec<_>>())
    }

    /// The share of the fitted Gaussians' own mass that is misclassified, by seeded sampling.
    pub(crate) fn error_rate(&self) -> f64 {
        let mut normals = StandardNormal.sample_iter(ChaCha8Rng::seed_from_u64(0));
        let mut sampled_error = |Gaussian { mean, factor }: &Gaussian| {
            let draw: Vec<f64> = normals.by_ref().take(mean.len()).collect();
            let offset = |index: usize| {
                factor
                    .iter()
                    .nth(index)
                    .map_or(draw[index], |line| line.iter().zip(&draw).map(|(l, d)| l * d).sum())
            };
            1.0 - self
                .predict(
                    &mean.iter().enumerate().map(|(index, mean)| mean + offset(index)).collect::<Vec<_>>(),
                )
                .confidence
        };
        self.gaussians.iter().cycle().take(ERROR_DRAWS).map(&mut sampled_error).sum::<f64>()
            / ERROR_DRAWS as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    #[test]
    fn the_error_rate_of_two_gaussians_is_the_textbook_one() {
        // Correlated, with a Mahalanobis distance of 2 between the means: the error is Φ(−1).
        let labels: Vec<usize> = (0..20_000).map(|row| row % 2).collect();
        let rows: Rows = noise(1, 40_000)
            .chunks(2)
            .zip(&labels)
            .map(|(n, &class)| [n[0], 3.0 * n[0] + n[1] + 2.0 * class as f64])
            .collect();
        assert!((Bayes::fit(&rows, &labels).unwrap().error_rate() - 0.1587).abs() < 0.006);
    }
}
