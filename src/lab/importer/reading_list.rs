//! Turns the rows of a spreadsheet into readings: all of them, or none.

use std::path::Path;

use super::readings::Stored;
use crate::error::{Error, ImportError, Result};
use crate::formats::sheets::reading_list::{self, Row};
use crate::formats::typed::DateOrder;
use crate::lab::{Importer, Readings};
use crate::measure::{ManualTest, Measure};
use crate::signal::ForceUnit;
use crate::store::Patient;

const MOST_PROBLEMS_SHOWN: usize = 20;

/// What a spreadsheet may leave open.
#[derive(Clone, Debug, Default)]
pub(crate) struct ListOptions {
    pub patient: Option<Patient>,
    pub test: Option<ManualTest>,
    pub unit: Option<ForceUnit>,
    pub date_order: Option<DateOrder>,
    pub encoding: Option<&'static encoding_rs::Encoding>,
    pub dry_run: bool,
}

/// Every word must be known, since `grip endurance` is no grip strength.
fn test_named(text: &str) -> Option<ManualTest> {
    let names_the_test = |word: &&str| {
        !word.is_empty() && !["strength", "max", "maximal", "hand", "power", "test"].contains(word)
    };
    let words: Vec<&str> = text.split(|c: char| !c.is_alphabetic()).filter(names_the_test).collect();
    let name = match words.join(" ").trim_end_matches(" pinch") {
        "grip" | "handgrip" => "grip",
        "pain free" | "pain free grip" | "grip pain free" | "painfree" | "painfree grip" | "pfg" => {
            "pain-free-grip"
        }
        "key" | "lateral" | "pinch key" | "pinch lateral" | "key lateral" | "lateral key" => "key-pinch",
        "tip" | "pinch tip" | "tip to tip" => "tip-pinch",
        "three jaw" | "jaw" | "three jaw chuck" | "jaw chuck" | "chuck" | "palmar" | "tripod" => {
            "three-jaw-pinch"
        }
        _ => &words.join("-"),
    };
    ManualTest::try_from(name.to_owned()).ok()
}

impl Importer<'_> {
    /// Stores every row of a spreadsheet, or none.
    pub(crate) fn import_readings(&self, path: &Path, options: &ListOptions) -> Result<Stored> {
        let file = path.display();
        let Some(mut list) = reading_list::read(path, options.date_order, options.encoding)? else {
            return Err(ImportError::NoHeadings(path.into()).into());
        };
        if list.rows.is_empty() {
            return Err(ImportError::NoReadings(path.into()).into());
        }
        let lacks_unit = list.rows.iter().flat_map(|row| &row.values).any(|(_, unit)| unit.is_none());
        let lacks_patient = list.rows.iter().any(|row| row.patient.is_empty());
        let mut open = Vec::new();
        if lacks_patient && options.patient.is_none() {
            open.push(("whose readings they are", "--patient CODE"));
        }
        if lacks_unit && options.unit.is_none() {
            open.push(("whether the dial reads kgf, lbf or N", "--force-unit UNIT"));
        }
        if !open.is_empty() {
            let (questions, flags): (Vec<&str>, _) = open.into_iter().unzip();
            let message = format!("{file} does not say {}", questions.join(", nor "));
            return Err(Error::Unanswered { message, flags });
        }
        if options.test.is_none() {
            for row in list.rows.iter_mut().filter(|row| row.test.is_empty()) {
                row.test.clone_from(&list.titled_test);
            }
        }
        if options.test.is_none() && list.rows.iter().any(|row| row.test.is_empty()) {
            list.warnings.push("Readings that name no test were taken as grip strength.".into());
        }

        let mut sets: Vec<Readings> = Vec::new();
        let mut problems = Vec::new();
        for row in &list.rows {
            match self.readings_of(row, options) {
                Ok(readings)
                    if sets.iter().any(|earlier| {
                        readings.repeats_the_test_of(earlier) && readings.values != earlier.values
                    }) =>
                {
                    problems.push(format!("line {}: an earlier line has other readings of the same test, hand and day. Keep one", row.line));
                }
                Ok(readings) => sets.push(readings),
                Err(problem) => problems.push(format!("line {}: {problem}", row.line)),
            }
        }
        if !problems.is_empty() {
            problems.truncate(MOST_PROBLEMS_SHOWN);
            return Err(ImportError::ReadingRows { path: path.into(), problems }.into());
        }
        let store = || self.store_readings(&sets, options.dry_run, Self::session_made_from);
        let stored = if options.dry_run { store()? } else { self.store.transaction(store)? };
        Ok(Stored { warnings: list.warnings, ..stored })
    }

    fn readings_of(&self, row: &Row, options: &ListOptions) -> Result<Readings> {
        let patient = match &options.patient {
            Some(patient)
                if row.patient.is_empty() || row.patient.eq_ignore_ascii_case(&patient.details.code) =>
            {
                patient.clone()
            }
            Some(patient) => {
                return Err(ImportError::OtherPatient {
                    found: row.patient.clone(),
                    wanted: patient.details.code.clone(),
                }
                .into());
            }
            None => self.store.patient(&row.patient)?,
        };
        let named = if row.test.is_empty() {
            options.test.or(ManualTest::of(Measure::PeakForce))
        } else {
            test_named(&row.test)
        };
        // A heading that says only `pinch` leaves the kind open.
        let given_pinch =
            options.test.filter(|test| test.is_a_pinch() && row.test.eq_ignore_ascii_case("pinch"));
        let Some(test) = named.or(given_pinch) else {
            return Err(ImportError::UnknownTest(row.test.clone()).into());
        };
        let hand = row.hand.parse().map_err(|_| ImportError::UnknownHand(row.hand.clone()))?;
        let unit_of = |stated: Option<ForceUnit>| stated.or(options.unit).unwrap_or_default();
        let readings = Readings {
            patient,
            test,
            hand,
            values: row
                .values
                .iter()
                .map(|&(value, unit)| test.manual_entry.in_stored_unit(value, unit_of(unit)))
                .collect(),
            unit: unit_of(row.values.first().and_then(|&(_, unit)| unit)),
            day: row.date,
            handle: row.handle.clone(),
            condition: String::new(),
            pain: None,
        };
        readings.check(self.store.clock.today())?;
        Ok(readings)
    }
}
