//! The SVM kernels.

use serde::{Deserialize, Serialize};

use super::{LearnError, require_positive};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kernel {
    Linear,
    /// `(γ·a·b + coef0)^degree`.
    Polynomial { gamma: f64, coef0: f64, degree: u8 },
    /// `exp(−γ·|a − b|²)`.
    Rbf { gamma: f64 },
    /// Vapnik's linear spline with infinitely many knots, for inputs from 0 to 1.
    Spline,
}

impl Kernel {
    pub fn check(self) -> Result<(), LearnError> {
        match self {
            Self::Polynomial { gamma, .. } | Self::Rbf { gamma } => require_positive("gamma", gamma),
            Self::Linear | Self::Spline => Ok(()),
        }
    }

    pub fn between(self, left: &[f64], right: &[f64]) -> f64 {
        let pairs = left.iter().zip(right);
        match self {
            Self::Linear => pairs.map(|(a, b)| a * b).sum(),
            Self::Polynomial { gamma, coef0, degree } => {
                (gamma * Self::Linear.between(left, right) + coef0).powi(degree.into())
            }
            Self::Rbf { gamma } => (-gamma * pairs.map(|(a, b)| (a - b) * (a - b)).sum::<f64>()).exp(),
            Self::Spline => pairs.map(|(&a, &b)| spline_factor(a, b)).product(),
        }
    }
}

#[inline(always)]
pub(super) fn spline_factor(a: f64, b: f64) -> f64 {
    let least = if a < b { a } else { b };
    1.0 + a * b * (1.0 + least) + least * least * (least * (1.0 / 3.0) - (a + b) * 0.5)
}
