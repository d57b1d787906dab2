//! Test definitions and their state machine. Time is a count of samples; there is no clock here.

mod combining;
mod definition;
mod plan;
mod runner;

use serde::{Deserialize, Serialize};
use strum::{Display, EnumIter, EnumString};

pub(crate) use definition::{BUILT_IN, Protocol, safety_prompt};
pub(crate) use plan::{Action, Step, plan};
pub(crate) use runner::{Command, Ending, Event, Runner, Sequel, Stage, View};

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
