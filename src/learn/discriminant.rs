//! Linear discriminant analysis with shrinkage, as a projection onto the space the classes span.

use nalgebra::{DMatrix, RowDVector};
use serde::{Deserialize, Serialize};

use super::classes::classes_of;
use super::{LearnError, Rows};

/// How far the within-class correlations are pulled towards none.
const SHRINKAGE: f64 = 0.3;

/// Within a class, projected rows have about unit variance in every direction.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Projection {
    axes: Rows,
}

impl Projection {
    pub(crate) fn fit(rows: &Rows, labels: &[usize]) -> Result<Self, LearnError> {
        let classes = classes_of(rows, labels)?;
        let mut residuals =
            DMatrix::from_row_iterator(rows.len(), rows.width(), rows.iter().flatten().copied());
        let mut means = DMatrix::zeros(classes.len(), rows.width());
        for (position, &class) in classes.iter().enumerate() {
            let members: Vec<usize> = (0..rows.len()).filter(|&row| labels[row] == class).collect();
            let mean = residuals.select_rows(&members).row_mean();
            for &row in members.iter() {
                residuals.set_row(row, &(residuals.row(row) - &mean));
            }
            means.set_row(position, &mean);
        }
        let per_spread: RowDVector<f64> =
            residuals.row_variance().map(|v| if v > 1e-12 { 1.0 / v.sqrt() } else { 0.0 });
        let centre = means.row_mean();
        for mut row in residuals.row_iter_mut() {
            row.component_mul_assign(&per_spread);
        }
        for mut row in means.row_iter_mut() {
            row.copy_from(&(&row - &centre).component_mul(&per_spread));
        }

        let identity = DMatrix::identity(rows.width(), rows.width());
        let within = residuals.transpose() * &residuals * ((1.0 - SHRINKAGE) / rows.len() as f64)
            + identity * SHRINKAGE;
        let directions = within.cholesky().ok_or(LearnError::NotFinite)?.solve(&means.transpose());
        let between =
            (&means * &directions).try_symmetric_eigen(f64::EPSILON, 100_000).ok_or(LearnError::NotFinite)?;
        let least = (1e-9 * between.eigenvalues.max()).max(1e-18);
        let axis = |(value, vector): (&f64, nalgebra::DVectorView<'_, f64>)| {
            (&directions * vector / value.sqrt())
                .iter()
                .zip(&per_spread)
                .map(|(a, b)| a * b)
                .collect::<Vec<f64>>()
        };
        let spanned = between
            .eigenvalues
            .iter()
            .zip(between.eigenvectors.column_iter())
            .filter(|(value, _)| **value > least);
        let axes: Rows = spanned.map(axis).collect();
        if axes.len() == 0 { Err(LearnError::Indistinct) } else { Ok(Self { axes }) }
    }

    pub(crate) fn apply(&self, row: &[f64]) -> Vec<f64> {
        self.axes.iter().map(|axis| axis.iter().zip(row).map(|(a, b)| a * b).sum()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    #[test]
    fn the_axis_is_fishers_for_a_known_covariance() {
        // Unit variances and a correlation of 0.8, shrunk to 0.56; the classes differ along x alone.
        let draws = noise(2, 40_000);
        let labels: Vec<usize> = (0..20_000).map(|row| row % 2).collect();
        let point = |(n, &class): (&[f64], &usize)| [n[0] + class as f64, 0.8 * n[0] + 0.6 * n[1]];
        let projection =
            Projection::fit(&draws.chunks(2).zip(&labels).map(point).collect(), &labels).unwrap();
        let axis = projection.axes.row(0);
        assert!(projection.axes.len() == 1 && (axis[1] / axis[0] + 0.56).abs() < 0.03, "{axis:?}");
    }

    #[test]
    fn identical_classes_are_refused() {
        let rows: Rows = std::iter::repeat_n([1.0, 2.0], 4).collect();
        assert_eq!(Projection::fit(&rows, &[0, 1, 0, 1]), Err(LearnError::Indistinct));
    }
}
