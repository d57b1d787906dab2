//! k nearest neighbours.

use serde::{Deserialize, Serialize};

use super::classes::classes_of;
use super::{LearnError, Prediction, Rows};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Neighbours {
    count: usize,
    rows: Rows,
    labels: Vec<usize>,
    classes: Vec<usize>,
}

impl Neighbours {
    pub(crate) fn fit(rows: Rows, labels: &[usize], count: usize) -> Result<Self, LearnError> {
        Ok(Self { classes: classes_of(&rows, labels)?, count: count.max(1), rows, labels: labels.to_vec() })
    }

    /// A tie goes to the class with the nearest member.
    pub(crate) fn predict(&self, row: &[f64]) -> Prediction {
        let mut nearest: Vec<(f64, usize)> = Vec::with_capacity(self.count + 1);
        for (other, &label) in self.rows.iter().zip(&self.labels) {
            let distance: f64 = other.iter().zip(row).map(|(a, b)| (a - b) * (a - b)).sum();
            if nearest.get(self.count - 1).is_none_or(|farthest| distance < farthest.0) {
                nearest.insert(nearest.partition_point(|kept| kept.0 <= distance), (distance, label));
                nearest.truncate(self.count);
            }
        }
        let votes = |class: &usize| {
            let ranks = nearest.iter().enumerate().filter(|(_, (_, label))| label == class);
            ranks.map(|(rank, _)| 1.0 + 1e-3 * 0.5f64.powi(rank as i32)).sum()
        };
        Prediction::from_weights(&self.classes, &self.classes.iter().map(votes).collect::<Vec<f64>>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_majority_wins_and_the_nearest_breaks_a_tie() {
        let class_at = |count, at: f64| {
            Neighbours::fit([[0.0], [2.0], [3.0], [9.0]].into_iter().collect(), &[7, 4, 4, 7], count)
                .unwrap()
                .predict(&[at])
                .class
        };
        assert_eq!([class_at(1, 0.5), class_at(3, 0.5), class_at(2, 0.5), class_at(2, 1.2)], [7, 4, 7, 4]);
    }
}
