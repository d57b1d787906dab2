//! Finds a running mean that a board's program has applied to force. The usual library takes one over
//! 18 readings, which is 1.8 s at ten a second, and no rise can then be quicker than that.

use std::ops::RangeInclusive;

use crate::analysis::force::curve::ForceCurve;
use crate::signal::stats;

const USUAL_READINGS: f64 = 18.0;
/// An edge is timed between these shares of the peak.
const EDGE: [f64; 2] = [0.2, 0.7];
/// A hand lets go in much less than this, however slowly it took hold.
const SLOW_EDGE_S: f64 = 0.65;
/// A long mean gives both edges its own length, to within this ratio.
const ALIKE: f64 = 1.4;
/// A short mean hides in the edges, and is sought in the noise. Under these lengths it does little harm.
const SHORT_MEANS_S: RangeInclusive<f64> = 0.15..=0.5;
const FEWEST_PAIRS: usize = 400;
/// A plain running mean gives −0.33, and chance about ±0.05.
const CLEAR_ECHO: f64 = 0.2;

pub(crate) fn is_there(curve: &ForceCurve, peak: f64) -> bool {
    let new_readings = curve.values.windows(2).filter(|pair| pair[0] != pair[1]).count();
    let readings_hz = curve.rate_hz * new_readings as f64 / curve.values.len() as f64;
    // At a quicker rate the usual mean is short, so slow edges are the hand's own.
    if readings_hz * SHORT_MEANS_S.end() < USUAL_READINGS {
        has_slow_alike_edges(curve, peak)
    } else {
        has_an_echo(curve)
    }
}

fn has_slow_alike_edges(curve: &ForceCurve, peak: f64) -> bool {
    let edge_s = |forces: &[f64], height: f64| {
        let high = forces.iter().position(|&force| force > EDGE[1] * height)?;
        let low = forces[..high].iter().rposition(|&force| force < EDGE[0] * height)?;
        Some((high - low - 1) as f64 / curve.rate_hz)
    };
    let backwards: Vec<f64> = curve.values.iter().rev().copied().collect();
    // A tired hand lets go from less than its peak.
    let last_height = backwards.iter().position(|&force| force > EDGE[0] * peak).and_then(|end| {
        let before_release = backwards[end..].iter().take((3.0 * SLOW_EDGE_S * curve.rate_hz) as usize);
        before_release.copied().reduce(f64::max)
    });
    match (edge_s(&curve.values, peak), last_height.and_then(|height| edge_s(&backwards, height))) {
        (Some(rise_s), Some(release_s)) => {
            rise_s.min(release_s) >= SLOW_EDGE_S && rise_s.max(release_s) <= ALIKE * rise_s.min(release_s)
        }
        _ => false,
    }
}

/// Each reading bends a running mean once as it enters, and the other way as it leaves.
fn has_an_echo(curve: &ForceCurve) -> bool {
    let bends: Vec<f64> = curve.values.windows(3).map(|three| three[0] - 2.0 * three[1] + three[2]).collect();
    let likeness = |lag: usize| {
        let products = bends.iter().zip(bends.iter().skip(lag)).map(|(early, late)| early * late);
        let signs = products.filter(|product| product.is_normal()).map(f64::signum);
        if signs.clone().count() < FEWEST_PAIRS { 0.0 } else { stats::mean(signs).unwrap_or(0.0) }
    };
    let [shortest, longest] =
        [SHORT_MEANS_S.start(), SHORT_MEANS_S.end()].map(|mean_s| (mean_s * curve.rate_hz) as usize);
    // The echo comes at one lag alone. A tremor's is broad, and a hum's comes again and again.
    (shortest.max(4)..=longest).any(|lag| {
        let is_narrow = likeness(lag - 1) > 0.0 && likeness(lag + 1) > 0.0;
        is_narrow && likeness(lag) < -CLEAR_ECHO && likeness(2 * lag).abs() < CLEAR_ECHO
    })
}
