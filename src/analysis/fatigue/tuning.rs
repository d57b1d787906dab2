//! The settings of the verdict by EMG that were chosen on real holds.
//!
//! They stand together so that `study new-people` can choose them again without the person whom it scores.

use super::change::BASELINE_WINDOWS;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tuning {
    /// Sway spoils an effort that shows less than this share of its slowing above the sway's frequencies.
    pub least_slowing_above_sway: f64,
    /// Noise is known only roughly, so this share of the correction for it stays as doubt.
    pub noise_doubt: f64,
    /// The second half of a hold that has slowed stays at least this far under the first half's best.
    pub least_lasting_fall_pct: f64,
    /// The model learnt from the last seconds less the first, whose middles are this much closer than the effort's ends.
    pub ends_left_out_s: f64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            // Real holds keep about 0.6, and growing sway about 0.1.
            least_slowing_above_sway: 0.3,
            noise_doubt: 0.5,
            least_lasting_fall_pct: 1.5,
            ends_left_out_s: BASELINE_WINDOWS as f64,
        }
    }
}
