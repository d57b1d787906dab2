//! The measures that a clinic has added to the built-in ones, in `measures.toml`.

use serde::Deserialize;

use super::{Config, ConfigError, MEASURES_NAME, read_toml};
use crate::measure::{ClinicMeasure, ManualTest, Measure};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MeasuresFile {
    #[serde(default, rename = "measure")]
    measures: Vec<ClinicMeasure>,
}

impl Config {
    pub(crate) fn own_measures(&self) -> Result<Vec<Measure>, ConfigError> {
        let path = self.folder.join(MEASURES_NAME);
        if !path.exists() {
            return Ok(Vec::new());
        }
        let MeasuresFile { measures } = read_toml(&path)?;
        for (position, measure) in measures.iter().enumerate() {
            if let Err(cause) = measure.check(&measures[..position]) {
                return Err(ConfigError::Invalid {
                    path,
                    problem: format!("in `{}`, {cause}", measure.test),
                });
            }
        }
        Ok(measures.iter().map(ClinicMeasure::measure).collect())
    }

    /// A mistake in the clinic's file does not keep a built-in measure from being used.
    fn find_measure(
        &self,
        what: &'static str,
        name: &str,
        name_of: impl Fn(Measure) -> Option<&'static str>,
    ) -> Result<Measure, ConfigError> {
        let is_it = |&measure: &Measure| name_of(measure).is_some_and(|its| its.eq_ignore_ascii_case(name));
        if let Some(built_in) = Measure::all().find(is_it) {
            return Ok(built_in);
        }
        let own = self.own_measures()?;
        own.iter().copied().find(is_it).ok_or_else(|| {
            let known: Vec<&str> = Measure::all().chain(own.iter().copied()).filter_map(&name_of).collect();
            ConfigError::Unknown {
                what,
                name: name.into(),
                hint: format!("Choose from {}", known.join(", ")),
            }
        })
    }

    pub(crate) fn measure(&self, key: &str) -> Result<Measure, ConfigError> {
        self.find_measure("measure", key, |measure| Some(measure.key()))
    }

    pub(crate) fn manual_test(&self, name: &str) -> Result<ManualTest, ConfigError> {
        let measure =
            self.find_measure("test", name, |measure| ManualTest::of(measure).map(ManualTest::name))?;
        ManualTest::of(measure).ok_or(ConfigError::Unknown {
            what: "test",
            name: name.into(),
            hint: String::new(),
        })
    }
}
