//! What a channel measures, and in which unit.

use serde::{Deserialize, Serialize};
use strum::{Display, EnumString};

pub(crate) const NEWTONS_PER_KGF: f64 = 9.806_65;
const NEWTONS_PER_LBF: f64 = 4.448_221_615_260_5;

/// What a channel measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display, EnumString)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[non_exhaustive]
pub enum ChannelKind {
    /// Electrical activity of a muscle.
    Emg,
    /// Force on a dynamometer.
    Force,
    /// Anything else: kept, but not analysed.
    Other,
}

/// The unit of a channel's samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display, EnumString)]
#[strum(ascii_case_insensitive)]
#[non_exhaustive]
pub enum Unit {
    /// Volts.
    #[serde(rename = "V")]
    #[strum(to_string = "V", serialize = "volt", serialize = "volts")]
    Volt,
    /// Millivolts.
    #[serde(rename = "mV")]
    #[strum(to_string = "mV", serialize = "millivolt", serialize = "millivolts")]
    Millivolt,
    /// Microvolts.
    #[serde(rename = "uV")]
    #[strum(to_string = "uV", serialize = "µV", serialize = "μV", serialize = "microvolts")]
    Microvolt,
    /// Newtons.
    #[serde(rename = "N")]
    #[strum(to_string = "N", serialize = "newton", serialize = "newtons")]
    Newton,
    /// Kilograms-force.
    #[serde(rename = "kg", alias = "kgf")]
    #[strum(to_string = "kg", serialize = "kgf", serialize = "kgs")]
    Kilogram,
    /// Pounds-force.
    #[serde(rename = "lbf")]
    #[strum(to_string = "lbf", serialize = "lb", serialize = "lbs")]
    PoundForce,
    /// Uncalibrated numbers.
    #[serde(rename = "counts")]
    #[strum(to_string = "counts", serialize = "count")]
    Counts,
    /// Grams-force.
    #[serde(rename = "g", alias = "gf")]
    #[strum(to_string = "g", serialize = "gf", serialize = "grams")]
    Gram,
}

impl Unit {
    /// Millivolts in one of this unit, if it is a voltage.
    pub(crate) fn millivolts(self) -> Option<f64> {
        match self {
            Self::Volt => Some(1000.0),
            Self::Millivolt => Some(1.0),
            Self::Microvolt => Some(0.001),
            _ => None,
        }
    }

    /// Newtons in one of this unit, if it is a force.
    pub(crate) fn newtons(self) -> Option<f64> {
        match self {
            Self::Newton => Some(1.0),
            Self::Kilogram => Some(NEWTONS_PER_KGF),
            Self::Gram => Some(NEWTONS_PER_KGF / 1000.0),
            Self::PoundForce => Some(NEWTONS_PER_LBF),
            _ => None,
        }
    }

    pub(crate) fn suits(self, kind: ChannelKind) -> bool {
        match kind {
            ChannelKind::Emg => self.newtons().is_none(),
            // A cell that is not calibrated gives volts.
            ChannelKind::Force | ChannelKind::Other => true,
        }
    }
}

/// How the numbers a board sends become values in a channel's unit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scale {
    pub zero: f64,
    pub factor: f64,
}

impl Scale {
    pub(crate) const IDENTITY: Self = Self { zero: 0.0, factor: 1.0 };

    pub(crate) fn to_value(self, raw: f64) -> f64 {
        (raw - self.zero) * self.factor
    }

    pub(crate) fn to_raw(self, value: f64) -> f64 {
        value / self.factor + self.zero
    }
}

/// The unit in which a clinic reads calibrated force.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Display, EnumString, strum::EnumIter,
)]
#[strum(ascii_case_insensitive)]
pub(crate) enum ForceUnit {
    #[default]
    #[strum(to_string = "N", serialize = "newtons")]
    N,
    #[serde(rename = "kgf", alias = "kg")]
    #[strum(to_string = "kgf", serialize = "kg", serialize = "kgs")]
    Kgf,
    #[serde(rename = "lbf", alias = "lb")]
    #[strum(to_string = "lbf", serialize = "lb", serialize = "lbs", serialize = "pounds")]
    Lbf,
    #[serde(rename = "g", alias = "gf")]
    #[strum(to_string = "g", serialize = "gf", serialize = "grams")]
    Grams,
}

impl ForceUnit {
    /// A force in `unit` (newtons, volts or counts) as it is shown. Only newtons are converted.
    pub(crate) fn convert(self, value: f64, unit: Unit) -> f64 {
        match (unit, self) {
            (Unit::Newton, Self::Kgf) => value / NEWTONS_PER_KGF,
            (Unit::Newton, Self::Lbf) => value / NEWTONS_PER_LBF,
            (Unit::Newton, Self::Grams) => 1000.0 * value / NEWTONS_PER_KGF,
            _ => value,
        }
    }

    pub(crate) fn to_newtons(self, value: f64) -> f64 {
        value / self.convert(1.0, Unit::Newton)
    }

    /// What a dial most likely reads in a clinic that shows this unit. Hardly any reads newtons.
    pub(crate) fn likely_dial_unit(self) -> Self {
        if self == Self::N { Self::Kgf } else { self }
    }

    pub(crate) fn label(self, unit: Unit) -> String {
        if unit == Unit::Newton { self.to_string() } else { unit.to_string() }
    }

    /// As many as a dynamometer is good for. Volts may be of any size, so they get three figures.
    pub(crate) fn decimals(self, value: f64, unit: Unit) -> usize {
        match (unit, self) {
            (Unit::Newton, Self::Kgf | Self::Lbf) => 1,
            (Unit::Volt, _) if value.is_normal() => {
                (2.0 - value.abs().log10().floor()).clamp(0.0, 9.0) as usize
            }
            _ => 0,
        }
    }

    /// The number alone.
    pub(crate) fn digits(self, value: f64, unit: Unit) -> String {
        let decimals = self.decimals(value, unit);
        let scale = 10f64.powi(decimals as i32);
        // Adding zero turns a negative zero into a plain one.
        format!("{:.decimals$}", (self.convert(value, unit) * scale).round() / scale + 0.0)
    }

    pub(crate) fn show(self, value: f64, unit: Unit) -> String {
        format!("{} {}", self.digits(value, unit), self.label(unit))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn volts_get_three_figures_and_grams_none_after_the_point() {
        let volts = [1.4987, 0.012_34, 123.4].map(|value| ForceUnit::Kgf.show(value, Unit::Volt));
        assert_eq!(volts, ["1.50 V", "0.0123 V", "123 V"]);
        assert_eq!(ForceUnit::Grams.show(NEWTONS_PER_KGF / 4.0, Unit::Newton), "250 g");
    }
}
