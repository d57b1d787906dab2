//! Which hand.

use serde::{Deserialize, Serialize};
use strum::{Display, EnumIter, EnumString};

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    Display,
    EnumString,
    EnumIter,
)]
#[serde(rename_all = "lowercase")]
#[strum(ascii_case_insensitive)]
pub(crate) enum Hand {
    #[default]
    #[strum(to_string = "right", serialize = "r")]
    Right,
    #[strum(to_string = "left", serialize = "l")]
    Left,
}

impl Hand {
    pub(crate) fn other(self) -> Self {
        if self == Self::Right { Self::Left } else { Self::Right }
    }
}
