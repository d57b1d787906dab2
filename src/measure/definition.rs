//! One entry of `measures.toml`.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use crate::signal::ForceUnit;

/// A test makes sure that it parses.
pub(super) static CATALOGUE: LazyLock<Catalogue> =
    LazyLock::new(|| toml::from_str(include_str!("measures.toml")).unwrap_or_default());

#[derive(Default, Deserialize)]
pub(crate) struct Catalogue {
    #[serde(rename = "measure")]
    pub measures: Vec<Definition>,
    /// What a measure that is not listed is described by.
    #[serde(skip)]
    pub(super) blank: Definition,
}

/// It serialises as `explain --json` prints it.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Definition {
    /// Its name in the database, in JSON and in exports.
    #[serde(skip_serializing)]
    pub key: String,
    pub name: String,
    /// For a sentence or a chart, if the name has a gloss.
    #[serde(skip_serializing)]
    pub short_name: Option<String>,
    pub formula: String,
    pub source: String,
    pub limits: String,
    /// For a specialist, and left off a visit's first page.
    #[serde(default, skip_serializing)]
    pub is_technical: bool,
    /// `None` if neither way is.
    #[serde(skip_serializing)]
    pub better: Option<Better>,
    #[serde(skip_serializing)]
    pub retest_limits: Option<RetestLimits>,
    /// `None` if it cannot be typed in.
    #[serde(skip_serializing)]
    pub manual_entry: Option<ManualEntry>,
}

/// Which way a measure moves as a hand recovers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Better {
    Higher,
    Lower,
}

/// How far a measure was found to move when nothing had changed, in its unit. Only a study of the same procedure will do.
#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RetestLimits {
    pub fall: f64,
    pub rise: f64,
    /// In whom they were found.
    pub found_in: String,
}

/// How a measure is typed in, for one hand.
#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ManualEntry {
    /// As in `measure add --test`.
    pub test: String,
    /// The test's title, if that is not the measure's name.
    pub title: Option<String>,
    /// As UCUM writes it. A force is stored in `N`, whatever it was typed in.
    pub unit: String,
    pub range: [f64; 2],
    pub score: Score,
    /// Whether it depends on a dynamometer's handle setting.
    #[serde(default)]
    pub has_handle: bool,
    /// The least change that a dial can show, in the measure's unit.
    #[serde(default)]
    pub step: f64,
}

impl ManualEntry {
    pub(crate) fn is_force(&self) -> bool {
        self.unit == "N"
    }

    /// A typed number in the measure's own unit.
    pub(crate) fn in_stored_unit(&self, number: f64, dial_unit: ForceUnit) -> f64 {
        if self.is_force() { dial_unit.to_newtons(number) } else { number }
    }

    pub(crate) fn admits(&self, value: f64) -> bool {
        (self.range[0]..=self.range[1]).contains(&value)
    }
}

/// How several efforts become one figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Score {
    Best,
    Mean,
}

/// Why a test has no reading.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, strum::Display, strum::EnumString,
)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Unmeasured {
    #[strum(to_string = "unable")]
    Unable,
    #[strum(to_string = "not tested")]
    NotTested,
}
