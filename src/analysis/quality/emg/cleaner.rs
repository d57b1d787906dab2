//! Takes mains hum and heartbeats out of conditioned EMG as it arrives, in bounded memory.
//!
//! Both are found best with signal on either side, so seconds are settled in batches, some time after
//! they arrive. The batches keep to the sample count: results do not depend on the size of reads.

use super::heartbeat;
use super::hum::HumFinder;
use crate::signal::{Biquad, LEAST_SPECTRAL_RATE_HZ, Mains, stats};

const BATCH_S: usize = 20;
const CONTEXT_S: usize = 6;

/// One second of cleaned signal; the last of a trial may be shorter.
pub(crate) struct CleanSecond<'a> {
    pub samples: &'a [f64],
    pub is_whole: bool,
    pub mains: Option<Mains>,
    /// Mean squares of what was taken out.
    pub hum_power: f64,
    pub heart_power: f64,
}

pub(crate) struct Cleaner {
    rate_hz: f64,
    hum: HumFinder,
    /// Only where a rig or a flag asks for one. It follows the subtraction of hum, which it would hide.
    notch: Option<Biquad>,
    /// From the second `buffer_start_s`. Those before `settled_s` are there only as context.
    buffer: Vec<f64>,
    buffer_start_s: usize,
    settled_s: usize,
}

impl Cleaner {
    pub(crate) fn new(rate_hz: f64, notch: Option<Mains>) -> Self {
        Self {
            rate_hz,
            hum: HumFinder::new(rate_hz),
            notch: notch.and_then(|mains| mains.notch(rate_hz)),
            buffer: Vec::new(),
            buffer_start_s: 0,
            settled_s: 0,
        }
    }

    /// Where a second starts in the buffer.
    fn position(&self, second: usize) -> usize {
        let sample = |second: usize| (second as f64 * self.rate_hz).round() as usize;
        sample(second) - sample(self.buffer_start_s)
    }

    /// Gives `receive` every second that these samples settle.
    pub(crate) fn push(&mut self, samples: &[f64], mut receive: impl FnMut(CleanSecond<'_>)) {
        self.buffer.extend_from_slice(samples);
        loop {
            let end_s = self.settled_s + BATCH_S;
            let context_end = self.position(end_s + CONTEXT_S);
            if self.buffer.len() < context_end.max(1) {
                return;
            }
            self.notch = self.clean(context_end, end_s, &mut receive);
            self.buffer.drain(..self.position(end_s - CONTEXT_S));
            self.buffer_start_s = end_s - CONTEXT_S;
            self.settled_s = end_s;
        }
    }

    /// Gives `receive` the seconds that are not yet settled, as they would be if the signal ended here.
    pub(crate) fn unsettled(&mut self, mut receive: impl FnMut(CleanSecond<'_>)) {
        self.clean(self.buffer.len(), usize::MAX, &mut receive);
    }

    /// Cleans the first `length` samples of the buffer. Returns the notch as it stands at `end_s`.
    fn clean(
        &mut self,
        length: usize,
        end_s: usize,
        receive: &mut impl FnMut(CleanSecond<'_>),
    ) -> Option<Biquad> {
        let mut samples = self.buffer[..length].to_vec();
        let mut hum = None;
        let mut heart = None;
        if self.rate_hz >= LEAST_SPECTRAL_RATE_HZ {
            hum = self.hum.find(&samples);
            if let Some(hum) = &hum {
                subtract(&mut samples, &hum.waveform);
            }
            heart = heartbeat::find(&samples, self.rate_hz);
            if let Some(heart) = &heart {
                subtract(&mut samples, heart);
            }
        }
        let mut notch = self.notch;
        for second in self.settled_s..end_s {
            let span = self.position(second)..self.position(second + 1).min(length);
            if span.start >= length {
                break;
            }
            if let Some(notch) = &mut notch {
                notch.filter_around_gaps(&mut samples[span.clone()]);
            }
            let power = |waveform: &[f64]| stats::mean_square(&waveform[span.clone()]).unwrap_or(0.0);
            receive(CleanSecond {
                samples: &samples[span.clone()],
                is_whole: self.position(second + 1) <= length,
                mains: hum.as_ref().map(|hum| hum.mains),
                hum_power: hum.as_ref().map_or(0.0, |hum| power(&hum.waveform)),
                heart_power: heart.as_deref().map_or(0.0, power),
            });
        }
        notch
    }
}

fn subtract(samples: &mut [f64], waveform: &[f64]) {
    for (sample, part) in samples.iter_mut().zip(waveform) {
        *sample -= part;
    }
}

/// Cleans a whole conditioned channel at once.
pub(crate) fn cleaned(conditioned: &[f64], rate_hz: f64) -> Vec<f64> {
    let mut cleaner = Cleaner::new(rate_hz, None);
    let mut output = Vec::with_capacity(conditioned.len());
    for block in conditioned.chunks(8192) {
        cleaner.push(block, |second| output.extend_from_slice(second.samples));
    }
    cleaner.unsettled(|second| output.extend_from_slice(second.samples));
    output
}
