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
mod limits;
mod processed;
mod rests;
mod spikes;
mod stuck;
mod zero;

pub use check::{ChannelCheck, CheckFault, SignalCheck};
pub(crate) use cleaner::{CleanSecond, Cleaner, cleaned};
pub(crate) use condition::{Condition, ConditionMeter, RawCondition, has_the_colour_of_muscle};
pub(crate) use finding::sentences;
pub use finding::{Effect, Fault, Finding};
pub(crate) use limits::Limits;
pub(crate) use spikes::remove as remove_spikes;

#[cfg(test)]
mod emg_tests;
#[cfg(test)]
mod force_tests;
