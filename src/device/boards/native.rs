//! The `native` protocol: self-describing, counted and checksummed, for a lab's own ADC.

use std::fmt::Write;
use std::time::{Duration, Instant};

use super::Connection;
use super::board::{BOOT_TIMEOUT, Board, take_line};
use super::native_frame::{self as frame, Scan};
use crate::device::decoder::{Counter, Decoded, Decoder, Description};
use crate::device::emulator::{Firmware, Signals, is_lost, quantise};
use crate::device::port::Port;
use crate::device::wiring::parse_name;
use crate::device::{DeviceError, PortSettings};
use crate::signal::{Input, MAX_CHANNELS, MAX_RATE_HZ, Scale, packing};

pub(super) const BOARD: Board = Board { bauds: &[115_200], handshake, firmware };

const GREETING_INTERVAL: Duration = Duration::from_millis(400);
/// A counter that jumps further than this has restarted; it has not measured a gap.
const LONGEST_GAP_S: f64 = 60.0;
const EMULATED_BITS: u8 = 12;
const FRAMES_PER_PACKET: usize = 8;

fn handshake(port: &mut Port, _: &PortSettings) -> Result<Option<Connection>, DeviceError> {
    let deadline = Instant::now() + BOOT_TIMEOUT;
    // A board whose last host died may still be streaming.
    port.send(b"\nstop\n")?;
    port.drain()?;
    while Instant::now() < deadline {
        port.send(b"\ndescribe\n")?;
        if let Some(text) = port.wait_for(GREETING_INTERVAL, take_description)? {
            let description = parse_description(&text).map_err(|problem| {
                DeviceError::Setup(format!(
                    "the board's description is invalid: {problem}. Correct its firmware"
                ))
            })?;
            port.send(b"start\n")?;
            let decoder = Box::new(NativeDecoder::new(&description));
            return Ok(Some(Connection { description, decoder, stop: b"stop\n" }));
        }
    }
    Ok(None)
}

fn take_description(bytes: &mut Vec<u8>) -> Option<String> {
    let mut used = 0;
    let mut text = None;
    while text.is_none() {
        match frame::scan(&bytes[used..]) {
            Scan::Incomplete => break,
            Scan::Garbage => used += 1,
            Scan::Frame { kind, payload, length } => {
                if kind == frame::DESCRIPTION {
                    text = Some(String::from_utf8_lossy(payload).into_owned());
                }
                used += length;
            }
        }
    }
    bytes.drain(..used);
    text
}

fn parse_description(text: &str) -> Result<Description, String> {
    let entries = || text.lines().filter_map(|line| line.trim().split_once('='));
    let field = |key: &str| entries().find(|entry| entry.0 == key).map(|entry| entry.1);
    let number =
        |key: &str| field(key).and_then(|value| value.parse::<f64>().ok()).ok_or(format!("no {key}"));
    if number("protocol")? != 1.0 {
        return Err("its protocol version is not 1".into());
    }
    let rate_hz = number("rate_hz")?;
    let bits = number("bits")? as u8;
    let channel = |(_, value): (&str, &str)| {
        let mut parts = value.split(',').map(str::trim);
        let info =
            parse_name(parts.next().unwrap_or_default(), rate_hz).map_err(|error| error.to_string())?;
        let numbers: Option<Vec<f64>> =
            parts.map(|part| part.parse().ok().filter(|n: &f64| n.is_finite())).collect();
        match numbers.as_deref() {
            Some(&[zero, factor]) if factor != 0.0 => Ok(Input { info, scale: Scale { zero, factor } }),
            _ => Err(format!("channel={value} is not name,zero,factor")),
        }
    };
    let inputs =
        entries().filter(|entry| entry.0 == "channel").map(channel).collect::<Result<Vec<_>, _>>()?;
    if !((1.0..=MAX_RATE_HZ).contains(&rate_hz)
        && (8..=24).contains(&bits)
        && (1..=MAX_CHANNELS).contains(&inputs.len()))
    {
        return Err(format!("{} channels of {bits} bits at {rate_hz} Hz is out of range", inputs.len()));
    }
    let board = field("name").unwrap_or("native board").into();
    let simulated = field("simulated") == Some("1");
    Ok(Description { board, rate_hz, bits: Some(bits), inputs, simulated, notes: Vec::new() })
}

struct NativeDecoder {
    width: usize,
    bits: u8,
    longest_gap: u32,
    unread: Vec<u8>,
    next_counter: u32,
}

impl NativeDecoder {
    fn new(description: &Description) -> Self {
        Self {
            width: description.inputs.len(),
            bits: description.bits.unwrap_or(EMULATED_BITS),
            longest_gap: (LONGEST_GAP_S * description.rate_hz) as u32,
            unread: Vec::new(),
            next_counter: 0,
        }
    }

    fn accept(&mut self, payload: &[u8], decoded: &mut Decoded) -> Option<()> {
        let (counter, rest) = payload.split_first_chunk::<4>()?;
        let (&frames, packed) = rest.split_first()?;
        let codes = packing::unpack(packed, self.bits, usize::from(frames) * self.width)?;
        let counter = u32::from_le_bytes(*counter);
        let gap = counter.wrapping_sub(self.next_counter);
        // After a restart the gap's length is unknown; one lost sample marks the place.
        decoded.lose(if gap <= self.longest_gap { gap as usize } else { 1 }, self.width);
        decoded.values.extend(codes.map(f64::from));
        self.next_counter = counter.wrapping_add(frames.into());
        Some(())
    }
}

impl Decoder for NativeDecoder {
    fn feed(&mut self, bytes: &[u8], decoded: &mut Decoded) {
        let mut unread = std::mem::take(&mut self.unread);
        unread.extend_from_slice(bytes);
        let mut used = 0;
        loop {
            let (length, intact) = match frame::scan(&unread[used..]) {
                Scan::Incomplete => break,
                Scan::Garbage => (1, false),
                Scan::Frame { kind, payload, length } => {
                    (length, kind != frame::SAMPLES || self.accept(payload, decoded).is_some())
                }
            };
            if !intact {
                decoded.corrupt_bytes += length as u64;
            }
            used += length;
        }
        unread.drain(..used);
        self.unread = unread;
    }

    fn counter(&self) -> Counter {
        Counter::Exact
    }
}

struct NativeFirmware {
    description: String,
    scales: Vec<Scale>,
    rate_hz: f64,
    commands: Vec<u8>,
    streaming: bool,
    /// The counter of the first frame in `codes`.
    counter: u32,
    codes: Vec<u32>,
}

fn firmware(signals: &Signals) -> Result<Box<dyn Firmware>, DeviceError> {
    let rate_hz = signals.rate_hz;
    let simulated = u8::from(signals.simulated);
    let mut description = format!(
        "protocol=1\nname=ergograph emulator\nrate_hz={rate_hz}\nbits={EMULATED_BITS}\nsimulated={simulated}\n"
    );
    let scales: Vec<Scale> =
        signals.channels.iter().map(|channel| channel.scale_for_bits(EMULATED_BITS)).collect();
    for (channel, scale) in signals.channels.iter().zip(&scales) {
        let _ =
            writeln!(description, "channel={},{},{}", channel.info.plain_name(), scale.zero, scale.factor);
    }
    if description.len() > frame::MAX_PAYLOAD_BYTES {
        return Err(DeviceError::Setup("too many channels for one native board. Use --device text".into()));
    }

    Ok(Box::new(NativeFirmware {
        description,
        scales,
        rate_hz,
        commands: Vec::new(),
        streaming: false,
        counter: 0,
        codes: Vec::new(),
    }))
}

impl Firmware for NativeFirmware {
    fn reset(&mut self, _: &mut Vec<u8>) {
        self.streaming = false;
    }

    fn receive(&mut self, bytes: &[u8], wire: &mut Vec<u8>) {
        self.commands.extend(bytes);
        while let Some(command) = take_line(&mut self.commands) {
            match command.as_str() {
                "describe" => frame::write(frame::DESCRIPTION, self.description.as_bytes(), wire),
                "start" => {
                    self.streaming = true;
                    self.counter = 0;
                    self.codes = Vec::new();
                }
                "stop" => self.streaming = false,
                _ => {}
            }
        }
    }

    fn streaming_rate_hz(&self) -> Option<f64> {
        if self.streaming { Some(self.rate_hz) } else { None }
    }

    fn sample(&mut self, values: &[f64], wire: &mut Vec<u8>) {
        if is_lost(values) {
            self.flush(wire);
            self.counter = self.counter.wrapping_add(1);
            return;
        }
        self.codes.extend(
            values.iter().zip(&self.scales).map(|(&value, &scale)| quantise(value, scale, EMULATED_BITS)),
        );
        if self.codes.len() == FRAMES_PER_PACKET * self.scales.len() {
            self.flush(wire);
        }
    }

    fn flush(&mut self, wire: &mut Vec<u8>) {
        let frames = (self.codes.len() / self.scales.len()) as u8;
        let mut payload = self.counter.to_le_bytes().to_vec();
        payload.push(frames);
        packing::pack(self.codes.drain(..), EMULATED_BITS, &mut payload);
        frame::write(frame::SAMPLES, &payload, wire);
        self.counter = self.counter.wrapping_add(frames.into());
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::device::boards::board::decode_in_pieces;
    use crate::testing::seeded;

    /// A description, and the wire bytes of `frames` frames in which channel `c` of frame `n` reads `n + c`.
    fn stream(frames: usize) -> (Description, Vec<u8>) {
        let mut board = firmware(&Signals::in_counts(4, 12)).unwrap();
        let mut wire = Vec::new();
        board.receive(b"describe\nstart\n", &mut wire);
        let description = parse_description(&take_description(&mut wire).unwrap()).unwrap();
        for n in 0..frames {
            board.sample(&[0, 1, 2, 3].map(|c| (n + c) as f64), &mut wire);
        }
        (description, wire)
    }

    #[test]
    fn four_channels_at_1_khz_fit_in_115200_baud() {
        assert!(stream(1000).1.len() < 11_520 * 3 / 4);
    }

    #[test]
    fn a_description_out_of_range_is_refused() {
        let valid = "protocol=1\nrate_hz=1000\nbits=12\nchannel=force_N,0,0.1\n";
        assert!(parse_description(valid).is_ok());
        for (from, to) in
            [("=1\n", "=2\n"), ("1000", "0"), ("1000", "nan"), ("12", "99"), ("0.1", "0"), ("_N", "")]
        {
            assert!(parse_description(&valid.replace(from, to)).is_err(), "{to}");
        }
    }

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn damage_becomes_counted_loss_and_never_a_wrong_sample(
            piece in 1..200usize,
            at in 0..2000usize,
            removed in 0..400usize,
            garbage in prop::collection::vec(any::<u8>(), 0..100),
        ) {
            let (description, mut wire) = stream(400);
            wire.splice(at..at + removed, garbage);
            let decoded = decode_in_pieces(NativeDecoder::new(&description), &wire, piece);
            prop_assert_eq!(decoded.values.len(), 1600);
            for (index, value) in decoded.values.iter().enumerate() {
                prop_assert!(value.is_nan() || *value == (index / 4 + index % 4) as f64);
            }
            let lost_packets = decoded.values.iter().filter(|value| value.is_nan()).count() / 32;
            prop_assert!(lost_packets <= removed / 61 + 2);
            prop_assert_eq!(decoded.corrupt_bytes as usize + (50 - lost_packets) * 61, wire.len());
        }
    }
}
