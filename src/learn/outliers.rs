//! Outlier rejection by SVR: a row is abnormal when it strays from a trend over time.
//!
//! [`abnormal`] is the published rule, which stretches each component to fill [−1, 1]. That makes outliers
//! of any short series, so sessions use [`Trend`], which keeps the components' own scale.

use super::gram::{CachedGram, Gram};
use super::svr::{self, Svr, SvrSettings};
use super::{Kernel, Rows, Scaler};

const TUBE: f64 = 0.82;
const SETTINGS: SvrSettings = SvrSettings { c: 1.0, epsilon: 0.1 };
const STRAYS_TO_REJECT: usize = 2;
/// Scaling stretches any handful of rows to fill the range, so ordinary ones would be rejected.
const FEWEST_ROWS: usize = 8;
/// Longer series are judged in stretches, which bounds the solver's time and memory.
const MOST_ROWS: usize = 600;

/// A linear SVR of each component on position.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Trend(Vec<Svr>);

impl Trend {
    pub(crate) fn fit(positions: &[f64], rows: &Rows) -> Self {
        let points: Rows = positions.iter().map(|&position| [position]).collect();
        let fit =
            |column| Svr::fit(Kernel::Linear, &points, &rows.column(column).collect::<Vec<_>>(), &SETTINGS);
        Self((0..rows.width()).map(fit).collect())
    }

    fn residuals(&self, position: f64, row: &[f64]) -> impl Iterator<Item = f64> {
        self.0.iter().zip(row).map(move |(line, value)| value - line.predict(&[position]))
    }

    pub(crate) fn rejects(&self, position: f64, row: &[f64]) -> bool {
        self.residuals(position, row).filter(|residual| residual.abs() > TUBE).count() >= STRAYS_TO_REJECT
    }

    /// For components that only an artefact raises.
    pub(crate) fn rejects_as_high(&self, position: f64, row: &[f64]) -> bool {
        self.residuals(position, row).filter(|&residual| residual > TUBE).count() >= STRAYS_TO_REJECT
    }
}

/// Which of one class's rows, given in recording order, are abnormal.
pub(crate) fn abnormal(rows: &Rows) -> Vec<bool> {
    if rows.len() < FEWEST_ROWS {
        return vec![false; rows.len()];
    }
    let all: Vec<usize> = (0..rows.len()).collect();
    let stretches = all.chunks(rows.len().div_ceil(rows.len().div_ceil(MOST_ROWS)));
    let strays =
        |row: &[f64]| row.iter().filter(|residual| residual.abs() > TUBE).count() >= STRAYS_TO_REJECT;
    stretches
        .flat_map(|stretch| residuals(&rows.select(stretch)).iter().map(strays).collect::<Vec<_>>())
        .collect()
}

/// Applies [`abnormal`] within each group. `groups` has one key per row.
pub(crate) fn abnormal_within<Key: Ord>(rows: &Rows, groups: impl IntoIterator<Item = Key>) -> Vec<bool> {
    let mut members = std::collections::BTreeMap::<Key, Vec<usize>>::new();
    for (index, key) in groups.into_iter().enumerate().take(rows.len()) {
        members.entry(key).or_default().push(index);
    }
    let mut flags = vec![false; rows.len()];
    for indices in members.values() {
        for (&index, flag) in indices.iter().zip(abnormal(&rows.select(indices))) {
            flags[index] = flag;
        }
    }
    flags
}

/// Each component, scaled to [−1, 1], less its regression on position.
fn residuals(rows: &Rows) -> Rows {
    let count = rows.len();
    let positions: Rows = (0..count).map(|index| [index as f64 / (count - 1).max(1) as f64]).collect();
    let mut gram = CachedGram::new(Kernel::Rbf { gamma: 1.0 }, &positions);
    let scaled = Scaler::unit_range(rows).apply_all(rows);
    let columns: Vec<Vec<f64>> = (0..rows.width())
        .map(|column| {
            let mut values: Vec<f64> = scaled.column(column).map(|value| 2.0 * value - 1.0).collect();
            let trend = svr::fit(&mut gram, &values, &SETTINGS);
            for (index, value) in values.iter_mut().enumerate() {
                let kernel_row = gram.rows(index, index).0;
                *value -= trend.bias + kernel_row.iter().zip(&trend.weights).map(|(k, w)| k * w).sum::<f64>();
            }
            values
        })
        .collect();
    (0..count).map(|index| columns.iter().map(|column| column[index]).collect::<Vec<_>>()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_within, numbers, reference, rows};

    #[test]
    fn residuals_and_rejected_rows_match_the_reference() {
        let known = &reference()["outliers"];
        let table = rows(&known["rows"]);
        let actual: Vec<f64> = residuals(&table).iter().flatten().copied().collect();
        assert_within(&actual, &numbers(&known["residuals"]), 1e-2);
        let flags = abnormal(&table);
        let rejected: Vec<f64> = (0..flags.len()).filter(|&row| flags[row]).map(|row| row as f64).collect();
        assert_eq!(rejected, numbers(&known["abnormal_rows"]));
    }

    #[test]
    fn identical_rows_are_all_kept() {
        assert_eq!(abnormal(&std::iter::repeat_n([1.0, 2.0], 20).collect()), [false; 20]);
    }
}
