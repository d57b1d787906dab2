//! What all classifiers share: the classes of a training set, and a prediction among them.

use super::{LearnError, Rows};
/// A class and how sure the model is of it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// One of the labels that the model was fitted on.
    pub class: usize,
    /// Its calibrated probability.
    pub confidence: f64,
}

impl Prediction {
    /// The class with most support, and its share of all the support.
    pub(super) fn from_weights(classes: &[usize], support: &[f64]) -> Self {
        let winner = crate::signal::stats::argmax(support).unwrap_or(0);
        let confidence =
            support.get(winner).map_or(0.0, |its_support| its_support / support.iter().sum::<f64>());
        Self { class: classes.get(winner).copied().unwrap_or(0), confidence }
    }
}

/// About `most` rows, evenly spaced within each class and still in order.
pub(super) fn thinned(rows: &Rows, labels: &[usize], most: usize) -> (Rows, Vec<usize>) {
    let share = (most as f64 / rows.len() as f64).min(1.0);
    let mut seen = std::collections::BTreeMap::new();
    let is_kept = |&row: &usize| {
        let rank: &mut f64 = seen.entry(labels[row]).or_default();
        *rank += 1.0;
        (*rank * share).ceil() > ((*rank - 1.0) * share).ceil()
    };
    let kept: Vec<usize> = (0..rows.len()).filter(is_kept).collect();
    (rows.select(&kept), kept.iter().map(|&row| labels[row]).collect())
}

/// Checks a training set and returns the classes in it, in rising order.
pub(super) fn classes_of(rows: &Rows, labels: &[usize]) -> Result<Vec<usize>, LearnError> {
    if rows.len() != labels.len() {
        return Err(LearnError::LabelCount { rows: rows.len(), labels: labels.len() });
    }
    if !rows.iter().flatten().all(|value| value.is_finite()) {
        return Err(LearnError::NotFinite);
    }
    let classes: Vec<usize> =
        labels.iter().copied().collect::<std::collections::BTreeSet<_>>().into_iter().collect();
    if classes.len() < 2 { Err(LearnError::TooFewClasses(classes.len())) } else { Ok(classes) }
}
