//! One second of one EMG channel: its condition and its features.

use serde::{Deserialize, Serialize};
use strum::{Display, EnumString};

use crate::features::{CoefficientEntropy, Extractor, FatigueSigns, PacketEnergy, Spectral, SpectralIndices};
use crate::signal::stats;

/// One value per name of [`FatigueSigns`].
pub(crate) type Signs = [f32; FatigueSigns::COUNT];

pub(crate) const BANDS: usize = 16;
const MOST_MISSING: f64 = 0.05;
const MOST_CLIPPED: f64 = 0.10;
/// With fewer distinct levels than this, many samples share the extremes without any clipping.
const LEVELS_TO_JUDGE_CLIPPING: f64 = 24.0;

/// Why a window takes no part in a fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display, EnumString)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub(crate) enum SetAside {
    Gap,
    Clipped,
    Flat,
    /// The channel carries only the smoothed amplitude, which has no spectrum.
    Envelope,
    Outlier,
}

/// What the model makes of a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum MuscleState {
    Fresh,
    Unsure,
    Fatigued,
}

impl MuscleState {
    pub(crate) fn of(fatigue_probability: f64) -> Self {
        match fatigue_probability {
            p if p >= 0.65 => Self::Fatigued,
            p if p <= 0.35 => Self::Fresh,
            _ => Self::Unsure,
        }
    }
}

/// The state of the raw samples, before filtering hides it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RawCondition {
    pub missing_share: f64,
    pub clipped_share: f64,
    pub flat: bool,
    /// In the channel's own unit.
    pub deviation: f64,
}

impl RawCondition {
    /// Clipping shows as samples piled up at the extremes, so the ADC's range need not be known.
    pub(crate) fn of(raw: &[f64]) -> Self {
        let share = |count: usize| count as f64 / raw.len().max(1) as f64;
        let missing_share = share(raw.iter().filter(|value| value.is_nan()).count());
        let (low, high) = stats::extent(raw.iter().copied()).unwrap_or_default();
        let steps = raw.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|&step| step > 0.0);
        let finest_step = steps.fold(f64::INFINITY, f64::min);
        let margin = (high - low) * 0.002;
        let extreme = raw.iter().filter(|&&value| value >= high - margin || value <= low + margin).count();
        let judged = high - low >= LEVELS_TO_JUDGE_CLIPPING * finest_step;
        let clipped_share = if judged { share(extreme.saturating_sub(2)) } else { 0.0 };
        let deviation = stats::deviation(raw.iter().copied().filter(|value| !value.is_nan())).unwrap_or(0.0);
        Self { missing_share, clipped_share, flat: high == low, deviation }
    }

    pub(crate) fn fault(self) -> Option<SetAside> {
        let faults = [
            (self.missing_share > MOST_MISSING, SetAside::Gap),
            (self.flat, SetAside::Flat),
            (self.clipped_share > MOST_CLIPPED, SetAside::Clipped),
        ];
        faults.into_iter().find_map(|(present, fault)| present.then_some(fault))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ChannelWindow {
    pub set_aside: Option<SetAside>,
    pub clipped_share: f32,
    /// Before filtering, in the channel's own unit.
    pub raw_deviation: f32,
    pub rms: f64,
    pub indices: SpectralIndices,
    pub band_shares: [f32; BANDS],
    pub wce: [f32; BANDS],
    pub signs: Signs,
}

impl ChannelWindow {
    /// An outlier is kept out of fits, but it is still a measurement.
    pub(crate) fn is_measured(&self) -> bool {
        matches!(self.set_aside, None | Some(SetAside::Outlier))
    }

    /// The geometric mean of median frequency, harmonic mean frequency and turn rate: steadier than any one.
    pub(crate) fn pace(&self) -> f64 {
        (self.indices.mdf_hz * f64::from(self.signs[0] + self.signs[1]).exp()).cbrt()
    }

    /// Bands 2 to 8 over band 1, as logarithms: what outlier rejection looks at.
    pub(crate) fn log_ratios(&self) -> Vec<f64> {
        let log = |share: f32| f64::from(share).max(1e-12).ln();
        self.band_shares[1..BANDS / 2].iter().map(|&share| log(share) - log(self.band_shares[0])).collect()
    }
}

/// A window as it is stored and reviewed.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct WindowRecord {
    /// Position among the trial's channels.
    pub channel: usize,
    /// Windows last one second and start on whole seconds.
    pub start_s: u32,
    pub window: ChannelWindow,
    /// The change from baseline that the model saw; only inside the main contraction.
    pub change: Option<Signs>,
    pub fatigue_probability: Option<f64>,
}

pub(crate) struct WindowMeter {
    spectral: Spectral,
    energy: PacketEnergy,
    entropy: CoefficientEntropy,
    signs: FatigueSigns,
    filled: Vec<f64>,
    values: Vec<f64>,
}

impl WindowMeter {
    pub(crate) fn new(rate_hz: f64) -> Self {
        Self {
            spectral: Spectral::new(rate_hz, rate_hz.ceil() as usize),
            energy: PacketEnergy::default(),
            entropy: CoefficientEntropy::default(),
            signs: FatigueSigns::new(rate_hz),
            filled: Vec::new(),
            values: Vec::new(),
        }
    }

    /// A short gap is bridged with zeros, the mean of a high-passed signal.
    pub(crate) fn measure(&mut self, conditioned: &[f64], raw: RawCondition) -> ChannelWindow {
        self.filled.clear();
        self.filled.extend(conditioned.iter().map(|&value| if value.is_nan() { 0.0 } else { value }));
        let mut bands = |extractor: &mut dyn Extractor| {
            self.values.clear();
            extractor.extract(&self.filled, &mut self.values);
            std::array::from_fn(|band| self.values[band] as f32)
        };
        ChannelWindow {
            band_shares: bands(&mut self.energy),
            wce: bands(&mut self.entropy),
            set_aside: raw.fault(),
            clipped_share: raw.clipped_share as f32,
            raw_deviation: raw.deviation as f32,
            rms: stats::mean(self.filled.iter().map(|value| value * value)).unwrap_or(0.0).sqrt(),
            indices: self.spectral.indices(&self.filled),
            signs: self.signs.measure(&self.filled),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    #[test]
    fn gaps_flat_lines_and_clipping_are_told_apart() {
        let fault = |change: fn(usize, f64) -> f64| {
            let raw: Vec<f64> =
                noise(1, 1000).into_iter().enumerate().map(|(i, value)| change(i, value)).collect();
            RawCondition::of(&raw).fault()
        };
        assert_eq!(fault(|_, value| value), None);
        assert_eq!(fault(|i, value| if i < 20 { f64::NAN } else { value }), None);
        assert_eq!(fault(|i, value| if i < 60 { f64::NAN } else { value }), Some(SetAside::Gap));
        assert_eq!(fault(|_, _| 3.0), Some(SetAside::Flat));
        assert_eq!(fault(|_, value| value.clamp(-1.0, 1.0)), Some(SetAside::Clipped));
        assert_eq!(fault(|_, value| (value / 2.0).round().clamp(-1.0, 1.0)), None, "a coarse ADC at rest");
    }
}
