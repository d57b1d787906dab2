//! Boards on a serial port: their wire protocols, the link that reads them, and their emulators.

mod boards;
pub(crate) mod emulator;
mod error;
mod joiner;
mod link;
mod port;
mod prompter;
mod reader;
mod timekeeper;
mod wiring;

use serde::{Deserialize, Serialize};

pub(crate) use boards::DeviceKind;
pub(crate) use error::DeviceError;
pub(crate) use link::{Block, Link, LinkEvent, Socket, Source};
pub(crate) use port::list_ports;
pub(crate) use prompter::{Effort, Origin};

use self::timekeeper::Counter;
use crate::signal::{Input, Scale, Unit};

/// Which board is where, and what is plugged into it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub port: String,
    pub kind: DeviceKind,
    pub baud: Option<u32>,
    pub rate_hz: Option<f64>,
    /// Plain channel names in wire order; `-` leaves an input out. Empty keeps the board's own.
    pub channels: Vec<String>,
    /// From the force input's raw numbers to newtons.
    pub force_scale: Option<Scale>,
    /// It takes the place of any force input of the board's.
    pub force_port: Option<ForcePort>,
}

/// A dynamometer on a serial port of its own, which prints one number a line.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ForcePort {
    pub port: String,
    pub baud: Option<u32>,
    pub rate_hz: Option<f64>,
    pub unit: Unit,
}

impl Settings {
    fn of_force_port(&self) -> Option<Self> {
        let ForcePort { port, baud, rate_hz, unit } = self.force_port.clone()?;
        let channels = vec![format!("force_{unit}")];
        Some(Self {
            port,
            kind: DeviceKind::Text,
            baud,
            rate_hz,
            channels,
            force_scale: self.force_scale,
            force_port: None,
        })
    }
}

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
    /// Rate and depth are measured, so they need only be about the same.
    fn is_the_board_of(&self, earlier: &Self) -> bool {
        let wiring = |own: &Self| -> Vec<_> {
            own.inputs.iter().map(|input| (input.info.name.clone(), input.scale)).collect()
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
    fn lose(&mut self, frames: usize, width: usize) {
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
