//! Olimex SHIELD-EKG-EMG, which streams OpenEEG P2 packets from reset.

use super::Connection;
use super::board::{BOOT_TIMEOUT, Board, numbered_inputs, sketch_rates_hz};
use super::probe::{StreamProbe, probe_stream};
use super::sequenced::{FrameFormat, SequencedDecoder, words, write_frame};
use crate::device::decoder::Description;
use crate::device::emulator::{Firmware, Signals, codes, is_lost};
use crate::device::port::Port;
use crate::device::{DeviceError, PortSettings};
use crate::signal::{Scale, Unit};

pub(super) const BOARD: Board = Board { bauds: &[57_600, 115_200], handshake, firmware };

/// The demo sketch says 256 Hz, but its timer runs at this.
const RATE_HZ: f64 = 250.0;
const HEADER: [u8; 3] = [0xA5, 0x5A, 0x02];
const CHANNELS: usize = 6;
const BITS: u8 = 10;

struct Frames;

impl FrameFormat for Frames {
    fn length(&self) -> usize {
        17
    }

    fn width(&self) -> usize {
        CHANNELS
    }

    fn counter(&self, frame: &[u8]) -> Option<u8> {
        if frame.starts_with(&HEADER) && words(&frame[4..]).all(|code| code >> BITS == 0) && frame[16] < 16 {
            Some(frame[3])
        } else {
            None
        }
    }

    fn append_values(&self, frame: &[u8], values: &mut Vec<f64>) {
        values.extend(words(&frame[4..]).map(f64::from));
    }
}

fn handshake(port: &mut Port, settings: &PortSettings) -> Result<Option<Connection>, DeviceError> {
    if !port.wait_until(BOOT_TIMEOUT, |bytes| Frames.is_in(bytes))? {
        return Ok(None);
    }
    let StreamProbe { rate_hz, note, .. } =
        probe_stream(port, settings, SequencedDecoder::new(Frames), CHANNELS, &sketch_rates_hz(RATE_HZ))?;
    // The gain is set by a trimmer, so the codes have no known voltage.
    let inputs = numbered_inputs(CHANNELS, rate_hz, Unit::Counts, |_| Scale::IDENTITY);
    let mut notes = vec!["The Olimex shield's 40 Hz low-pass removes most of the EMG band, and inputs without a shield echo their neighbours.".into()];
    notes.extend(note);
    let description = Description::new("Olimex EKG-EMG", rate_hz, Some(BITS), inputs, notes);
    Ok(Some(Connection { description, decoder: Box::new(SequencedDecoder::new(Frames)), stop: b"" }))
}

struct Olimex {
    scales: Vec<Scale>,
    counter: u8,
}

fn firmware(signals: &Signals) -> Result<Box<dyn Firmware>, DeviceError> {
    Ok(Box::new(Olimex { scales: signals.scales(CHANNELS, BITS, None)?, counter: 0 }))
}

impl Firmware for Olimex {
    fn reset(&mut self, _: &mut Vec<u8>) {
        self.counter = 0;
    }

    fn receive(&mut self, _: &[u8], _: &mut Vec<u8>) {}

    fn streaming_rate_hz(&self) -> Option<f64> {
        Some(RATE_HZ)
    }

    fn sample(&mut self, values: &[f64], wire: &mut Vec<u8>) {
        if !is_lost(values) {
            write_frame(&HEADER, self.counter, &codes(values, &self.scales, CHANNELS, BITS), wire);
        }
        self.counter = self.counter.wrapping_add(1);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::device::boards::board::{decode_in_pieces, hex};
    use crate::device::boards::sequenced::read_hex;
    use crate::device::boards::torture::{assert_resynchronises, damage};
    use crate::testing::seeded;

    #[test]
    fn a_packet_and_a_real_capture_that_starts_with_fragments() {
        let packet = read_hex(&Frames, "A5 5A 02 00 02 00 00 00 03 FF 00 01 01 2C 02 A5 01");
        assert_eq!(packet, Some((0, vec![512.0, 0.0, 1023.0, 1.0, 300.0, 677.0])));
        let capture = "02 01 F2 01 02 CA 02 06 02 02 01 FC 01 F7 01 F3 01 F0 01 \
            A5 5A 02 CB 02 05 01 FC 01 F4 01 EC 01 E7 01 E3 01 A5 5A 02 CC 02 04 01 FF 01 F9 01 F3 01 F1 01 ED 01";
        let third_to_lock_on = "A5 5A 02 CD 00 00 00 00 00 00 00 00 00 00 00 00 02";
        let decoded = decode_in_pieces(
            SequencedDecoder::new(Frames),
            &[hex(capture), hex(third_to_lock_on)].concat(),
            5,
        );
        assert_eq!(
            decoded.values[..12],
            [517.0, 508.0, 500.0, 492.0, 487.0, 483.0, 516.0, 511.0, 505.0, 499.0, 497.0, 493.0]
        );
    }

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn any_split_loss_and_garbage(damage in damage(17)) {
            assert_resynchronises(firmware, b"", || SequencedDecoder::new(Frames), CHANNELS, &damage);
        }
    }
}
