//! Sequential minimal optimisation with second-order pair selection (Fan, Chen and Lin, 2005).
//!
//! Classification and regression are one problem in signed weights `β`:
//! maximise `Σ tᵢβᵢ − ½ βᵀKβ` with `Σ βᵢ = 0` and each `βᵢ` between 0 and its signed limit.

use multiversion::multiversion;

use super::gram::Gram;

const LANES: usize = 8;
/// Stands in for the curvature between two identical points.
const LEAST_CURVATURE: f64 = 1e-12;
/// Badly scaled problems crawl; they get the best answer reached by then.
const STEPS_PER_VARIABLE: usize = 500;

/// With more variables than points, variable `i` belongs to point `i mod points`.
pub(crate) struct Variable {
    pub target: f64,
    pub signed_limit: f64,
}

pub(crate) struct Solution {
    /// One weight per point.
    pub weights: Vec<f64>,
    pub bias: f64,
}

/// The variables that share one pass over the kernel rows, padded to whole vectors.
struct Layer {
    weight: Vec<f64>,
    limit: Vec<f64>,
    gradient: Vec<f64>,
    /// 0 where the weight can still rise, else −∞: added to a gradient, it masks without a branch.
    rise_mask: Vec<f64>,
    /// 0 where the weight can still fall, else +∞.
    fall_mask: Vec<f64>,
}

impl Layer {
    fn new(variables: &[Variable]) -> Self {
        let padded = |mut values: Vec<f64>| {
            values.resize(variables.len().next_multiple_of(LANES), 0.0);
            values
        };
        let zeros = padded(Vec::new());
        let mut layer = Self {
            limit: padded(variables.iter().map(|variable| variable.signed_limit).collect()),
            gradient: padded(variables.iter().map(|variable| variable.target).collect()),
            weight: zeros.clone(),
            rise_mask: zeros.clone(),
            fall_mask: zeros,
        };
        for index in 0..layer.weight.len() {
            layer.shift(index, 0.0);
        }
        layer
    }

    fn room_to_rise(&self, index: usize) -> f64 {
        self.limit[index].max(0.0) - self.weight[index]
    }

    fn room_to_fall(&self, index: usize) -> f64 {
        self.weight[index] - self.limit[index].min(0.0)
    }

    fn shift(&mut self, index: usize, change: f64) {
        // A step that uses all the room lands exactly on the bound, whatever the rounding.
        self.weight[index] = if change >= self.room_to_rise(index) {
            self.limit[index].max(0.0)
        } else if -change >= self.room_to_fall(index) {
            self.limit[index].min(0.0)
        } else {
            self.weight[index] + change
        };
        self.rise_mask[index] = if self.room_to_rise(index) > 0.0 { 0.0 } else { f64::NEG_INFINITY };
        self.fall_mask[index] = if self.room_to_fall(index) > 0.0 { 0.0 } else { f64::INFINITY };
    }
}

#[derive(Clone, Copy)]
struct Pick {
    score: f64,
    layer: usize,
    point: usize,
}

pub(crate) fn solve(gram: &mut impl Gram, variables: &[Variable], tolerance: f64) -> Solution {
    let mut diagonal = gram.diagonal();
    let points = diagonal.len();
    if points == 0 {
        return Solution { weights: Vec::new(), bias: 0.0 };
    }
    diagonal.resize(points.next_multiple_of(LANES), 0.0);
    let mut layers: Vec<Layer> = variables.chunks(points).map(Layer::new).collect();
    let mut scores = vec![0.0; diagonal.len()];
    let (mut rising, mut lowest) = step_gradient(&mut layers, 0.0, (&diagonal, &diagonal), &mut scores);
    for _ in 0..STEPS_PER_VARIABLE * variables.len().max(200) {
        let violation = rising.score - lowest;
        if violation.is_nan() || violation < tolerance {
            break;
        }
        let falling =
            pick_partner(&layers, rising, gram.rows(rising.point, rising.point).0, &diagonal, &mut scores);
        let rows = gram.rows(rising.point, falling.point);
        let curvature = diagonal[rising.point] + diagonal[falling.point] - 2.0 * rows.0[falling.point];
        let step = ((rising.score - layers[falling.layer].gradient[falling.point])
            / curvature.max(LEAST_CURVATURE))
        .min(layers[rising.layer].room_to_rise(rising.point))
        .min(layers[falling.layer].room_to_fall(falling.point));
        layers[rising.layer].shift(rising.point, step);
        layers[falling.layer].shift(falling.point, -step);
        (rising, lowest) = step_gradient(&mut layers, step, rows, &mut scores);
    }
    let free = layers.iter().flat_map(|layer| {
        let is_free = |&index: &usize| layer.rise_mask[index] == 0.0 && layer.fall_mask[index] == 0.0;
        (0..points).filter(is_free).map(|index| layer.gradient[index])
    });
    let bias = crate::signal::stats::mean(free).unwrap_or((rising.score + lowest) / 2.0);
    let weights = (0..points).map(|point| layers.iter().map(|layer| layer.weight[point]).sum()).collect();
    Solution { weights, bias: if bias.is_finite() { bias } else { 0.0 } }
}

/// Applies a step. Returns the steepest variable that can rise, and the least gradient that can fall.
#[multiversion(targets("x86_64+avx2"))]
fn step_gradient(layers: &mut [Layer], step: f64, rows: (&[f64], &[f64]), scores: &mut [f64]) -> (Pick, f64) {
    let mut pick = Pick { score: f64::NEG_INFINITY, layer: 0, point: 0 };
    let mut lowest = f64::INFINITY;
    let length = scores.len();
    let up = &rows.0[..length];
    let down = &rows.1[..length];
    for (index, layer) in layers.iter_mut().enumerate() {
        let gradient = &mut layer.gradient[..length];
        let rise_mask = &layer.rise_mask[..length];
        let fall_mask = &layer.fall_mask[..length];
        for point in 0..length {
            gradient[point] -= step * (up[point] - down[point]);
            scores[point] = -(gradient[point] + fall_mask[point]);
        }
        lowest = lowest.min(-largest(scores));
        for point in 0..length {
            scores[point] = gradient[point] + rise_mask[point];
        }
        improve(&mut pick, index, scores);
    }
    (pick, lowest)
}

/// The variable whose fall, paired with `rising`, gains most.
#[multiversion(targets("x86_64+avx2"))]
fn pick_partner(layers: &[Layer], rising: Pick, row: &[f64], diagonal: &[f64], scores: &mut [f64]) -> Pick {
    let mut pick = Pick { score: 0.0, ..rising };
    let length = scores.len();
    let rising_diagonal = diagonal[rising.point];
    let diagonal = &diagonal[..length];
    let row = &row[..length];
    for (index, layer) in layers.iter().enumerate() {
        let gradient = &layer.gradient[..length];
        let fall_mask = &layer.fall_mask[..length];
        for point in 0..length {
            let gap = greater(rising.score - (gradient[point] + fall_mask[point]), 0.0);
            scores[point] =
                gap * gap / greater(rising_diagonal + diagonal[point] - 2.0 * row[point], LEAST_CURVATURE);
        }
        improve(&mut pick, index, scores);
    }
    pick
}

/// Unlike `f64::max`, this is a single instruction.
#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
fn largest(scores: &[f64]) -> f64 {
    let mut best = [f64::NEG_INFINITY; LANES];
    for block in scores.as_chunks::<LANES>().0 {
        for lane in 0..LANES {
            best[lane] = greater(block[lane], best[lane]);
        }
    }
    best.into_iter().fold(f64::NEG_INFINITY, greater)
}

#[inline(always)]
fn improve(pick: &mut Pick, layer: usize, scores: &[f64]) {
    let score = largest(scores);
    if score > pick.score {
        let holds_it =
            |block: &[f64; LANES]| block.iter().fold(false, |found, &value| found | (value == score));
        let start = scores.as_chunks::<LANES>().0.iter().position(holds_it).unwrap_or(0) * LANES;
        let point = start + scores[start..].iter().position(|&value| value == score).unwrap_or(0);
        *pick = Pick { score, layer, point };
    }
}
