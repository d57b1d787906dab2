//! A board on a pseudo-terminal, so that demos and tests take the same path as real recordings.

mod mishaps;
mod person;
mod pty;
mod replay;
mod runner;

use strum::{Display, EnumIter, EnumString};

pub(crate) use person::Person;
pub(crate) use replay::Replay;
pub(crate) use runner::{Emulator, Options};

use super::{DeviceError, DeviceKind, Effort};
use crate::signal::{ChannelInfo, Scale};

/// The board's side of a wire protocol.
pub(crate) trait Firmware: Send {
    /// The host has opened the port, which restarts most boards.
    fn reset(&mut self, wire: &mut Vec<u8>);

    fn receive(&mut self, bytes: &[u8], wire: &mut Vec<u8>);

    /// `None` while the board is idle.
    fn streaming_rate_hz(&self) -> Option<f64>;

    /// Sends one sample of each of the [`Signals`], in their units. `NaN` is a sample to lose.
    fn sample(&mut self, values: &[f64], wire: &mut Vec<u8>);

    /// Sends whatever is waiting for a packet to fill.
    fn flush(&mut self, _wire: &mut Vec<u8>) {}
}

/// Whatever is attached to the board's inputs.
pub(crate) trait Subject: Send {
    fn signals(&self) -> Signals;

    /// The next sample of each signal at `rate_hz`, or `None` at the end.
    fn next_frame(&mut self, rate_hz: f64, effort: &Effort) -> Option<&[f64]>;

    fn follows_cues(&self) -> bool;
}

#[derive(Clone, Debug)]
pub(crate) struct Signals {
    pub channels: Vec<Signal>,
    pub rate_hz: f64,
    pub simulated: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Signal {
    pub info: ChannelInfo,
    pub range: (f64, f64),
    pub whole_numbers: bool,
}

/// Trouble to rehearse. Electrode faults affect the simulated person's last EMG channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, EnumIter)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Fault {
    FlatLead,
    Mains,
    Noise,
    Weak,
    Clipping,
    /// The sensor gives only the smoothed amplitude.
    Envelope,
    Rectified,
    /// The cable swings.
    Sway,
    Heartbeat,
    /// A wild force reading every few seconds.
    ForceSpike,
    /// The load cell reads no more than 200 N.
    ForceSaturated,
    /// It reads 80 N with no load.
    ForceOffset,
    /// A hand leans on it for the first few seconds of rest, while it is zeroed.
    HandOnHandle,
    ForceInverted,
    /// It reads a thousand times too much, as when grams are called kilograms.
    ForceImplausible,
    ForceDead,
    /// A second of readings is lost in each grip. Most boards then lose their other channels too.
    ForceGap,
    /// A few bytes on the wire are damaged every second.
    Corruption,
    /// The board ignores the host for two seconds after the port opens.
    SlowBoot,
}

impl Signals {
    /// The `record` flags that these signals need on a kind of board.
    pub(crate) fn flags(&self, kind: DeviceKind) -> String {
        let names =
            self.channels.iter().map(|channel| channel.info.plain_name()).collect::<Vec<_>>().join(",");
        match kind {
            DeviceKind::Native => format!("--device {kind}"),
            DeviceKind::Text => format!("--device {kind} --rate {} --channels {names}", self.rate_hz),
            _ => format!("--device {kind} --channels {names}"),
        }
    }

    /// How each signal maps onto a board's codes. Voltages take the board's own scale, if it has one.
    pub(crate) fn scales(
        &self,
        inputs: usize,
        bits: u8,
        millivolts: Option<Scale>,
    ) -> Result<Vec<Scale>, DeviceError> {
        if self.channels.len() > inputs {
            return Err(DeviceError::Setup(format!(
                "this board has {inputs} inputs, too few for {} channels",
                self.channels.len()
            )));
        }
        let scale = |signal: &Signal| match millivolts.zip(signal.info.unit.millivolts()) {
            Some((scale, per_unit)) => Scale { factor: scale.factor / per_unit, ..scale },
            None => signal.fitted_scale(bits),
        };
        Ok(self.channels.iter().map(scale).collect())
    }

    /// EMG channels whose values are codes of this many bits.
    #[cfg(test)]
    pub(crate) fn counting(channels: usize, bits: u8) -> Self {
        let info = |n| ChannelInfo::from_plain_name(&format!("emg_{n}_counts"), 1000.0).unwrap();
        let channels = (0..channels).map(|n| Signal {
            info: info(n),
            range: (0.0, f64::from((1 << bits) - 1)),
            whole_numbers: true,
        });
        Self { channels: channels.collect(), rate_hz: 1000.0, simulated: true }
    }
}

impl Signal {
    /// Spreads the signal over an ADC's codes. Whole numbers that fit pass unchanged.
    pub(crate) fn fitted_scale(&self, bits: u8) -> Scale {
        let ((low, high), top_code) = (self.range, f64::from((1u32 << bits) - 1));
        if self.whole_numbers && low >= 0.0 && high <= top_code {
            return Scale::IDENTITY;
        }
        let exact = high <= low || (self.whole_numbers && high - low <= top_code);
        let factor = if exact { 1.0 } else { (high - low) / top_code };
        Scale { zero: 0.0 - low / factor, factor }
    }
}

/// The code an ADC gives for a value: rounded, and clipped at the rails.
pub(crate) fn quantise(value: f64, scale: Scale, bits: u8) -> u32 {
    (scale.to_raw(value).round() as u32).min((1 << bits) - 1)
}
