//! BITalino (r)evolution: 1000 Hz, 10 bits, a 4-bit counter and a CRC-4, and no sync byte.

use std::time::{Duration, Instant};

use super::Connection;
use super::board::{BOOT_TIMEOUT, Board, numbered_inputs, take_line};
use super::sequenced::{FrameFormat, SequencedDecoder};
use crate::device::decoder::Description;
use crate::device::emulator::{Firmware, Signals, is_lost, quantise};
use crate::device::port::Port;
use crate::device::wiring::UNUSED;
use crate::device::{DeviceError, PortSettings};
use crate::signal::{Scale, Unit};

pub(super) const BOARD: Board = Board { bauds: &[115_200], handshake, firmware };

const PORTS: usize = 6;
/// More than four enabled ports cost the later ones four of their bits.
const FULL_RESOLUTION_PORTS: usize = 4;
const FRAME_BYTES: [usize; PORTS + 1] = [3, 3, 4, 6, 7, 8, 8];
/// Where each enabled port's field starts in the frame, read as a 64-bit word.
const SHIFTS: [u32; PORTS] = [42, 32, 22, 12, 6, 0];
const RATE_RANGE_HZ: [f64; 4] = [1.0, 10.0, 100.0, 1000.0];
const VERSION: u8 = 0x07;
const STATUS: u8 = 0x0B;
/// Every generation stops on this. An idle board takes it to reset its battery threshold.
const STOP: u8 = 0x00;
/// Only a (r)evolution stops on this. It switches a first BITalino's outputs on, so it is never sent.
const STOP_ANY_MODE: u8 = 0xFF;
/// Commands are not acknowledged, and the board needs a moment for each.
const COMMAND_PAUSE: Duration = Duration::from_millis(100);

fn bits(rank: usize) -> u8 {
    if rank < FULL_RESOLUTION_PORTS { 10 } else { 6 }
}

fn millivolts(bits: u8, gain: f64) -> Scale {
    let codes = f64::from(1u16 << bits);
    Scale { zero: codes / 2.0, factor: 3300.0 / gain / codes }
}

/// The remainder of the bytes under x⁴ + x + 1. An intact frame leaves 0.
fn crc4(bytes: &[u8]) -> u8 {
    let shift_in = |crc: u8, bit: u8| (crc << 1 | bit) ^ if crc & 8 == 0 { 0 } else { 0x13 };
    bytes.iter().flat_map(|byte| (0..8).rev().map(move |position| byte >> position & 1)).fold(0, shift_in)
}

/// Fills in the last nibble.
fn seal(frame: &mut [u8]) {
    let crc = crc4(frame);
    if let Some(last) = frame.last_mut() {
        *last |= crc;
    }
}

/// Which ports are enabled. Those that are not read 0.
struct Frames(Vec<bool>);

impl FrameFormat for Frames {
    const COUNTER_MODULUS: usize = 16;
    const FRAMES_TO_LOCK: usize = 4;

    fn length(&self) -> usize {
        FRAME_BYTES[self.0.iter().filter(|&&enabled| enabled).count()]
    }

    fn width(&self) -> usize {
        self.0.len()
    }

    fn counter(&self, frame: &[u8]) -> Option<u8> {
        if crc4(frame) != 0 {
            return None;
        }
        Some(frame.last()? >> 4)
    }

    fn append_values(&self, frame: &[u8], values: &mut Vec<f64>) {
        let word = frame.iter().fold(0u64, |word, &byte| word >> 8 | u64::from(byte) << 56);
        let mut fields =
            SHIFTS.iter().enumerate().map(|(rank, shift)| (word >> shift & ((1 << bits(rank)) - 1)) as f64);
        for &is_enabled in &self.0 {
            let field = if is_enabled { fields.next() } else { None };
            values.push(field.unwrap_or(0.0));
        }
    }
}

/// `rate_code` is a position in [`RATE_RANGE_HZ`].
fn set_rate_command(rate_code: usize) -> u8 {
    (rate_code as u8) << 6 | 0b11
}

/// A bit for each port, above the two bits that ask for live signals.
fn start_command(enabled: &[bool]) -> u8 {
    let ports = enabled.iter().rev().fold(0, |mask, &is_enabled| mask << 1 | u8::from(is_enabled));
    ports << 2 | 0b01
}

/// The EMG sensor's gain changed with firmware 4.2.
fn gain_of(version: &str) -> f64 {
    let after_the_name = version.split_once("_v").or(version.split_once('V'));
    let number = after_the_name.and_then(|(_, rest)| rest.get(..3)?.parse::<f64>().ok());
    if number.is_some_and(|number| number < 4.2) { 1008.0 } else { 1009.0 }
}

fn handshake(port: &mut Port, settings: &PortSettings) -> Result<Option<Connection>, DeviceError> {
    let rate_hz = settings.rate_hz.unwrap_or(1000.0);
    let rate_code = RATE_RANGE_HZ.iter().position(|&offered| offered == rate_hz);
    let rate_code = rate_code
        .ok_or(DeviceError::Setup("a BITalino samples at 1, 10, 100 or 1000 Hz. Correct --rate".into()))?;
    let named = settings.channels.iter().take(PORTS).map(|name| name != UNUSED);
    let enabled: Vec<bool> =
        if settings.channels.is_empty() { vec![true; FULL_RESOLUTION_PORTS] } else { named.collect() };
    let deadline = Instant::now() + BOOT_TIMEOUT;
    let mut version = None;
    while version.is_none() && Instant::now() < deadline {
        // A board whose last host died is still streaming.
        if port.wait_until(COMMAND_PAUSE, |bytes| !bytes.is_empty())? {
            port.send(&[STOP])?;
            port.drain()?;
        }
        port.send(&[VERSION])?;
        let find = |bytes: &mut Vec<u8>| {
            std::iter::from_fn(|| take_line(bytes))
                .find_map(|line| Some(line[line.find("BITalino")?..].to_owned()))
        };
        version = port.wait_for(5 * COMMAND_PAUSE, find)?;
    }
    let Some(board) = version else { return Ok(None) };
    port.send(&[set_rate_command(rate_code)])?;
    std::thread::sleep(COMMAND_PAUSE);
    port.send(&[start_command(&enabled)])?;

    let gain = gain_of(&board);
    let rank = |position: usize| enabled[..position].iter().filter(|&&on| on).count();
    let inputs = numbered_inputs(enabled.len(), rate_hz, Unit::Millivolt, |position| {
        millivolts(bits(rank(position)), gain)
    });
    let mut notes = Vec::new();
    if rank(enabled.len()) > FULL_RESOLUTION_PORTS {
        notes.push("With more than four inputs, a BITalino gives the fifth and sixth only 64 levels.".into());
    }
    let description = Description::new(&board, rate_hz, Some(10), inputs, notes);
    Ok(Some(Connection {
        description,
        decoder: Box::new(SequencedDecoder::new(Frames(enabled))),
        stop: &[STOP],
    }))
}

struct Bitalino {
    scales: Vec<Scale>,
    rate_hz: f64,
    /// The enabled ports, while acquiring.
    ports: Option<Vec<usize>>,
    test_waveforms: bool,
    ticks: u32,
    outputs: u8,
    battery_threshold: u8,
    duty: u8,
    expects_duty: bool,
}

fn firmware(signals: &Signals) -> Result<Box<dyn Firmware>, DeviceError> {
    let scales = signals.scales(PORTS, 10, Some(millivolts(10, 1009.0)))?;
    Ok(Box::new(Bitalino {
        scales,
        rate_hz: 1000.0,
        ports: None,
        test_waveforms: false,
        ticks: 0,
        outputs: 0,
        battery_threshold: 0,
        duty: 0,
        expects_duty: false,
    }))
}

fn status(inputs_and_battery: [u16; 7], battery_threshold: u8, duty: u8, digital: u8) -> Vec<u8> {
    let mut reply: Vec<u8> = inputs_and_battery
        .into_iter()
        .flat_map(u16::to_le_bytes)
        .chain([battery_threshold, duty, digital << 4])
        .collect();
    seal(&mut reply);
    reply
}

impl Firmware for Bitalino {
    /// It runs on its own battery, so opening the port changes nothing.
    fn reset(&mut self, _: &mut Vec<u8>) {}

    fn receive(&mut self, bytes: &[u8], wire: &mut Vec<u8>) {
        for &byte in bytes {
            let outputs = (byte >> 2 & 1) << 1 | byte >> 3 & 1;
            match (byte, self.ports.is_some()) {
                _ if std::mem::take(&mut self.expects_duty) => self.duty = byte,
                (STOP_ANY_MODE, _) | (STOP, true) => self.ports = None,
                (0xA3, _) => self.expects_duty = true,
                _ if byte & 0xF3 == 0xB3 => self.outputs = outputs,
                _ if byte & 0xA3 == 0xA3 => {}
                (_, true) => self.outputs = if byte & 3 == 3 { outputs } else { self.outputs },
                (VERSION | 0x0F, _) => wire.extend(b"BITalino_v5.2\n"),
                (STATUS, _) => wire.extend(status(
                    [512, 512, 512, 512, 512, 512, 620],
                    self.battery_threshold,
                    self.duty,
                    self.outputs,
                )),
                _ if byte & 0x3F == 3 => self.rate_hz = RATE_RANGE_HZ[usize::from(byte >> 6)],
                _ if byte & 3 == 0 => self.battery_threshold = byte >> 2,
                _ if byte & 3 == 3 => {}
                _ => {
                    self.ports = Some((0..PORTS).filter(|port| byte >> (port + 2) & 1 == 1).collect());
                    self.test_waveforms = byte & 3 == 2;
                    self.ticks = 0;
                }
            }
        }
    }

    fn streaming_rate_hz(&self) -> Option<f64> {
        self.ports.as_ref().map(|_| self.rate_hz)
    }

    fn sample(&mut self, values: &[f64], wire: &mut Vec<u8>) {
        let ports = self.ports.as_deref().unwrap_or_default();
        let sequence = u64::from(self.ticks % 16);
        // The real board's first two test patterns are tables; sines of their period stand in for them.
        let test_sine = |port: usize| {
            512.0
                + 400.0
                    * (std::f64::consts::TAU * f64::from(self.ticks)
                        / [50.0, 50.0, 20.0, 25.0, 50.0, 100.0][port])
                        .sin()
        };
        let input = |port: usize| {
            values
                .get(port)
                .zip(self.scales.get(port))
                .map_or(512, |(&value, &scale)| quantise(value, scale, 10))
        };
        let field = |(rank, &port): (usize, &usize)| {
            u64::from(
                if self.test_waveforms { test_sine(port) as u32 } else { input(port) } >> (10 - bits(rank)),
            ) << SHIFTS[rank]
        };
        let digital = if self.test_waveforms { sequence } else { self.outputs.into() };
        let mut word =
            (sequence << 60 | digital << 52 | ports.iter().enumerate().map(field).sum::<u64>()).to_le_bytes();
        let frame = &mut word[8 - FRAME_BYTES[ports.len()]..];
        seal(frame);
        if !is_lost(values) {
            wire.extend_from_slice(frame);
        }
        self.ticks = self.ticks.wrapping_add(1);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::device::boards::board::hex;
    use crate::device::boards::sequenced::read_hex;
    use crate::device::boards::torture::{assert_resynchronises, damage};
    use crate::testing::{assert_within, seeded};

    #[test]
    fn frames_that_the_vendors_library_decodes() {
        let vectors: [(&str, u8, &[f64]); 11] = [
            ("00 08 0E", 0, &[512.0]),
            ("94 AA 5C", 5, &[677.0]),
            ("FC FF F1", 15, &[1023.0]),
            ("00 00 00", 0, &[0.0]),
            ("00 02 08 0A", 0, &[512.0, 512.0]),
            ("01 94 AA 56", 5, &[677.0, 1.0]),
            ("C0 FF 01 94 AA 51", 5, &[677.0, 1.0, 1023.0]),
            ("C0 D2 FF 01 94 AA 5B", 5, &[677.0, 1.0, 1023.0, 300.0]),
            ("80 CA D2 FF 01 94 AA 5C", 5, &[677.0, 1.0, 1023.0, 300.0, 42.0]),
            ("95 CA D2 FF 01 94 AA 5E", 5, &[677.0, 1.0, 1023.0, 300.0, 42.0, 21.0]),
            ("20 08 20 80 00 02 08 0F", 0, &[512.0, 512.0, 512.0, 512.0, 32.0, 32.0]),
        ];
        for (frame, sequence, values) in vectors {
            assert_eq!(
                read_hex(&Frames(vec![true; values.len()]), frame),
                Some((sequence, values.into())),
                "{frame}"
            );
        }
        assert_eq!(read_hex(&Frames(vec![true]), "90 AA 5C"), None);
        assert_eq!(
            read_hex(&Frames(vec![true, false, true]), "01 94 AA 56"),
            Some((5, vec![677.0, 0.0, 1.0]))
        );
    }

    #[test]
    fn the_status_reply_start_bytes_and_scale_are_the_vendors() {
        assert_eq!(
            status([512, 100, 1023, 0, 300, 700, 620], 10, 0, 0b1100),
            hex("00 02 64 00 FF 03 00 00 2C 01 BC 02 6C 02 0A 00 CF")
        );
        for (start, length) in hex("05 0D 1D 3D 7D FD").into_iter().zip([3, 4, 6, 7, 8, 8]) {
            let mut board = firmware(&Signals::in_counts(1, 10)).unwrap();
            let mut wire = Vec::new();
            board.receive(&[0xC3, start, VERSION], &mut wire);
            board.sample(&[1.0], &mut wire);
            assert_eq!((wire.len(), board.streaming_rate_hz()), (length, Some(1000.0)));
        }
        let scaled = [0.0, 512.0, 513.0, 677.0, 1023.0].map(|count| millivolts(10, 1009.0).to_value(count));
        assert_within(&scaled, &[-1.635_282, 0.0, 0.003_194, 0.526_995, 1.632_089], 1e-6);
    }

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn any_split_loss_and_garbage(damage in damage(7)) {
            assert_resynchronises(firmware, &[0x3D], || SequencedDecoder::new(Frames(vec![true; 4])), 4, &damage);
        }
    }
}
