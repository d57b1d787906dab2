//! Finds where a force reading stops moving: at the top of the sensor's range, or frozen.
//!
//! A flat stretch is a fault only if the noise seen elsewhere vanishes in it. A signal with no noise
//! anywhere, or one too coarse to show it, proves nothing.

use std::ops::Range;

use super::spikes::finest_step;
use crate::signal::stats;

/// Noise turns a reading round at least this often in a trial.
const FEWEST_TURNS: usize = 8;
/// A reading is stuck when it lasts this many times as long as it usually does at a turn.
const LEAST_STAY_IN_TURNS: f64 = 8.0;
const SHORTEST_SATURATION_S: f64 = 0.25;
const SHORTEST_FREEZE_S: f64 = 1.0;
/// On a sensor whose steps are over this share of the range, a steady hand can keep one reading a while.
const COARSE_STEP: f64 = 0.002;
const COARSE_PATIENCE: f64 = 6.0;
const LOADED: f64 = 0.2;
/// No hand lets go of half its force between two readings this close together.
const INSTANT_S: f64 = 0.021;

#[derive(Default)]
pub(super) struct Stuck {
    pub saturated: Vec<Range<usize>>,
    pub frozen: Vec<Range<usize>>,
}

/// `values` are upright and zeroed.
pub(super) fn find(values: &[f64], rate_hz: f64) -> Stuck {
    let mut stuck = Stuck::default();
    let Some((_, top)) = stats::extent(values.iter().copied()).filter(|&(_, top)| top > 0.0) else {
        return stuck;
    };
    let tolerance = 1e-9 * top;
    let mut stays: Vec<Range<usize>> = Vec::new();
    for (index, value) in values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
        match stays.last_mut() {
            Some(stay) if stay.end == index && (values[stay.start] - value).abs() <= tolerance => {
                stay.end += 1
            }
            _ => stays.push(index..index + 1),
        }
    }
    let level = |stay: &Range<usize>| values[stay.start];
    let is_turn = |three: &&[Range<usize>]| {
        (level(&three[1]) - level(&three[0])) * (level(&three[2]) - level(&three[1])) < 0.0
    };
    let turn_lengths: Vec<f64> =
        stays.windows(3).filter(is_turn).map(|three| three[1].len() as f64).collect();
    if turn_lengths.len() < FEWEST_TURNS {
        return stuck;
    }
    let least_points = LEAST_STAY_IN_TURNS * stats::median(turn_lengths).unwrap_or(1.0);
    let patience = if finest_step(values) > COARSE_STEP * top { COARSE_PATIENCE } else { 1.0 };
    for stay in stays.into_iter().filter(|stay| stay.len() as f64 >= least_points) {
        let duration_s = stay.len() as f64 / rate_hz / patience;
        // A point may average readings from both sides of the drop, so look two points back.
        let dropped_at_once = 1.0 / rate_hz < INSTANT_S
            && stay.start.checked_sub(2).is_some_and(|before| values[before] > 0.5 * top);
        if level(&stay) >= top - tolerance {
            if duration_s >= SHORTEST_SATURATION_S {
                stuck.saturated.push(stay);
            }
        } else if duration_s >= SHORTEST_FREEZE_S && (level(&stay) > LOADED * top || dropped_at_once) {
            stuck.frozen.push(stay);
        }
    }
    stuck
}
