//! One second of one EMG channel: its features, and whether it can be used.

use super::SetAside;
use super::quality::RawCondition;
use crate::features::{CoefficientEntropy, Extractor, FatigueSigns, PacketEnergy, Spectral, SpectralIndices};
use crate::signal::stats;

/// One value per name of [`FatigueSigns`].
pub(crate) type Signs = [f32; FatigueSigns::COUNT];

pub(crate) const BANDS: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ChannelWindow {
    pub set_aside: Option<SetAside>,
    pub rms: f64,
    pub indices: SpectralIndices,
    pub band_shares: [f32; BANDS],
    pub wce: [f32; BANDS],
    pub signs: Signs,
}

impl ChannelWindow {
    /// An outlier takes no part in fits or votes, but it is still a measurement.
    pub(crate) fn is_measured(&self) -> bool {
        matches!(self.set_aside, None | Some(SetAside::Outlier))
    }

    /// The geometric mean of median frequency, harmonic mean frequency and turn rate: steadier than any one.
    pub(crate) fn pace(&self) -> f64 {
        (self.indices.mdf_hz * f64::from(self.signs[0] + self.signs[1]).exp()).cbrt()
    }

    /// The centre of the packet energies, in bands.
    pub(crate) fn centroid(&self) -> f64 {
        (0..).zip(self.band_shares).map(|(band, share)| (f64::from(band) + 0.5) * f64::from(share)).sum()
    }

    pub(crate) fn turn_rate(&self) -> f64 {
        f64::from(self.signs[1]).exp()
    }

    pub(crate) fn log_share(&self, band: usize) -> f64 {
        f64::from(self.band_shares[band]).max(1e-12).ln()
    }

    /// Bands 2 to 8 over band 1, as logarithms: what outlier rejection looks at.
    pub(crate) fn log_ratios(&self) -> Vec<f64> {
        (1..BANDS / 2).map(|band| self.log_share(band) - self.log_share(0)).collect()
    }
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
            rms: stats::mean(self.filled.iter().map(|value| value * value)).unwrap_or(0.0).sqrt(),
            indices: self.spectral.indices(&self.filled),
            signs: self.signs.measure(&self.filled),
        }
    }
}
