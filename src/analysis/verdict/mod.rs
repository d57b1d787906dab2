//! Fatigued, not fatigued or inconclusive, and why. Start at `combined`.

mod by_emg;
mod by_force;
mod by_series;
pub(crate) mod combined;
pub(crate) mod signal_verdict;
