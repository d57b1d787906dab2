//! The seconds of one muscle's effort that are still in use, and how their spectrum moves.

use super::window_quality::median;
use crate::analysis::fatigue::slowing::Decline;
use crate::analysis::quality::WindowQuality;
use crate::analysis::{EmgTrack, FEWEST_WINDOWS};

/// What is known of the effort that a channel is judged over.
pub(crate) struct EffortSeconds {
    /// The whole seconds of the contraction; empty if there is none to judge by.
    pub seconds: Vec<usize>,
    /// The seconds clear of every contraction.
    pub resting: Vec<usize>,
    /// Force showed when the effort was, so the other seconds are rest however lively their EMG.
    pub is_timed_by_force: bool,
}

/// A fault that grows or fades looks like a trend, so each is sized in every third of the effort.
pub(super) fn thirds(seconds: &[usize]) -> impl Iterator<Item = &[usize]> {
    let parts = if seconds.len() < FEWEST_WINDOWS { 1 } else { 3 };
    (0..parts)
        .map(move |part| &seconds[part * seconds.len() / parts..(part + 1) * seconds.len() / parts])
        .filter(|part| !part.is_empty())
}

pub(super) fn median_over(track: &EmgTrack, seconds: &[usize], value: impl Fn(&WindowQuality) -> f64) -> f64 {
    median(seconds.iter().map(|&second| &track.qualities[second]), value)
}

/// The largest median that a value has in any third.
pub(super) fn worst(track: &EmgTrack, seconds: &[usize], value: impl Fn(&WindowQuality) -> f64) -> f64 {
    thirds(seconds).map(|third| median_over(track, third, &value)).fold(0.0, f64::max)
}

/// The fall of a logarithm through these seconds.
pub(super) fn fall(seconds: &[usize], ln_value_at: impl Fn(usize) -> f64) -> Option<Decline> {
    let points: Vec<(f64, f64)> =
        seconds.iter().map(|&second| (second as f64, ln_value_at(second))).collect();
    Decline::through(&points)
}

/// The slowing that would be reported.
pub(super) fn slowing(track: &EmgTrack, seconds: &[usize]) -> Option<Decline> {
    fall(seconds, |second| track.windows[second].ln_centroid(track.rate_hz))
}
