//! The quality stage: what is wrong with each signal, and what that does to its figures.
//!
//! EMG is cleaned as it arrives ([`Cleaner`]) and judged once its contractions are known ([`emg`]).
//! Force is corrected and judged in one step ([`force`]). Both give [`Finding`]s. The signal check
//! ([`check`]) and the live screens use these same functions. Raw samples are never changed.

pub(crate) mod check;
mod cleaner;
mod condition;
pub(crate) mod dropout;
mod effort;
pub(crate) mod emg;
mod finding;
pub(crate) mod force;
mod force_limits;
mod heartbeat;
mod hum;
mod limits;
mod noise;
mod outline;
mod processed;
mod rests;
pub(super) mod smoothing;
mod spikes;
mod stuck;
mod sway;
mod zero;
mod zeros;

pub use check::{ChannelCheck, CheckFault, SignalCheck};
pub(crate) use cleaner::{CleanSecond, Cleaner, cleaned};
pub(crate) use condition::{
    Condition, HIGHEST_MUSCLE_HZ, LONGEST_BRIDGE_S, RawCondition, has_the_colour_of_muscle,
};
pub(crate) use effort::Effort;
pub(crate) use finding::sentences;
pub use finding::{Effect, Fault, Finding};
pub(crate) use limits::Limits;
pub(crate) use outline::Outline;

/// How much of an effort's EMG a fault may be, in power or in time: before it is named, before the
/// figures get a caution, and before there is too little muscle left to give any.
const LEAST_NOTABLE_SHARE: f64 = 0.02;
const NOTABLE_SHARE: f64 = 0.1;
const MOST_SHARE: f64 = 0.5;

#[cfg(test)]
mod emg_tests;
#[cfg(test)]
mod force_tests;
