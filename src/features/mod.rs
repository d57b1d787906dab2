//! A window of samples in, named numbers out. One file per family.
//!
//! Every value is finite, even for a flat window.

mod adapters;
pub(crate) mod classic;
mod coefficient_entropy;
mod extractor;
mod fatigue_signs;
mod image_energy;
mod movement_pattern;
mod packet_energy;
mod permutation_entropy;
mod sets;
mod spectral;
pub(crate) mod table;

pub(crate) use coefficient_entropy::CoefficientEntropy;
pub(crate) use extractor::{Extractor, Features};
pub(crate) use fatigue_signs::FatigueSigns;
pub(crate) use movement_pattern::MovementPattern;
pub(crate) use packet_energy::PacketEnergy;
pub(crate) use sets::FeatureOptions;
pub use sets::FeatureSet;
pub(crate) use spectral::{Spectral, SpectralIndices};
