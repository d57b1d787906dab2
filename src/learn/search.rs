//! Choosing C and γ by cross-validation. Distances are computed once, for every fold and setting.

use argmin::core::CostFunction;

use super::classes::{classes_of, thinned};
use super::genetic::GeneticSearch;
use super::gram::FullGram;
use super::svm::{TOLERANCE, consecutive_folds, pairs, vote};
use super::{Kernel, KernelKind, LearnError, Rows, SvmSettings, smo};
use crate::signal::stats;

const FOLDS: usize = 5;
/// The search looks at no more rows than this; the final fit uses them all.
const MOST_ROWS: usize = 400;

/// The rows of two classes, among all the rows.
struct ClassPair {
    members: Vec<usize>,
    sides: Vec<bool>,
}

pub struct Search {
    kind: KernelKind,
    width: usize,
    /// What the kernel is a function of, for every pair of rows.
    base: Vec<f64>,
    /// Each row's position among the classes.
    classes: Vec<usize>,
    class_count: usize,
    folds: Vec<usize>,
    fold_count: usize,
    class_pairs: Vec<ClassPair>,
}

impl Search {
    pub fn new(
        kind: KernelKind,
        rows: &Rows,
        labels: &[usize],
        fold_count: usize,
    ) -> Result<Self, LearnError> {
        let known = classes_of(rows, labels)?;
        let classes: Vec<usize> =
            labels.iter().map(|label| known.partition_point(|class| class < label)).collect();
        let pair_rows = |(first, second)| {
            let members: Vec<usize> =
                (0..rows.len()).filter(|&row| classes[row] == first || classes[row] == second).collect();
            ClassPair { sides: members.iter().map(|&row| classes[row] == second).collect(), members }
        };
        let kernel = kind.with(1.0);
        Ok(Self {
            kind,
            width: rows.width(),
            base: rows.iter().flat_map(|a| rows.iter().map(move |b| kernel.base(a, b))).collect(),
            class_pairs: pairs(known.len()).map(pair_rows).collect(),
            folds: consecutive_folds(&classes, fold_count),
            class_count: known.len(),
            classes,
            fold_count,
        })
    }

    /// The best C and kernel that a genetic search finds.
    pub fn genetic(
        kind: KernelKind,
        rows: &Rows,
        labels: &[usize],
        seed: u64,
    ) -> Result<(f64, Kernel), LearnError> {
        let (rows, labels) = thinned(rows, labels, MOST_ROWS);
        let search = Self::new(kind, &rows, &labels, FOLDS)?;
        // Powers of two. The unbounded kernels converge very slowly at the RBF's upper limits.
        let bounds = if kind == KernelKind::Rbf {
            vec![(-5.0, 10.0), (-7.0, 4.0)]
        } else {
            vec![(-7.0, 4.0), (-5.0, 0.0)]
        };
        Ok(search.decode(&GeneticSearch::minimise(&search, bounds, vec![0.0, 0.0], seed)?))
    }

    fn decode(&self, genes: &[f64]) -> (f64, Kernel) {
        (genes[0].exp2(), self.kind.with(genes[1].exp2() / self.width as f64))
    }

    /// Cross-validated balanced accuracy, from 0 to 1.
    pub fn score(&self, c: f64, kernel: Kernel) -> f64 {
        let count = self.classes.len();
        let mut full = self.base.clone();
        kernel.finish_all(&mut full);
        let settings = SvmSettings { kernel, c, balanced: true, calibrated: false };
        let mut decisions = vec![vec![0.0; self.class_pairs.len()]; count];
        for (position, ClassPair { members, sides }) in self.class_pairs.iter().enumerate() {
            let mut gram = FullGram::of(members.len(), |a, b| full[members[a] * count + members[b]]);
            for fold in 0..self.fold_count {
                // A limit of zero takes a row out of the fit, with no matrix to rebuild.
                let mut variables = settings.variables(sides);
                for (held, _) in
                    variables.iter_mut().zip(members).filter(|(_, row)| self.folds[**row] == fold)
                {
                    held.signed_limit = 0.0;
                }
                let solution = smo::solve(&mut gram, &variables, TOLERANCE);
                for row in (0..count).filter(|&row| self.folds[row] == fold) {
                    let terms = members
                        .iter()
                        .zip(&solution.weights)
                        .map(|(&member, weight)| weight * full[row * count + member]);
                    decisions[row][position] = solution.bias + terms.sum::<f64>();
                }
            }
        }
        let recall = |class: usize| {
            let of_the_class =
                decisions.iter().zip(&self.classes).filter(|(_, of_the_class)| **of_the_class == class);
            stats::mean(
                of_the_class.map(|(decisions, _)| f64::from(vote(self.class_count, decisions) == class)),
            )
        };
        stats::mean((0..self.class_count).filter_map(recall)).unwrap_or(0.0)
    }
}

impl CostFunction for &Search {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, genes: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        let (c, kernel) = self.decode(genes);
        Ok(1.0 - self.score(c, kernel))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    #[test]
    fn the_score_is_that_of_fitting_each_fold_afresh() {
        let labels: Vec<usize> = (0..90).map(|row| row % 3).collect();
        let rows: Rows =
            noise(4, 180).chunks(2).zip(&labels).map(|(n, &class)| [n[0] + class as f64, n[1]]).collect();
        let settings =
            SvmSettings { kernel: Kernel::Rbf { gamma: 0.7 }, c: 3.0, balanced: true, calibrated: false };
        let folds = consecutive_folds(&labels, 5);
        let is_right = |row: &usize| {
            let kept: Vec<usize> = (0..90).filter(|&other| folds[other] != folds[*row]).collect();
            let model = settings
                .fit(&rows.select(&kept), &kept.iter().map(|&other| labels[other]).collect::<Vec<_>>())
                .unwrap();
            model.predict(rows.row(*row)).class == labels[*row]
        };
        let score =
            Search::new(KernelKind::Rbf, &rows, &labels, 5).unwrap().score(settings.c, settings.kernel);
        assert_eq!((score * 90.0).round() as usize, (0..90).filter(is_right).count());
    }
}
