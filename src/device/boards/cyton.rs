//! OpenBCI Cyton over its dongle: 250 Hz, 24 bits, with force on an analog input.

use std::time::{Duration, Instant};

use super::Connection;
use super::board::{BOOT_TIMEOUT, Board, numbered_inputs};
use super::sequenced::{FrameFormat, SequencedDecoder, words};
use crate::device::decoder::Description;
use crate::device::emulator::{Firmware, Signals, is_lost, quantise};
use crate::device::kind::ALL_INPUTS;
use crate::device::port::Port;
use crate::device::wiring::parse_name;
use crate::device::{DeviceError, PortSettings};
use crate::signal::{ChannelInfo, ChannelKind, Scale, Unit};

pub(super) const BOARD: Board = Board { bauds: &[115_200], handshake, firmware };

const RATE_HZ: f64 = 250.0;
const CHANNELS: usize = 8;
const FRAME_BYTES: usize = 33;
const START_BYTE: u8 = 0xA0;
const ANALOG_END_BYTE: u8 = 0xC1;
const GAINS: [f64; 7] = [1.0, 2.0, 4.0, 6.0, 8.0, 12.0, 24.0];
const HALF_RANGE: i32 = 1 << 23;
const BANNER: &str = "OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\nLIS3DH Device ID: 0x33\nFirmware: v3.1.2\n$$$";

fn microvolts(gain: f64) -> Scale {
    Scale { zero: 0.0, factor: 4_500_000.0 / gain / f64::from(HALF_RANGE - 1) }
}

/// Which fields to deliver: 0 to 7 are the channels, and 8 to 10 the analog pins A5 to A7.
struct FrameLayout(Vec<usize>);

impl FrameFormat for FrameLayout {
    fn length(&self) -> usize {
        FRAME_BYTES
    }

    fn width(&self) -> usize {
        self.0.len()
    }

    fn counter(&self, frame: &[u8]) -> Option<u8> {
        if frame[0] == START_BYTE && frame[FRAME_BYTES - 1] & 0xF0 == 0xC0 { Some(frame[1]) } else { None }
    }

    fn append_values(&self, frame: &[u8], values: &mut Vec<f64>) {
        let value = |&field: &usize| match field.checked_sub(CHANNELS) {
            None => f64::from(
                i32::from_be_bytes([frame[2 + 3 * field], frame[3 + 3 * field], frame[4 + 3 * field], 0])
                    >> 8,
            ),
            // In any other mode these bytes are the accelerometer's.
            Some(_) if frame[FRAME_BYTES - 1] != ANALOG_END_BYTE => f64::NAN,
            Some(pin) => words(&frame[26..32]).nth(pin).map_or(f64::NAN, f64::from),
        };
        values.extend(self.0.iter().map(value));
    }
}

fn reply(port: &mut Port, command: &[u8], timeout: Duration) -> Result<Option<String>, DeviceError> {
    port.send(command)?;
    port.wait_for(timeout, |bytes| {
        let end = memchr::memmem::find(bytes, b"$$$")?;
        Some(String::from_utf8_lossy(bytes.drain(..end + 3).as_slice()).into_owned())
    })
}

/// The first firmware's banner gives no version.
fn major_version(banner: &str) -> u32 {
    let after = banner.split_once("Firmware: v").map(|(_, version)| version);
    after.and_then(|version| version.split('.').next()?.parse().ok()).unwrap_or(1)
}

/// A force channel is analog pin A5 wherever it is named; the other names take the channels in order.
fn fields(settings: &PortSettings, has_pins: bool) -> Result<Vec<usize>, DeviceError> {
    if settings.channels.is_empty() || settings.channels == [ALL_INPUTS] {
        let with_pin = has_pins && !settings.channels.is_empty();
        return Ok((0..CHANNELS + usize::from(with_pin)).collect());
    }
    let is_force =
        |name: &String| parse_name(name, RATE_HZ).is_ok_and(|info| info.kind == ChannelKind::Force);
    if !has_pins && settings.force_port.is_none() && settings.channels.iter().any(is_force) {
        return Err(DeviceError::Setup(
            "this Cyton's firmware is older than version 3, so it cannot read force. Update it, or use --force-port".into(),
        ));
    }
    let mut channels = 0..CHANNELS;
    let mut pins = CHANNELS..CHANNELS + 3;
    Ok(settings
        .channels
        .iter()
        .map_while(|name| if is_force(name) { pins.next() } else { channels.next() })
        .collect())
}

fn set_up_commands(banner: &str, fields: &[usize], has_modes: bool) -> Vec<String> {
    let mut commands = Vec::new();
    // A Daisy module would send its channels in every other frame.
    if banner.contains("On Daisy") {
        commands.push("c".into());
    }
    // Each muscle has its own pair of electrodes, so the shared reference (SRB2) is switched off.
    for channel in fields.iter().filter(|&&field| field < CHANNELS) {
        commands.push(format!("x{}060100X", channel + 1));
    }
    if has_modes {
        let reads_pins = fields.iter().any(|&field| field >= CHANNELS);
        commands.push(if reads_pins { "/2" } else { "/0" }.into());
    }
    commands
}

fn handshake(port: &mut Port, settings: &PortSettings) -> Result<Option<Connection>, DeviceError> {
    let deadline = Instant::now() + BOOT_TIMEOUT;
    let mut banner = None;
    while banner.is_none() && Instant::now() < deadline {
        port.send(b"s")?;
        port.drain()?;
        let answer = reply(port, b"v", Duration::from_millis(1500))?
            .unwrap_or_else(|| String::from_utf8_lossy(&port.pending).into());
        if answer.contains("Communications timeout") {
            return Err(DeviceError::Setup("the dongle cannot reach the Cyton. Switch the board to PC, and check its battery and radio channel".into()));
        }
        if answer.contains("OpenBCI") {
            banner = Some(answer);
        }
    }
    let Some(banner) = banner else { return Ok(None) };
    // Older firmware takes the digit of a mode command for a command of its own: `/0` shorts every input.
    let has_modes = major_version(&banner) >= 3;
    let fields = fields(settings, has_modes)?;
    for command in set_up_commands(&banner, &fields, has_modes) {
        reply(port, command.as_bytes(), Duration::from_millis(300))?;
    }
    port.pending.clear();
    port.send(b"b")?;

    let mut inputs = numbered_inputs(fields.len(), RATE_HZ, Unit::Microvolt, |_| microvolts(24.0));
    for (input, _) in inputs.iter_mut().zip(&fields).filter(|(_, field)| **field >= CHANNELS) {
        *input = ChannelInfo::new("force_counts", ChannelKind::Force, Unit::Counts, RATE_HZ).into();
    }
    let description = Description::new("OpenBCI Cyton", RATE_HZ, Some(24), inputs, Vec::new());
    Ok(Some(Connection {
        description,
        decoder: Box::new(SequencedDecoder::new(FrameLayout(fields))),
        stop: b"s",
    }))
}

struct Cyton {
    signals: Signals,
    /// `None` for a channel that is switched off.
    gains: [Option<f64>; CHANNELS],
    command: Vec<u8>,
    analog: bool,
    streaming: bool,
    counter: u8,
}

fn firmware(signals: &Signals) -> Result<Box<dyn Firmware>, DeviceError> {
    // This only checks that they fit its inputs.
    signals.scales(CHANNELS + 1, 24, None)?;
    Ok(Box::new(Cyton {
        signals: signals.clone(),
        gains: [Some(24.0); CHANNELS],
        command: Vec::new(),
        analog: false,
        streaming: false,
        counter: 0,
    }))
}

impl Cyton {
    /// The reply, or `None` while the command is incomplete.
    fn carry_out_command(&mut self) -> Option<String> {
        let digit = |byte: u8, first: u8| usize::from(byte.wrapping_sub(first));
        let text = match self.command[..] {
            [b'x', channel, power, gain, _, _, _, _, b'X'] => {
                if let Some(slot) = self.gains.get_mut(digit(channel, b'1')) {
                    *slot = if power == b'0' { GAINS.get(digit(gain, b'0')).copied() } else { None };
                }
                format!("Success: Channel set for {}$$$", char::from(channel))
            }
            [b'x', .., b'X'] => "Failure: too few chars$$$".into(),
            [b'x', ref given @ ..] if given.len() < 8 => return None,
            [b'/' | b'~'] => return None,
            [b'/', mode] => {
                if mode != b'/' {
                    self.analog = mode == b'2';
                }
                return Some(format!("Success: {}$$$", if self.analog { "analog" } else { "default" }));
            }
            // The rate is confirmed, but streaming over the dongle always reverts to 250 Hz.
            [b'~', code] => format!("Success: Sample rate is {}Hz$$$", 16_000 >> digit(code, b'0').min(6)),
            [reset @ (b'v' | b'd')] => {
                self.gains = [Some(24.0); CHANNELS];
                self.streaming = self.streaming && reset == b'd';
                if reset == b'v' { BANNER } else { "updating channel settings to default$$$" }.into()
            }
            [b'V'] => "v3.1.5$$$".into(),
            [b'D'] => "060110$$$".into(),
            [start_or_stop @ (b'b' | b's')] => {
                self.streaming = start_or_stop == b'b';
                self.counter = 0;
                String::new()
            }
            [switch_off @ b'1'..=b'8'] => {
                self.gains[digit(switch_off, b'1')] = None;
                String::new()
            }
            [key] => {
                if let Some(channel) = b"!@#$%^&*".iter().position(|&switch_on| switch_on == key) {
                    self.gains[channel].get_or_insert(24.0);
                }
                String::new()
            }
            _ => String::new(),
        };
        Some(if self.streaming { String::new() } else { text })
    }
}

impl Firmware for Cyton {
    /// Opening the dongle's port does not reset the board.
    fn reset(&mut self, _: &mut Vec<u8>) {}

    fn receive(&mut self, bytes: &[u8], wire: &mut Vec<u8>) {
        for &byte in bytes {
            self.command.push(byte);
            if let Some(reply) = self.carry_out_command() {
                wire.extend(reply.as_bytes());
                self.command.clear();
            }
        }
    }

    fn streaming_rate_hz(&self) -> Option<f64> {
        if self.streaming { Some(RATE_HZ) } else { None }
    }

    fn sample(&mut self, values: &[f64], wire: &mut Vec<u8>) {
        let mut frame = [0; FRAME_BYTES];
        frame[0] = START_BYTE;
        frame[1] = self.counter;
        frame[FRAME_BYTES - 1] = if self.analog { ANALOG_END_BYTE } else { 0xC0 };
        let of_kind = |kind| {
            self.signals.channels.iter().zip(values).filter(move |(signal, _)| signal.info.kind == kind)
        };
        for (((signal, value), gain), bytes) in
            of_kind(ChannelKind::Emg).zip(self.gains).zip(frame[2..26].chunks_mut(3))
        {
            let counts = gain.map_or(0.0, |gain| {
                signal
                    .info
                    .unit
                    .millivolts()
                    .map_or(*value, |mv| microvolts(gain).to_raw(value * mv * 1000.0))
            });
            bytes.copy_from_slice(
                &(counts.round() as i32).clamp(-HALF_RANGE, HALF_RANGE - 1).to_be_bytes()[1..],
            );
        }
        if self.analog
            && let Some((signal, &force)) = of_kind(ChannelKind::Force).next()
        {
            frame[26..28]
                .copy_from_slice(&(quantise(force, signal.scale_for_bits(10), 10) as u16).to_be_bytes());
        }
        if !is_lost(values) {
            wire.extend(frame);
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
    use crate::testing::{assert_within, seeded};

    #[test]
    fn packets_that_brainflow_decodes() {
        let all = FrameLayout((0..11).collect());
        let (counter, values) = read_hex(&all, "A0 00 00 00 00 00 00 01 FF FF FF 7F FF FF 80 00 00 00 AE C3 FF 51 3D 12 34 56 FF F0 00 A0 1F 40 C0").unwrap();
        assert_eq!(
            (counter, &values[..8]),
            (0, &[0.0, 1.0, -1.0, 8_388_607.0, -8_388_608.0, 44_739.0, -44_739.0, 1_193_046.0][..])
        );
        let scaled: Vec<f64> = values[..8].iter().map(|&count| microvolts(24.0).to_value(count)).collect();
        assert_within(
            &scaled,
            &[0.0, 0.02235, -0.02235, 187_500.0, -187_500.022_35, 999.9947, -999.9947, 26_666.659_32],
            1e-4,
        );
        assert!(values[8].is_nan(), "the accelerometer is not a force");

        let (counter, values) = read_hex(&all, "A0 01 00 11 7A FF EE 86 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 02 00 03 FF 00 03 C1").unwrap();
        assert_within(
            &[0, 1].map(|channel| microvolts(24.0).to_value(values[channel])),
            &[100.0017, -100.0017],
            1e-4,
        );
        assert_eq!((counter, &values[2..]), (1, &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 512.0, 1023.0, 3.0][..]));
    }

    #[test]
    fn the_emulator_answers_as_the_firmware_does() {
        let mut board = firmware(&Signals::in_counts(1, 10)).unwrap();
        let mut wire = Vec::new();
        board.receive(b"Vx1060100Xx10X~4/2b~~", &mut wire);
        let expected = "v3.1.5$$$Success: Channel set for 1$$$Failure: too few chars$$$Success: Sample rate is 1000Hz$$$Success: analog$$$";
        assert_eq!(
            (String::from_utf8(wire).unwrap().as_str(), board.streaming_rate_hz()),
            (expected, Some(250.0))
        );
    }

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn any_split_loss_and_garbage(damage in damage(FRAME_BYTES)) {
            assert_resynchronises(firmware, b"b", || SequencedDecoder::new(FrameLayout((0..4).collect())), 4, &damage);
        }
    }
}
