//! A table of numbers, and per-column scaling fitted to it.

use serde::{Deserialize, Serialize};

use crate::signal::stats;

/// Rows of equal width, stored one after another.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Rows {
    width: usize,
    values: Vec<f64>,
}

impl Rows {
    /// The first row sets the width; later rows are cut or padded to it.
    pub fn push(&mut self, row: &[f64]) {
        if self.values.is_empty() {
            self.width = row.len();
        }
        let end = self.values.len() + self.width;
        self.values.extend_from_slice(row);
        self.values.resize(end, 0.0);
    }

    pub fn len(&self) -> usize {
        self.values.len() / self.width.max(1)
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.width..][..self.width]
    }

    pub fn iter(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.width.max(1))
    }

    pub fn column(&self, index: usize) -> impl Iterator<Item = f64> + Clone {
        self.iter().map(move |row| row[index])
    }

    pub fn select(&self, indices: &[usize]) -> Self {
        indices.iter().map(|&index| self.row(index)).collect()
    }
}

impl<Row: AsRef<[f64]>> FromIterator<Row> for Rows {
    fn from_iter<I: IntoIterator<Item = Row>>(source: I) -> Self {
        let mut rows = Self::default();
        for row in source {
            rows.push(row.as_ref());
        }
        rows
    }
}

/// `(value − centre) / spread` per column. A constant column becomes 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scaler {
    centre: Vec<f64>,
    spread: Vec<f64>,
}

impl Scaler {
    /// To mean 0 and standard deviation 1.
    pub(crate) fn standard(rows: &Rows) -> Self {
        Self::fit(rows, |column| stats::mean(rows.column(column)).zip(stats::deviation(rows.column(column))))
    }

    /// To the range 0 to 1.
    pub(crate) fn unit_range(rows: &Rows) -> Self {
        Self::fit(rows, |column| stats::extent(rows.column(column)).map(|(low, high)| (low, high - low)))
    }

    /// The same, with each column then multiplied by its weight. Columns past the last weight have 1.
    pub(crate) fn weighted(mut self, weights: &[f64]) -> Self {
        for (spread, weight) in self.spread.iter_mut().zip(weights) {
            *spread /= weight;
        }
        self
    }

    fn fit(rows: &Rows, measure: impl Fn(usize) -> Option<(f64, f64)>) -> Self {
        let usable =
            |(centre, spread): (f64, f64)| (centre, if spread > 1e-12 * centre.abs() { spread } else { 1.0 });
        let (centre, spread) =
            (0..rows.width()).map(|column| measure(column).map_or((0.0, 1.0), usable)).unzip();
        Self { centre, spread }
    }

    pub(crate) fn apply(&self, row: &[f64]) -> Vec<f64> {
        row.iter()
            .zip(&self.centre)
            .zip(&self.spread)
            .map(|((value, centre), spread)| (value - centre) / spread)
            .collect()
    }

    pub(crate) fn apply_all(&self, rows: &Rows) -> Rows {
        rows.iter().map(|row| self.apply(row)).collect()
    }
}
