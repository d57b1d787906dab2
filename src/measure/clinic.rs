//! A measure that a clinic has defined for itself.
//!
//! Each stored value and goal keeps its definition, so it can be read in a lab that lacks the file.

use std::sync::{Mutex, PoisonError};

use super::definition::{ClinicMeasure, Definition, ImportantChange, ManualEntry};
use super::key::{ManualTest, Measure};

const LONGEST_NAME: usize = 40;
/// Any other unit may hold words of the clinic's own.
const PLAIN_UNITS: [&str; 14] =
    ["°", "deg", "degree", "degrees", "point", "points", "mm", "cm", "ml", "s", "g", "kg", "N", "%"];
/// A stored recording goes by this name.
const RESERVED_TEST: &str = "import";

#[derive(Debug, thiserror::Error)]
pub(crate) enum ClinicMeasureError {
    #[error("`test` may hold only small letters, digits and -")]
    TestName,
    #[error("there is a test or measure of that name already")]
    Taken,
    #[error("`name` needs 1 to {LONGEST_NAME} characters, and `unit` at most as many")]
    Length,
    #[error("`range` must give the least value and then the most, such as [0, 90]")]
    Range,
    #[error("`important_change` must be above 0, and within the range's span")]
    ImportantChange,
}

impl ClinicMeasure {
    fn key(&self) -> String {
        self.test.replace('-', "_")
    }

    /// `earlier` are those before it in the file.
    pub(crate) fn check(&self, earlier: &[Self]) -> Result<(), ClinicMeasureError> {
        let is_allowed =
            |letter: char| letter.is_ascii_lowercase() || letter.is_ascii_digit() || letter == '-';
        let [least, most] = self.range;
        if self.test.is_empty() || !self.test.chars().all(is_allowed) {
            return Err(ClinicMeasureError::TestName);
        }
        if self.test == RESERVED_TEST
            || Measure::with_key(&self.key()).is_some()
            || ManualTest::all().any(|test| test.name() == self.test)
            || earlier.iter().any(|other| other.test == self.test)
        {
            return Err(ClinicMeasureError::Taken);
        }
        if !(1..=LONGEST_NAME).contains(&self.name.trim().chars().count())
            || self.unit.chars().count() > LONGEST_NAME
        {
            return Err(ClinicMeasureError::Length);
        }
        if !(least.is_finite() && most.is_finite() && least < most) {
            return Err(ClinicMeasureError::Range);
        }
        if self.important_change.is_some_and(|size| !(size > 0.0 && size <= most - least)) {
            return Err(ClinicMeasureError::ImportantChange);
        }
        Ok(())
    }

    /// The same under a number, since the clinic's words are free text.
    pub(crate) fn anonymous(&self, number: usize) -> Self {
        let test = format!("custom-{number}");
        let unit = if PLAIN_UNITS.contains(&self.unit.trim()) { self.unit.clone() } else { String::new() };
        Self { name: test.clone(), test, unit, about: String::new(), ..self.clone() }
    }

    fn definition(&self) -> Definition {
        let unit = match self.unit.trim() {
            "°" | "degree" | "degrees" => "deg",
            "point" | "points" => "{score}",
            // A clinic's measure is typed in its own unit, and never in a dial's.
            "N" => "newtons",
            unit => unit,
        };
        Definition {
            key: self.key(),
            name: self.name.trim().into(),
            plain_name: Some(self.name.trim().into()),
            formula: if self.about.is_empty() { "Typed in.".into() } else { self.about.clone() },
            source: "The clinic's own measure.".into(),
            limits: "Compare it only with this patient's other values.".into(),
            better: self.better,
            important_change: self
                .important_change
                .map(|size| ImportantChange { size, source: "the clinic has set it".into() }),
            manual_entry: Some(ManualEntry {
                test: self.test.clone(),
                title: None,
                unit: unit.into(),
                range: self.range,
                score: self.score,
                has_hand: self.has_hand,
                is_active_range: false,
                has_handle: false,
                step: 0.0,
            }),
            of_the_clinic: Some(self.clone()),
            ..Definition::default()
        }
    }

    /// A measure is copied about freely, so each distinct definition is made once and kept for good.
    pub(crate) fn measure(&self) -> Measure {
        static MADE: Mutex<Vec<&'static Definition>> = Mutex::new(Vec::new());
        let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = made.iter().find(|known| known.of_the_clinic.as_ref() == Some(self)) {
            return Measure::Scored(known);
        }
        let definition = Box::leak(Box::new(self.definition()));
        made.push(definition);
        Measure::Scored(definition)
    }
}
