//! Unsigned numbers of up to 32 bits, packed without padding, least significant bit first.

pub(crate) fn pack(codes: impl Iterator<Item = u32>, bits: u8, bytes: &mut Vec<u8>) {
    let mut waiting = 0u64;
    let mut waiting_bits = 0;
    for code in codes {
        waiting |= u64::from(code) << waiting_bits;
        waiting_bits += bits;
        while waiting_bits >= 8 {
            bytes.push(waiting as u8);
            waiting >>= 8;
            waiting_bits -= 8;
        }
    }
    if waiting_bits > 0 {
        bytes.push(waiting as u8);
    }
}

/// `None` unless `bytes` is exactly the length that `count` codes take.
pub(crate) fn unpack(bytes: &[u8], bits: u8, count: usize) -> Option<impl Iterator<Item = u32>> {
    if bits > 32 || bytes.len() != count.checked_mul(bits.into())?.div_ceil(8) {
        return None;
    }
    let mut bytes = bytes.iter();
    let mut waiting = 0u64;
    let mut waiting_bits = 0;
    Some((0..count).map(move |_| {
        while waiting_bits < bits {
            waiting |= u64::from(bytes.next().copied().unwrap_or(0)) << waiting_bits;
            waiting_bits += 8;
        }
        let code = waiting & ((1 << bits) - 1);
        waiting >>= bits;
        waiting_bits -= bits;
        code as u32
    }))
}
