//! The command line's options, for the library. Start from `default()`, and set what differs.

use super::Error;
use crate::analysis::Method;
use crate::error::ArgumentError;
use crate::features::FeatureSet;
use crate::features::table::Request;
use crate::formats;
use crate::signal::{ChannelKind, Mains, RATE_RANGE_HZ, Unit};

const WINDOW_RANGE_S: std::ops::RangeInclusive<f64> = 0.001..=3600.0;
const PACKET_LEVELS: std::ops::RangeInclusive<u32> = 2..=8;

/// Answers to what a file may leave open. Each overrides the file.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Samples per second.
    pub rate_hz: Option<f64>,
    /// The EMG channels, by name or by number from 1.
    pub emg: Vec<String>,
    /// The force channel, likewise.
    pub force: Option<String>,
    /// The unit of the EMG channels.
    pub emg_unit: Option<Unit>,
    /// The unit of the force channel.
    pub force_unit: Option<Unit>,
    /// The unit of the time column: `s`, `ms`, `us` or `min`.
    pub time_unit: Option<String>,
    /// Whether `1,234` is a decimal.
    pub decimal_comma: Option<bool>,
    /// Which block, run or sheet to read, from 1.
    pub block: Option<usize>,
    /// The text's encoding, such as `windows-1251`.
    pub encoding: Option<String>,
}

impl ReadOptions {
    pub(super) fn checked(&self) -> Result<formats::ReadOptions, Error> {
        if let Some(rate_hz) = self.rate_hz.filter(|rate_hz| !RATE_RANGE_HZ.contains(rate_hz)) {
            return Err(Error::of(ArgumentError::Rate(rate_hz)));
        }
        for (unit, kind) in [(self.emg_unit, ChannelKind::Emg), (self.force_unit, ChannelKind::Force)] {
            if let Some(unit) = unit.filter(|unit| !unit.suits(kind)) {
                return Err(Error::of(ArgumentError::Unit(unit, kind)));
            }
        }
        let time_unit =
            |name: &String| name.parse().map_err(|_| Error::of(ArgumentError::TimeUnit(name.clone())));
        let encoding = |name: &String| {
            encoding_rs::Encoding::for_label_no_replacement(name.as_bytes())
                .ok_or_else(|| Error::of(ArgumentError::Encoding(name.clone())))
        };
        Ok(formats::ReadOptions {
            rate_hz: self.rate_hz,
            emg: self.emg.clone(),
            force: self.force.clone(),
            emg_unit: self.emg_unit,
            force_unit: self.force_unit,
            time_unit: self.time_unit.as_ref().map(time_unit).transpose()?,
            decimal_comma: self.decimal_comma,
            block: self.block,
            encoding: self.encoding.as_ref().map(encoding).transpose()?,
            ..formats::ReadOptions::default()
        })
    }
}

/// How a recording is analysed.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct AnalysisOptions {
    /// Which features decide. Each method has a built-in fatigue model.
    pub method: Method,
    /// Hum is removed without a notch, and with less harm to the spectrum.
    pub notch: Option<Mains>,
    /// The efforts were all-out, so they are judged as those of a guided test are.
    pub maximal: bool,
}

/// How a recording is cut into windows of features.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct WindowOptions {
    /// `None` takes the set's own length.
    pub window_s: Option<f64>,
    /// From one window's start to the next. With `None` they do not overlap.
    pub step_s: Option<f64>,
    /// Skip filtering, resampling and unit conversion.
    pub raw: bool,
    /// Filter out mains hum.
    pub notch: Option<Mains>,
    /// Such as `db4` or `sym8`. `None` takes the set's own.
    pub wavelet: Option<String>,
    /// The depth of packet energies, from 2 to 8. `None` is 4.
    pub level: Option<u32>,
}

impl WindowOptions {
    pub(super) fn checked(&self, set: FeatureSet) -> Result<Request, Error> {
        let mut request = Request { raw: self.raw, notch: self.notch, ..Request::of(set) };
        request.window_s = self.window_s.unwrap_or(request.window_s);
        request.step_s = self.step_s.unwrap_or(request.window_s);
        request.options.level = self.level.unwrap_or(request.options.level);
        if !WINDOW_RANGE_S.contains(&request.window_s) || !WINDOW_RANGE_S.contains(&request.step_s) {
            return Err(Error::of(ArgumentError::Window));
        }
        if !PACKET_LEVELS.contains(&request.options.level) {
            return Err(Error::of(ArgumentError::Level));
        }
        if let Some(name) = &self.wavelet {
            request.options.wavelet =
                Some(name.parse().map_err(|_| Error::of(ArgumentError::Wavelet(name.clone())))?);
        }
        Ok(request)
    }
}
