//! Faults of force. Start at `examine`.

pub(crate) mod dropout;
pub(crate) mod examine;
mod limits;
mod padding_zeros;
mod rests;
pub(crate) mod smoothing;
mod spikes;
mod stuck;
#[cfg(test)]
mod tests;
mod zero;

pub(crate) use examine::{CheckedForce, Cleaned, examine};
