//! The SVM kernels.

use multiversion::multiversion;
use serde::{Deserialize, Serialize};

use super::{LearnError, require_positive};

/// How an SVM or an SVR compares two rows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kernel {
    /// `a·b`.
    Linear,
    /// `(γ·a·b + coef0)^degree`.
    Polynomial {
        /// γ.
        gamma: f64,
        /// The constant term.
        coef0: f64,
        /// The power.
        degree: u8,
    },
    /// `exp(−γ·|a − b|²)`.
    Rbf {
        /// γ.
        gamma: f64,
    },
    /// Vapnik's linear spline with infinitely many knots, for inputs from 0 to 1.
    Spline,
}

impl Kernel {
    pub(crate) fn check(self) -> Result<(), LearnError> {
        match self {
            Self::Polynomial { gamma, .. } | Self::Rbf { gamma } => require_positive("gamma", gamma),
            Self::Linear | Self::Spline => Ok(()),
        }
    }

    pub(crate) fn between(self, left: &[f64], right: &[f64]) -> f64 {
        self.finish(self.base(left, right))
    }

    /// The part that no setting changes: a dot product, a squared distance, or the spline itself.
    pub(super) fn base(self, left: &[f64], right: &[f64]) -> f64 {
        let pairs = left.iter().zip(right);
        match self {
            Self::Linear | Self::Polynomial { .. } => pairs.map(|(a, b)| a * b).sum(),
            Self::Rbf { .. } => pairs.map(|(a, b)| (a - b) * (a - b)).sum(),
            Self::Spline => pairs.map(|(&a, &b)| spline_factor(a, b)).product(),
        }
    }

    #[inline(always)]
    fn finish(self, base: f64) -> f64 {
        match self {
            Self::Polynomial { gamma, coef0, degree } => (gamma * base + coef0).powi(degree.into()),
            Self::Rbf { gamma } => decay(gamma * base),
            Self::Linear | Self::Spline => base,
        }
    }

    /// Turns values of [`Self::base`] into values of the kernel.
    pub(super) fn finish_all(self, values: &mut [f64]) {
        finish_all(self, values);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn finish_all(kernel: Kernel, values: &mut [f64]) {
    match kernel {
        Kernel::Rbf { gamma } => {
            for value in values {
                *value = decay(gamma * *value);
            }
        }
        _ => values.iter_mut().for_each(|value| *value = kernel.finish(*value)),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumIter)]
#[strum(serialize_all = "lowercase")]
pub enum KernelKind {
    Linear,
    Polynomial,
    Rbf,
    Spline,
}

impl KernelKind {
    /// The polynomial is cubic. The linear and spline kernels have no γ.
    pub fn with(self, gamma: f64) -> Kernel {
        match self {
            Self::Linear => Kernel::Linear,
            Self::Polynomial => Kernel::Polynomial { gamma, coef0: 1.0, degree: 3 },
            Self::Rbf => Kernel::Rbf { gamma },
            Self::Spline => Kernel::Spline,
        }
    }
}

#[inline(always)]
pub(super) fn spline_factor(a: f64, b: f64) -> f64 {
    let least = if a < b { a } else { b };
    1.0 + a * b * (1.0 + least) + least * least * (least * (1.0 / 3.0) - (a + b) * 0.5)
}

/// `exp(−x)` for `x ≥ 0` to nine digits, without the library call that would stop vectorisation.
#[inline(always)]
fn decay(x: f64) -> f64 {
    /// Adding this leaves the nearest integer in the low bits.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let x = if x < 600.0 { -x } else { -600.0 };
    let rounded = x * std::f64::consts::LOG2_E + ROUNDER;
    let rest = x - (rounded - ROUNDER) * std::f64::consts::LN_2;
    let mut series = 1.0 / 40_320.0;
    for coefficient in [1.0 / 5040.0, 1.0 / 720.0, 1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0] {
        series = series * rest + coefficient;
    }
    series * f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decay_is_the_exponential() {
        for x in (0..5000).map(|step| f64::from(step) * 0.1) {
            assert!((decay(x) / (-x).exp() - 1.0).abs() < 1e-9, "{x}");
        }
    }
}
