//! The clinic's settings, which are kept in `ergograph.toml`.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml_edit::{DocumentMut, Item, TomlError, Value};

use crate::analysis::Method;
use crate::analysis::quality::QualityLimits;
use crate::signal::{ForceUnit, NEWTONS_PER_KGF};

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Deserialize,
    strum::Display,
    strum::EnumString,
    strum::EnumIter,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub(crate) enum Paper {
    #[default]
    #[serde(alias = "A4")]
    A4,
    #[serde(alias = "Letter")]
    Letter,
}

impl Paper {
    pub(crate) fn size_pt(self) -> (f64, f64) {
        if self == Self::A4 { (595.28, 841.89) } else { (612.0, 792.0) }
    }
}

/// `ergograph.toml`. Every key is optional.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    pub clinic: String,
    /// Who signs reports, if not the login name.
    pub operator: Option<String>,
    pub force_unit: ForceUnit,
    pub paper: Paper,
    /// A change of grip from this size up is important, however strong the hand.
    pub meaningful_change_kgf: f64,
    /// A pain rating from this up pauses a test before the next effort.
    pub pause_at_pain: f64,
    /// How many days' automatic backups are kept; 0 makes none.
    pub backups_kept: usize,
    /// Without it new results use `default`, and a recomputed session keeps its own.
    pub method: Option<Method>,
    pub signal_check: QualityLimits,
    /// In a visit of both hands, one works while the other rests.
    pub hands_take_turns: bool,
    /// The clinic's names for sets of tests, each with its protocols.
    pub test_sets: BTreeMap<String, Vec<String>>,
}

/// Keeps the comment beside the old value.
fn set(item: &mut Item, value: impl Into<Value>) {
    let mut value = value.into();
    if let Some(old) = item.as_value() {
        *value.decor_mut() = old.decor().clone();
    }
    *item = Item::Value(value);
}

impl Settings {
    pub(super) fn problem(&self) -> Option<&'static str> {
        if !(0.1..=50.0).contains(&self.meaningful_change_kgf) {
            return Some("meaningful_change_kgf must be from 0.1 to 50");
        }
        if !(1.0..=10.0).contains(&self.pause_at_pain) {
            return Some("pause_at_pain must be from 1 to 10");
        }
        None
    }

    /// A settings file with these values in it. Its comments and other keys stay.
    pub(super) fn written_into(&self, file: &str) -> Result<String, TomlError> {
        let mut document: DocumentMut = file.parse()?;
        set(&mut document["clinic"], &self.clinic);
        match &self.operator {
            Some(operator) => set(&mut document["operator"], operator),
            None => document["operator"] = Item::None,
        }
        set(&mut document["force_unit"], self.force_unit.to_string());
        set(&mut document["paper"], self.paper.to_string());
        set(&mut document["meaningful_change_kgf"], self.meaningful_change_kgf);
        set(&mut document["pause_at_pain"], self.pause_at_pain);
        let limits = document["signal_check"].or_insert(toml_edit::table());
        set(&mut limits["most_rest_noise_uv"], self.signal_check.most_rest_noise_uv);
        set(&mut limits["least_contraction_db"], self.signal_check.least_contraction_db);
        set(&mut limits["most_mains_pct"], self.signal_check.most_mains_pct);
        set(&mut limits["most_clipped_pct"], self.signal_check.most_clipped_pct);
        if !self.hands_take_turns || document.contains_key("hands_take_turns") {
            set(&mut document["hands_take_turns"], self.hands_take_turns);
        }
        if !self.test_sets.is_empty() || document.contains_key("test_sets") {
            let sets = document["test_sets"].or_insert(toml_edit::table());
            for (name, tests) in &self.test_sets {
                set(&mut sets[name], Value::from_iter(tests));
            }
            if let Some(table) = sets.as_table_like_mut() {
                let names: Vec<String> = table.iter().map(|(name, _)| name.to_owned()).collect();
                for removed in names.iter().filter(|name| !self.test_sets.contains_key(*name)) {
                    table.remove(removed);
                }
            }
        }
        Ok(document.to_string())
    }

    pub(crate) fn meaningful_change_n(&self) -> f64 {
        self.meaningful_change_kgf * NEWTONS_PER_KGF
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            clinic: String::new(),
            operator: None,
            force_unit: ForceUnit::default(),
            paper: Paper::default(),
            meaningful_change_kgf: 6.5,
            pause_at_pain: 7.0,
            backups_kept: 7,
            method: None,
            signal_check: QualityLimits::default(),
            hands_take_turns: true,
            test_sets: BTreeMap::new(),
        }
    }
}
