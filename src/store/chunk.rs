//! The lossless encoding of a run of samples. `docs/data-care.md` gives the layout.
//!
//! ADC codes and short decimals are stored as offsets from their minimum, in as few bits as their
//! range needs. Anything else is stored as it is.

use crate::signal::{packing, stats};

const VERBATIM: u8 = 0;
const PACKED: u8 = 1;
const MOST_DECIMALS: u8 = 9;
/// Whole numbers up to this are exact as floats, with room for an offset.
const LARGEST_EXACT: f64 = 1e15;

pub(crate) fn encode(samples: &[f64]) -> Vec<u8> {
    if let Some(bytes) = (0..=MOST_DECIMALS).find_map(|decimals| packed(samples, decimals)) {
        return bytes;
    }
    let mut bytes = vec![VERBATIM];
    bytes.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
    bytes
}

fn packed(samples: &[f64], decimals: u8) -> Option<Vec<u8>> {
    let scale = 10f64.powi(decimals.into());
    let whole = |sample: f64| (sample * scale).round();
    if !samples.iter().all(|&sample| sample.is_nan() || whole(sample) / scale == sample) {
        return None;
    }
    let (low, high) =
        stats::extent(samples.iter().copied()).map_or((0.0, 0.0), |(low, high)| (whole(low), whole(high)));
    if low.abs() >= LARGEST_EXACT || high - low >= f64::from(u32::MAX) {
        return None;
    }
    // With gaps, code 0 means missing and the others move up by one.
    let has_gaps = u32::from(samples.iter().any(|sample| sample.is_nan()));
    let bits = (u32::BITS - ((high - low) as u32 + has_gaps).leading_zeros()) as u8;
    let mut bytes = vec![PACKED, decimals, bits, has_gaps as u8];
    bytes.extend((low as i64).to_le_bytes());
    let code = |&sample: &f64| if sample.is_nan() { 0 } else { (whole(sample) - low) as u32 + has_gaps };
    packing::pack(samples.iter().map(code), bits, &mut bytes);
    Some(bytes)
}

/// `None` if `bytes` is not an encoding of `count` samples.
pub(crate) fn decode(bytes: &[u8], count: usize) -> Option<Vec<f64>> {
    match *bytes {
        [VERBATIM, ref rest @ ..] if rest.len() == count.checked_mul(8)? => {
            Some(rest.as_chunks().0.iter().map(|word| f64::from_le_bytes(*word)).collect())
        }
        [PACKED, decimals, bits, has_gaps, ref rest @ ..] => {
            let (low, codes) = rest.split_first_chunk()?;
            let first = i64::from_le_bytes(*low) as f64 - f64::from(has_gaps);
            let scale = 10f64.powi(decimals.into());
            let sample = |code: u32| {
                if has_gaps == 1 && code == 0 { f64::NAN } else { (first + f64::from(code)) / scale }
            };
            Some(packing::unpack(codes, bits, count)?.map(sample).collect())
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    #[test]
    fn full_scale_12_bit_codes_take_a_byte_and_a_half() {
        assert_eq!(encode(&(0..4096).map(f64::from).collect::<Vec<_>>()).len(), 12 + 6144);
    }

    proptest! {
        #![proptest_config(seeded(300))]
        #[test]
        fn every_sample_comes_back(
            codes in prop::collection::vec(prop::option::weighted(0.95, -9_000_000..9_000_000), 0..50),
            divisor in prop::sample::select(vec![1.0, 1e4, 3.0, 1e-12, 1e300]),
        ) {
            let samples: Vec<f64> = codes.iter().map(|code| code.map_or(f64::NAN, |code| f64::from(code) / divisor)).collect();
            let decoded = decode(&encode(&samples), samples.len());
            prop_assert_eq!(format!("{decoded:?}"), format!("{:?}", Some(samples)));
        }
    }
}
