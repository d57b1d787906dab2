//! Samples that are read a stretch at a time, so that writing a long recording out takes little memory.

use std::io;
use std::ops::Range;
use std::rc::Rc;

use super::ChannelInfo;
use super::resample::resample;

const STRETCH_SAMPLES: usize = 1 << 15;

pub(crate) trait Samples {
    /// Gaps included.
    fn length(&self) -> usize;

    /// Those of the range that there are.
    fn read(&self, range: Range<usize>) -> io::Result<Vec<f64>>;
}

impl Samples for Vec<f64> {
    fn length(&self) -> usize {
        self.len()
    }

    fn read(&self, range: Range<usize>) -> io::Result<Vec<f64>> {
        Ok(self[range.start.min(self.len())..range.end.min(self.len())].to_vec())
    }
}

/// A channel whose samples lie elsewhere, in parts that follow one another.
#[derive(Clone)]
pub(crate) struct LazyChannel<'a> {
    pub info: ChannelInfo,
    parts: Vec<Rc<dyn Samples + 'a>>,
}

impl<'a> LazyChannel<'a> {
    pub(crate) fn new(info: ChannelInfo, samples: impl Samples + 'a) -> Self {
        Self { info, parts: vec![Rc::new(samples)] }
    }

    pub(crate) fn append(&mut self, later: &Self) {
        self.parts.extend(later.parts.iter().cloned());
    }

    pub(crate) fn length(&self) -> usize {
        self.parts.iter().map(|part| part.length()).sum()
    }

    pub(crate) fn duration_s(&self) -> f64 {
        self.length() as f64 / self.info.rate_hz
    }

    /// Beyond the end, samples are missing.
    pub(crate) fn read(&self, range: Range<usize>) -> io::Result<Vec<f64>> {
        let mut samples = Vec::with_capacity(range.len());
        let mut part_start = 0;
        for part in &self.parts {
            if range.end > part_start && range.start < part_start + part.length() {
                samples.extend(part.read(range.start.saturating_sub(part_start)..range.end - part_start)?);
            }
            part_start += part.length();
        }
        samples.resize(range.len(), f64::NAN);
        Ok(samples)
    }

    /// Another rate than its own takes the whole channel into memory.
    pub(crate) fn at_rate(&self, rate_hz: f64) -> io::Result<Self> {
        if rate_hz == self.info.rate_hz {
            return Ok(self.clone());
        }
        let samples = resample(&self.read(0..self.length())?, self.info.rate_hz, rate_hz);
        Ok(Self::new(ChannelInfo { rate_hz, ..self.info.clone() }, samples))
    }
}

/// Ranges of a handy length that cover this many samples.
pub(crate) fn stretches(length: usize) -> impl Iterator<Item = Range<usize>> {
    (0..length).step_by(STRETCH_SAMPLES).map(move |start| start..length.min(start + STRETCH_SAMPLES))
}
