//! What a subject gives, and how that maps onto an ADC's codes.

use crate::device::{DeviceError, DeviceKind};
use crate::signal::{ChannelInfo, Scale};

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
            None => signal.scale_for_bits(bits),
        };
        Ok(self.channels.iter().map(scale).collect())
    }

    /// EMG channels whose values are codes of this many bits.
    #[cfg(test)]
    pub(crate) fn in_counts(channels: usize, bits: u8) -> Self {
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
    pub(crate) fn scale_for_bits(&self, bits: u8) -> Scale {
        let (low, high) = self.range;
        let top_code = f64::from((1u32 << bits) - 1);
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

/// A real board loses whole frames, so one missing value takes the others with it.
pub(crate) fn is_lost(frame: &[f64]) -> bool {
    frame.iter().any(|value| value.is_nan())
}

/// One code for each of a board's inputs. Those with nothing on them read mid-range.
pub(crate) fn codes(frame: &[f64], scales: &[Scale], inputs: usize, bits: u8) -> Vec<u16> {
    let mut codes: Vec<u16> =
        frame.iter().zip(scales).map(|(&value, &scale)| quantise(value, scale, bits) as u16).collect();
    codes.resize(inputs, 1 << (bits - 1));
    codes
}
