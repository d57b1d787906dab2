//! Times a stream on connecting, and looks at its values, since sketches get edited and makers' tables disagree.

use std::time::Duration;

use crate::device::decoder::{Decoded, Decoder};
use crate::device::port::{Port, now_s};
use crate::device::timekeeper::Timing;
use crate::device::{DeviceError, PortSettings};
use crate::signal::stats;

const POLL: Duration = Duration::from_millis(10);
/// This is enough to choose among known rates. Any other rate is timed for longer.
const BRIEF_S: f64 = 0.9;
const LONG_S: f64 = 3.0;
const TIMEOUT_S: f64 = 1.5;
const TOLERANCE: f64 = 0.07;
/// A few values may be damaged, so a board's depth is what this share of them needs.
const DEPTH_QUANTILE: f64 = 0.99;

pub(super) struct StreamProbe {
    pub rate_hz: f64,
    /// How many bits the values seen need.
    pub bits: u8,
    /// For a rate that such a board is not known to have.
    pub note: Option<String>,
}

/// `known_hz` are the rates that such a board may have, the likeliest first. Nothing read is lost.
pub(super) fn probe_stream(
    port: &mut Port,
    settings: &PortSettings,
    mut decoder: impl Decoder,
    width: usize,
    known_hz: &[f64],
) -> Result<StreamProbe, DeviceError> {
    let mut decoded = Decoded::default();
    decoder.feed(&port.pending, &mut decoded);
    let mut rate_hz = settings.rate_hz;
    if port.timing != Timing::WallClock {
        rate_hz = rate_hz.or(known_hz.first().copied());
    }
    let mut note = None;
    // When each lot of frames came, and how many there had been by then.
    let mut arrivals: Vec<(f64, f64)> = Vec::new();
    let began_s = now_s();
    let rate_hz = loop {
        if let Some(rate_hz) = rate_hz {
            break rate_hz;
        }
        let bytes_before = port.pending.len();
        let values_before = decoded.values.len();
        port.receive_all()?;
        decoder.feed(&port.pending[bytes_before..], &mut decoded);
        if decoded.values.len() > values_before {
            arrivals.push((now_s(), (decoded.values.len() / width) as f64));
        }
        // The first lot had been waiting for an unknown time.
        let timed = arrivals.get(1..).unwrap_or_default();
        let span_s = timed.first().zip(timed.last()).map_or(0.0, |(first, last)| last.0 - first.0);
        let is_last_chance = span_s > LONG_S || now_s() - began_s > LONG_S + TIMEOUT_S;
        if span_s > BRIEF_S || is_last_chance {
            let seen_hz = slope(timed).map(|seen_hz| match port.timing {
                Timing::WallClock => seen_hz,
                Timing::Emulated { speed } => seen_hz / speed,
            });
            rate_hz = seen_hz.and_then(|seen_hz| known_rate(known_hz, seen_hz));
            if rate_hz.is_none() && is_last_chance {
                let seen_hz = seen_hz
                    .ok_or(DeviceError::Setup("the board sends too little to time. Give its rate".into()))?;
                let seen_hz = if seen_hz < 100.0 { (10.0 * seen_hz).round() / 10.0 } else { seen_hz.round() };
                note = known_hz.first().map(|usual_hz| {
                    format!("This board was timed at {seen_hz} Hz, not the usual {usual_hz:.0}. If you know its rate, give --rate.")
                });
                rate_hz = Some(seen_hz);
            }
        }
        std::thread::sleep(POLL);
    };
    let highest = stats::quantile(decoded.values, DEPTH_QUANTILE).unwrap_or(0.0);
    Ok(StreamProbe { rate_hz, bits: (highest + 1.0).log2().ceil() as u8, note })
}

fn known_rate(known_hz: &[f64], seen_hz: f64) -> Option<f64> {
    known_hz.iter().copied().find(|known_hz| (seen_hz / known_hz - 1.0).abs() < TOLERANCE)
}

/// The median rate between arrivals half the time apart, which one delay cannot move.
fn slope(arrivals: &[(f64, f64)]) -> Option<f64> {
    let later = &arrivals[(arrivals.len() / 2).max(1).min(arrivals.len())..];
    stats::median(arrivals.iter().zip(later).map(|(from, to)| (to.1 - from.1) / (to.0 - from.0)))
}
