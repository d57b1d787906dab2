//! Recordings, units and signal processing. Nothing here does I/O.
//!
//! A missing sample is `NaN` everywhere, so a gap can never be mistaken for silence.

mod condition;
pub mod dwt;
mod filter;
pub mod packing;
mod recording;
mod resample;
mod slicer;
pub mod spectrum;
pub mod stats;
mod units;
pub mod wavelet;
mod wavelet_filters;

pub use condition::{ANALYSIS_RATE_HZ, Conditioner, Mains, analysis_rate_hz, same_rate};
pub use filter::Biquad;
pub use recording::{Channel, ChannelInfo, Input, LabelRun, MAX_CHANNELS, MAX_RATE_HZ, RATES_HZ, Recording};
pub use resample::resample;
pub use slicer::Slicer;
pub use units::{ChannelKind, ForceUnit, NEWTONS_PER_KGF, Scale, Unit};

/// The muscles that set-up offers by name.
pub const MUSCLES: [&str; 9] = ["ed", "ecu", "ecrb", "ecrl", "fcr", "fds", "fpl", "pronator_teres", "biceps"];
