//! Finds where a force reading stops moving: at the top of the sensor's range, or frozen.
//!
//! A flat stretch is a fault only if the noise seen elsewhere vanishes in it. A signal with no noise
//! anywhere, or one too coarse to show it, proves nothing.

use std::ops::Range;

use super::limits::LOADED;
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
const COARSE_STAY_FACTOR: f64 = 6.0;
/// One stray reading may lie above the rail.
const TOP_QUANTILE: f64 = 0.999;
/// As a share of the top. Anything less is a file's rounding.
const LEAST_WIGGLE: f64 = 1e-4;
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
    let Some(top) = stats::quantile(values.iter().copied(), TOP_QUANTILE).filter(|&top| top > 0.0) else {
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
    let is_noisy = turn_lengths.len() >= FEWEST_TURNS;
    if !is_noisy && wiggles(values, top) < FEWEST_TURNS {
        return stuck;
    }
    let shortest_saturation_s = if is_noisy { SHORTEST_SATURATION_S } else { SHORTEST_FREEZE_S };
    let usual_turn_points = if is_noisy { stats::median(turn_lengths).unwrap_or(1.0) } else { 1.0 };
    let least_points = LEAST_STAY_IN_TURNS * usual_turn_points;
    let stay_factor = if finest_step(values) > COARSE_STEP * top { COARSE_STAY_FACTOR } else { 1.0 };
    for stay in stays.into_iter().filter(|stay| stay.len() as f64 >= least_points) {
        let duration_s = stay.len() as f64 / rate_hz / stay_factor;
        // A point may average readings from both sides of the drop, so look two points back.
        let dropped_at_once = 1.0 / rate_hz < INSTANT_S
            && stay.start.checked_sub(2).is_some_and(|before| values[before] > 0.5 * top);
        if level(&stay) >= top - tolerance {
            if duration_s >= shortest_saturation_s {
                stuck.saturated.push(stay);
            }
        } else if is_noisy
            && duration_s >= SHORTEST_FREEZE_S
            && (level(&stay) > LOADED * top || dropped_at_once)
        {
            stuck.frozen.push(stay);
        }
    }
    stuck
}

/// How often the slope steepens and then eases, or the reverse: noise on a rise too quick to turn round.
fn wiggles(values: &[f64], top: f64) -> usize {
    let bends = values.windows(3).map(|three| three[0] - 2.0 * three[1] + three[2]);
    let clear: Vec<f64> = bends.filter(|bend| bend.abs() > LEAST_WIGGLE * top).collect();
    clear.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count()
}
