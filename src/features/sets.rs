//! The feature sets by name.

use strum::{Display, EnumIter, EnumString};

use super::adapters::{Logarithms, OnComponent, PerChannel, Subset};
use super::classic::Classic;
use super::coefficient_entropy::CoefficientSpread;
use super::image_energy::{ImageEnergy, RmsEntropy};
use super::permutation_entropy::{BandPermutationEntropy, PermutationEntropy};
use super::{CoefficientEntropy, Extractor, FatigueSigns, Features, MovementPattern, PacketEnergy, Spectral};
use crate::signal::dwt::Component;
use crate::signal::wavelet::Wavelet;

/// A named set of features. `docs/methods.md` defines each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, EnumIter)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum FeatureSet {
    /// Each wavelet packet band's share of the energy, and the lower bands over the first.
    WptEnergy,
    /// Only the ratios of `WptEnergy`.
    WptRatios,
    /// Wavelet coefficient entropy of 16 bands.
    Wce,
    /// Bands 7 and 8 of `Wce`.
    #[strum(to_string = "wce-7-8")]
    Wce78,
    /// The eight largest eigenvalues of the packet coefficients' covariance.
    WcePca,
    /// Weighted permutation entropy of five wavelet bands.
    Wwpe,
    /// `Wwpe` without the weights.
    BandPe,
    /// Weighted permutation entropy.
    Wpe,
    /// Permutation entropy.
    Pe,
    /// Median and mean frequency, and FInsm5.
    Spectral,
    /// Logarithms of `Spectral` and of the lower eight band shares.
    LogSpectrum,
    /// 25 classic features, and slope sign changes.
    Classic,
    /// RMS, MAV, WL, ZC and SSC.
    TimeDomain,
    /// MAV, ZC and WAMP, by default on D2 of db7.
    DwtBest,
    /// Seven energies of a 2-D transform across all channels.
    Dwt2Energy,
    /// RMS and amplitude entropy.
    RmsEntropy,
    /// What the fatigue model sees, before the baseline is taken off.
    FatigueSigns,
    /// What the movement classifier sees, across all channels.
    MovementPattern,
}

/// Choices within a set. `None` takes the set's own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FeatureOptions {
    pub wavelet: Option<Wavelet>,
    /// Of packet energies.
    pub level: u32,
    /// Compute on this wavelet component, in place of the signal.
    pub component: Option<Component>,
    pub threshold: f64,
}

impl Default for FeatureOptions {
    fn default() -> Self {
        Self { wavelet: None, level: 4, component: None, threshold: 0.05 }
    }
}

impl FeatureSet {
    /// The window length that the set is usually computed on.
    pub fn window_ms(self) -> u32 {
        match self {
            Self::WptEnergy | Self::WptRatios | Self::Spectral | Self::LogSpectrum | Self::FatigueSigns => {
                1000
            }
            Self::Classic | Self::DwtBest => 256,
            _ => 500,
        }
    }

    /// Whether its values mix channels.
    pub(crate) fn spans_channels(self) -> bool {
        matches!(self, Self::Dwt2Energy | Self::MovementPattern)
    }

    /// For windows of `length` samples.
    pub(crate) fn features(self, options: &FeatureOptions, rate_hz: f64, length: usize) -> Box<dyn Features> {
        let own_component = if self == Self::DwtBest {
            Some(Component { level: 2, is_detail: true, is_rebuilt: true })
        } else {
            None
        };
        let component = options.component.or(own_component);
        let (inner_length, inner_hz) =
            component.map_or((length, rate_hz), |component| component.sampling(length, rate_hz));
        let wavelet = |usual| options.wavelet.unwrap_or(usual);
        let energy = || PacketEnergy::new(wavelet(Wavelet::Db4), options.level);
        let classic = || Classic::new(inner_hz, inner_length, options.threshold);
        let spectral = || Box::new(Spectral::new(inner_hz, inner_length));
        let extractor: Box<dyn Extractor> = match self {
            Self::Dwt2Energy => return Box::new(ImageEnergy::new(wavelet(Wavelet::Db4))),
            Self::MovementPattern => return Box::new(MovementPattern::new(rate_hz, length)),
            Self::WptEnergy => Box::new(energy()),
            Self::WptRatios => Box::new(Subset::new(energy(), |name| name.starts_with("ratio"))),
            Self::Wce => Box::new(CoefficientEntropy::new(wavelet(Wavelet::Db2))),
            Self::Wce78 => Box::new(Subset::new(CoefficientEntropy::new(wavelet(Wavelet::Db2)), |name| {
                ["wce7", "wce8"].contains(&name)
            })),
            Self::WcePca => Box::new(CoefficientSpread::new(wavelet(Wavelet::Db2))),
            Self::Wwpe | Self::BandPe => {
                Box::new(BandPermutationEntropy::new(wavelet(Wavelet::Sym8), self == Self::Wwpe))
            }
            Self::Wpe | Self::Pe => Box::new(PermutationEntropy { weighted: self == Self::Wpe }),
            Self::Spectral => spectral(),
            Self::LogSpectrum => Box::new(Logarithms(vec![
                Box::new(Subset::new(energy(), |name| name.len() == 2 && name != "e9")),
                spectral(),
            ])),
            Self::Classic => Box::new(classic()),
            Self::TimeDomain => {
                Box::new(Subset::new(classic(), |name| ["rms", "mav", "wl", "zc", "ssc"].contains(&name)))
            }
            Self::DwtBest => Box::new(Subset::new(classic(), |name| ["mav", "zc", "wamp"].contains(&name))),
            Self::RmsEntropy => Box::new(RmsEntropy),
            Self::FatigueSigns => Box::new(FatigueSigns::new(inner_hz)),
        };
        Box::new(PerChannel(match component {
            Some(component) => Box::new(OnComponent::new(extractor, wavelet(Wavelet::Db7), component)),
            None => extractor,
        }))
    }
}

#[cfg(test)]
mod tests {
    use strum::IntoEnumIterator;

    use super::*;
    use crate::testing::noise;

    #[test]
    fn every_set_gives_one_finite_value_per_name_on_any_window() {
        for set in FeatureSet::iter() {
            for (length, component) in
                [(1, None), (2, None), (5, "cD8".parse().ok()), (333, "A3".parse().ok()), (500, None)]
            {
                let mut features =
                    set.features(&FeatureOptions { component, ..FeatureOptions::default() }, 1000.0, length);
                let mut values = Vec::new();
                features.extract(&[&noise(1, length), &vec![0.0; length], &vec![1e30; length]], &mut values);
                assert_eq!(values.len(), features.names(&["a", "b", "c"].map(String::from)).len(), "{set}");
                assert!(
                    values.iter().all(|value| value.is_finite()),
                    "{set} on {length} samples: {values:?}"
                );
            }
        }
    }
}
