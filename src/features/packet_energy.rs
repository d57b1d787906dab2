//! Wavelet packet energies: each band's share of the total, then the lower bands over the first.

use super::Extractor;
use super::extractor::ratio;
use crate::signal::wavelet::{Packets, Wavelet};

pub(crate) struct PacketEnergy {
    packets: Packets,
}

impl PacketEnergy {
    pub(crate) fn new(wavelet: Wavelet, level: u32) -> Self {
        Self { packets: Packets::new(wavelet, level) }
    }
}

impl Default for PacketEnergy {
    fn default() -> Self {
        Self::new(Wavelet::Db4, 4)
    }
}

impl Extractor for PacketEnergy {
    fn names(&self) -> Vec<String> {
        let bands = self.packets.band_count();
        let shares = (1..=bands).map(|band| format!("e{band}"));
        shares.chain((2..=bands / 2).map(|band| format!("ratio{band}"))).collect()
    }

    fn extract(&mut self, window: &[f64], values: &mut Vec<f64>) {
        let first = values.len();
        let bands = self.packets.band_count();
        values.extend(self.packets.transform(window).map(|band| band.iter().map(|c| c * c).sum::<f64>()));
        values.resize(first + bands, 0.0);
        for band in 1..bands / 2 {
            values.push(ratio(values[first + band], values[first]));
        }
        let energies = &mut values[first..first + bands];
        let total: f64 = energies.iter().sum();
        for energy in energies.iter_mut() {
            *energy = ratio(*energy, total);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::extractor::assert_matches_reference;
    use crate::testing::reference_emg;

    #[test]
    fn both_levels_match_the_reference() {
        assert_matches_reference(PacketEnergy::new(Wavelet::Db4, 3), &reference_emg(0), "wpt_energy_level_3");
        assert_matches_reference(PacketEnergy::default(), &reference_emg(0), "wpt_energy_level_4");
    }
}
