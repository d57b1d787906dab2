//! The ways of gripping whose strength is measured.

use serde::{Deserialize, Serialize};
use strum::{Display, EnumIter, EnumString};

/// Over the strongest grips on record, and under a weak grip's newtons mistaken for kilograms.
pub(crate) const MOST_PLAUSIBLE_N: f64 = 1200.0;
/// About 30 kgf, which is twice what a strong adult can pinch.
const MOST_PLAUSIBLE_PINCH_N: f64 = 300.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display, EnumString, EnumIter)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
pub(crate) enum Grasp {
    Grip,
    /// A grip that stops where pain begins.
    PainFreeGrip,
    KeyPinch,
    TipPinch,
    ThreeJawPinch,
}

impl Grasp {
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Grip => "Grip strength",
            Self::PainFreeGrip => "Pain-free grip",
            Self::KeyPinch => "Key pinch",
            Self::TipPinch => "Tip pinch",
            Self::ThreeJawPinch => "Three-jaw pinch",
        }
    }

    pub(crate) fn is_a_pinch(self) -> bool {
        !matches!(self, Self::Grip | Self::PainFreeGrip)
    }

    /// More than this is a slip of the unit, the keys or the calibration.
    pub(crate) fn most_plausible_n(self) -> f64 {
        if self.is_a_pinch() { MOST_PLAUSIBLE_PINCH_N } else { MOST_PLAUSIBLE_N }
    }
}
