//! The quality stage: what is wrong with each signal, and what that does to its figures.
//!
//! EMG is cleaned as it arrives ([`Cleaner`]) and judged once its contractions are known ([`emg`]).
//! Force is corrected and judged in one step ([`force`]). Both give [`Finding`]s. The signal check
//! ([`check`]) and the live screens use these same functions. Raw samples are never changed.

pub(crate) mod check;
mod cleaner;
mod condition;
pub(crate) mod emg;
mod finding;
pub(crate) mod force;
mod heartbeat;
mod hum;
mod rests;
mod spikes;
mod stuck;
mod zero;

use serde::{Deserialize, Serialize};

pub use check::{ChannelCheck, CheckFault, SignalCheck};
pub(crate) use cleaner::{CleanSecond, Cleaner, cleaned};
pub(crate) use condition::{Condition, ConditionMeter, RawCondition};
pub(crate) use finding::sentences;
pub use finding::{Effect, Fault, Finding};
pub(crate) use spikes::remove as remove_spikes;
pub(crate) use zero::Zero;

/// The `[signal_check]` table of a clinic's settings.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Limits {
    pub most_rest_noise_uv: f64,
    pub least_contraction_db: f64,
    pub most_mains_pct: f64,
    pub most_clipped_pct: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            most_rest_noise_uv: 30.0,
            least_contraction_db: 6.0,
            most_mains_pct: 10.0,
            most_clipped_pct: 1.0,
        }
    }
}

#[cfg(test)]
mod emg_tests;
#[cfg(test)]
mod force_tests;
