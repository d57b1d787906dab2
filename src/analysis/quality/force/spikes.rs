//! Takes a load cell's wild readings out of a force trace.
//!
//! A running median follows a real rise or release exactly, however steep, and ignores anything brief.
//! So a spike is a point far from it: further than a hand could go and come back in the time.

use std::ops::Range;

use super::limits::BEYOND_NOISE;
use crate::signal::{runs, runs_with_pauses, stats};

/// The median ignores anything shorter than this.
const REACH_S: f64 = 0.2;
/// A reading that sticks far above all the others may last this long, and still be a spike.
const LONGEST_STUCK_S: f64 = 1.2;
/// So may a burst of readings that jump about up there, if the lasting effort is this share of its height.
const LONGEST_BURST_S: f64 = 0.6;
const LEAST_EFFORT_BESIDE_A_BURST: f64 = 0.1;
/// These are shares of the trace's range.
const LEAST_SUDDEN_HEIGHT: f64 = 0.075;
const LEAST_SMOOTH_HEIGHT: f64 = 0.35;
const LEAST_STUCK_HEIGHT: f64 = 0.5;
const SKIRT_HEIGHT: f64 = 0.015;
/// The share of its range that a hand can add and take back in a second. It limits slow sensors only.
const QUICKEST_SWING_PER_S: f64 = 2.5;
/// A sudden spike makes nearly half of its height in one step, both up and down.
const LEAST_SUDDEN_STEP: f64 = 0.45;
const SLOWEST_SENSOR_HZ: f64 = 10.0;

/// The size of the noise, from the usual step between neighbours.
pub(super) fn noise(values: &[f64]) -> f64 {
    stats::median(values.windows(2).map(|pair| (pair[1] - pair[0]).abs())).unwrap_or(0.0)
}

/// Replaces each spike by a line between its neighbours. Returns where they were.
pub(super) fn remove(values: &mut [f64], rate_hz: f64) -> Vec<Range<usize>> {
    let reach = ((REACH_S * rate_hz).round() as usize).max(1);
    if values.len() <= 4 * reach {
        return Vec::new();
    }
    let mut spikes = stuck_high(values, rate_hz);
    for spike in &spikes {
        bridge(values, spike);
    }
    let brief = brief_spikes(values, reach, rate_hz);
    for spike in &brief {
        bridge(values, spike);
    }
    spikes.extend(brief);
    spikes.sort_by_key(|spike| spike.start);
    spikes
}

/// The lowest and highest level that the trace keeps for a block of points.
fn lasting_extent(values: &[f64], block: usize) -> Option<(f64, f64)> {
    let medians = values.chunks_exact(block).filter_map(|block| stats::median(block.iter().copied()));
    stats::extent(medians)
}

/// What heights are measured against: the range, or the level if the trace has no rest in it.
fn scale(low: f64, high: f64) -> f64 {
    // An ADC's counts may sit far from zero, where their level says nothing of the effort.
    let level = high.abs().max(low.abs());
    (high - low).max(level.min(5.0 * (high - low))).max(0.02 * level)
}

fn stuck_high(values: &[f64], rate_hz: f64) -> Vec<Range<usize>> {
    let longest = (LONGEST_STUCK_S * rate_hz).round() as usize;
    let Some((low, high)) = lasting_extent(values, 2 * longest + 1) else { return Vec::new() };
    // Without a lasting effort to compare with, a brief high reading may be the effort itself.
    if high - low <= 2.0 * BEYOND_NOISE * noise(values) {
        return Vec::new();
    }
    let margin = LEAST_STUCK_HEIGHT * scale(low, high);
    let is_far = |value: f64| value > high + margin || value < low - margin;
    let is_sudden = |run: &Range<usize>| {
        let jumps = |outside: Option<usize>, inside: usize| {
            outside
                .and_then(|outside| values.get(outside))
                .is_some_and(|value| (values[inside] - value).abs() > margin)
        };
        // A jump may be shared between two points, where a point averages several samples.
        let rises =
            jumps(run.start.checked_sub(1), run.start) || jumps(run.start.checked_sub(1), run.start + 1);
        let falls = jumps(Some(run.end), run.end - 1) || jumps(Some(run.end), run.end - 2);
        rises && falls
    };
    let is_level = |run: &Range<usize>| {
        let inner = values[run.start + 1..run.end - 1].iter().copied();
        stats::extent(inner).is_some_and(|(least, most)| most - least < SKIRT_HEIGHT * margin)
    };
    let is_a_burst = |run: &Range<usize>| {
        let height = values[run.clone()].iter().map(|value| (value - low).abs()).fold(0.0, f64::max);
        run.len() as f64 <= LONGEST_BURST_S * rate_hz + 1.0
            && high - low > LEAST_EFFORT_BESIDE_A_BURST * height
    };
    let mut spikes =
        runs_with_pauses(0..values.len(), REACH_S / 2.0 * rate_hz, |index| is_far(values[index]));
    spikes.retain(|run| {
        (3..=longest + 1).contains(&run.len()) && is_sudden(run) && (is_level(run) || is_a_burst(run))
    });
    // The point at each edge may hold part of the jump.
    spikes.into_iter().map(|run| run.start - 1..run.end + 1).collect()
}

fn brief_spikes(values: &[f64], reach: usize, rate_hz: f64) -> Vec<Range<usize>> {
    let Some((low, high)) = lasting_extent(values, 2 * reach + 1) else { return Vec::new() };
    let scale = scale(low, high);
    let noise = noise(values);
    // A slow sensor on a fast board repeats each reading, so every change of it is sudden.
    let changes = values.windows(2).filter(|pair| pair[0] != pair[1]).count();
    let readings_hz = (rate_hz * changes as f64 / values.len() as f64).max(SLOWEST_SENSOR_HZ).min(rate_hz);
    let least_height = (LEAST_SUDDEN_HEIGHT.max(QUICKEST_SWING_PER_S / readings_hz) * scale)
        .max(BEYOND_NOISE * noise)
        .max(2.0 * finest_step(values).min(0.5 * scale));
    let heights = heights_over_median(values, reach, least_height);
    let skirt = (SKIRT_HEIGHT * scale).max(4.0 * noise);
    let mut spikes = Vec::new();
    for sign in [1.0, -1.0] {
        for run in runs(values.len(), |index| sign * heights[index] > skirt) {
            let height = heights[run.clone()].iter().map(|height| sign * height).fold(0.0, f64::max);
            let is_spike = if height <= least_height {
                false
            } else if run.start == 0 || run.end == values.len() {
                // At an end the median has one side only, and a recording may start in mid-rise.
                let is_wild =
                    |&value: &f64| value > high.max(0.0) + scale / 2.0 || value < low.min(0.0) - scale / 2.0;
                values[run.clone()].iter().any(is_wild)
            } else {
                let steps = values[run.start - 1..=run.end].windows(2).map(|pair| sign * (pair[1] - pair[0]));
                let (fall, rise) = stats::extent(steps).unwrap_or_default();
                rise.min(-fall) > LEAST_SUDDEN_STEP * height || height > LEAST_SMOOTH_HEIGHT * scale
            };
            if is_spike {
                spikes.push(run);
            }
        }
    }
    spikes
}

/// A coarse sensor flickers by this much with no load on it.
pub(super) fn finest_step(values: &[f64]) -> f64 {
    let steps = values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|&step| step > 1e-9);
    steps.reduce(f64::min).unwrap_or(0.0)
}

/// Each point less the running median. It is left at 0 where nothing nearby varies by `least_height`.
fn heights_over_median(values: &[f64], reach: usize, least_height: f64) -> Vec<f64> {
    let around =
        |span: Range<usize>| &values[span.start.saturating_sub(reach)..(span.end + reach).min(values.len())];
    let mut heights = vec![0.0; values.len()];
    for start in (0..values.len()).step_by(reach) {
        let block = start..(start + reach).min(values.len());
        let (low, high) = stats::extent(around(block.clone()).iter().copied()).unwrap_or_default();
        if high - low > least_height {
            for index in block {
                let median = stats::median(around(index..index + 1).iter().copied());
                heights[index] = median.map_or(0.0, |median| values[index] - median);
            }
        }
    }
    heights
}

pub(super) fn bridge(values: &mut [f64], spike: &Range<usize>) {
    let present = |index: usize| values.get(index).copied().filter(|value| !value.is_nan());
    let before = spike.start.checked_sub(1).and_then(present);
    let after = present(spike.end);
    let from = before.or(after).unwrap_or(f64::NAN);
    let to = after.unwrap_or(from);
    for (step, index) in (1..).zip(spike.clone()) {
        values[index] = from + (to - from) * f64::from(step) / (spike.len() + 1) as f64;
    }
}
