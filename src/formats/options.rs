//! The user's answers to what a file may leave open.

use super::table::TimeUnit;
use super::typed::DateOrder;
use crate::signal::{Hand, Unit};

/// Answers to what a file may leave open. Each overrides the file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ReadOptions {
    pub rate_hz: Option<f64>,
    /// Plain names for the file's channels, in order; `-` leaves one out.
    pub channels: Vec<String>,
    /// The EMG channels, by name or by number from 1. `#2` is always a number.
    pub emg: Vec<String>,
    pub force: Option<String>,
    pub emg_unit: Option<Unit>,
    pub force_unit: Option<Unit>,
    pub time_unit: Option<TimeUnit>,
    pub decimal_comma: Option<bool>,
    /// Use no channel but those in `emg` and `force`.
    pub only_chosen: bool,
    /// Which of a file's blocks, runs or sheets to read, from 1.
    pub block: Option<usize>,
    /// The hand that was recorded, which chooses between a left and a right force.
    pub hand: Option<Hand>,
    /// The user has given the day, which stands before one in the remarks above a table.
    pub is_dated: bool,
    pub date_order: Option<DateOrder>,
    pub encoding: Option<&'static encoding_rs::Encoding>,
}
