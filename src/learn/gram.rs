//! Rows of the kernel matrix, computed when the solver first asks and kept within a memory budget.

use multiversion::multiversion;

use super::kernel::spline_factor;
use super::{Kernel, Rows};

const CACHE_BYTES: usize = 192 << 20;
const LANES: usize = 16;

/// What the solver needs of a kernel matrix.
pub(crate) trait Gram {
    fn diagonal(&self) -> Vec<f64>;

    /// Two rows, possibly the same one, and possibly with padding at their ends.
    fn rows(&mut self, first: usize, second: usize) -> (&[f64], &[f64]);
}

pub(crate) struct CachedGram<'a> {
    kernel: Kernel,
    points: &'a Rows,
    /// The points in blocks of `LANES`, each block column by column, for vector instructions.
    blocks: Vec<[f64; LANES]>,
    cache: Vec<Vec<f64>>,
    cached: std::collections::VecDeque<usize>,
}

impl<'a> CachedGram<'a> {
    pub(crate) fn new(kernel: Kernel, points: &'a Rows) -> Self {
        let mut blocks = vec![[0.0; LANES]; points.len().div_ceil(LANES) * points.width()];
        for (index, point) in points.iter().enumerate() {
            for (column, &value) in point.iter().enumerate() {
                blocks[index / LANES * points.width() + column][index % LANES] = value;
            }
        }
        Self { kernel, points, blocks, cache: vec![Vec::new(); points.len()], cached: Default::default() }
    }

    fn load(&mut self, index: usize, keep: usize) {
        if !self.cache[index].is_empty() {
            return;
        }
        let mut row = Vec::new();
        if self.cached.len() >= (CACHE_BYTES / size_of::<f64>() / self.points.len()).max(2) {
            if self.cached.front() == Some(&keep) {
                self.cached.rotate_left(1);
            }
            if let Some(oldest) = self.cached.pop_front() {
                row = std::mem::take(&mut self.cache[oldest]);
            }
        }
        row.resize(self.points.len().next_multiple_of(LANES), 0.0);
        fill_row(self.kernel, self.points.row(index), &self.blocks, &mut row);
        self.cache[index] = row;
        self.cached.push_back(index);
    }
}

impl Gram for CachedGram<'_> {
    fn diagonal(&self) -> Vec<f64> {
        self.points.iter().map(|point| self.kernel.between(point, point)).collect()
    }

    fn rows(&mut self, first: usize, second: usize) -> (&[f64], &[f64]) {
        self.load(first, second);
        self.load(second, first);
        (&self.cache[first], &self.cache[second])
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn fill_row(kernel: Kernel, point: &[f64], blocks: &[[f64; LANES]], row: &mut [f64]) {
    match kernel {
        Kernel::Linear | Kernel::Polynomial { .. } => {
            fold_columns(point, blocks, row, 0.0, |sum, a, b| sum + a * b)
        }
        Kernel::Rbf { .. } => fold_columns(point, blocks, row, 0.0, |sum, a, b| sum + (a - b) * (a - b)),
        Kernel::Spline => {
            fold_columns(point, blocks, row, 1.0, |product, a, b| product * spline_factor(a, b))
        }
    }
    kernel.finish_all(row);
}

#[inline(always)]
fn fold_columns(
    point: &[f64],
    blocks: &[[f64; LANES]],
    row: &mut [f64],
    start: f64,
    step: impl Fn(f64, f64, f64) -> f64,
) {
    for (block, output) in blocks.chunks_exact(point.len()).zip(row.as_chunks_mut::<LANES>().0) {
        let mut totals = [start; LANES];
        for (column, &value) in block.iter().zip(point) {
            for lane in 0..LANES {
                totals[lane] = step(totals[lane], value, column[lane]);
            }
        }
        *output = totals;
    }
}

/// A kernel matrix that is held whole.
pub(crate) struct FullGram {
    size: usize,
    values: Vec<f64>,
}

impl FullGram {
    pub(crate) fn of(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut values = vec![0.0; size * size.next_multiple_of(LANES)];
        for (first, row) in values.chunks_mut(size.next_multiple_of(LANES).max(1)).enumerate() {
            for (second, value) in row[..size].iter_mut().enumerate() {
                *value = entry(first, second);
            }
        }
        Self { size, values }
    }

    fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.size.next_multiple_of(LANES)..]
    }
}

impl Gram for FullGram {
    fn diagonal(&self) -> Vec<f64> {
        (0..self.size).map(|index| self.row(index)[index]).collect()
    }

    fn rows(&mut self, first: usize, second: usize) -> (&[f64], &[f64]) {
        (self.row(first), self.row(second))
    }
}
