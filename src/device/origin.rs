//! Where samples really come from.

use serde::{Deserialize, Serialize};
use strum::{Display, EnumString};

/// From the most real to the least.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, Display, EnumString,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Origin {
    #[default]
    Board,
    /// A real recording played through the emulator.
    Replay,
    Simulated,
}
