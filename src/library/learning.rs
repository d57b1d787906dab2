//! The project's SVR and SVM, on any rows of numbers.

use super::Error;
use crate::error::ArgumentError;
use crate::learn::{
    self, Classifier, Kernel, KernelKind, LearnError, Model, Prediction, Rows, SvrSettings, outliers,
};

fn table(rows: &[Vec<f64>]) -> Result<Rows, Error> {
    let width = rows.first().map_or(0, Vec::len);
    if width == 0 {
        return Err(Error::of(ArgumentError::NoValues));
    }
    for row in rows {
        check_row(row, width)?;
    }
    Ok(rows.iter().collect())
}

fn check_row(row: &[f64], width: usize) -> Result<(), Error> {
    if row.len() != width {
        return Err(Error::of(ArgumentError::RowWidth { found: row.len(), wanted: width }));
    }
    if !row.iter().all(|value| value.is_finite()) {
        return Err(Error::of(ArgumentError::NotFinite));
    }
    Ok(())
}

/// The published outlier rule: which of one class's rows, in recording order, stray from an SVR over time.
///
/// It stretches each column to fill its range, so it rejects too much of a series under about 30 rows.
///
/// # Errors
/// If the rows are empty, differ in length, or hold a value that is not finite.
pub fn find_outliers(rows: &[Vec<f64>]) -> Result<Vec<bool>, Error> {
    Ok(outliers::abnormal(&table(rows)?))
}

/// A support vector classifier. It standardises each column, and weighs the classes alike.
#[derive(Clone, Debug, PartialEq)]
pub struct Svm {
    model: Model,
    width: usize,
}

impl Svm {
    /// Fits with this kernel and cost. There is one label per row.
    ///
    /// # Errors
    /// If the rows are not finite and of one length, there are under two classes, or a setting is not positive.
    pub fn fit(rows: &[Vec<f64>], labels: &[usize], kernel: Kernel, c: f64) -> Result<Self, Error> {
        Self::fit_by(Classifier::CustomSvm { kernel, c }, rows, labels, 0)
    }

    /// Fits an RBF kernel, with C and γ from a genetic search that `seed` fixes.
    ///
    /// # Errors
    /// As for [`Svm::fit`].
    pub fn search(rows: &[Vec<f64>], labels: &[usize], seed: u64) -> Result<Self, Error> {
        Self::fit_by(Classifier::GeneticSvm(KernelKind::Rbf), rows, labels, seed)
    }

    fn fit_by(classifier: Classifier, rows: &[Vec<f64>], labels: &[usize], seed: u64) -> Result<Self, Error> {
        let rows = table(rows)?;
        Ok(Self { model: classifier.fit(&rows, labels, seed).map_err(Error::of)?, width: rows.width() })
    }

    /// The class of a row.
    ///
    /// # Errors
    /// If it is not finite, or not as long as the rows that were fitted.
    pub fn predict(&self, row: &[f64]) -> Result<Prediction, Error> {
        check_row(row, self.width)?;
        Ok(self.model.predict(row))
    }
}

/// An ε-insensitive support vector regression. It scales nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct Svr {
    model: learn::Svr,
    width: usize,
}

impl Svr {
    /// Fits one target per row. Errors under `epsilon` cost nothing, and others `c` each.
    ///
    /// # Errors
    /// If the rows or targets are not finite or differ in number, or a setting is not positive.
    pub fn fit(
        rows: &[Vec<f64>],
        targets: &[f64],
        kernel: Kernel,
        c: f64,
        epsilon: f64,
    ) -> Result<Self, Error> {
        let rows = table(rows)?;
        if rows.len() != targets.len() {
            return Err(Error::of(LearnError::LabelCount { rows: rows.len(), labels: targets.len() }));
        }
        check_row(targets, rows.len())?;
        kernel.check().map_err(Error::of)?;
        learn::require_positive("C", c).map_err(Error::of)?;
        learn::require_positive("epsilon", epsilon).map_err(Error::of)?;
        Ok(Self {
            model: learn::Svr::fit(kernel, &rows, targets, &SvrSettings { c, epsilon }),
            width: rows.width(),
        })
    }

    /// The regression at a row.
    ///
    /// # Errors
    /// If it is not finite, or not as long as the rows that were fitted.
    pub fn predict(&self, row: &[f64]) -> Result<f64, Error> {
        check_row(row, self.width)?;
        Ok(self.model.predict(row))
    }
}
