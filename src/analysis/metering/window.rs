//! One second of one EMG channel: its features, and whether it can be used.

use crate::analysis::SetAside;
use crate::analysis::quality::{CoarseSpectrum, HIGHEST_MUSCLE_HZ, LONGEST_BRIDGE_S, RawQuality};
use crate::features::{CoefficientEntropy, Extractor, FatigueSigns, PacketEnergy, SpectralIndices};
use crate::signal::spectrum::Welch;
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

    /// The logarithm of the centre of the packet energies in the muscle's band. Its fall is the EMG's slowing.
    pub(crate) fn ln_centroid(&self, rate_hz: f64) -> f64 {
        let band_width_hz = rate_hz / 2.0 / BANDS as f64;
        let bands = (HIGHEST_MUSCLE_HZ / band_width_hz).round() as usize;
        let mut total = 0.0;
        let mut weighted_hz = 0.0;
        for (band, share) in (0..).zip(self.band_shares).take(bands) {
            total += f64::from(share);
            weighted_hz += f64::from(share) * (f64::from(band) + 0.5) * band_width_hz;
        }
        (weighted_hz / total).ln()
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
    welch: Welch,
    energy: PacketEnergy,
    entropy: CoefficientEntropy,
    signs: FatigueSigns,
    joined: Vec<f64>,
    values: Vec<f64>,
}

impl WindowMeter {
    pub(crate) fn new(rate_hz: f64) -> Self {
        Self {
            welch: Welch::standard(rate_hz, rate_hz.ceil() as usize),
            energy: PacketEnergy::default(),
            entropy: CoefficientEntropy::default(),
            signs: FatigueSigns::new(rate_hz),
            joined: Vec::new(),
            values: Vec::new(),
        }
    }

    pub(crate) fn measure(
        &mut self,
        conditioned: &[f64],
        raw: RawQuality,
    ) -> (ChannelWindow, CoarseSpectrum) {
        self.join_unbroken_stretches(conditioned);
        let mut bands = |extractor: &mut dyn Extractor| {
            self.values.clear();
            extractor.extract(&self.joined, &mut self.values);
            std::array::from_fn(|band| self.values[band] as f32)
        };
        let spectrum = self.welch.estimate(&self.joined);
        let window = ChannelWindow {
            band_shares: bands(&mut self.energy),
            wce: bands(&mut self.entropy),
            set_aside: raw.fault(),
            rms: stats::mean_square(conditioned).unwrap_or(0.0).sqrt(),
            indices: SpectralIndices::of(spectrum),
            signs: self.signs.measure(&self.joined),
        };
        (window, CoarseSpectrum::of(spectrum))
    }

    /// The briefest gaps are bridged by a line. Longer ones are closed up, since zeros would count as signal.
    fn join_unbroken_stretches(&mut self, second: &[f64]) {
        let longest_bridge = (LONGEST_BRIDGE_S * second.len() as f64).round() as usize;
        self.joined.clear();
        let mut missing = 0;
        for &value in second {
            if value.is_nan() {
                missing += 1;
                continue;
            }
            if missing <= longest_bridge {
                let before = self.joined.last().copied().unwrap_or(value);
                let step = (value - before) / (missing + 1) as f64;
                self.joined.extend((1..=missing).map(|steps| before + step * steps as f64));
            }
            self.joined.push(value);
            missing = 0;
        }
        // Such a second is set aside, but must still give numbers.
        if self.joined.len() < second.len() / 2 {
            self.joined.resize(second.len(), 0.0);
        }
    }
}
