//! One entry of `measures.toml`: the built-in one, or a clinic's.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use crate::plain_text::in_a_sentence;
use crate::signal::ForceUnit;

/// A test makes sure that it parses.
pub(super) static CATALOGUE: LazyLock<Catalogue> = LazyLock::new(|| {
    let mut catalogue: Catalogue = toml::from_str(include_str!("measures.toml")).unwrap_or_default();
    let with_its_passive = |active: Definition| [Some(active.clone()), active.passive()];
    catalogue.measures = catalogue.measures.into_iter().flat_map(with_its_passive).flatten().collect();
    catalogue
});

#[derive(Default, Deserialize)]
pub(crate) struct Catalogue {
    #[serde(rename = "measure")]
    pub measures: Vec<Definition>,
    /// What a measure that is not listed is described by.
    #[serde(skip)]
    pub(super) blank: Definition,
}

/// It serialises as `explain --json` prints it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Definition {
    /// Its name in the database, in JSON and in exports.
    #[serde(skip_serializing)]
    pub key: String,
    pub name: String,
    /// For a sentence or a chart, if the name has a gloss.
    #[serde(skip_serializing)]
    pub short_name: Option<String>,
    /// For a patient. A handout leaves out a measure that has none.
    #[serde(skip_serializing)]
    pub plain_name: Option<String>,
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
    #[serde(skip_serializing)]
    pub important_change: Option<ImportantChange>,
    /// `None` if it cannot be typed in.
    #[serde(skip_serializing)]
    pub manual_entry: Option<ManualEntry>,
    /// What the clinic wrote, if it is one of a clinic's own.
    #[serde(skip)]
    pub of_the_clinic: Option<ClinicMeasure>,
}

/// A clinic may reword a measure of its own, and it is still the same one.
impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
            && self.manual_entry.as_ref().map(|typed| &typed.unit)
                == other.manual_entry.as_ref().map(|typed| &typed.unit)
    }
}

impl Definition {
    /// The same range when the therapist moves the joint. Limits that were published for the active one do not carry over.
    fn passive(&self) -> Option<Self> {
        let active = self.manual_entry.as_ref().filter(|typed| typed.is_active_range)?;
        let test = format!("{PASSIVE_PREFIX}{}", active.test);
        Some(Self {
            key: format!("passive_{}", self.key),
            name: format!("Passive {}", in_a_sentence(&self.name)),
            plain_name: self.plain_name.as_ref().map(|name| format!("{name}, with help")),
            formula: format!(
                "The same as {}, with the therapist moving the joint.",
                in_a_sentence(&self.name)
            ),
            limits:
                "It is usually 3 to 5° more than the active range (PMC6555111). No retest limit was found."
                    .into(),
            retest_limits: None,
            manual_entry: Some(ManualEntry { test, is_active_range: false, ..active.clone() }),
            ..self.clone()
        })
    }
}

/// One entry of the clinic's `measures.toml`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ClinicMeasure {
    pub test: String,
    pub(super) name: String,
    pub(super) unit: String,
    pub(super) range: [f64; 2],
    pub(super) better: Option<Better>,
    #[serde(default = "yes")]
    pub(super) has_hand: bool,
    #[serde(default)]
    pub(super) score: Score,
    pub(super) important_change: Option<f64>,
    /// How it is taken.
    #[serde(default)]
    pub(super) about: String,
}

/// What the test of a passive range begins with.
pub(super) const PASSIVE_PREFIX: &str = "passive-";

/// Which way a measure moves as a hand recovers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Better {
    Higher,
    Lower,
}

/// How far a measure was found to move when nothing had changed, in its unit. Only a study of the same procedure will do.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RetestLimits {
    pub fall: f64,
    pub rise: f64,
    /// In whom they were found.
    pub found_in: String,
    /// They are the least change that can be detected, so a change of just that size is beyond them.
    #[serde(default)]
    pub are_detectable: bool,
    /// They hold only if the same person measured both times.
    #[serde(default)]
    pub need_one_tester: bool,
}

/// The least change that matters to a patient, in the measure's unit.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ImportantChange {
    pub size: f64,
    /// To follow "as", such as "published for wrist fractures".
    pub source: String,
}

/// How a measure is typed in.
#[derive(Clone, Debug, Deserialize)]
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
    /// A questionnaire has none.
    #[serde(default = "yes")]
    pub has_hand: bool,
    /// It has a passive range too, which is a measure of its own.
    #[serde(default)]
    pub is_active_range: bool,
    /// Whether it depends on a dynamometer's handle setting.
    #[serde(default)]
    pub has_handle: bool,
    /// The least change that its instrument can show, in the measure's unit.
    #[serde(default)]
    pub step: f64,
}

const fn yes() -> bool {
    true
}

impl ManualEntry {
    pub(crate) fn span(&self) -> f64 {
        self.range[1] - self.range[0]
    }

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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Score {
    Best,
    #[default]
    Mean,
    /// There is only ever one value, such as a questionnaire's total.
    Single,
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
