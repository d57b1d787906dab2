//! Decoding for boards whose frames have a fixed length and a wrapping counter.

use crate::device::decoder::{Counter, Decoded, Decoder};
pub(crate) trait FrameFormat: Send {
    /// The counter wraps at this.
    const COUNTER_MODULUS: usize = 256;
    /// This many valid frames with consecutive counters are no accident.
    const FRAMES_TO_LOCK: usize = 3;

    fn length(&self) -> usize;

    /// Values per frame.
    fn width(&self) -> usize;

    /// The frame's counter, if it passes every check the protocol allows.
    fn counter(&self, frame: &[u8]) -> Option<u8>;

    fn append_values(&self, frame: &[u8], values: &mut Vec<f64>);

    /// The first counter, if `bytes` starts with enough frames to lock on to.
    fn lock(&self, bytes: &[u8]) -> Option<usize> {
        let first = usize::from(self.counter(bytes.get(..self.length())?)?);
        let frames = bytes.get(..Self::FRAMES_TO_LOCK * self.length())?.chunks(self.length());
        for (step, frame) in frames.enumerate() {
            if usize::from(self.counter(frame)?) != (first + step) % Self::COUNTER_MODULUS {
                return None;
            }
        }
        Some(first)
    }

    fn is_in(&self, bytes: &[u8]) -> bool {
        (0..bytes.len()).any(|start| self.lock(&bytes[start..]).is_some())
    }
}

pub(crate) struct SequencedDecoder<Format> {
    format: Format,
    unread: Vec<u8>,
    /// `None` before the first frame.
    next_counter: Option<usize>,
    locked: bool,
}

impl<Format> SequencedDecoder<Format> {
    pub(crate) fn new(format: Format) -> Self {
        Self { format, unread: Vec::new(), next_counter: None, locked: false }
    }
}

impl<Format: FrameFormat> Decoder for SequencedDecoder<Format> {
    fn feed(&mut self, bytes: &[u8], decoded: &mut Decoded) {
        self.unread.extend_from_slice(bytes);
        let length = self.format.length();
        let modulus = Format::COUNTER_MODULUS;
        let mut used = 0;
        while self.unread.len() - used >= length * if self.locked { 1 } else { Format::FRAMES_TO_LOCK } {
            let rest = &self.unread[used..];
            if self.locked {
                self.locked = self.format.counter(&rest[..length]).map(usize::from) == self.next_counter;
                if self.locked {
                    self.format.append_values(&rest[..length], &mut decoded.values);
                    self.next_counter = self.next_counter.map(|counter| (counter + 1) % modulus);
                    used += length;
                }
            } else if let Some(counter) = self.format.lock(rest) {
                decoded.lose(
                    self.next_counter.map_or(0, |expected| (counter + modulus - expected) % modulus),
                    self.format.width(),
                );
                self.next_counter = Some(counter);
                self.locked = true;
            } else {
                // Joining a stream part-way through a frame is no fault.
                decoded.corrupt_bytes += u64::from(self.next_counter.is_some());
                used += 1;
            }
        }
        self.unread.drain(..used);
    }

    fn counter(&self) -> Counter {
        Counter::Wrapping(Format::COUNTER_MODULUS)
    }
}

/// Writes the frame that Chords and Olimex boards share: a header, the counter, big-endian codes and a last byte.
pub(super) fn write_frame(header: &[u8], counter: u8, codes: &[u16], wire: &mut Vec<u8>) {
    wire.extend(header);
    wire.push(counter);
    wire.extend(codes.iter().flat_map(|code| code.to_be_bytes()));
    wire.push(1);
}

/// Big-endian 16-bit words.
pub(crate) fn words(bytes: &[u8]) -> impl Iterator<Item = u16> + Clone {
    bytes.as_chunks().0.iter().map(|pair| u16::from_be_bytes(*pair))
}

/// The counter and values of a lone frame, for tests.
#[cfg(test)]
pub(crate) fn read_hex(format: &impl FrameFormat, frame: &str) -> Option<(u8, Vec<f64>)> {
    let frame = super::board::hex(frame);
    let mut values = Vec::new();
    assert_eq!(frame.len(), format.length());
    format.append_values(&frame, &mut values);
    Some((format.counter(&frame)?, values))
}
