//! Arduino-style text: one line per sample. The user supplies the names and the units.

use std::io::Write;

use super::Connection;
use super::board::{BOOT_TIMEOUT, Board, numbered_inputs};
use super::probe::probe_stream;
use crate::device::decoder::{Decoded, Decoder, Description};
use crate::device::emulator::{Firmware, Signals};
use crate::device::port::Port;
use crate::device::wiring::parse_name;
use crate::device::{DeviceError, DeviceKind, PortSettings};
use crate::formats::arduino_line;
use crate::signal::{MAX_CHANNELS, Scale, Unit};

pub(super) const BOARD: Board = Board { bauds: &[115_200, 57_600, 9600], handshake, firmware };

const LONGEST_LINE_BYTES: usize = 8192;
/// This many lines in a row with one field count settle how many channels there are.
const AGREEING_LINES: usize = 5;

fn handshake(port: &mut Port, settings: &PortSettings) -> Result<Option<Connection>, DeviceError> {
    let Some(width) = port.wait_for(BOOT_TIMEOUT, |bytes| field_count(bytes))? else { return Ok(None) };
    let named = settings.channels.len();
    if named != 0 && named != width {
        return Err(DeviceError::Setup(format!(
            "{} prints {width} numbers a line, not {named}. A force port must print one; for a board, \
             name each in order in --channels, with - for one to leave out",
            settings.port
        )));
    }
    let rate_hz = probe_stream(port, settings, TextDecoder::new(width), width, &[])?.rate_hz;
    let mut inputs = numbered_inputs(width, rate_hz, Unit::Counts, |_| Scale::IDENTITY);
    for (input, name) in inputs.iter_mut().zip(&settings.channels) {
        input.info = parse_name(name, rate_hz).unwrap_or(input.info.clone());
    }
    let description = Description::new("text lines", rate_hz, None, inputs, Vec::new());
    Ok(Some(Connection { description, decoder: Box::new(TextDecoder::new(width)), stop: b"" }))
}

fn field_count(bytes: &[u8]) -> Option<usize> {
    let text = String::from_utf8_lossy(bytes);
    let lines = text.split_inclusive('\n').skip(1).filter(|line| line.ends_with('\n'));
    let counts: Vec<usize> = lines.filter_map(|line| Some(arduino_line::parse(line)?.len())).collect();
    let run = counts.windows(AGREEING_LINES).find(|run| run.iter().all(|&count| count == run[0]))?;
    if run[0] <= MAX_CHANNELS { Some(run[0]) } else { None }
}

struct TextDecoder {
    width: usize,
    line: Vec<u8>,
    /// The first line may have begun before the port was open.
    past_first_line: bool,
    sampling: bool,
}

impl TextDecoder {
    fn new(width: usize) -> Self {
        Self { width, line: Vec::new(), past_first_line: false, sampling: false }
    }

    fn finish_line(&mut self, decoded: &mut Decoded) {
        let text = String::from_utf8_lossy(&self.line);
        let is_remark = text.starts_with('#') || text.trim().is_empty();
        if self.past_first_line && !is_remark {
            match arduino_line::parse(&text).filter(|fields| fields.len() == self.width) {
                Some(fields) => {
                    decoded.values.extend(fields.iter().map(|field| field.value));
                    self.sampling = true;
                }
                None if self.sampling => {
                    decoded.corrupt_bytes += self.line.len() as u64;
                    // A damaged line took a sample's place in time; a message in words did not.
                    decoded.lose(text.contains(|c: char| c.is_ascii_digit()).into(), self.width);
                }
                None => {}
            }
        }
        self.past_first_line = true;
        self.line.clear();
    }
}

impl Decoder for TextDecoder {
    fn feed(&mut self, bytes: &[u8], decoded: &mut Decoded) {
        for &byte in bytes {
            if self.line.len() < LONGEST_LINE_BYTES {
                self.line.push(byte);
            } else {
                decoded.corrupt_bytes += 1;
            }
            if byte == b'\n' {
                self.finish_line(decoded);
            }
        }
    }
}

struct TextFirmware {
    banner: String,
    rate_hz: f64,
    rounded: bool,
}

fn firmware(signals: &Signals) -> Result<Box<dyn Firmware>, DeviceError> {
    let origin = if signals.simulated { "simulated" } else { "replay" };
    let banner = format!("# ergograph emulator ({origin}): {}\r\n", signals.flags(DeviceKind::Text));
    Ok(Box::new(TextFirmware { banner, rate_hz: signals.rate_hz, rounded: signals.simulated }))
}

impl Firmware for TextFirmware {
    fn reset(&mut self, wire: &mut Vec<u8>) {
        wire.extend(self.banner.as_bytes());
    }

    fn receive(&mut self, _: &[u8], _: &mut Vec<u8>) {}

    fn streaming_rate_hz(&self) -> Option<f64> {
        Some(self.rate_hz)
    }

    fn sample(&mut self, values: &[f64], wire: &mut Vec<u8>) {
        for (position, &value) in values.iter().enumerate() {
            let shown = if self.rounded { (value * 1e4).round() / 1e4 + 0.0 } else { value };
            let _ = write!(wire, "{}{shown}", if position == 0 { "" } else { "," });
        }
        wire.extend(b"\r\n");
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::device::boards::board::decode_in_pieces;
    use crate::testing::seeded;

    #[test]
    fn a_partial_first_line_is_dropped_and_a_bad_line_is_a_lost_sample() {
        let decoded =
            decode_in_pieces(TextDecoder::new(2), b"2,3\nemg,force\n1,2\r\n7\nlow battery\n5,6\n8,", 3);
        assert_eq!(format!("{:?}", decoded.values), "[1.0, 2.0, NaN, NaN, 5.0, 6.0]");
        assert_eq!(decoded.corrupt_bytes, 14);
    }

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn any_bytes_decode_the_same_in_any_split(piece in 1..40usize, text in "([0-9]{1,3},[0-9]{1,3}\n|.{0,6}\n?){0,30}") {
            let [whole, split] = [usize::MAX, piece].map(|n| decode_in_pieces(TextDecoder::new(2), text.as_bytes(), n));
            prop_assert_eq!(whole.values.len() % 2, 0);
            prop_assert_eq!(format!("{whole:?}"), format!("{split:?}"));
        }
    }
}
