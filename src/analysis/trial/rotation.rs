//! Turning the forearm: its two directions, and which muscles make each.

use serde::{Deserialize, Serialize};
use strum::{Display, EnumIter, EnumString};

/// Which way the forearm turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display, EnumString, EnumIter)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub(crate) enum Direction {
    Supination,
    Pronation,
}

/// A turn against resistance.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Turn {
    pub direction: Direction,
    /// From the forearm's axis to the force cell, if the rig has one there.
    pub lever_arm_m: Option<f64>,
}

impl Direction {
    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Supination => Self::Pronation,
            Self::Pronation => Self::Supination,
        }
    }

    pub(crate) fn cue(self) -> &'static str {
        match self {
            Self::Supination => "PALM UP",
            Self::Pronation => "PALM DOWN",
        }
    }

    /// The turn that a channel's muscle makes. Brachioradialis has none: it turns either way towards neutral.
    pub(crate) fn made_by(channel_name: &str) -> Option<Self> {
        let name = channel_name.to_lowercase();
        let words: Vec<&str> = name.split(|c: char| !c.is_alphabetic()).collect();
        let names = |muscle: &str| words.iter().any(|word| word.starts_with(muscle));
        if names("supinator") || (names("bicep") && !names("fem")) {
            Some(Self::Supination)
        } else if names("pronator") || words.contains(&"pt") || words.contains(&"pq") {
            Some(Self::Pronation)
        } else {
            None
        }
    }
}

/// In a turn, only the muscles that make it can tire of it. If none of `all` is known to, every one counts.
pub(crate) fn is_counted(channel_name: &str, all: &[&str], turn: Option<Direction>) -> bool {
    let makes_it = |name: &str| Direction::made_by(name) == turn;
    turn.is_none() || makes_it(channel_name) || !all.iter().any(|name| makes_it(name))
}
