//! How long a steady submaximal grip typically lasts (Frey Law and Avin 2010, with constants as others quote them).

/// A hold is given this many times the typical time, since people vary widely.
const CAP_OVER_TYPICAL: f64 = 2.0;
pub(super) const LONGEST_HOLD_S: f64 = 900.0;

/// `share` is of the maximal grip.
pub(crate) fn typical_hold_s(share: f64) -> f64 {
    33.55 * share.powf(-1.61)
}

/// A time cap that lets most people reach fatigue.
pub(super) fn cap_s(share: f64) -> f64 {
    (CAP_OVER_TYPICAL * typical_hold_s(share)).round().min(LONGEST_HOLD_S)
}

#[cfg(test)]
mod tests {
    #[test]
    fn typical_times_are_the_quoted_ones() {
        assert_eq!([0.25, 0.5, 0.75].map(|share| super::typical_hold_s(share).round()), [313.0, 102.0, 53.0]);
    }
}
