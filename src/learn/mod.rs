//! Learning from rows of numbers. Nothing here knows what the numbers mean.
//!
//! Settings are checked, fitting gives an immutable model, and all randomness is seeded.

mod bayes;
mod classifier;
mod discriminant;
mod examples;
mod genetic;
mod gram;
mod kernel;
pub(crate) mod levenberg;
mod neighbours;
mod network;
pub(crate) mod outliers;
mod platt;
mod rows;
mod search;
mod smo;
mod svm;
mod svr;

pub(crate) use classifier::{Classifier, Model};
pub(crate) use examples::{Example, training_set};
pub use kernel::Kernel;
pub(crate) use kernel::KernelKind;
pub(crate) use rows::{Rows, Scaler};
#[cfg(feature = "internals")]
pub(crate) use search::Search;
pub(crate) use svm::{Svm, SvmSettings};
pub(crate) use svr::{Svr, SvrSettings};

#[derive(Debug, thiserror::Error, PartialEq)]
pub enum LearnError {
    #[error("training needs examples of at least two classes, and there are {0}")]
    TooFewClasses(usize),
    #[error("there are {rows} rows but {labels} labels")]
    LabelCount { rows: usize, labels: usize },
    #[error("a training value is not a finite number")]
    NotFinite,
    #[error("{name} must be a positive number, not {value}")]
    NotPositive { name: &'static str, value: f64 },
    #[error("the classes do not differ in any value")]
    Indistinct,
    #[error("the optimiser failed: {0}")]
    Optimiser(String),
}

impl From<argmin::core::Error> for LearnError {
    fn from(error: argmin::core::Error) -> Self {
        Self::Optimiser(error.to_string())
    }
}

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
    fn most_supported(classes: &[usize], support: &[f64]) -> Self {
        let winner = crate::signal::stats::argmax(support).unwrap_or(0);
        let confidence = support.get(winner).map_or(0.0, |own| own / support.iter().sum::<f64>());
        Self { class: classes.get(winner).copied().unwrap_or(0), confidence }
    }
}

/// About `most` rows, evenly spaced within each class and still in order.
fn thinned(rows: &Rows, labels: &[usize], most: usize) -> (Rows, Vec<usize>) {
    let (share, mut seen) = ((most as f64 / rows.len() as f64).min(1.0), std::collections::BTreeMap::new());
    let is_kept = |&row: &usize| {
        let rank: &mut f64 = seen.entry(labels[row]).or_default();
        *rank += 1.0;
        (*rank * share).ceil() > ((*rank - 1.0) * share).ceil()
    };
    let kept: Vec<usize> = (0..rows.len()).filter(is_kept).collect();
    (rows.select(&kept), kept.iter().map(|&row| labels[row]).collect())
}

/// Checks a training set and returns the classes in it, in rising order.
fn classes_of(rows: &Rows, labels: &[usize]) -> Result<Vec<usize>, LearnError> {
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

pub(crate) fn require_positive(name: &'static str, value: f64) -> Result<(), LearnError> {
    if value > 0.0 && value.is_finite() { Ok(()) } else { Err(LearnError::NotPositive { name, value }) }
}
