//! Condenses a trial as its samples arrive: windows and an envelope per muscle, and a force trace.

use std::collections::VecDeque;

use super::window::{ChannelWindow, WindowMeter};
use crate::analysis::force::curve::ForceTrace;
use crate::analysis::quality::{CleanSecond, Cleaner, CoarseSpectrum, RawQuality, WindowQuality};
use crate::analysis::{EmgUse, Requirements};
use crate::signal::{
    ChannelInfo, ChannelKind, Conditioner, LEAST_SPECTRAL_RATE_HZ, Mains, Recording, Slicer, stats,
};

pub(crate) const ENVELOPE_RATE_HZ: f64 = 20.0;
const FORCE_TRACE_RATE_HZ: f64 = 100.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct EmgTrack {
    /// Position among the trial's channels.
    pub channel: usize,
    /// The rate after conditioning.
    pub rate_hz: f64,
    /// One of each for every whole second. A signal too slow for a spectrum has no windows.
    pub windows: Vec<ChannelWindow>,
    pub qualities: Vec<WindowQuality>,
    /// RMS at [`ENVELOPE_RATE_HZ`].
    pub envelope: Vec<f32>,
    /// The cleaned samples, kept only where the trial requires them.
    pub signal: Vec<f64>,
    /// The frequency of the hum that was subtracted, if any was.
    pub mains: Option<Mains>,
    /// How far the correction for noise moved its slowing.
    pub noise_correction_nats: f64,
}

impl EmgTrack {
    /// A copy of part of the kept signal, with gaps bridged by zeros.
    pub(crate) fn stretch(&self, start_s: f64, end_s: f64) -> Vec<f64> {
        let first = (start_s * self.rate_hz).round() as usize;
        let count = ((end_s - start_s) * self.rate_hz).round() as usize;
        let samples = self.signal.iter().skip(first).take(count);
        samples.map(|&value| if value.is_nan() { 0.0 } else { value }).collect()
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SampleCounts {
    pub present: u64,
    pub lost: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct MeasuredTrial {
    pub infos: Vec<ChannelInfo>,
    pub tallies: Vec<SampleCounts>,
    pub emg: Vec<EmgTrack>,
    /// The first force channel.
    pub force: Option<ForceTrace>,
    pub notch: Option<Mains>,
}

impl MeasuredTrial {
    pub(crate) fn duration_s(&self) -> f64 {
        let seconds =
            |(info, tally): (&ChannelInfo, &SampleCounts)| (tally.present + tally.lost) as f64 / info.rate_hz;
        self.infos.iter().zip(&self.tallies).map(seconds).fold(0.0, f64::max)
    }

    /// What follows the second `cut_s`, as if the trial had begun then.
    fn since(&self, cut_s: usize) -> Self {
        fn after<T: Copy>(values: &[T], cut_s: usize, rate_hz: f64) -> Vec<T> {
            values.get((cut_s as f64 * rate_hz).round() as usize..).unwrap_or_default().to_vec()
        }
        let track = |track: &EmgTrack| EmgTrack {
            windows: after(&track.windows, cut_s, 1.0),
            qualities: after(&track.qualities, cut_s, 1.0),
            envelope: after(&track.envelope, cut_s, ENVELOPE_RATE_HZ),
            signal: after(&track.signal, cut_s, track.rate_hz),
            ..*track
        };
        let trace = |trace: &ForceTrace| ForceTrace {
            values: after(&trace.values, cut_s, trace.rate_hz),
            zero_shares: after(&trace.zero_shares, cut_s, trace.rate_hz),
            ..*trace
        };
        let tally = |(info, tally): (&ChannelInfo, &SampleCounts)| SampleCounts {
            present: (tally.present + tally.lost)
                .saturating_sub((cut_s as f64 * info.rate_hz).round() as u64),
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

/// Turns one muscle's cleaned seconds into its track.
struct TrackBuilder {
    windows: WindowMeter,
    keeps_signal: bool,
}

/// What a [`TrackBuilder`] carries from one second to the next.
#[derive(Clone)]
struct CarryOver {
    raw_qualities: VecDeque<RawQuality>,
    envelope_steps: Slicer,
}

impl TrackBuilder {
    fn add(&mut self, second: &CleanSecond<'_>, carry_over: &mut CarryOver, track: &mut EmgTrack) {
        let raw = carry_over.raw_qualities.pop_front().unwrap_or_default();
        if second.is_whole && track.rate_hz >= LEAST_SPECTRAL_RATE_HZ {
            let (window, spectrum) = self.windows.measure(second.samples, raw);
            track.windows.push(window);
            track.qualities.push(WindowQuality::of(second, raw, spectrum));
        } else if second.is_whole && track.rate_hz >= ENVELOPE_RATE_HZ {
            track.qualities.push(WindowQuality::of(second, raw, CoarseSpectrum::default()));
        }
        carry_over.envelope_steps.push(second.samples, |step| {
            track.envelope.push(stats::mean_square(step).map_or(f32::NAN, |power| power.sqrt() as f32));
        });
        if self.keeps_signal {
            track.signal.extend_from_slice(second.samples);
        }
        track.mains = second.mains.or(track.mains);
    }
}

struct EmgStream {
    raw_seconds: Slicer,
    conditioner: Conditioner,
    conditioned: Vec<f64>,
    cleaner: Cleaner,
    builder: TrackBuilder,
    carry_over: CarryOver,
}

impl EmgStream {
    fn new(info: &ChannelInfo, requirements: Requirements, notch: Option<Mains>) -> Self {
        let conditioner = Conditioner::new(info, None);
        let rate_hz = conditioner.rate_hz();
        Self {
            raw_seconds: Slicer::new(info.rate_hz),
            conditioner,
            conditioned: Vec::new(),
            cleaner: Cleaner::new(rate_hz, notch),
            builder: TrackBuilder {
                windows: WindowMeter::new(rate_hz),
                keeps_signal: requirements.emg == EmgUse::Samples,
            },
            carry_over: CarryOver {
                raw_qualities: VecDeque::new(),
                envelope_steps: Slicer::new(rate_hz / ENVELOPE_RATE_HZ),
            },
        }
    }

    fn push(&mut self, values: &[f64], track: &mut EmgTrack) {
        for block in values.chunks(8192) {
            self.raw_seconds
                .push(block, |second| self.carry_over.raw_qualities.push_back(RawQuality::of(second)));
            self.conditioner.push(block, &mut self.conditioned);
            self.clean(track);
        }
    }

    fn clean(&mut self, track: &mut EmgTrack) {
        self.cleaner.push(&self.conditioned, |second| self.builder.add(&second, &mut self.carry_over, track));
        self.conditioned.clear();
    }

    /// Adds the seconds that the cleaner has not settled to a track, and goes on as if it had not.
    fn add_unsettled(&mut self, track: &mut EmgTrack) {
        let mut carry_over = self.carry_over.clone();
        self.cleaner.unsettled(|second| self.builder.add(&second, &mut carry_over, track));
    }
}

/// What it measures does not depend on how the samples were split into pushes.
pub(crate) struct Meter {
    /// Its EMG runs up to half a minute behind, as the cleaner looks ahead.
    settled: MeasuredTrial,
    streams: Vec<EmgStream>,
    force_steps: Slicer,
}

impl Meter {
    pub(crate) fn new(infos: &[ChannelInfo], requirements: Requirements, notch: Option<Mains>) -> Self {
        let of_kind = |kind| infos.iter().enumerate().filter(move |(_, info)| info.kind == kind);
        let start_emg = |(channel, info): (usize, &ChannelInfo)| {
            let stream = EmgStream::new(info, requirements, notch);
            (EmgTrack { channel, rate_hz: stream.conditioner.rate_hz(), ..EmgTrack::default() }, stream)
        };
        let (emg, streams) = of_kind(ChannelKind::Emg).map(start_emg).unzip();
        let force = of_kind(ChannelKind::Force).next().map(|(channel, info)| ForceTrace {
            channel,
            unit: info.standard_unit().0,
            rate_hz: info.rate_hz.min(FORCE_TRACE_RATE_HZ),
            values: Vec::new(),
            zero_shares: Vec::new(),
        });
        let samples_per_point =
            force.as_ref().map_or(1.0, |trace| infos[trace.channel].rate_hz / trace.rate_hz);
        let tallies = vec![SampleCounts::default(); infos.len()];
        Self {
            force_steps: Slicer::new(samples_per_point),
            settled: MeasuredTrial { infos: infos.to_vec(), tallies, emg, force, notch },
            streams,
        }
    }

    /// Measures a whole recording at once.
    pub(crate) fn measure(
        recording: &Recording,
        requirements: Requirements,
        notch: Option<Mains>,
    ) -> MeasuredTrial {
        let mut meter = Self::new(&recording.infos(), requirements, notch);
        for (position, channel) in recording.channels.iter().enumerate() {
            meter.push(position, &channel.samples);
        }
        meter.finish()
    }

    /// `values` are in the channel's own unit.
    pub(crate) fn push(&mut self, channel: usize, values: &[f64]) {
        let MeasuredTrial { infos, tallies, emg, force, .. } = &mut self.settled;
        let Some(tally) = tallies.get_mut(channel) else { return };
        let lost = values.iter().filter(|value| value.is_nan()).count() as u64;
        tally.present += values.len() as u64 - lost;
        tally.lost += lost;
        if let Some(trace) = force.as_mut().filter(|trace| trace.channel == channel) {
            let factor = infos[channel].standard_unit().1;
            self.force_steps.push(values, |step| {
                let present = step.iter().copied().filter(|value| value.is_finite());
                let zero_share = stats::mean(present.clone().map(|value| f64::from(value == 0.0)));
                trace.values.push(stats::mean(present).map_or(f64::NAN, |mean| mean * factor));
                trace.zero_shares.push(zero_share.unwrap_or(0.0) as f32);
            });
        }
        if let Some(position) = emg.iter().position(|track| track.channel == channel) {
            self.streams[position].push(values, &mut emg[position]);
        }
    }

    pub(crate) fn duration_s(&self) -> f64 {
        self.settled.duration_s()
    }

    /// The force so far, and its channel.
    pub(crate) fn force(&self) -> Option<(&ForceTrace, &ChannelInfo)> {
        let trace = self.settled.force.as_ref()?;
        Some((trace, &self.settled.infos[trace.channel]))
    }

    /// The trial as it would be if it ended now. Of a long one, about the last `look_back_s`, which is over 30.
    pub(crate) fn so_far(&mut self, look_back_s: usize) -> MeasuredTrial {
        let mut measured = self.settled.since((self.duration_s() as usize).saturating_sub(look_back_s));
        for (track, stream) in measured.emg.iter_mut().zip(&mut self.streams) {
            stream.add_unsettled(track);
        }
        measured
    }

    pub(crate) fn finish(mut self) -> MeasuredTrial {
        for (track, stream) in self.settled.emg.iter_mut().zip(&mut self.streams) {
            stream.conditioner.finish(&mut stream.conditioned);
            stream.clean(track);
            stream.add_unsettled(track);
        }
        self.settled
    }
}
