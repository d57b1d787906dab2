//! The name of a measure, and of a test that is typed in.

use std::fmt::{self, Display, Formatter};

use serde::{Deserialize, Serialize, Serializer};
use strum::{EnumString, IntoStaticStr, VariantNames};

use super::definition::{CATALOGUE, Definition, ManualEntry, PASSIVE_PREFIX};

/// A measure that code computes has a variant. One that is only a score of efforts or readings needs none.
#[derive(Clone, Copy, Debug, PartialEq, EnumString, IntoStaticStr, VariantNames)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Measure {
    PeakForce,
    MvcMean,
    MvcVariation,
    Percentile,
    LeftRightRatio,
    RateOfForceDevelopment,
    TimeToFatigue,
    FatigueResistance,
    GripWork,
    StaticFatigueIndex,
    DecayConstant,
    DynamicFatigueIndex,
    FatigueRatio,
    RecoveryRatio,
    MdfSlope,
    MnfSlope,
    EmgFatigueIndex,
    PeakTorque,
    OnsetDelay,
    Activation,
    AgonistRatio,
    CoContraction,
    ForceLost,
    EmgSlowing,
    #[strum(disabled)]
    Scored(&'static Definition),
}

impl Measure {
    /// Without a clinic's own.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        CATALOGUE.measures.iter().map(|definition| definition.key.parse().unwrap_or(Self::Scored(definition)))
    }

    pub(crate) fn with_key(key: &str) -> Option<Self> {
        Self::all().find(|measure| measure.key() == key)
    }

    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::Scored(definition) => &definition.key,
            computed => computed.into(),
        }
    }

    pub(crate) fn definition(self) -> &'static Definition {
        match self {
            Self::Scored(definition) => definition,
            _ => {
                CATALOGUE.measures.iter().find(|listed| listed.key == self.key()).unwrap_or(&CATALOGUE.blank)
            }
        }
    }

    pub(crate) fn manual_entry(self) -> Option<&'static ManualEntry> {
        self.definition().manual_entry.as_ref()
    }

    /// Whether it may be read from a dial.
    pub(crate) fn is_typed_as_force(self) -> bool {
        self.manual_entry().is_some_and(ManualEntry::is_force)
    }

    /// Only a questionnaire, or the like, has none.
    pub(crate) fn has_hand(self) -> bool {
        self.manual_entry().is_none_or(|typed| typed.has_hand)
    }

    pub(crate) fn is_scored(self) -> bool {
        matches!(self, Self::Scored(_))
    }

    pub(crate) fn is_technical(self) -> bool {
        self.definition().is_technical
    }

    pub(crate) fn short_name(self) -> &'static str {
        let definition = self.definition();
        definition.short_name.as_ref().unwrap_or(&definition.name)
    }

    pub(crate) fn explanation(self) -> Vec<String> {
        let Definition { formula, source, limits, .. } = self.definition();
        vec![format!("Formula: {formula}"), format!("Source: {source}"), format!("Limits: {limits}")]
    }
}

impl Display for Measure {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.key())
    }
}

impl Serialize for Measure {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// A measure that can be typed in, such as `key-pinch`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct ManualTest {
    pub measure: Measure,
    pub manual_entry: &'static ManualEntry,
}

impl PartialEq for ManualTest {
    fn eq(&self, other: &Self) -> bool {
        self.measure == other.measure
    }
}

impl ManualTest {
    pub(crate) fn of(measure: Measure) -> Option<Self> {
        Some(Self { measure, manual_entry: measure.manual_entry()? })
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Measure::all().filter_map(Self::of)
    }

    /// Those that are read from a dial.
    pub(crate) fn forces() -> impl Iterator<Item = Self> {
        Self::all().filter(|test| test.manual_entry.is_force())
    }

    pub(crate) fn name(self) -> &'static str {
        &self.manual_entry.test
    }

    /// `None` unless it is an active range of motion.
    pub(crate) fn passive(self) -> Option<Self> {
        Self::all().find(|test| test.is_passive() && test.name_without_passive() == self.name())
    }

    pub(crate) fn is_passive(self) -> bool {
        self.name_without_passive() != self.name()
    }

    /// As it is given beside `--passive`.
    pub(crate) fn name_without_passive(self) -> &'static str {
        match self.name().strip_prefix(PASSIVE_PREFIX) {
            Some(active) if self.measure.definition().of_the_clinic.is_none() => active,
            _ => self.name(),
        }
    }

    /// A force that is not taken on a dynamometer's handle.
    pub(crate) fn is_a_pinch(self) -> bool {
        self.manual_entry.is_force() && !self.manual_entry.has_handle
    }

    pub(crate) fn title(self) -> &'static str {
        self.manual_entry.title.as_deref().unwrap_or(self.measure.short_name())
    }
}

#[derive(Debug, thiserror::Error)]
#[error("there is no test `{0}`. Choose from {known}", known = ManualTest::all().map(ManualTest::name).collect::<Vec<_>>().join(", "))]
pub(crate) struct UnknownTest(String);

impl TryFrom<String> for ManualTest {
    type Error = UnknownTest;

    fn try_from(name: String) -> Result<Self, UnknownTest> {
        Self::all().find(|test| test.name().eq_ignore_ascii_case(&name)).ok_or(UnknownTest(name))
    }
}

impl From<ManualTest> for String {
    fn from(test: ManualTest) -> Self {
        test.name().into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::Catalogue;

    #[test]
    fn the_catalogue_parses_and_lists_each_measure_once() {
        let catalogue: Catalogue = toml::from_str(include_str!("measures.toml")).unwrap();
        let keys = crate::plain_text::distinct(catalogue.measures.iter().map(|measure| &measure.key));
        assert_eq!(keys.len(), catalogue.measures.len());
        assert!(Measure::VARIANTS.iter().all(|key| *key == "scored" || Measure::with_key(key).is_some()));
        assert!(Measure::all().all(|measure| !measure.is_scored() || measure.manual_entry().is_some()));
    }
}
