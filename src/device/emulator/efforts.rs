//! Real efforts that answer a session's cues, so that any protocol can be run on recordings.

use super::side_channel::Effort;
use super::{Replay, SignalSource, Signals};
use crate::device::DeviceError;
use crate::signal::{Channel, ChannelKind, Recording, resample, stats};

/// An effort is played from this long before its onset, which keeps the foot of its rise.
const LEAD_S: f64 = 0.3;
const SHORTEST_REST_S: f64 = 1.0;
/// Later in a long rest, a hand may already be taking up slack.
const LONGEST_REST_S: f64 = 4.0;
/// An onset is found a little early.
const ONSET_DOUBT_S: f64 = 0.25;

/// A recording that opens with a rest.
pub(crate) struct RecordedEffort {
    channels: Vec<Channel>,
    onset_s: f64,
    simulated: bool,
}

impl RecordedEffort {
    /// `onset_s` is that of its first effort, if it has one.
    pub(crate) fn new(name: &str, recording: Recording, onset_s: Option<f64>) -> Result<Self, DeviceError> {
        let onset_s = onset_s.ok_or_else(|| DeviceError::Setup(format!("{name} holds no effort")))?;
        if onset_s < SHORTEST_REST_S - ONSET_DOUBT_S {
            return Err(DeviceError::Setup(format!(
                "{name} must open with {SHORTEST_REST_S} s of rest, and its effort starts after {onset_s:.1} s"
            )));
        }
        let mut channels = recording.channels;
        channels.retain(|channel| channel.info.kind != ChannelKind::Other);
        Ok(Self { channels, onset_s, simulated: recording.simulated })
    }

    fn rest_s(&self) -> f64 {
        (self.onset_s - LEAD_S).min(LONGEST_REST_S)
    }

    fn resting_levels(&self) -> Vec<f64> {
        let level = |channel: &Channel| {
            let resting = channel.samples.iter().take((self.rest_s() * channel.info.rate_hz) as usize);
            stats::median(resting.copied()).unwrap_or(0.0)
        };
        self.channels.iter().map(level).collect()
    }

    fn has_the_channels_of(&self, other: &Self) -> bool {
        let kinds_and_units = |effort: &Self| -> Vec<_> {
            effort.channels.iter().map(|channel| (channel.info.kind, channel.info.unit)).collect()
        };
        kinds_and_units(self) == kinds_and_units(other)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ReplayState {
    Resting,
    Working,
}

pub(crate) struct Efforts {
    efforts: Vec<RecordedEffort>,
    signals: Signals,
    answered_cues: usize,
    state: ReplayState,
    /// Time since the last change of cue.
    elapsed_s: f64,
    /// Which effort's channels these are, at which rate.
    columns_of: Option<(usize, f64)>,
    columns: Vec<Vec<f64>>,
    frame: Vec<f64>,
}

impl Efforts {
    pub(crate) fn new(mut efforts: Vec<RecordedEffort>) -> Result<Self, DeviceError> {
        let Some(first) = efforts.first() else {
            return Err(DeviceError::Setup("there is no effort".into()));
        };
        if let Some(position) = efforts.iter().position(|effort| !effort.has_the_channels_of(first)) {
            return Err(DeviceError::Setup(format!(
                "file {} has other channels or units than the first, and one board must play them all",
                position + 1
            )));
        }
        // One board has one zero, so every file is moved to the first one's.
        let zeros = first.resting_levels();
        let mut all = first.channels.clone();
        for effort in &mut efforts[1..] {
            let levels = effort.resting_levels();
            for (position, channel) in effort.channels.iter_mut().enumerate() {
                for sample in &mut channel.samples {
                    *sample += zeros[position] - levels[position];
                }
                all[position].samples.extend(&channel.samples);
            }
        }
        let simulated = efforts.iter().any(|effort| effort.simulated);
        Ok(Self {
            signals: Replay::new(Recording { simulated, ..Recording::new(all) })?.signals(),
            efforts,
            answered_cues: 0,
            state: ReplayState::Resting,
            elapsed_s: 0.0,
            columns_of: None,
            columns: Vec::new(),
            frame: Vec::new(),
        })
    }

    fn receive(&mut self, cue: &Effort) {
        let asked = match cue {
            Effort::Grip(_) | Effort::Turn(_) | Effort::Movement(_) => ReplayState::Working,
            Effort::Rest | Effort::Unprompted | Effort::Hang(_) => ReplayState::Resting,
        };
        if asked != self.state {
            self.state = asked;
            self.elapsed_s = 0.0;
            self.answered_cues += usize::from(asked == ReplayState::Working);
        }
    }
}

impl SignalSource for Efforts {
    fn signals(&self) -> Signals {
        self.signals.clone()
    }

    fn next_frame(&mut self, rate_hz: f64, cue: &Effort) -> Option<&[f64]> {
        self.receive(cue);
        let turn = self.answered_cues.saturating_sub(1) % self.efforts.len();
        let effort = &self.efforts[turn];
        if self.columns_of != Some((turn, rate_hz)) {
            let resampled = |channel: &Channel| resample(&channel.samples, channel.info.rate_hz, rate_hz);
            self.columns = effort.channels.iter().map(resampled).collect();
            self.columns_of = Some((turn, rate_hz));
        }
        let step = (self.elapsed_s * rate_hz).round() as usize;
        self.elapsed_s += 1.0 / rate_hz;
        let in_effort = ((effort.onset_s - LEAD_S) * rate_hz) as usize + step;
        let has_more = self.columns.iter().all(|column| in_effort < column.len());
        let position = if self.state == ReplayState::Working && has_more {
            in_effort
        } else {
            to_and_fro(step, (effort.rest_s() * rate_hz) as usize)
        };
        self.frame.clear();
        self.frame
            .extend(self.columns.iter().map(|column| column.get(position).copied().unwrap_or(f64::NAN)));
        Some(&self.frame)
    }

    fn follows_cues(&self) -> bool {
        true
    }
}

/// Goes forwards and then backwards through `length` samples, so that a repeated rest has no seam.
fn to_and_fro(step: usize, length: usize) -> usize {
    let last = length.saturating_sub(1).max(1);
    last - (step % (2 * last)).abs_diff(last)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::{ChannelInfo, Unit};

    /// At 10 Hz: 2 s at `zero`, then 1 s at `zero + force`.
    fn effort(zero: f64, force: f64, unit: Unit) -> RecordedEffort {
        let samples = (0..30).map(|index| if index < 20 { zero } else { zero + force }).collect();
        let channel = Channel::new(ChannelInfo::new("force", ChannelKind::Force, unit, 10.0), samples);
        RecordedEffort::new("grip.csv", Recording::new(vec![channel]), Some(2.0)).unwrap()
    }

    #[test]
    fn each_cue_gets_the_next_effort_on_one_zero_until_relax_or_its_end() {
        let mut subject =
            Efforts::new(vec![effort(5.0, 100.0, Unit::Newton), effort(-40.0, 200.0, Unit::Newton)]).unwrap();
        let mut play = |cue: Effort, frames: usize| -> Vec<f64> {
            (0..frames).map(|_| subject.next_frame(10.0, &cue).unwrap()[0]).collect()
        };
        assert_eq!(play(Effort::Rest, 100), [5.0; 100]);
        assert_eq!(play(Effort::Grip(1.0), 5), [5.0, 5.0, 5.0, 105.0, 105.0]);
        assert_eq!(play(Effort::Rest, 2), [5.0; 2]);
        assert_eq!(play(Effort::Grip(1.0), 15)[11..], [205.0, 205.0, 5.0, 5.0]);
        play(Effort::Rest, 1);
        assert_eq!(play(Effort::Grip(0.5), 4)[3], 105.0);
    }

    #[test]
    fn files_that_cannot_answer_cues_are_refused_with_the_cause() {
        let refusal =
            |onset_s| RecordedEffort::new("a.csv", Recording::new(Vec::new()), onset_s).err().unwrap();
        assert!(refusal(None).to_string().contains("a.csv holds no effort"));
        assert!(refusal(Some(0.2)).to_string().contains("must open with 1 s of rest"));
        let mixed = Efforts::new(vec![effort(0.0, 9.0, Unit::Newton), effort(0.0, 9.0, Unit::Counts)]);
        assert!(mixed.err().unwrap().to_string().contains("file 2 has other channels or units"));
    }
}
