//! One file per board: its decoder, its handshake, and the board's own side for the emulator.

mod bitalino;
mod chords;
mod counted;
mod cyton;
mod native;
mod native_frame;
mod olimex;
mod sounding;
mod spikerbox;
mod text;
#[cfg(test)]
mod torture;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use strum::{Display, EnumIter, EnumString};

use super::emulator::{Firmware, Signals};
use super::port::Port;
use super::wiring::ALL_INPUTS;
use super::{Decoder, Description, DeviceError, Settings};
use crate::signal::{ChannelInfo, ChannelKind, Input, Scale, Unit};

/// Opening the port restarts an Arduino, which can take three seconds to come back.
const BOOT_PATIENCE: Duration = Duration::from_secs(4);

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Display, EnumString, EnumIter,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub(crate) enum DeviceKind {
    #[default]
    Native,
    Text,
    Bitalino,
    Spikerbox,
    Chords,
    Cyton,
    Olimex,
}

/// A board that is streaming.
pub(crate) struct Connection {
    pub description: Description,
    pub decoder: Box<dyn Decoder>,
    /// What to send to make it stop.
    pub stop: &'static [u8],
}

/// `Ok(None)` means that nothing recognisable came in time.
type Handshake = fn(&mut Port, &Settings) -> Result<Option<Connection>, DeviceError>;

struct Board {
    /// Tried in order, unless the user names one.
    bauds: &'static [u32],
    handshake: Handshake,
    firmware: fn(&Signals) -> Result<Box<dyn Firmware>, DeviceError>,
}

impl DeviceKind {
    fn board(self) -> Board {
        match self {
            Self::Native => native::BOARD,
            Self::Text => text::BOARD,
            Self::Bitalino => bitalino::BOARD,
            Self::Spikerbox => spikerbox::BOARD,
            Self::Chords => chords::BOARD,
            Self::Cyton => cyton::BOARD,
            Self::Olimex => olimex::BOARD,
        }
    }

    pub(crate) fn about(self) -> &'static str {
        match self {
            Self::Native => "Your own ADC with ergograph's firmware. It describes itself.",
            Self::Text => "An Arduino sketch that prints a line of numbers per sample.",
            Self::Bitalino => "BITalino (r)evolution, 1000 Hz.",
            Self::Spikerbox => "Backyard Brains SpikerBox or SpikerShield.",
            Self::Chords => "A board with Upside Down Labs' Chords firmware, 250 or 500 Hz.",
            Self::Cyton => "OpenBCI Cyton, 250 Hz, with force on analog pin A5.",
            Self::Olimex => "Olimex EKG-EMG shield, 250 Hz.",
        }
    }

    /// The channel names that make a board send every input it has.
    pub(crate) fn every_input(self) -> Vec<String> {
        match self {
            Self::Bitalino => (1..=6).map(|number| format!("emg_{number}_mV")).collect(),
            Self::Cyton | Self::Spikerbox => vec![ALL_INPUTS.into()],
            _ => Vec::new(),
        }
    }

    pub(super) fn firmware(self, signals: &Signals) -> Result<Box<dyn Firmware>, DeviceError> {
        (self.board().firmware)(signals)
    }
}

/// Opens the port and starts the stream. Only the chosen kind's greeting is ever sent.
pub(crate) fn connect(
    settings: &Settings,
    cancelled: &Arc<AtomicBool>,
) -> Result<(Port, Connection), DeviceError> {
    let board = settings.kind.board();
    let bauds = settings.baud.as_ref().map_or(board.bauds, std::slice::from_ref);
    if bauds.contains(&1200) {
        return Err(DeviceError::Setup(
            "1200 baud sends many boards into their bootloader. Choose another".into(),
        ));
    }
    let mut port = Port::open(&settings.port, bauds.first().copied().unwrap_or(115_200), cancelled.clone())?;
    // What was waiting has no known time, so it could not be set beside another port's samples.
    if settings.force_port.is_some() && port.emulator.is_none() {
        port.discard();
    }
    for (attempt, &baud) in bauds.iter().enumerate() {
        if attempt > 0 {
            port.set_baud(baud)?;
        }
        if let Some(connection) = (board.handshake)(&mut port, settings)? {
            return Ok((port, connection));
        }
    }
    let (kind, bauds) = (settings.kind, bauds.iter().map(u32::to_string).collect::<Vec<_>>().join(" and "));
    Err(match port.bytes_seen {
        0 => DeviceError::Silent { port: settings.port.clone(), kind, bauds },
        bytes => DeviceError::Unrecognised { port: settings.port.clone(), kind, bauds, bytes },
    })
}

/// EMG inputs named by their number, for a board that cannot know what is plugged into it.
fn numbered_inputs(count: usize, rate_hz: f64, unit: Unit, scale: impl Fn(usize) -> Scale) -> Vec<Input> {
    let info = |position: usize| {
        ChannelInfo::new(format!("emg_{}_{unit}", position + 1), ChannelKind::Emg, unit, rate_hz)
    };
    (0..count).map(|position| Input { info: info(position), scale: scale(position) }).collect()
}

/// The rates that sketches for Arduino boards are given, after the one that is usual for this board.
fn sketch_rates_hz(usual_hz: f64) -> [f64; 8] {
    [usual_hz, 100.0, 125.0, 200.0, 250.0, 500.0, 1000.0, 2000.0]
}

#[cfg(test)]
fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

/// Removes and returns the first complete line, without its ending or outer spaces.
fn take_line(bytes: &mut Vec<u8>) -> Option<String> {
    let end = bytes.iter().position(|&byte| byte == b'\n')?;
    Some(String::from_utf8_lossy(bytes.drain(..=end).as_slice()).trim().to_owned())
}

/// Decodes `bytes` in pieces of `piece` bytes.
#[cfg(test)]
fn decode_in_pieces(mut decoder: impl Decoder, bytes: &[u8], piece: usize) -> super::Decoded {
    let mut decoded = super::Decoded::default();
    bytes.chunks(piece).for_each(|chunk| decoder.feed(chunk, &mut decoded));
    decoded
}
