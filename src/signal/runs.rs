//! Finds the stretches of a signal in which a condition holds.

use std::ops::Range;

/// The stretches of `0..length` in which `test` holds.
pub(crate) fn runs(length: usize, test: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    runs_with_pauses(0..length, 0.0, test)
}

/// The stretches of `points` in which `test` holds, bar pauses of up to `longest_pause` points.
pub(crate) fn runs_with_pauses(
    points: Range<usize>,
    longest_pause: f64,
    test: impl Fn(usize) -> bool,
) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for index in points.filter(|&index| test(index)) {
        match runs.last_mut() {
            Some(run) if (index - run.end) as f64 <= longest_pause => run.end = index + 1,
            _ => runs.push(index..index + 1),
        }
    }
    runs
}
