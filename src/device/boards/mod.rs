//! One file per board: its decoder, its handshake, and the board's own side for the emulator.

mod native;
mod native_frame;
mod text;
pub mod text_line;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use strum::{Display, EnumIter, EnumString};

use super::emulator::{Firmware, Signals};
use super::port::Port;
use super::{Decoder, Description, DeviceError, Settings};

/// Opening the port restarts an Arduino, which can take three seconds to come back.
const BOOT_PATIENCE: Duration = Duration::from_secs(4);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Display, EnumString, EnumIter)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub enum DeviceKind {
    #[default]
    Native,
    Text,
}

/// A board that is streaming.
pub struct Connection {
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
        }
    }

    pub(super) fn firmware(self, signals: &Signals) -> Result<Box<dyn Firmware>, DeviceError> {
        (self.board().firmware)(signals)
    }
}

/// Opens the port and starts the stream. Only the chosen kind's greeting is ever sent.
pub fn connect(settings: &Settings, cancelled: &Arc<AtomicBool>) -> Result<(Port, Connection), DeviceError> {
    let board = settings.kind.board();
    let bauds = settings.baud.as_ref().map_or(board.bauds, std::slice::from_ref);
    if bauds.contains(&1200) {
        return Err(DeviceError::Setup("1200 baud sends many boards into their bootloader. Choose another".into()));
    }
    let mut port = Port::open(&settings.port, bauds.first().copied().unwrap_or(115_200), cancelled.clone())?;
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
