//! The envelope of the `native` protocol. `docs/native-protocol.md` is the specification.

const SYNC: [u8; 2] = [0xE5, 0x9A];
const HEADER_BYTES: usize = 6;
const CRC_BYTES: usize = 2;
pub(crate) const MAX_PAYLOAD_BYTES: usize = 4096;
const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740);

pub(crate) const DESCRIPTION: u8 = b'D';
pub(crate) const SAMPLES: u8 = b'S';

pub(crate) enum Scan<'a> {
    Frame {
        kind: u8,
        payload: &'a [u8],
        length: usize,
    },
    /// The first byte starts no frame.
    Garbage,
    Incomplete,
}

/// Guards the length on its own, so that a damaged one cannot hold up the frames behind it.
fn header_check(kind: u8, length: [u8; 2]) -> u8 {
    !(kind ^ length[0] ^ length[1])
}

pub(crate) fn write(kind: u8, payload: &[u8], wire: &mut Vec<u8>) {
    wire.extend(SYNC);
    let start = wire.len();
    let length = (payload.len() as u16).to_le_bytes();
    wire.extend([kind, length[0], length[1], header_check(kind, length)]);
    wire.extend(payload);
    wire.extend(CRC.checksum(&wire[start..]).to_le_bytes());
}

pub(crate) fn scan(bytes: &[u8]) -> Scan<'_> {
    let Some(&[first, second, kind, low, high, check]) = bytes.first_chunk() else { return Scan::Incomplete };
    let end = HEADER_BYTES + usize::from(u16::from_le_bytes([low, high]));
    if [first, second] != SYNC
        || check != header_check(kind, [low, high])
        || end > HEADER_BYTES + MAX_PAYLOAD_BYTES
    {
        return Scan::Garbage;
    }
    match bytes.get(end..end + CRC_BYTES) {
        None => Scan::Incomplete,
        Some(crc) if crc != CRC.checksum(&bytes[SYNC.len()..end]).to_le_bytes() => Scan::Garbage,
        Some(_) => Scan::Frame { kind, payload: &bytes[HEADER_BYTES..end], length: end + CRC_BYTES },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_documented_example_is_what_we_write() {
        let mut payload = vec![7, 0, 0, 0, 1];
        crate::signal::packing::pack([2048, 0, 4095, 291].into_iter(), 12, &mut payload);
        let mut wire = Vec::new();
        write(SAMPLES, &payload, &mut wire);
        let hex: Vec<String> = wire.iter().map(|byte| format!("{byte:02X}")).collect();
        // The checksum in the document was computed with Python's `binascii.crc_hqx`.
        assert!(
            include_str!("../../../docs/native-protocol.md").contains(&hex.join(" ")),
            "{}",
            hex.join(" ")
        );
    }
}
