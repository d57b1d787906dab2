//! A three-layer network (logistic hidden units, tanh outputs) trained by Levenberg-Marquardt.
//! Several restarts vote. Two classes share one output; more have one each.

use argmin::core::CostFunction;
use nalgebra::{DMatrix, DVector};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::classes::classes_of;
use super::levenberg::{LeastSquares, LevenbergMarquardt};
use super::{LearnError, Prediction, Rows};
use crate::signal::stats;

const RESTARTS: u64 = 20;
const MOST_STEPS: u64 = 25;
const LEAST_GAIN: f64 = 2e-3;
/// Short of 1, which tanh never reaches.
const TARGET: f64 = 0.9;
const WEIGHT_DECAY: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Shape {
    inputs: usize,
    hidden: usize,
    outputs: usize,
}

impl Shape {
    /// Weights into the hidden layer come first. Each unit's bias is its last weight.
    fn first_layer(self) -> usize {
        (self.inputs + 1) * self.hidden
    }

    fn weights(self) -> usize {
        self.first_layer() + (self.hidden + 1) * self.outputs
    }

    /// `inputs` and the hidden layer that comes back both end in a column of ones.
    fn forward(self, weights: &[f64], inputs: &DMatrix<f64>) -> (DMatrix<f64>, DMatrix<f64>) {
        let (first, second) = weights.split_at(self.first_layer());
        let hidden = (inputs * DMatrix::from_column_slice(self.inputs + 1, self.hidden, first))
            .map(|sum| 1.0 / (1.0 + (-sum).exp()));
        let hidden = hidden.insert_column(self.hidden, 1.0);
        let outputs =
            (&hidden * DMatrix::from_column_slice(self.hidden + 1, self.outputs, second)).map(f64::tanh);
        (hidden, outputs)
    }
}

struct Training {
    shape: Shape,
    inputs: DMatrix<f64>,
    /// The product of each pair of input columns, one pair per row.
    input_products: DMatrix<f64>,
    targets: DMatrix<f64>,
}

fn pair(a: usize, b: usize) -> usize {
    a.max(b) * (a.max(b) + 1) / 2 + a.min(b)
}

fn pairs_of(count: usize) -> Vec<(usize, usize)> {
    (0..count).flat_map(|a| (0..=a).map(move |b| (a, b))).collect()
}

impl CostFunction for &Training {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, weights: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        let misses = self.shape.forward(weights, &self.inputs).1 - &self.targets;
        Ok(misses.norm_squared() + WEIGHT_DECAY * weights.iter().map(|weight| weight * weight).sum::<f64>())
    }
}

impl LeastSquares for &Training {
    /// Each block of `JᵀJ` is one matrix product, because a row of `J` is an outer product.
    fn normal_equations(&self, weights: &[f64]) -> (DMatrix<f64>, DVector<f64>) {
        let Shape { inputs, hidden: units, outputs } = self.shape;
        let rows = self.inputs.nrows();
        let fan_in = inputs + 1;
        let split = self.shape.first_layer();
        let (hidden, output) = self.shape.forward(weights, &self.inputs);
        let outgoing = DMatrix::from_column_slice(units + 1, outputs, &weights[split..]).remove_row(units);
        let hidden_slope = hidden.columns(0, units).map(|h| h * (1.0 - h));
        let output_slope = output.map(|o| 1.0 - o * o);
        let squared_slope = output_slope.map(|slope| slope * slope);
        let error = (output - &self.targets).component_mul(&output_slope);

        let back_propagated = (&error * outgoing.transpose()).component_mul(&hidden_slope);
        let layers = [self.inputs.tr_mul(&back_propagated), hidden.tr_mul(&error)];
        let gradient =
            layers.iter().flatten().zip(weights).map(|(slope, weight)| slope + WEIGHT_DECAY * weight);

        let unit_pairs = pairs_of(units);
        let mut coupling = &squared_slope
            * DMatrix::from_fn(outputs, unit_pairs.len(), |k, p| {
                outgoing[(unit_pairs[p].0, k)] * outgoing[(unit_pairs[p].1, k)]
            });
        for (mut column, &(a, b)) in coupling.column_iter_mut().zip(&unit_pairs) {
            column.zip_zip_apply(&hidden_slope.column(a), &hidden_slope.column(b), |value, a, b| {
                *value *= a * b
            });
        }
        let first_block = &self.input_products * coupling;
        // Per row: how each hidden weight moves its unit, then each hidden value; and how each output weight moves its output.
        let sources = DMatrix::from_fn(split + units + 1, rows, |w, row| match w.checked_sub(split) {
            None => hidden_slope[(row, w / fan_in)] * self.inputs[(row, w % fan_in)],
            Some(unit) => hidden[(row, unit)],
        });
        let sinks = DMatrix::from_fn(rows, (units + 1) * outputs, |row, w| {
            squared_slope[(row, w / (units + 1))] * hidden[(row, w % (units + 1))]
        });
        let other_blocks = sources * sinks;
        let entry = |a: usize, b: usize| match (a.min(b), a.max(b).checked_sub(split)) {
            (_, None) => first_block[(pair(a % fan_in, b % fan_in), pair(a / fan_in, b / fan_in))],
            (low, Some(high)) if low < split => {
                other_blocks[(low, high)] * outgoing[(low / fan_in, high / (units + 1))]
            }
            (low, Some(high)) if (low - split) / (units + 1) == high / (units + 1) => {
                other_blocks[(split + (low - split) % (units + 1), high)]
            }
            _ => 0.0,
        };
        let curvature = DMatrix::from_fn(weights.len(), weights.len(), |a, b| {
            entry(a, b) + if a == b { WEIGHT_DECAY } else { 0.0 }
        });
        (curvature, DVector::from_iterator(weights.len(), gradient))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Network {
    shape: Shape,
    classes: Vec<usize>,
    members: Vec<Vec<f64>>,
}

fn with_ones(rows: &Rows) -> DMatrix<f64> {
    DMatrix::from_fn(rows.len(), rows.width() + 1, |row, column| {
        rows.row(row).get(column).copied().unwrap_or(1.0)
    })
}

impl Training {
    fn new(rows: &Rows, labels: &[usize], classes: &[usize], hidden: usize) -> Self {
        let outputs = if classes.len() == 2 { &classes[1..] } else { classes };
        let inputs = with_ones(rows);
        let input_pairs = pairs_of(rows.width() + 1);
        Self {
            shape: Shape { inputs: rows.width(), hidden, outputs: outputs.len() },
            input_products: DMatrix::from_fn(input_pairs.len(), rows.len(), |p, row| {
                inputs[(row, input_pairs[p].0)] * inputs[(row, input_pairs[p].1)]
            }),
            targets: DMatrix::from_fn(rows.len(), outputs.len(), |row, k| {
                if labels[row] == outputs[k] { TARGET } else { -TARGET }
            }),
            inputs,
        }
    }
}

impl Network {
    pub(crate) fn fit(rows: &Rows, labels: &[usize], hidden: usize, seed: u64) -> Result<Self, LearnError> {
        let classes = classes_of(rows, labels)?;
        let training = Training::new(rows, labels, &classes, hidden.max(1));
        let member = |restart: u64| {
            let mut random = ChaCha8Rng::seed_from_u64(seed.wrapping_mul(RESTARTS).wrapping_add(restart));
            let start = (0..training.shape.weights()).map(|_| random.random_range(-0.5..0.5)).collect();
            LevenbergMarquardt::minimise(&training, start, MOST_STEPS, LEAST_GAIN).map(|(weights, _)| weights)
        };
        Ok(Self {
            members: (0..RESTARTS).into_par_iter().map(member).collect::<Result<_, _>>()?,
            shape: training.shape,
            classes,
        })
    }

    /// The confidence is the winner's share of the votes.
    pub(crate) fn predict(&self, row: &[f64]) -> Prediction {
        let inputs =
            DMatrix::from_fn(1, self.shape.inputs + 1, |_, column| row.get(column).copied().unwrap_or(1.0));
        let mut votes = vec![0.0; self.classes.len()];
        for weights in self.members.iter().filter(|weights| weights.len() == self.shape.weights()) {
            let choice = match self.shape.forward(weights, &inputs).1.as_slice() {
                &[single] => usize::from(single > 0.0),
                several => stats::argmax(several).unwrap_or(0),
            };
            if let Some(count) = votes.get_mut(choice) {
                *count += 1.0;
            }
        }
        Prediction::from_weights(&self.classes, &votes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_within, noise};

    #[test]
    fn the_normal_equations_match_a_numerical_jacobian() {
        let rows: Rows = noise(1, 24).chunks(2).collect();
        let labels: Vec<usize> = (0..12).map(|row| row % 3).collect();
        let training = Training::new(&rows, &labels, &[0, 1, 2], 4);
        let weights = noise(2, training.shape.weights());
        let misses = |nudged: usize, by: f64| {
            let mut weights = weights.clone();
            weights[nudged] += by;
            DVector::from_column_slice(
                (training.shape.forward(&weights, &training.inputs).1 - &training.targets).as_slice(),
            )
        };
        let jacobian = DMatrix::from_columns(
            &(0..weights.len()).map(|w| (misses(w, 1e-6) - misses(w, -1e-6)) / 2e-6).collect::<Vec<_>>(),
        );
        let (curvature, gradient) = (&training).normal_equations(&weights);
        let decay = DMatrix::identity(weights.len(), weights.len()) * WEIGHT_DECAY;
        assert_within(curvature.as_slice(), (jacobian.tr_mul(&jacobian) + &decay).as_slice(), 1e-7);
        assert_within(
            gradient.as_slice(),
            (jacobian.tr_mul(&misses(0, 0.0)) + decay * DVector::from_vec(weights.clone())).as_slice(),
            1e-7,
        );
    }
}
