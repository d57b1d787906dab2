//! Upside Down Labs' Chords firmware, on any of its boards.

use std::time::Duration;

use super::Connection;
use super::board::{Board, numbered_inputs, sketch_rates_hz, take_line};
use super::probe::{StreamProbe, probe_stream};
use super::sequenced::{FrameFormat, SequencedDecoder, words, write_frame};
use crate::device::decoder::Description;
use crate::device::emulator::{Firmware, Signals, codes, is_lost};
use crate::device::port::Port;
use crate::device::{DeviceError, PortSettings};
use crate::signal::{Scale, Unit};

pub(super) const BOARD: Board = Board { bauds: &[230_400, 115_200], handshake, firmware };

const SYNC: [u8; 2] = [0xC7, 0x7C];
const GREETINGS: usize = 4;
/// The 2024 firmware acts on a command only after a second of quiet.
const REPLY_TIMEOUT: Duration = Duration::from_millis(1250);

#[derive(Clone, Copy)]
struct Model {
    /// Its reply to `WHORU`.
    name: &'static str,
    channels: usize,
    rate_hz: f64,
    bits: u8,
}

/// `NPG-LITE` may have either count of channels.
const MODELS: [Model; 17] = [
    Model { name: "UNO-R4", channels: 6, rate_hz: 500.0, bits: 14 },
    Model { name: "UNO-R3", channels: 6, rate_hz: 250.0, bits: 10 },
    Model { name: "GENUINO-UNO", channels: 6, rate_hz: 250.0, bits: 10 },
    Model { name: "UNO-CLONE", channels: 6, rate_hz: 250.0, bits: 10 },
    Model { name: "NANO-CLASSIC", channels: 8, rate_hz: 250.0, bits: 10 },
    Model { name: "NANO-CLONE", channels: 8, rate_hz: 250.0, bits: 10 },
    Model { name: "MEGA-2560-R3", channels: 16, rate_hz: 250.0, bits: 10 },
    Model { name: "MEGA-2560-CLONE", channels: 16, rate_hz: 250.0, bits: 10 },
    Model { name: "RPI-PICO-RP2040", channels: 3, rate_hz: 500.0, bits: 12 },
    Model { name: "GIGA-R1", channels: 6, rate_hz: 500.0, bits: 16 },
    Model { name: "STM32F4-BLACK-PILL", channels: 8, rate_hz: 500.0, bits: 12 },
    Model { name: "STM32G4-CORE-BOARD", channels: 16, rate_hz: 250.0, bits: 12 },
    Model { name: "ESP32-S3", channels: 16, rate_hz: 250.0, bits: 12 },
    Model { name: "NPG-LITE-3CH", channels: 3, rate_hz: 500.0, bits: 12 },
    Model { name: "NPG-LITE-6CH", channels: 6, rate_hz: 500.0, bits: 12 },
    Model { name: "NPG-LITE", channels: 3, rate_hz: 500.0, bits: 12 },
    Model { name: "NPG-LITE", channels: 6, rate_hz: 500.0, bits: 12 },
];

/// What a board that is not listed is taken to be, until it has been measured.
const UNLISTED: Model = Model { name: "", channels: 0, rate_hz: 250.0, bits: 10 };
const EMULATED: Model = MODELS[0];
const WORD_BITS: u8 = 16;

#[derive(Clone, Copy)]
struct Frames {
    channels: usize,
    bits: u8,
}

impl FrameFormat for Frames {
    fn length(&self) -> usize {
        2 * self.channels + 4
    }

    fn width(&self) -> usize {
        self.channels
    }

    fn counter(&self, frame: &[u8]) -> Option<u8> {
        // One chip's correction takes a saturated input, even an unused one, a little past its depth.
        let in_range = words(&frame[3..]).all(|code| u32::from(code) >> (self.bits + 1) == 0);
        if frame.starts_with(&SYNC) && frame.ends_with(&[1]) && in_range { Some(frame[2]) } else { None }
    }

    fn append_values(&self, frame: &[u8], values: &mut Vec<f64>) {
        values.extend(words(&frame[3..]).map(f64::from));
    }
}

/// The board's name. One that is not listed must be given twice, so that no boot message passes for it.
fn ask_name(port: &mut Port) -> Result<Option<String>, DeviceError> {
    let mut unlisted: Vec<String> = Vec::new();
    for _ in 0..GREETINGS {
        port.send(b"WHORU\n")?;
        let mut name_in = |line: String| {
            if let Some(model) = MODELS.into_iter().find(|model| line.ends_with(model.name)) {
                return Some(model.name.to_owned());
            }
            let is_a_name = (2..=32).contains(&line.len())
                && line.chars().all(|c| c.is_ascii_uppercase() || "0123456789-_".contains(c));
            let is_repeated = unlisted.contains(&line);
            unlisted.push(line.clone());
            if is_a_name && is_repeated && line.starts_with(char::is_alphabetic) { Some(line) } else { None }
        };
        let name = port.wait_for(REPLY_TIMEOUT, |bytes| {
            std::iter::from_fn(|| take_line(bytes)).find_map(&mut name_in)
        })?;
        if name.is_some() {
            return Ok(name);
        }
    }
    Ok(None)
}

/// Any byte stops the stream, so nothing is sent between `START` and `STOP`.
fn handshake(port: &mut Port, settings: &PortSettings) -> Result<Option<Connection>, DeviceError> {
    let Some(name) = ask_name(port)? else { return Ok(None) };
    let model = MODELS.into_iter().find(|model| model.name == name);
    let Model { rate_hz: usual_hz, bits: usual_bits, .. } = model.unwrap_or(UNLISTED);
    port.send(b"START\n")?;
    // Users edit the sketch, so the packet length, the rate and the depth are all measured.
    let candidates = || (1..=16).map(|channels| Frames { channels, bits: WORD_BITS });
    let Some(mut frames) =
        port.wait_for(2 * REPLY_TIMEOUT, |bytes| candidates().find(|frames| frames.is_in(bytes)))?
    else {
        return Ok(None);
    };
    let StreamProbe { rate_hz, bits: seen_bits, note } = probe_stream(
        port,
        settings,
        SequencedDecoder::new(frames),
        frames.channels,
        &sketch_rates_hz(usual_hz),
    )?;
    let bits = if seen_bits > usual_bits + 1 { seen_bits.next_multiple_of(2) } else { usual_bits };
    // A quiet input may not have shown an unlisted board's whole depth.
    frames.bits = if model.is_some() { bits } else { WORD_BITS };
    let inputs = numbered_inputs(frames.channels, rate_hz, Unit::Counts, |_| Scale::IDENTITY);
    let description =
        Description::new(&format!("Chords {name}"), rate_hz, Some(bits), inputs, Vec::from_iter(note));
    Ok(Some(Connection { description, decoder: Box::new(SequencedDecoder::new(frames)), stop: b"STOP\n" }))
}

/// An UNO R4 with the current firmware.
struct Chords {
    scales: Vec<Scale>,
    commands: Vec<u8>,
    streaming: bool,
    counter: u8,
}

fn firmware(signals: &Signals) -> Result<Box<dyn Firmware>, DeviceError> {
    Ok(Box::new(Chords {
        scales: signals.scales(EMULATED.channels, EMULATED.bits, None)?,
        commands: Vec::new(),
        streaming: false,
        counter: 0,
    }))
}

impl Firmware for Chords {
    fn reset(&mut self, _: &mut Vec<u8>) {
        self.streaming = false;
    }

    fn receive(&mut self, bytes: &[u8], wire: &mut Vec<u8>) {
        self.streaming &= bytes.is_empty();
        self.commands.extend(bytes);
        while let Some(command) = take_line(&mut self.commands) {
            self.streaming = command.eq_ignore_ascii_case("START");
            let reply = match command.to_uppercase().as_str() {
                "START" | "STOP" => continue,
                "WHORU" => EMULATED.name,
                "STATUS" => "STOPPED",
                _ => "UNKNOWN COMMAND",
            };
            wire.extend(reply.bytes().chain(*b"\r\n"));
        }
    }

    fn streaming_rate_hz(&self) -> Option<f64> {
        if self.streaming { Some(EMULATED.rate_hz) } else { None }
    }

    fn sample(&mut self, values: &[f64], wire: &mut Vec<u8>) {
        if !is_lost(values) {
            write_frame(
                &SYNC,
                self.counter,
                &codes(values, &self.scales, EMULATED.channels, EMULATED.bits),
                wire,
            );
        }
        self.counter = self.counter.wrapping_add(1);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::device::boards::sequenced::read_hex;
    use crate::device::boards::torture::{assert_resynchronises, damage};
    use crate::testing::seeded;

    #[test]
    fn packets_that_chordspy_decodes() {
        let vectors: [(&str, &str, u8, &[f64]); 4] = [
            (
                "UNO-R3",
                "C7 7C 00 02 00 00 00 03 FF 00 01 01 2C 02 A5 01",
                0,
                &[512.0, 0.0, 1023.0, 1.0, 300.0, 677.0],
            ),
            (
                "UNO-R4",
                "C7 7C FF 20 00 00 00 3F FF 00 01 12 34 27 10 01",
                255,
                &[8192.0, 0.0, 16383.0, 1.0, 4660.0, 10000.0],
            ),
            ("RPI-PICO-RP2040", "C7 7C 07 08 00 0F FF 00 01 01", 7, &[2048.0, 4095.0, 1.0]),
            (
                "GIGA-R1",
                "C7 7C 01 C7 7C 80 00 FF FF 00 00 00 01 01 01 01",
                1,
                &[51068.0, 32768.0, 65535.0, 0.0, 1.0, 257.0],
            ),
        ];
        for (name, frame, counter, values) in vectors {
            let Model { channels, bits, .. } = MODELS.into_iter().find(|model| model.name == name).unwrap();
            assert_eq!(read_hex(&Frames { channels, bits }, frame), Some((counter, values.into())));
        }
    }

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn any_split_loss_and_garbage(damage in damage(16)) {
            assert_resynchronises(firmware, b"start\n", || SequencedDecoder::new(Frames { channels: 6, bits: 14 }), 6, &damage);
        }
    }
}
