//! Reads the force input's raw number while a known weight hangs on it.

use std::time::{Duration, Instant};

use crate::config::Weighing;
use crate::device::emulator::Effort;
use crate::device::{Link, LinkEvent};
use crate::error::{RecordingError, Result};
use crate::signal::ChannelKind;

const READING_S: f64 = 1.0;
/// What queued up while the weight was being hung is stale, and so is what waited behind it.
const SETTLING: Duration = Duration::from_millis(300);
const TIMEOUT: Duration = Duration::from_secs(6);

/// Reads the next second. An emulated board hangs the weight itself.
pub(crate) fn weigh(link: &Link, load_n: f64) -> Result<Weighing> {
    let source = link.source();
    let channel = source.inputs.iter().position(|input| input.info.kind == ChannelKind::Force);
    let channel = channel.ok_or(RecordingError::NoForceInput)?;
    let settled = Instant::now() + SETTLING;
    let mut readings = Vec::new();
    while (readings.len() as f64) < READING_S * source.rate_hz && Instant::now() < settled + TIMEOUT {
        link.cue(Effort::Hang(load_n), None);
        match link.next_event(Duration::from_millis(100)) {
            Some(LinkEvent::Samples(block)) if Instant::now() >= settled => {
                readings.extend(&block.columns[channel])
            }
            Some(LinkEvent::Ended) => break,
            _ => {}
        }
    }
    Weighing::of(load_n, &readings).ok_or(RecordingError::NoForceReadings.into())
}
