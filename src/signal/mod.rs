//! Recordings, units and signal processing. Nothing here opens a file. Start at [`Recording`].
//!
//! A missing sample is `NaN` everywhere, so a gap can never be mistaken for silence.

mod condition;
pub(crate) mod dwt;
mod filter;
mod hand;
pub(crate) mod packing;
mod recording;
mod resample;
mod runs;
mod samples;
mod slicer;
pub(crate) mod spectrum;
pub(crate) mod stats;
mod units;
pub(crate) mod wavelet;
mod wavelet_filters;

pub use condition::Mains;
pub(crate) use condition::{
    ANALYSIS_RATE_HZ, Conditioner, LEAST_SPECTRAL_RATE_HZ, analysis_rate_hz, same_rate,
};
pub(crate) use filter::Biquad;
pub(crate) use hand::Hand;
pub use recording::{Channel, ChannelInfo, LabelRun, Recording};
pub(crate) use recording::{Input, MAX_CHANNELS, MAX_RATE_HZ, RATE_RANGE_HZ, channel_title};
pub(crate) use resample::resample;
pub(crate) use runs::{runs, runs_with_pauses};
pub(crate) use samples::{LazyChannel, Samples, stretches};
pub(crate) use slicer::Slicer;
pub use units::{ChannelKind, Unit};
pub(crate) use units::{ForceUnit, NEWTONS_PER_KGF, Scale};

/// The muscles that set-up offers by name.
pub(crate) const MUSCLES: [&str; 14] = [
    "ed",
    "ecu",
    "ecrb",
    "ecrl",
    "fcr",
    "fds",
    "fpl",
    "pronator_teres",
    "biceps",
    "supinator",
    "pronator_quadratus",
    "brachioradialis",
    "fcu",
    "fdp",
];
