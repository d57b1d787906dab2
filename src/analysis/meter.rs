//! Condenses a trial as its samples arrive: windows and an envelope per muscle, and a force trace.

use std::collections::VecDeque;

use super::Task;
use super::force::ForceTrace;
use super::window::{ChannelWindow, RawCondition, SetAside, WindowMeter};
use crate::signal::{ChannelInfo, ChannelKind, Conditioner, Mains, Recording, Slicer, stats};

pub(crate) const ENVELOPE_RATE_HZ: f64 = 20.0;
const FORCE_TRACE_RATE_HZ: f64 = 100.0;
const MOST_ENVELOPE_ABOVE_HIGH_PASS: f64 = 0.25;
/// Below this there is too little of the EMG band left to speak of a spectrum.
pub(crate) const LEAST_SPECTRAL_RATE_HZ: f64 = 200.0;

#[derive(Clone, Debug)]
pub(crate) struct EmgTrack {
    /// Position among the trial's channels.
    pub channel: usize,
    /// The rate after conditioning.
    pub rate_hz: f64,
    pub windows: Vec<ChannelWindow>,
    /// RMS at [`ENVELOPE_RATE_HZ`].
    pub envelope: Vec<f32>,
    /// The conditioned samples, kept only for the tasks that need them.
    pub signal: Vec<f64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub present: u64,
    pub lost: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Measured {
    pub infos: Vec<ChannelInfo>,
    pub tallies: Vec<Tally>,
    pub emg: Vec<EmgTrack>,
    /// The first force channel.
    pub force: Option<ForceTrace>,
    pub notch: Option<Mains>,
}

impl Measured {
    pub(crate) fn duration_s(&self) -> f64 {
        let seconds =
            |(info, tally): (&ChannelInfo, &Tally)| (tally.present + tally.lost) as f64 / info.rate_hz;
        self.infos.iter().zip(&self.tallies).map(seconds).fold(0.0, f64::max)
    }

    /// The last `seconds` or so, as if the trial had begun then. Kept signals are left out.
    pub(crate) fn tail(&self, seconds: usize) -> Self {
        let cut_s = (self.duration_s() as usize).saturating_sub(seconds);
        let cut = |rate_hz: f64| (cut_s as f64 * rate_hz).round() as usize;
        let track = |track: &EmgTrack| EmgTrack {
            windows: track.windows.iter().skip(cut_s).copied().collect(),
            envelope: track.envelope.iter().skip(cut(ENVELOPE_RATE_HZ)).copied().collect(),
            signal: Vec::new(),
            ..*track
        };
        let trace = |trace: &ForceTrace| ForceTrace {
            values: trace.values.iter().skip(cut(trace.rate_hz)).copied().collect(),
            ..*trace
        };
        let tally = |(info, tally): (&ChannelInfo, &Tally)| Tally {
            present: (tally.present + tally.lost).saturating_sub(cut(info.rate_hz) as u64),
            lost: 0,
        };
        Self {
            infos: self.infos.clone(),
            tallies: self.infos.iter().zip(&self.tallies).map(tally).collect(),
            emg: self.emg.iter().map(track).collect(),
            force: self.force.as_ref().map(trace),
            notch: self.notch,
        }
    }
}

struct EmgStream {
    conditioner: Conditioner,
    meter: WindowMeter,
    raw_seconds: Slicer,
    raw_conditions: VecDeque<RawCondition>,
    seconds: Slicer,
    envelope_steps: Slicer,
    conditioned: Vec<f64>,
}

impl EmgStream {
    fn digest(&mut self, track: &mut EmgTrack, keep_signal: bool) {
        self.seconds.push(&self.conditioned, |second| {
            let raw = self.raw_conditions.pop_front().unwrap_or_default();
            if track.rate_hz >= LEAST_SPECTRAL_RATE_HZ {
                track.windows.push(self.meter.measure(second, raw));
            }
        });
        self.envelope_steps.push(&self.conditioned, |step| {
            let power = stats::mean(step.iter().filter(|value| !value.is_nan()).map(|value| value * value));
            track.envelope.push(power.map_or(f32::NAN, |power| power.sqrt() as f32));
        });
        if keep_signal {
            track.signal.extend_from_slice(&self.conditioned);
        }
        self.conditioned.clear();
    }
}

/// What it measures does not depend on how the samples were split into pushes.
pub(crate) struct Meter {
    measured: Measured,
    streams: Vec<EmgStream>,
    force_steps: Slicer,
    keep_signal: bool,
}

impl Meter {
    pub(crate) fn new(infos: &[ChannelInfo], task: &Task, notch: Option<Mains>) -> Self {
        // The signal check has to see the hum that a notch would hide.
        let notch = notch.filter(|_| !matches!(task, Task::SignalCheck { .. }));
        let of_kind = |kind| infos.iter().enumerate().filter(move |(_, info)| info.kind == kind);
        let start_emg = |(channel, info): (usize, &ChannelInfo)| {
            let conditioner = Conditioner::new(info, notch);
            let rate_hz = conditioner.rate_hz();
            let stream = EmgStream {
                conditioner,
                meter: WindowMeter::new(rate_hz),
                raw_seconds: Slicer::new(info.rate_hz),
                raw_conditions: VecDeque::new(),
                seconds: Slicer::new(rate_hz),
                envelope_steps: Slicer::new(rate_hz / ENVELOPE_RATE_HZ),
                conditioned: Vec::new(),
            };
            (
                EmgTrack { channel, rate_hz, windows: Vec::new(), envelope: Vec::new(), signal: Vec::new() },
                stream,
            )
        };
        let (emg, streams) = of_kind(ChannelKind::Emg).map(start_emg).unzip();
        let force = of_kind(ChannelKind::Force).next().map(|(channel, info)| ForceTrace {
            channel,
            unit: info.standard_unit().0,
            rate_hz: info.rate_hz.min(FORCE_TRACE_RATE_HZ),
            values: Vec::new(),
        });
        Self {
            force_steps: Slicer::new(
                force.as_ref().map_or(1.0, |trace| infos[trace.channel].rate_hz / trace.rate_hz),
            ),
            measured: Measured {
                infos: infos.to_vec(),
                tallies: vec![Tally::default(); infos.len()],
                emg,
                force,
                notch,
            },
            streams,
            keep_signal: matches!(task, Task::SignalCheck { .. } | Task::Movements { .. }),
        }
    }

    /// Measures a whole recording at once.
    pub(crate) fn measure(recording: &Recording, task: &Task, notch: Option<Mains>) -> Measured {
        let mut meter = Self::new(&recording.infos(), task, notch);
        recording
            .channels
            .iter()
            .enumerate()
            .for_each(|(position, channel)| meter.push(position, &channel.samples));
        meter.finish()
    }

    /// `values` are in the channel's own unit.
    pub(crate) fn push(&mut self, channel: usize, values: &[f64]) {
        let Measured { infos, tallies, emg, force, .. } = &mut self.measured;
        let Some(tally) = tallies.get_mut(channel) else { return };
        let lost = values.iter().filter(|value| value.is_nan()).count() as u64;
        *tally = Tally { present: tally.present + values.len() as u64 - lost, lost: tally.lost + lost };
        if let Some(trace) = force.as_mut().filter(|trace| trace.channel == channel) {
            let factor = infos[channel].standard_unit().1;
            self.force_steps.push(values, |step| {
                let mean = stats::mean(step.iter().copied().filter(|value| !value.is_nan()));
                trace.values.push(mean.map_or(f64::NAN, |mean| mean * factor));
            });
        }
        if let Some((track, stream)) =
            emg.iter_mut().zip(&mut self.streams).find(|(track, _)| track.channel == channel)
        {
            for block in values.chunks(8192) {
                stream
                    .raw_seconds
                    .push(block, |second| stream.raw_conditions.push_back(RawCondition::of(second)));
                stream.conditioner.push(block, &mut stream.conditioned);
                stream.digest(track, self.keep_signal);
            }
        }
    }

    /// The trial so far.
    pub(crate) fn measured(&self) -> &Measured {
        &self.measured
    }

    pub(crate) fn finish(mut self) -> Measured {
        for (track, stream) in self.measured.emg.iter_mut().zip(&mut self.streams) {
            stream.conditioner.finish(&mut stream.conditioned);
            stream.digest(track, self.keep_signal);
            if track.looks_like_an_envelope(self.measured.infos[track.channel].standard_unit().1) {
                track.windows.iter_mut().for_each(|window| window.set_aside = Some(SetAside::Envelope));
            }
        }
        self.measured
    }
}

impl EmgTrack {
    /// Raw EMG keeps most of its swing through the high-pass filter; an envelope's largest swings are all slow.
    fn looks_like_an_envelope(&self, to_standard_unit: f64) -> bool {
        let lively = stats::quantile(self.windows.iter().map(|window| window.raw_deviation.into()), 0.75)
            .unwrap_or(0.0);
        let liveliest = self
            .windows
            .iter()
            .filter(|window| window.raw_deviation > 0.0 && f64::from(window.raw_deviation) >= lively);
        let passed = liveliest.map(|window| window.rms / to_standard_unit / f64::from(window.raw_deviation));
        stats::median(passed).is_some_and(|share| share < MOST_ENVELOPE_ABOVE_HIGH_PASS)
    }

    pub(crate) fn is_envelope(&self) -> bool {
        self.windows.first().is_some_and(|window| window.set_aside == Some(SetAside::Envelope))
    }

    /// A copy of part of the kept signal, with gaps bridged by zeros.
    pub(crate) fn stretch(&self, start_s: f64, end_s: f64) -> Vec<f64> {
        let (first, count) =
            ((start_s * self.rate_hz).round() as usize, ((end_s - start_s) * self.rate_hz).round() as usize);
        self.signal
            .iter()
            .skip(first)
            .take(count)
            .map(|&value| if value.is_nan() { 0.0 } else { value })
            .collect()
    }
}
