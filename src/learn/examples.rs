//! Labelled examples, and their preparation for a fit.

use super::{Rows, outliers};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Example {
    pub row: Vec<f64>,
    /// The components that outlier rejection watches.
    pub screened: Vec<f64>,
    pub class: usize,
    /// Examples of one series, such as one channel of one recording, share a trend.
    pub series: usize,
}

/// The rows and labels to fit on: the examples, in recording order, less each series' outliers.
pub(crate) fn training_set<'a>(examples: impl Iterator<Item = &'a Example> + Clone) -> (Rows, Vec<usize>) {
    let screened: Rows = examples.clone().map(|example| &example.screened).collect();
    let abnormal =
        outliers::abnormal_within(&screened, examples.clone().map(|example| (example.series, example.class)));
    let kept = examples
        .enumerate()
        .filter(|(index, _)| abnormal.get(*index) != Some(&true))
        .map(|(_, example)| example);
    (kept.clone().map(|example| &example.row).collect(), kept.map(|example| example.class).collect())
}
