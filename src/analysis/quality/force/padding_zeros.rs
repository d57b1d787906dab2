//! Takes out the zeros that some sketches print whenever their load cell has no new reading.

use super::limits::{LOADED, LONGEST_HARMLESS_GAP_S};
use super::spikes::bridge;
use crate::analysis::force::curve::ForceTrace;
use crate::analysis::quality::LEAST_NOTABLE_SHARE;
use crate::signal::runs;

/// The trace's values without those zeros, if it has them.
pub(super) fn removed(trace: &ForceTrace) -> Option<Vec<f64>> {
    let shares = &trace.zero_shares;
    if shares.iter().all(|&share| share == 0.0) {
        return None;
    }
    let of_the_readings =
        |(&mean, &share): (&f64, &f32)| if share < 1.0 { mean / (1.0 - f64::from(share)) } else { 0.0 };
    let mut values: Vec<f64> = trace.values.iter().zip(shares).map(of_the_readings).collect();
    for run in runs(shares.len(), |index| shares[index] == 1.0) {
        if run.len() as f64 <= LONGEST_HARMLESS_GAP_S * trace.rate_hz {
            bridge(&mut values, &run);
        }
    }
    let largest = values.iter().map(|value| value.abs()).fold(0.0, f64::max);
    let mut loaded_points = 0.0;
    let mut zeros = 0.0;
    for (value, &share) in values.iter().zip(shares) {
        if value.abs() > LOADED * largest {
            loaded_points += 1.0;
            zeros += f64::from(share);
        }
    }
    // No true reading under load is exactly zero, but a few such are wild readings.
    let falls_silent = zeros > LEAST_NOTABLE_SHARE * loaded_points;
    // An idle cell that flickers about zero has them too, but its readings never keep to one side.
    let net: f64 = values.iter().filter(|value| !value.is_nan()).sum();
    let gross: f64 = values.iter().filter(|value| !value.is_nan()).map(|value| value.abs()).sum();
    if falls_silent && net.abs() > gross / 2.0 { Some(values) } else { None }
}
