//! The quality stage: what is wrong with each signal, and what that does to its figures.
//!
//! EMG is cleaned as it arrives ([`Cleaner`]) and judged once its contractions are known ([`emg`]).
//! Force is corrected and judged in one step ([`force`]). Both give [`Finding`]s. The signal check
//! ([`check`]) and the live screens use these same functions. Raw samples are never changed.

pub(crate) mod check;
mod detail;
pub(crate) mod emg;
mod finding;
pub(crate) mod force;
mod limits;

pub use check::{ChannelCheck, CheckFault, SignalCheck};
pub(crate) use emg::cleaner::{CleanSecond, Cleaner, cleaned};
pub(crate) use emg::coarse_spectrum::CoarseSpectrum;
pub(crate) use emg::effort::EffortSeconds;
pub(crate) use emg::window_quality::{
    HIGHEST_MUSCLE_HZ, LONGEST_BRIDGE_S, RawQuality, WindowQuality, has_the_colour_of_muscle,
};
pub(crate) use finding::sentences;
pub use finding::{Effect, Fault, Finding};
pub(crate) use limits::QualityLimits;

/// How much of an effort's EMG a fault may be, in power or in time: before it is named, before the
/// figures get a caution, and before there is too little muscle left to give any.
const LEAST_NOTABLE_SHARE: f64 = 0.02;
const NOTABLE_SHARE: f64 = 0.1;
const MOST_SHARE: f64 = 0.5;
