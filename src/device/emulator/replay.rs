//! A recording played into the emulated board.

use super::side_channel::Effort;
use super::{Signal, SignalSource, Signals};
use crate::device::DeviceError;
use crate::signal::{Channel, ChannelKind, Recording, resample, stats};

pub(crate) struct Replay {
    channels: Vec<Channel>,
    simulated: bool,
    /// The channels at the rate the board last asked for.
    columns: Vec<Vec<f64>>,
    columns_rate_hz: f64,
    position: usize,
    frame: Vec<f64>,
}

impl Replay {
    pub(crate) fn new(recording: Recording) -> Result<Self, DeviceError> {
        let Recording { mut channels, simulated, .. } = recording;
        channels.retain(|channel| channel.info.kind != ChannelKind::Other);
        if channels.is_empty() {
            return Err(DeviceError::Setup("the recording has no EMG or force channel to replay".into()));
        }
        Ok(Self {
            channels,
            simulated,
            columns: Vec::new(),
            columns_rate_hz: 0.0,
            position: 0,
            frame: Vec::new(),
        })
    }
}

impl SignalSource for Replay {
    fn signals(&self) -> Signals {
        let signal = |channel: &Channel| Signal {
            info: channel.info.clone(),
            range: stats::extent(channel.samples.iter().copied()).unwrap_or_default(),
            whole_numbers: channel.samples.iter().all(|value| value.is_nan() || value.fract() == 0.0),
        };
        let rate_hz = self.channels.iter().map(|channel| channel.info.rate_hz).fold(0.0, f64::max);
        Signals { channels: self.channels.iter().map(signal).collect(), rate_hz, simulated: self.simulated }
    }

    fn next_frame(&mut self, rate_hz: f64, _: &Effort) -> Option<&[f64]> {
        if rate_hz != self.columns_rate_hz {
            self.columns =
                self.channels.iter().map(|c| resample(&c.samples, c.info.rate_hz, rate_hz)).collect();
            self.position =
                (self.position as f64 * rate_hz / self.columns_rate_hz.max(f64::MIN_POSITIVE)) as usize;
            self.columns_rate_hz = rate_hz;
        }
        self.frame.clear();
        for column in &self.columns {
            self.frame.push(*column.get(self.position)?);
        }
        self.position += 1;
        Some(&self.frame)
    }

    fn follows_cues(&self) -> bool {
        false
    }
}
