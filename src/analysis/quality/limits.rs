//! The limits that a clinic may set on a signal's quality.

use serde::{Deserialize, Serialize};

use crate::analysis::Tuning;

/// The `[signal_check]` table of a clinic's settings.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct QualityLimits {
    pub most_rest_noise_uv: f64,
    pub least_contraction_db: f64,
    pub most_mains_pct: f64,
    pub most_clipped_pct: f64,
    /// These are the method's own, and no part of the settings.
    #[serde(skip)]
    pub tuning: Tuning,
}

impl Default for QualityLimits {
    fn default() -> Self {
        Self {
            most_rest_noise_uv: 30.0,
            least_contraction_db: 6.0,
            most_mains_pct: 10.0,
            most_clipped_pct: 1.0,
            tuning: Tuning::default(),
        }
    }
}
