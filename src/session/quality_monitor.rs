//! Runs the quality stage over the last few seconds, so that a screen shows the faults that a result would.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::analysis::quality::{self, CheckFault, Effect, Fault, Finding, QualityLimits};
use crate::analysis::{
    EmgTrack, Focus, Instructions, Meter, Requirements, ScreenedTrial, SessionContext, SetAside, TrialResult,
    Turn, Zero,
};
use crate::signal::{Channel, ChannelInfo, ChannelKind, Recording, Unit, stats};

/// Long enough for a slow pulse to show its rhythm.
const LOOK_BACK_S: f64 = 9.0;
/// A fault that ended longer ago is over.
const RECENT_S: f64 = 2.5;
/// Looking takes time, so EMG that was sound waits this long for its next look, unless it has gone flat.
const SOUND_EMG_INTERVAL_S: f64 = 2.0;
/// An idle dynamometer that reads more than this needs looking at.
const MOST_IDLE_N: f64 = 20.0;

/// What a screen says of a channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum SignalState {
    /// There has not yet been a second to judge.
    #[default]
    Unknown,
    Good,
    Corrected(Fault),
    Faulty(CheckFault),
}

impl SignalState {
    /// The state that the gravest of one channel's findings gives.
    pub(super) fn of<'a>(findings: impl Iterator<Item = &'a Finding>) -> Self {
        match findings.max_by_key(|finding| finding.effect) {
            None => Self::Good,
            Some(finding) if finding.effect == Effect::Corrected => Self::Corrected(finding.fault),
            Some(finding) => Self::Faulty(CheckFault::of(finding.fault)),
        }
    }

    /// What a finished trial found on a channel.
    pub(super) fn in_result(result: &TrialResult, channel: &str) -> Self {
        let checked = result
            .signal_check
            .iter()
            .flat_map(|check| &check.channels)
            .find(|checked| checked.name == channel);
        match checked.and_then(|checked| checked.faults.first()) {
            Some(&fault) => Self::Faulty(fault),
            None => Self::of(result.quality.iter().filter(|finding| finding.channel == channel)),
        }
    }

    pub(crate) fn fault(self) -> Option<Fault> {
        match self {
            Self::Unknown | Self::Good => None,
            Self::Corrected(fault) => Some(fault),
            Self::Faulty(fault) => Some(fault.fault()),
        }
    }

    /// A few words, unless all is well.
    pub(crate) fn trouble(self) -> Option<String> {
        match self {
            Self::Unknown | Self::Good => None,
            Self::Corrected(fault) => Some(format!("{fault}, {}", fault.correction())),
            Self::Faulty(fault) => Some(fault.to_string()),
        }
    }
}

struct MonitoredChannel {
    info: ChannelInfo,
    samples: VecDeque<f64>,
    unjudged: usize,
    state: SignalState,
}

pub(super) struct QualityMonitor {
    channels: Vec<MonitoredChannel>,
    limits: QualityLimits,
}

impl QualityMonitor {
    pub(super) fn new(infos: &[ChannelInfo], limits: QualityLimits) -> Self {
        let watched = |info: &ChannelInfo| MonitoredChannel {
            info: info.clone(),
            samples: VecDeque::new(),
            unjudged: 0,
            state: SignalState::Unknown,
        };
        Self { channels: infos.iter().map(watched).collect(), limits }
    }

    pub(super) fn push(&mut self, channel: usize, values: &[f64]) {
        let Some(watched) = self.channels.get_mut(channel) else { return };
        watched.samples.extend(values);
        watched.unjudged += values.len();
        let kept = (LOOK_BACK_S * watched.info.rate_hz).ceil() as usize;
        watched.samples.drain(..watched.samples.len().saturating_sub(kept));
    }

    pub(super) fn state(&self, channel: usize) -> SignalState {
        self.channels.get(channel).map_or(SignalState::Unknown, |watched| watched.state)
    }

    /// `turn` is given if the cell is on a lever, where either sign is right.
    pub(super) fn judge(&mut self, zero: Option<Zero>, turn: Option<Turn>) {
        for watched in self.channels.iter_mut().filter(|watched| watched.is_due()) {
            watched.unjudged = 0;
            watched.state = watched.judge(zero, turn, &self.limits);
        }
    }
}

impl MonitoredChannel {
    fn is_due(&self) -> bool {
        let unjudged_s = self.unjudged as f64 / self.info.rate_hz;
        let is_sound_emg = self.info.kind == ChannelKind::Emg
            && matches!(self.state, SignalState::Good | SignalState::Corrected(_));
        if !is_sound_emg {
            return unjudged_s >= 1.0;
        }
        let latest = self.samples.iter().rev().take(self.info.rate_hz as usize / 4);
        let is_flat = stats::extent(latest.copied()).is_none_or(|(low, high)| low == high);
        unjudged_s >= if is_flat { 1.0 } else { SOUND_EMG_INTERVAL_S }
    }

    fn judge(&self, zero: Option<Zero>, turn: Option<Turn>, limits: &QualityLimits) -> SignalState {
        // Whole seconds up to now, so that the newest samples are judged.
        let whole_s = (self.samples.len() as f64 / self.info.rate_hz + 1e-9).floor();
        let surplus = self.samples.len().saturating_sub((whole_s * self.info.rate_hz).round() as usize);
        let channel = Channel::new(self.info.clone(), self.samples.iter().skip(surplus).copied().collect());
        let measured = Meter::measure(&Recording::new(vec![channel]), Requirements::UNCUED, None);
        let instructions = Instructions::new(Requirements::UNCUED, &[]);
        let is_recent = |finding: &&Finding| finding.end_s > whole_s - RECENT_S;
        if let Some(trace) = &measured.force {
            let instructions = Instructions::new(Requirements { turn, ..Requirements::UNCUED }, &[]);
            let force = quality::force::examine(trace, &self.info, &instructions, zero);
            if !force.is_idle() {
                return SignalState::of(force.findings.iter().filter(is_recent));
            }
            // Nobody has been asked to squeeze, so it is no fault that nobody does.
            let idle = stats::median(force.curve.values.iter().copied()).unwrap_or(0.0);
            let is_off_zero = zero.is_none() && trace.unit == Unit::Newton && idle.abs() > MOST_IDLE_N;
            return if is_off_zero { SignalState::Corrected(Fault::Offset) } else { SignalState::Good };
        }
        if self.info.kind != ChannelKind::Emg {
            return SignalState::Unknown;
        }
        let screened =
            ScreenedTrial::new(measured, &instructions, &SessionContext::default(), limits, Focus::Current);
        match screened.measured.emg.first().and_then(fault_of_last_second) {
            Some(fault) => SignalState::Faulty(CheckFault::of(fault)),
            None => SignalState::of(screened.findings.iter().filter(is_recent)),
        }
    }
}

/// A lead that has just come off must show at once, though it is a small part of what was looked at.
fn fault_of_last_second(track: &EmgTrack) -> Option<Fault> {
    match track.qualities.last()?.raw.fault()? {
        SetAside::Flat => Some(Fault::Flat),
        SetAside::Clipped => Some(Fault::Clipped),
        _ => Some(Fault::Gap),
    }
}
