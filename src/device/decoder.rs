//! What every board's driver gives: a description of the stream, and a decoder for its bytes.

use crate::signal::Input;

/// What a board sends, in wire order.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Description {
    pub board: String,
    pub rate_hz: f64,
    pub bits: Option<u8>,
    pub inputs: Vec<Input>,
    pub simulated: bool,
    /// Limits of the board that its user should know.
    pub notes: Vec<String>,
}

impl Description {
    /// Of a board whose protocol cannot say that it is simulated.
    pub(super) fn new(
        board: &str,
        rate_hz: f64,
        bits: Option<u8>,
        inputs: Vec<Input>,
        notes: Vec<String>,
    ) -> Self {
        Self { board: board.into(), rate_hz, bits, inputs, simulated: false, notes }
    }

    /// Rate and depth are measured, so they need only be about the same.
    pub(super) fn is_the_board_of(&self, earlier: &Self) -> bool {
        let wiring = |description: &Self| -> Vec<_> {
            description.inputs.iter().map(|input| (input.info.name.clone(), input.scale)).collect()
        };
        self.board == earlier.board
            && self.simulated == earlier.simulated
            && wiring(self) == wiring(earlier)
            && (self.rate_hz / earlier.rate_hz - 1.0).abs() < 0.1
    }
}

/// What a decoder has made of the bytes so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decoded {
    /// Raw numbers, frame after frame. A lost frame is all `NaN`.
    pub values: Vec<f64>,
    pub corrupt_bytes: u64,
}

impl Decoded {
    pub(super) fn lose(&mut self, frames: usize, width: usize) {
        self.values.resize(self.values.len() + frames * width, f64::NAN);
    }
}

/// Turns wire bytes into frames. The result never depends on how the bytes were split.
pub(crate) trait Decoder: Send {
    fn feed(&mut self, bytes: &[u8], decoded: &mut Decoded);

    fn counter(&self) -> Counter {
        Counter::None
    }
}

/// What a board's frames say of losses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Counter {
    None,
    /// It shows a loss only modulo this.
    Wrapping(usize),
    Exact,
}
