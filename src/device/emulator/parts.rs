//! The two parts of an emulator: a subject that gives samples, and a firmware that puts them on the wire.

use super::Signals;
use super::side_channel::Effort;
use crate::signal::Hand;

/// The board's side of a wire protocol.
pub(crate) trait Firmware: Send {
    /// The host has opened the port, which restarts most boards.
    fn reset(&mut self, wire: &mut Vec<u8>);

    fn receive(&mut self, bytes: &[u8], wire: &mut Vec<u8>);

    /// `None` while the board is idle.
    fn streaming_rate_hz(&self) -> Option<f64>;

    /// Sends one sample of each of the [`Signals`], in their units. `NaN` is a sample to lose.
    fn sample(&mut self, values: &[f64], wire: &mut Vec<u8>);

    /// Sends whatever is waiting for a packet to fill.
    fn flush(&mut self, _wire: &mut Vec<u8>) {}
}

/// Whatever is attached to the board's inputs.
pub(crate) trait SignalSource: Send {
    fn signals(&self) -> Signals;

    /// The next sample of each signal at `rate_hz`, or `None` at the end.
    fn next_frame(&mut self, rate_hz: f64, effort: &Effort) -> Option<&[f64]>;

    fn follows_cues(&self) -> bool;

    /// The cues that follow are for this hand.
    fn use_hand(&mut self, _hand: Hand) {}
}
