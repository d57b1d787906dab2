//! What a driver must provide, and the parts that drivers share.

use std::time::Duration;

use crate::device::decoder::{Decoder, Description};
use crate::device::emulator::{Firmware, Signals};
use crate::device::port::Port;
use crate::device::{DeviceError, PortSettings};
use crate::signal::{ChannelInfo, ChannelKind, Input, Scale, Unit};

/// Opening the port restarts an Arduino, which can take three seconds to come back.
pub(super) const BOOT_TIMEOUT: Duration = Duration::from_secs(4);

/// A board that is streaming.
pub(crate) struct Connection {
    pub description: Description,
    pub decoder: Box<dyn Decoder>,
    /// What to send to make it stop.
    pub stop: &'static [u8],
}

/// `Ok(None)` means that nothing recognisable came in time.
pub(super) type Handshake = fn(&mut Port, &PortSettings) -> Result<Option<Connection>, DeviceError>;

pub(super) struct Board {
    /// Tried in order, unless the user names one.
    pub bauds: &'static [u32],
    pub handshake: Handshake,
    pub firmware: fn(&Signals) -> Result<Box<dyn Firmware>, DeviceError>,
}

/// EMG inputs named by their number, for a board that cannot know what is plugged into it.
pub(super) fn numbered_inputs(
    count: usize,
    rate_hz: f64,
    unit: Unit,
    scale: impl Fn(usize) -> Scale,
) -> Vec<Input> {
    let info = |position: usize| {
        ChannelInfo::new(format!("emg_{}_{unit}", position + 1), ChannelKind::Emg, unit, rate_hz)
    };
    (0..count).map(|position| Input { info: info(position), scale: scale(position) }).collect()
}

/// The rates that sketches for Arduino boards are given, after the one that is usual for this board.
pub(super) fn sketch_rates_hz(usual_hz: f64) -> [f64; 8] {
    [usual_hz, 100.0, 125.0, 200.0, 250.0, 500.0, 1000.0, 2000.0]
}

/// Removes and returns the first complete line, without its ending or outer spaces.
pub(super) fn take_line(bytes: &mut Vec<u8>) -> Option<String> {
    let end = bytes.iter().position(|&byte| byte == b'\n')?;
    Some(String::from_utf8_lossy(bytes.drain(..=end).as_slice()).trim().to_owned())
}

#[cfg(test)]
pub(super) fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

/// Decodes `bytes` in pieces of `piece` bytes.
#[cfg(test)]
pub(super) fn decode_in_pieces(
    mut decoder: impl Decoder,
    bytes: &[u8],
    piece: usize,
) -> crate::device::decoder::Decoded {
    let mut decoded = Default::default();
    for chunk in bytes.chunks(piece) {
        decoder.feed(chunk, &mut decoded);
    }
    decoded
}
