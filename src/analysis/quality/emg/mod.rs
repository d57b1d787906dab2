//! Faults of EMG. `cleaner` removes some as samples arrive, and `examine` judges what is left.

pub(crate) mod cleaner;
pub(crate) mod coarse_spectrum;
pub(crate) mod effort;
pub(crate) mod examine;
mod heartbeat;
mod hum;
mod noise;
mod processed;
mod sway;
#[cfg(test)]
mod tests;
pub(crate) mod window_quality;

pub(crate) use examine::examine;
