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
    /// As in `Left force`. A lone letter is too often something else.
    pub(crate) fn named_in(name: &str) -> Option<Self> {
        let lower = name.to_lowercase();
        let has = |wanted: &str| lower.split(|c: char| !c.is_alphabetic()).any(|word| word == wanted);
        match (has("left"), has("right")) {
            (true, false) => Some(Self::Left),
            (false, true) => Some(Self::Right),
            _ => None,
        }
    }

    pub(crate) fn other(self) -> Self {
        if self == Self::Right { Self::Left } else { Self::Right }
    }
}
