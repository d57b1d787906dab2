//! The kinds of board that a user can choose from.

use serde::{Deserialize, Serialize};
use strum::{Display, EnumIter, EnumString};

/// In place of any names: as many inputs as the board can send.
pub(crate) const ALL_INPUTS: &str = "*";

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Display, EnumString, EnumIter,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub(crate) enum DeviceKind {
    #[default]
    Native,
    Text,
    Bitalino,
    Spikerbox,
    Chords,
    Cyton,
    Olimex,
}

impl DeviceKind {
    pub(crate) fn about(self) -> &'static str {
        match self {
            Self::Native => "Your own ADC with ergograph's firmware. It describes itself.",
            Self::Text => "An Arduino sketch that prints a line of numbers per sample.",
            Self::Bitalino => "BITalino (r)evolution, 1000 Hz.",
            Self::Spikerbox => "Backyard Brains SpikerBox or SpikerShield.",
            Self::Chords => "A board with Upside Down Labs' Chords firmware, 250 or 500 Hz.",
            Self::Cyton => "OpenBCI Cyton, 250 Hz, with force on analog pin A5.",
            Self::Olimex => "Olimex EKG-EMG shield, 250 Hz.",
        }
    }

    /// The channel names that make a board send every input it has.
    pub(crate) fn every_input(self) -> Vec<String> {
        match self {
            Self::Bitalino => (1..=6).map(|number| format!("emg_{number}_mV")).collect(),
            Self::Cyton | Self::Spikerbox => vec![ALL_INPUTS.into()],
            _ => Vec::new(),
        }
    }
}
