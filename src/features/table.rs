//! A recording cut into windows, with a row of features for each.

use rayon::prelude::*;

use super::{FeatureOptions, FeatureSet};
use crate::signal::{Channel, Conditioner, Mains, Recording, analysis_rate_hz, resample};

const WINDOWS_PER_JOB: usize = 64;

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

/// EMG channels of differing rates are first brought to the slowest of them.
pub(crate) fn compute(recording: &Recording, request: &Request) -> FeatureTable {
    let channels: Vec<&Channel> = recording.emg().collect();
    let rate_of = |channel: &Channel| {
        if request.raw { channel.info.rate_hz } else { analysis_rate_hz(channel.info.rate_hz) }
    };
    let Some(rate_hz) = channels.iter().map(|channel| rate_of(channel)).reduce(f64::min) else {
        return FeatureTable::default();
    };
    let prepare = |channel: &&Channel| {
        let samples =
            if request.raw { channel.samples.clone() } else { Conditioner::apply(channel, request.notch) };
        if rate_of(channel) == rate_hz { samples } else { resample(&samples, rate_of(channel), rate_hz) }
    };
    let signals: Vec<Vec<f64>> = channels.par_iter().map(prepare).collect();
    let [length, step] =
        [request.window_s, request.step_s].map(|seconds| ((seconds * rate_hz).round() as usize).max(1));
    let shortest = signals.iter().map(Vec::len).min().unwrap_or(0);
    let features = || request.set.features(&request.options, rate_hz, length.min(shortest).max(1));
    let mut names =
        features().names(&channels.iter().map(|channel| channel.info.name.clone()).collect::<Vec<_>>());
    names.insert(0, "start_s".into());
    let starts: Vec<usize> = (0..(shortest + 1).saturating_sub(length)).step_by(step).collect();
    let rows_of = |starts: &[usize]| {
        let (mut features, mut window) = (features(), Vec::new());
        let row = |&start: &usize| {
            window.clear();
            window.extend(signals.iter().map(|signal| &signal[start..start + length]));
            let mut row = Vec::with_capacity(names.len());
            row.push(start as f64 / rate_hz);
            if !window.iter().any(|samples| samples.iter().fold(false, |gap, value| gap | value.is_nan())) {
                features.extract(&window, &mut row);
            }
            row.resize(names.len(), f64::NAN);
            row
        };
        starts.iter().map(row).collect::<Vec<_>>()
    };
    FeatureTable { rows: starts.par_chunks(WINDOWS_PER_JOB).flat_map_iter(rows_of).collect(), names }
}
