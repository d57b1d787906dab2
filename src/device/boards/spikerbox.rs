//! Backyard Brains SpikerBox and SpikerShield: seven bits a byte, with a flag on each frame's first.

use std::time::Duration;

use super::Connection;
use super::board::{BOOT_TIMEOUT, Board, numbered_inputs, take_line};
use super::probe::{StreamProbe, probe_stream};
use crate::device::decoder::{Decoded, Decoder, Description};
use crate::device::emulator::{Firmware, Signals, codes, is_lost};
use crate::device::kind::ALL_INPUTS;
use crate::device::port::Port;
use crate::device::{DeviceError, PortSettings};
use crate::signal::{Scale, Unit};

pub(super) const BOARD: Board = Board { bauds: &[222_222, 500_000], handshake, firmware };

const FLAG: u8 = 0x80;
const MESSAGE_START: [u8; 6] = [0xFF, 0xFF, 0x01, 0x01, 0x80, 0xFF];
const MESSAGE_END: [u8; 6] = [0xFF, 0xFF, 0x01, 0x01, 0x81, 0xFF];
const LONGEST_MESSAGE_BYTES: usize = 512;
const SHIELD_CHANNELS: usize = 6;
/// Shared among the channels. The vendor's app rounds it to 10,000.
const SHIELD_RATE_HZ: f64 = 2_000_000.0 / 199.0;
/// These are told how many channels to send.
const SHIELDS: [&str; 2] = ["MUSCLESS", "HEARTSS"];
const BOX_RATES_HZ: [f64; 4] = [10_000.0, 5000.0, 1000.0, 42_661.5];
const DEEPEST_BITS: u8 = 14;
const AGREEING_FRAMES: usize = 12;

/// Takes messages out of the stream. They can fall in the middle of a frame.
#[derive(Default)]
struct Messages {
    /// Bytes that may turn out to open a message, or the message so far.
    held: Vec<u8>,
    inside: bool,
    latest: String,
}

impl Messages {
    fn strip(&mut self, bytes: &[u8], mut pass: impl FnMut(u8)) {
        for &byte in bytes {
            self.held.push(byte);
            if self.inside && (self.held.ends_with(&MESSAGE_END) || self.held.len() > LONGEST_MESSAGE_BYTES) {
                self.latest =
                    String::from_utf8_lossy(self.held.strip_suffix(&MESSAGE_END).unwrap_or_default()).into();
                self.inside = false;
                self.held.clear();
            } else if !self.inside {
                // Comparing whole suffixes means a data byte of FF just before an opener cannot hide it.
                let data = (0..=self.held.len())
                    .find(|&start| MESSAGE_START.starts_with(&self.held[start..]))
                    .unwrap_or(0);
                self.held.drain(..data).for_each(&mut pass);
                self.inside = self.held == MESSAGE_START;
                if self.inside {
                    self.held.clear();
                }
            }
        }
    }
}

/// A frame is delivered when the next begins, since only then is its length known.
struct SpikerDecoder {
    messages: Messages,
    channels: usize,
    bits: u8,
    frame: Vec<u8>,
    sampling: bool,
}

impl SpikerDecoder {
    fn new(channels: usize, bits: u8) -> Self {
        Self { messages: Messages::default(), channels, bits, frame: Vec::new(), sampling: false }
    }
}

impl Decoder for SpikerDecoder {
    fn feed(&mut self, bytes: &[u8], decoded: &mut Decoded) {
        self.messages.strip(bytes, |byte| {
            if byte & FLAG != 0 || self.frame.len() > LONGEST_MESSAGE_BYTES {
                let codes = self
                    .frame
                    .as_chunks::<2>()
                    .0
                    .iter()
                    .map(|[high, low]| u16::from(high & !FLAG) << 7 | u16::from(*low));
                if self.frame.len() == 2 * self.channels
                    && self.frame[0] & FLAG != 0
                    && codes.clone().all(|code| code >> self.bits == 0)
                {
                    decoded.values.extend(codes.map(f64::from));
                    self.sampling = true;
                } else if self.sampling {
                    decoded.corrupt_bytes += self.frame.len() as u64;
                    decoded.lose(1, self.channels);
                }
                self.frame.clear();
            }
            self.frame.push(byte);
        });
    }
}

struct Observed {
    /// The count that the latest frames agree on.
    channels: Option<usize>,
    /// The board's type, if it has said it.
    kind: Option<String>,
}

fn observe(bytes: &[u8]) -> Observed {
    let mut messages = Messages::default();
    let mut data = Vec::new();
    messages.strip(bytes, |byte| data.push(byte));
    let lengths: Vec<usize> = data
        .rsplit(|byte| byte & FLAG != 0)
        .skip(1)
        .take(AGREEING_FRAMES)
        .map(|rest| rest.len() + 1)
        .collect();
    let agreed = lengths.len() == AGREEING_FRAMES
        && lengths
            .iter()
            .all(|&length| length == lengths[0] && length % 2 == 0 && length <= 2 * SHIELD_CHANNELS);
    let kind = messages.latest.split(';').find_map(|item| item.trim().strip_prefix("HWT:")).map(String::from);
    let channels = if agreed { Some(lengths[0] / 2) } else { None };
    Observed { channels, kind }
}

fn handshake(port: &mut Port, settings: &PortSettings) -> Result<Option<Connection>, DeviceError> {
    let mut channels =
        port.wait_for(BOOT_TIMEOUT - Duration::from_secs(1), |bytes| observe(bytes).channels)?;
    if channels.is_none() {
        port.send(b"start:;\n")?;
        channels = port.wait_for(Duration::from_secs(1), |bytes| observe(bytes).channels)?;
    }
    let Some(mut channels) = channels else { return Ok(None) };
    port.send(b"b:;\n")?;
    // The older shield sketches never answer.
    let kind =
        port.wait_for(Duration::from_millis(400), |bytes| observe(bytes).kind)?.unwrap_or("MUSCLESS".into());
    let wanted = if settings.channels == [ALL_INPUTS] {
        SHIELD_CHANNELS
    } else {
        settings.channels.len().min(SHIELD_CHANNELS)
    };
    let is_shield = SHIELDS.contains(&kind.as_str());
    if is_shield && wanted != 0 && wanted != channels {
        port.send(format!("c:{wanted};\n").as_bytes())?;
        let changed = port
            .wait_for(Duration::from_secs(1), |bytes| observe(bytes).channels.filter(|&now| now == wanted))?;
        channels = changed.unwrap_or(channels);
    }
    let (usual_hz, usual_bits) = match kind.as_str() {
        _ if is_shield => (SHIELD_RATE_HZ / channels as f64, 10),
        "MSBPCDC" | "NSBPCDC" if channels > 2 => (5000.0, 10),
        "HBSBPRO" => (1000.0, 10),
        "NRNSBPRO" => (10_000.0, DEEPEST_BITS),
        "HUMANSB" => (5000.0, DEEPEST_BITS),
        "UNIBOX" => (42_661.5, DEEPEST_BITS),
        _ => (10_000.0, 10),
    };
    let known_hz = [&[usual_hz, 10_000.0 / channels as f64], &BOX_RATES_HZ[..]].concat();
    let StreamProbe { rate_hz, bits: seen_bits, note } =
        probe_stream(port, settings, SpikerDecoder::new(channels, DEEPEST_BITS), channels, &known_hz)?;
    let bits = if seen_bits > usual_bits { DEEPEST_BITS } else { usual_bits };
    let inputs = numbered_inputs(channels, rate_hz, Unit::Counts, |_| Scale::IDENTITY);
    let description = Description::new(
        &format!("Backyard Brains {kind}"),
        rate_hz,
        Some(bits),
        inputs,
        Vec::from_iter(note),
    );
    Ok(Some(Connection { description, decoder: Box::new(SpikerDecoder::new(channels, bits)), stop: b"" }))
}

/// A Muscle SpikerShield.
struct Shield {
    scales: Vec<Scale>,
    channels: usize,
    commands: Vec<u8>,
}

fn firmware(signals: &Signals) -> Result<Box<dyn Firmware>, DeviceError> {
    Ok(Box::new(Shield {
        scales: signals.scales(SHIELD_CHANNELS, 10, None)?,
        channels: 1,
        commands: Vec::new(),
    }))
}

impl Firmware for Shield {
    fn reset(&mut self, wire: &mut Vec<u8>) {
        self.channels = 1;
        wire.extend(b"StartUp!\r\n");
    }

    fn receive(&mut self, bytes: &[u8], wire: &mut Vec<u8>) {
        self.commands.extend(bytes);
        while let Some(line) = take_line(&mut self.commands) {
            for (name, value) in line.split(';').filter_map(|item| item.split_once(':')) {
                match name.chars().last() {
                    Some('c') => self.channels = value.parse().unwrap_or(1).clamp(1, SHIELD_CHANNELS),
                    Some('b') => wire.extend([&MESSAGE_START[..], b"HWT:MUSCLESS;", &MESSAGE_END].concat()),
                    _ => {}
                }
            }
        }
    }

    fn streaming_rate_hz(&self) -> Option<f64> {
        Some(SHIELD_RATE_HZ / self.channels as f64)
    }

    fn sample(&mut self, values: &[f64], wire: &mut Vec<u8>) {
        if is_lost(values) {
            return;
        }
        for (channel, code) in codes(values, &self.scales, self.channels, 10).into_iter().enumerate() {
            let flag = if channel == 0 { FLAG } else { 0 };
            wire.extend([(code >> 7) as u8 | flag, code as u8 & !FLAG]);
        }
    }

    fn flush(&mut self, wire: &mut Vec<u8>) {
        wire.push(FLAG);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::device::boards::board::{decode_in_pieces, hex};
    use crate::testing::seeded;

    #[test]
    fn streams_that_spike_recorder_decodes() {
        let vectors: [(usize, u8, &str, &[f64], &str); 7] = [
            (1, 10, "84 00 80 00 87 7F 85 25", &[512.0, 0.0, 1023.0, 677.0], ""),
            (2, 10, "84 00 02 2C 87 7F 00 01", &[512.0, 300.0, 1023.0, 1.0], ""),
            (2, 14, "C0 00 7F 7F FF 7F 00 00", &[8192.0, 16383.0, 16383.0, 0.0], ""),
            (1, 10, "53 74 61 72 74 55 70 21 0D 0A 84 00", &[512.0], ""),
            (
                1,
                10,
                "84 00 FF FF 01 01 80 FF 48 57 54 3A 4D 55 53 43 4C 45 53 53 3B FF FF 01 01 81 FF 85 25",
                &[512.0, 677.0],
                "HWT:MUSCLESS;",
            ),
            (
                2,
                10,
                "84 00 02 FF FF 01 01 80 FF 45 56 4E 54 3A 32 3B FF FF 01 01 81 FF 2C",
                &[512.0, 300.0],
                "EVNT:2;",
            ),
            // A data byte of FF just before a message, which the vendor's own parser gets wrong.
            (1, 14, "FF FF FF 01 01 80 FF 45 56 4E 54 3A 32 3B FF FF 01 01 81 FF 7F", &[16383.0], "EVNT:2;"),
        ];
        for (channels, bits, stream, values, message) in vectors {
            let mut decoder = SpikerDecoder::new(channels, bits);
            let mut decoded = Decoded::default();
            for byte in hex(&format!("{stream} 84")).chunks(1) {
                decoder.feed(byte, &mut decoded);
            }
            assert_eq!(
                (&decoded.values[..], decoder.messages.latest.as_str()),
                (values, message),
                "{stream}"
            );
        }
    }

    proptest! {
        #![proptest_config(seeded(200))]
        /// There is no counter, so only the frames around the damage can be known to be lost.
        #[test]
        fn any_split_loss_and_garbage(piece in 1..99usize, at in 8..300usize, removed in 0..40usize, garbage in prop::collection::vec(any::<u8>(), 0..40)) {
            let (mut board, mut wire) = (firmware(&Signals::in_counts(2, 10)).unwrap(), Vec::new());
            board.receive(b"conf s:5000;c:2;\n", &mut wire);
            (0..100).for_each(|n| board.sample(&[f64::from(n), 7.0], &mut wire));
            board.flush(&mut wire);
            wire.splice(at..at + removed, garbage);
            let [whole, split] = [usize::MAX, piece].map(|piece| decode_in_pieces(SpikerDecoder::new(2, 10), &wire, piece));
            prop_assert_eq!(format!("{whole:?}"), format!("{split:?}"));
            let frames = |range: std::ops::Range<usize>| range.flat_map(|n| [n as f64, 7.0]).collect::<Vec<f64>>();
            prop_assert!(whole.values.starts_with(&frames(0..at / 4 - 1)) && whole.values.ends_with(&frames((at + removed) / 4 + 1..100)));
            let delivered = whole.values.iter().filter(|value| !value.is_nan()).count();
            prop_assert_eq!(2 * delivered + whole.corrupt_bytes as usize + 1, wire.len());
        }
    }
}
