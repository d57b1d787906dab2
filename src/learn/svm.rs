//! Support vector classification: one machine per pair of classes, with calibrated probabilities.

use serde::{Deserialize, Serialize};

use super::classes::classes_of;
use super::gram::CachedGram;
use super::platt::Sigmoid;
use super::smo::{self, Solution, Variable};
use super::{Kernel, LearnError, Prediction, Rows, require_positive};
use crate::signal::stats;

pub(super) const TOLERANCE: f64 = 1e-3;
const CALIBRATION_FOLDS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SvmSettings {
    pub kernel: Kernel,
    pub c: f64,
    /// Give each class the same total weight, however many rows it has.
    pub balanced: bool,
    /// Fit probabilities by cross-validation. The predicted class does not depend on it.
    pub calibrated: bool,
}

/// Separates two classes: positive decisions mean the later one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Machine {
    /// Positions in [`Svm::vectors`], each with its weight.
    terms: Vec<(usize, f64)>,
    bias: f64,
    sigmoid: Sigmoid,
}

/// With a linear kernel `vectors` holds one weight vector per machine, and no training row.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Svm {
    kernel: Kernel,
    classes: Vec<usize>,
    vectors: Rows,
    machines: Vec<Machine>,
}

impl SvmSettings {
    pub(crate) fn fit(&self, rows: &Rows, labels: &[usize]) -> Result<Svm, LearnError> {
        require_positive("C", self.c)?;
        self.kernel.check()?;
        let classes = classes_of(rows, labels)?;
        let mut vectors = Rows::default();
        let mut machines = Vec::new();
        let mut vector_of_row = vec![None; rows.len()];
        for pair in pairs(classes.len()) {
            let members: Vec<usize> = (0..rows.len())
                .filter(|&row| labels[row] == classes[pair.0] || labels[row] == classes[pair.1])
                .collect();
            let sides: Vec<bool> = members.iter().map(|&row| labels[row] == classes[pair.1]).collect();
            let points = rows.select(&members);
            let solution = self.solve(&points, &sides);
            let support = members.iter().zip(&solution.weights).filter(|(_, weight)| **weight != 0.0);
            let mut store = |vector: &[f64]| {
                vectors.push(vector);
                vectors.len() - 1
            };
            let terms = if self.kernel == Kernel::Linear {
                let summed = |column| points.column(column).zip(&solution.weights).map(|(x, w)| x * w).sum();
                vec![(store(&(0..rows.width()).map(summed).collect::<Vec<f64>>()), 1.0)]
            } else {
                support
                    .map(|(&row, &w)| (*vector_of_row[row].get_or_insert_with(|| store(rows.row(row))), w))
                    .collect()
            };
            machines.push(Machine { terms, bias: solution.bias, sigmoid: self.calibrate(&points, &sides)? });
        }
        Ok(Svm { kernel: self.kernel, classes, vectors, machines })
    }

    pub(super) fn variables(&self, sides: &[bool]) -> Vec<Variable> {
        let positives = sides.iter().filter(|&&side| side).count();
        let variable = |&side: &bool| {
            let (sign, count) = if side { (1.0, positives) } else { (-1.0, sides.len() - positives) };
            let weight = if self.balanced { sides.len() as f64 / (2.0 * count as f64) } else { 1.0 };
            Variable { target: sign, signed_limit: sign * self.c * weight }
        };
        sides.iter().map(variable).collect()
    }

    fn solve(&self, points: &Rows, sides: &[bool]) -> Solution {
        smo::solve(&mut CachedGram::new(self.kernel, points), &self.variables(sides), TOLERANCE)
    }

    fn calibrate(&self, points: &Rows, sides: &[bool]) -> Result<Sigmoid, LearnError> {
        let positives = sides.iter().filter(|&&side| side).count();
        if !self.calibrated || positives.min(sides.len() - positives) < CALIBRATION_FOLDS {
            return Ok(Sigmoid::UNCALIBRATED);
        }
        let folds =
            consecutive_folds(&sides.iter().map(|&side| side.into()).collect::<Vec<_>>(), CALIBRATION_FOLDS);
        let mut decisions = Vec::new();
        for fold in 0..CALIBRATION_FOLDS {
            let (held, kept): (Vec<usize>, Vec<usize>) =
                (0..sides.len()).partition(|&row| folds[row] == fold);
            let labels: Vec<usize> = kept.iter().map(|&row| sides[row].into()).collect();
            let model = Self { calibrated: false, ..*self }.fit(&points.select(&kept), &labels)?;
            decisions.extend(held.iter().map(|&row| (model.decisions(points.row(row))[0], sides[row])));
        }
        Sigmoid::fit(&decisions)
    }
}

/// Each row's fold. Folds are consecutive stretches of each class, since neighbouring rows are often alike.
pub(super) fn consecutive_folds(classes: &[usize], fold_count: usize) -> Vec<usize> {
    let mut totals = vec![0; classes.iter().max().map_or(0, |last| last + 1)];
    let mut ranks = totals.clone();
    for &class in classes.iter() {
        totals[class] += 1;
    }
    let fold = |&class: &usize| {
        ranks[class] += 1;
        (ranks[class] - 1) * fold_count / totals[class]
    };
    classes.iter().map(fold).collect()
}

pub(super) fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |first| (first + 1..count).map(move |second| (first, second)))
}

/// The class with most wins among [`pairs`]; a tie goes to the larger total margin.
pub(super) fn vote(class_count: usize, decisions: &[f64]) -> usize {
    let mut scores = vec![0.0; class_count];
    for ((first, second), &decision) in pairs(class_count).zip(decisions) {
        scores[if decision > 0.0 { second } else { first }] += 1.0;
        let margin = decision.tanh() / (2 * class_count) as f64;
        scores[second] += margin;
        scores[first] -= margin;
    }
    stats::argmax(&scores).unwrap_or(0)
}

impl Svm {
    pub(super) fn is_linear(&self) -> bool {
        self.kernel == Kernel::Linear
    }

    /// One decision value per pair of classes.
    pub(crate) fn decisions(&self, row: &[f64]) -> Vec<f64> {
        let similarity: Vec<f64> =
            self.vectors.iter().map(|vector| self.kernel.between(vector, row)).collect();
        let term = |&(vector, weight): &(usize, f64)| similarity.get(vector).map_or(0.0, |k| k * weight);
        self.machines
            .iter()
            .map(|machine| machine.bias + machine.terms.iter().map(term).sum::<f64>())
            .collect()
    }

    pub(crate) fn predict(&self, row: &[f64]) -> Prediction {
        let decisions = self.decisions(row);
        let winner = vote(self.classes.len(), &decisions);
        let confidence = self.probabilities(&decisions).get(winner).copied().unwrap_or(0.0);
        Prediction { class: self.classes.get(winner).copied().unwrap_or(0), confidence }
    }

    /// Couples the pairwise probabilities by the rule of Price and others (1995).
    fn probabilities(&self, decisions: &[f64]) -> Vec<f64> {
        let mut odds_against = vec![1.0; self.classes.len()];
        for ((machine, &decision), (first, second)) in
            self.machines.iter().zip(decisions).zip(pairs(self.classes.len()))
        {
            let second_wins = machine.sigmoid.probability(decision).clamp(1e-9, 1.0 - 1e-9);
            odds_against[first] += second_wins / (1.0 - second_wins);
            odds_against[second] += (1.0 - second_wins) / second_wins;
        }
        let total: f64 = odds_against.iter().map(|odds| 1.0 / odds).sum();
        odds_against.iter().map(|odds| 1.0 / odds / total).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_within, noise, numbers, reference, rows};

    fn plain(kernel: Kernel) -> SvmSettings {
        SvmSettings { kernel, c: 10.0, balanced: false, calibrated: false }
    }

    #[test]
    fn every_kernel_matches_libsvm() {
        let known = &reference()["svm"];
        let labels: Vec<usize> = numbers(&known["class"]).iter().map(|&side| (side > 0.0).into()).collect();
        for (name, kernel) in [
            ("linear", Kernel::Linear),
            ("polynomial", Kernel::Polynomial { gamma: 2.0, coef0: 1.0, degree: 3 }),
            ("rbf", Kernel::Rbf { gamma: 2.0 }),
            ("spline", Kernel::Spline),
        ] {
            let model = plain(kernel).fit(&rows(&known["train"]), &labels).unwrap();
            let actual: Vec<f64> = rows(&known["test"]).iter().map(|row| model.decisions(row)[0]).collect();
            assert_within(&actual, &numbers(&known["decision"][name]), 1e-2);
        }
    }

    #[test]
    fn confidence_is_high_inside_a_class_and_low_between_two() {
        let centres = [[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]];
        let scatter = noise(5, 240);
        let labels: Vec<usize> = (0..120).map(|row| row % 3).collect();
        let point =
            |(n, &class): (&[f64], &usize)| [centres[class][0] + n[0] * 0.7, centres[class][1] + n[1] * 0.7];
        let points: Rows = scatter.chunks(2).zip(&labels).map(point).collect();
        let model =
            SvmSettings { calibrated: true, c: 1.0, ..plain(Kernel::Linear) }.fit(&points, &labels).unwrap();
        for (class, centre) in centres.iter().enumerate() {
            let prediction = model.predict(centre);
            assert!(prediction.class == class && prediction.confidence > 0.9, "{prediction:?}");
        }
        assert!(model.predict(&[2.0, 0.0]).confidence < 0.75);
    }

    #[test]
    fn bad_training_sets_are_refused_with_the_reason() {
        let points: Rows = [[0.0], [1.0]].into_iter().collect();
        assert_eq!(plain(Kernel::Linear).fit(&points, &[1, 1]), Err(LearnError::TooFewClasses(1)));
        assert_eq!(
            plain(Kernel::Linear).fit(&points, &[1]),
            Err(LearnError::LabelCount { rows: 2, labels: 1 })
        );
        let gap: Rows = [[0.0], [f64::NAN]].into_iter().collect();
        assert_eq!(plain(Kernel::Linear).fit(&gap, &[0, 1]), Err(LearnError::NotFinite));
        assert!(plain(Kernel::Rbf { gamma: 0.0 }).fit(&points, &[0, 1]).is_err());
    }
}
