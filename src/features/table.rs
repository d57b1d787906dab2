//! A recording cut into windows, with a row of features for each.

use rayon::prelude::*;

use super::{FeatureOptions, FeatureSet};
use crate::signal::{Conditioner, Mains, Recording, resample};
use crate::{ChannelInfo, ChannelKind};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub set: FeatureSet,
    pub options: FeatureOptions,
    pub window_s: f64,
    pub step_s: f64,
    /// Skip filtering, resampling and unit conversion.
    pub raw: bool,
    pub notch: Option<Mains>,
}

impl Request {
    pub(crate) fn of(set: FeatureSet) -> Self {
        let window_s = f64::from(set.window_ms()) / 1000.0;
        Self { set, options: FeatureOptions::default(), window_s, step_s: window_s, raw: false, notch: None }
    }
}

/// Features of consecutive windows.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FeatureTable {
    /// `start_s`, then `<channel>.<feature>`.
    pub names: Vec<String>,
    /// A value per name for each window. A window that holds a gap has `NaN` after its start.
    pub rows: Vec<Vec<f64>>,
}

pub(crate) fn compute(recording: &Recording, request: &Request) -> FeatureTable {
    let block: Vec<&[f64]> = recording.channels.iter().map(|channel| &channel.samples[..]).collect();
    let sample_counts: Vec<usize> = block.iter().map(|samples| samples.len()).collect();
    let Some(mut windower) = Windower::new(&recording.infos(), &sample_counts, request) else {
        return FeatureTable::default();
    };
    let names = windower.names.clone();
    let mut rows = windower.push(&block);
    rows.extend(windower.finish());
    FeatureTable { names, rows }
}

/// One EMG channel on its way to the windows.
struct Lane {
    /// Position among the recording's channels.
    channel: usize,
    conditioner: Option<Conditioner>,
    rate_hz: f64,
    /// What later windows may still need.
    waiting: Vec<f64>,
}

/// Turns samples that come a block at a time into rows. EMG channels of differing rates are brought to the slowest.
pub(crate) struct Windower {
    pub names: Vec<String>,
    request: Request,
    lanes: Vec<Lane>,
    rate_hz: f64,
    window_samples: usize,
    step_samples: usize,
    /// These two count samples from the recording's start.
    first_waiting: usize,
    next_start: usize,
}

impl Windower {
    /// `None` without EMG.
    pub(crate) fn new(infos: &[ChannelInfo], sample_counts: &[usize], request: &Request) -> Option<Self> {
        let mut lanes = Vec::new();
        let mut channel_names = Vec::new();
        let mut shortest_s = f64::INFINITY;
        for (channel, info) in infos.iter().enumerate().filter(|(_, info)| info.kind == ChannelKind::Emg) {
            let conditioner = if request.raw { None } else { Some(Conditioner::new(info, request.notch)) };
            let rate_hz = conditioner.as_ref().map_or(info.rate_hz, Conditioner::rate_hz);
            lanes.push(Lane { channel, conditioner, rate_hz, waiting: Vec::new() });
            channel_names.push(info.name.clone());
            shortest_s = shortest_s.min(sample_counts[channel] as f64 / info.rate_hz);
        }
        let rate_hz = lanes.iter().map(|lane| lane.rate_hz).reduce(f64::min)?;
        let samples_in = |seconds: f64| ((seconds * rate_hz).round() as usize).max(1);
        // A window far longer than the recording must not be planned for.
        let features =
            request.set.features(&request.options, rate_hz, samples_in(request.window_s.min(shortest_s)));
        Some(Self {
            names: [vec!["start_s".into()], features.names(&channel_names)].concat(),
            request: *request,
            lanes,
            rate_hz,
            window_samples: samples_in(request.window_s),
            step_samples: samples_in(request.step_s),
            first_waiting: 0,
            next_start: 0,
        })
    }

    /// Takes the next stretch of every channel. Returns the rows that it completes.
    pub(crate) fn push(&mut self, block: &[&[f64]]) -> Vec<Vec<f64>> {
        self.lanes.par_iter_mut().for_each(|lane| match &mut lane.conditioner {
            Some(conditioner) => conditioner.push(block[lane.channel], &mut lane.waiting),
            None => lane.waiting.extend_from_slice(block[lane.channel]),
        });
        if self.lanes.iter().any(|lane| lane.rate_hz != self.rate_hz) {
            // Those are resampled whole, at the end.
            return Vec::new();
        }
        self.take_rows()
    }

    pub(crate) fn finish(mut self) -> Vec<Vec<f64>> {
        for lane in &mut self.lanes {
            if let Some(conditioner) = &mut lane.conditioner {
                conditioner.finish(&mut lane.waiting);
            }
            if lane.rate_hz != self.rate_hz {
                lane.waiting = resample(&lane.waiting, lane.rate_hz, self.rate_hz);
            }
        }
        self.take_rows()
    }

    fn take_rows(&mut self) -> Vec<Vec<f64>> {
        let end = self.first_waiting + self.lanes.iter().map(|lane| lane.waiting.len()).min().unwrap_or(0);
        let starts: Vec<usize> = (self.next_start..(end + 1).saturating_sub(self.window_samples))
            .step_by(self.step_samples)
            .collect();
        let per_core = starts.len().div_ceil(rayon::current_num_threads()).max(1);
        let rows = starts.par_chunks(per_core).flat_map_iter(|starts| self.rows_at(starts)).collect();
        self.next_start += starts.len() * self.step_samples;
        let done = self.next_start.min(end) - self.first_waiting;
        for lane in &mut self.lanes {
            lane.waiting.drain(..done);
        }
        self.first_waiting += done;
        rows
    }

    fn rows_at(&self, starts: &[usize]) -> Vec<Vec<f64>> {
        let mut features =
            self.request.set.features(&self.request.options, self.rate_hz, self.window_samples);
        let mut rows = Vec::new();
        for &start in starts {
            let window: Vec<&[f64]> = self
                .lanes
                .iter()
                .map(|lane| &lane.waiting[start - self.first_waiting..][..self.window_samples])
                .collect();
            let mut row = Vec::with_capacity(self.names.len());
            row.push(start as f64 / self.rate_hz);
            // Looking at every sample is quicker than stopping at the first gap.
            let has_a_gap =
                window.iter().any(|samples| samples.iter().fold(false, |gap, value| gap | value.is_nan()));
            if !has_a_gap {
                features.extract(&window, &mut row);
            }
            row.resize(self.names.len(), f64::NAN);
            rows.push(row);
        }
        rows
    }
}
