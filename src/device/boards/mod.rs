//! One file per board: its decoder, its handshake, and the board's own side for the emulator.
//!
//! Start at [`connect`]. `olimex` is the shortest driver.

mod bitalino;
mod board;
mod chords;
mod cyton;
mod native;
mod native_frame;
mod olimex;
mod probe;
mod sequenced;
mod spikerbox;
mod text;
#[cfg(test)]
mod torture;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::emulator::{Firmware, Signals, Simulation};
use super::port::Port;
use super::timekeeper::Timing;
use super::{DeviceError, DeviceKind, PortSettings};
use board::Board;

pub(super) use board::Connection;

fn board_of(kind: DeviceKind) -> Board {
    match kind {
        DeviceKind::Native => native::BOARD,
        DeviceKind::Text => text::BOARD,
        DeviceKind::Bitalino => bitalino::BOARD,
        DeviceKind::Spikerbox => spikerbox::BOARD,
        DeviceKind::Chords => chords::BOARD,
        DeviceKind::Cyton => cyton::BOARD,
        DeviceKind::Olimex => olimex::BOARD,
    }
}

/// The board's own side of the wire, for the emulator.
pub(super) fn firmware(kind: DeviceKind, signals: &Signals) -> Result<Box<dyn Firmware>, DeviceError> {
    (board_of(kind).firmware)(signals)
}

/// Opens the port and starts the stream. Only the chosen kind's greeting is ever sent.
pub(crate) fn connect(
    settings: &PortSettings,
    cancelled: &Arc<AtomicBool>,
) -> Result<(Port, Connection, Option<Simulation>), DeviceError> {
    let board = board_of(settings.kind);
    let bauds = settings.baud.as_ref().map_or(board.bauds, std::slice::from_ref);
    if bauds.contains(&1200) {
        return Err(DeviceError::Setup(
            "1200 baud sends many boards into their bootloader. Choose another".into(),
        ));
    }
    let mut port = Port::open(&settings.port, bauds.first().copied().unwrap_or(115_200), cancelled.clone())?;
    let simulation = Simulation::behind(settings.port.as_ref());
    port.timing = simulation.as_ref().map_or(Timing::WallClock, Simulation::timing);
    // What was waiting has no known time, so it could not be set beside another port's samples.
    if settings.force_port.is_some() && simulation.is_none() {
        port.discard();
    }
    for (attempt, &baud) in bauds.iter().enumerate() {
        if attempt > 0 {
            port.set_baud(baud)?;
        }
        if let Some(connection) = (board.handshake)(&mut port, settings)? {
            return Ok((port, connection, simulation));
        }
    }
    let kind = settings.kind;
    let bauds = bauds.iter().map(u32::to_string).collect::<Vec<_>>().join(" and ");
    Err(match port.bytes_seen {
        0 => DeviceError::Silent { port: settings.port.clone(), kind, bauds },
        bytes => DeviceError::Unrecognised { port: settings.port.clone(), kind, bauds, bytes },
    })
}
