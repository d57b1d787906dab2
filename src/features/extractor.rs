//! What every family of features provides, and the arithmetic that they share.

/// A family of features of one channel. It owns its buffers, so a window costs no allocation.
pub(crate) trait Extractor: Send {
    fn names(&self) -> Vec<String>;

    /// Appends one value per name.
    fn extract(&mut self, window: &[f64], values: &mut Vec<f64>);

    fn values(&mut self, window: &[f64]) -> Vec<f64> {
        let mut values = Vec::new();
        self.extract(window, &mut values);
        values
    }
}

/// Features of all the channels of a window.
pub(crate) trait Features: Send {
    fn names(&self, channels: &[String]) -> Vec<String>;

    fn extract(&mut self, channels: &[&[f64]], values: &mut Vec<f64>);
}

/// A quotient that is 0 where it would be undefined, as in a flat window.
pub(super) fn ratio(numerator: f64, denominator: f64) -> f64 {
    let quotient = numerator / denominator;
    if quotient.is_finite() { quotient } else { 0.0 }
}

/// Shannon entropy, in nats, of weights that need not sum to 1.
pub(super) fn entropy(weights: &[f64]) -> f64 {
    let total: f64 = weights.iter().sum();
    weights.iter().map(|&weight| entropy_term(weight, total)).sum()
}

/// One weight's part of [`entropy`].
pub(super) fn entropy_term(weight: f64, total: f64) -> f64 {
    let share = weight / total;
    if weight > 0.0 && share < 1.0 { -share * share.ln() } else { 0.0 }
}

/// Checks a family against the reference answers stored under `key`.
#[cfg(test)]
#[track_caller]
pub(super) fn assert_matches_reference(mut extractor: impl Extractor, window: &[f64], key: &str) {
    use crate::testing::{assert_close, numbers, reference};
    let expected = &reference()["channel_1"][key];
    assert!(extractor.names().iter().eq(expected.as_object().unwrap().keys()));
    assert_close(&extractor.values(window), &numbers(expected), 1e-9);
    assert!(extractor.values(&vec![0.0; window.len()]).iter().all(|value| value.is_finite()));
}
