//! The property that every decoder with a counter must have.

use proptest::prelude::*;

use super::board::decode_in_pieces;
use crate::device::DeviceError;
use crate::device::decoder::Decoder;
use crate::device::emulator::{Firmware, Signals};

const FRAMES: usize = 120;

#[derive(Debug)]
pub(crate) struct Damage {
    frame_bytes: usize,
    at: usize,
    removed: usize,
    garbage: Vec<u8>,
    piece: usize,
}

/// Up to ten frames' worth of bytes go missing, and random ones take their place.
pub(crate) fn damage(frame_bytes: usize) -> impl Strategy<Value = Damage> {
    let parts = (
        5 * frame_bytes..90 * frame_bytes,
        0..10 * frame_bytes,
        prop::collection::vec(any::<u8>(), 0..60),
        1..100usize,
    );
    parts.prop_map(move |(at, removed, garbage, piece)| Damage { frame_bytes, at, removed, garbage, piece })
}

/// Time is kept, the split makes no difference, and only frames that the damage touched can be wrong.
/// Their neighbours may be lost too.
#[track_caller]
pub(crate) fn assert_resynchronises<D: Decoder>(
    firmware: fn(&Signals) -> Result<Box<dyn Firmware>, DeviceError>,
    start: &[u8],
    decoder: impl Fn() -> D,
    width: usize,
    damage: &Damage,
) {
    let mut board = firmware(&Signals::in_counts(4, 10)).unwrap();
    let mut wire = Vec::new();
    board.receive(start, &mut wire);
    for n in 0..FRAMES {
        board.sample(&[0, 1, 2, 3].map(|channel| (7 * n + channel) as f64), &mut wire);
    }
    wire.splice(damage.at..damage.at + damage.removed, damage.garbage.clone());
    let [whole, split] = [usize::MAX, damage.piece].map(|piece| decode_in_pieces(decoder(), &wire, piece));
    assert_eq!(format!("{whole:?}"), format!("{split:?}"));
    assert_eq!(whole.values.len(), FRAMES * width);
    let touched = damage.at / damage.frame_bytes..=(damage.at + damage.removed) / damage.frame_bytes;
    let mut wrong = 0;
    for (n, frame) in whole.values.chunks(width).enumerate() {
        let is_right = (0..4).all(|channel| frame[channel] == (7 * n + channel) as f64);
        let is_lost_beside = frame[0].is_nan() && (n + 1 == *touched.start() || n == touched.end() + 1);
        assert!(is_right || touched.contains(&n) || is_lost_beside, "frame {n}: {frame:?}");
        wrong += usize::from(!is_right && !frame[0].is_nan());
    }
    // With four bits of checksum or none, garbage at either end of the damage can pass for a frame.
    assert!(wrong <= 2, "{wrong} frames are wrong");
    let delivered = whole.values.iter().filter(|value| !value.is_nan()).count() / width;
    assert_eq!(delivered * damage.frame_bytes + whole.corrupt_bytes as usize, wire.len());
}
