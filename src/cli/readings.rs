//! `measure`: typed values, such as readings from a dial, a range of motion or a questionnaire's total.

use chrono::NaiveDate;
use clap::Subcommand;

use super::arguments::{TestChoice, date, number_within};
use super::global::Global;
use super::sheets::SheetOfReadings;
use super::{history, print};
use crate::error::{Error, Result};
use crate::formats::typed;
use crate::lab::{Lab, Readings};
use crate::measure::ManualTest;
use crate::signal::ForceUnit;
use crate::store::SessionId;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Store one test's typed values as a session
    Add {
        #[arg(long, value_name = "CODE")]
        patient: String,
        #[command(flatten)]
        choice: TestChoice,
        /// The readings, such as 31,32.5,30; degrees; or a questionnaire's total
        #[arg(long, value_name = "A,B,C", allow_hyphen_values = true)]
        values: String,
        /// What the dial reads: kgf, lbf, N or g [default: lbf if that is the clinic's unit, else kgf]
        #[arg(long, value_name = "UNIT")]
        units: Option<ForceUnit>,
        /// [default: today]
        #[arg(long, value_parser = date)]
        date: Option<NaiveDate>,
        /// The dynamometer's handle setting
        #[arg(long, value_name = "SETTING", default_value = "", hide_default_value = true)]
        handle: String,
        /// A tag such as "after treatment". Tests that differ in it, or in the handle, stand side by side
        #[arg(
            long,
            value_name = "TEXT",
            default_value = "",
            hide_default_value = true,
            allow_hyphen_values = true
        )]
        condition: String,
        /// The pain of the test, from 0 to 10
        #[arg(long, value_name = "N", value_parser = number_within(0.0, 10.0))]
        pain: Option<f64>,
    },
    /// Correct a session's readings. A note keeps what they were
    Edit {
        id: i64,
        /// All of them, as they should be
        #[arg(long, value_name = "A,B,C", allow_hyphen_values = true)]
        values: String,
        /// [default: what they were typed in]
        #[arg(long, value_name = "UNIT")]
        units: Option<ForceUnit>,
    },
    /// Store a spreadsheet of readings, all of it or none, after showing how it is read
    Import(SheetOfReadings),
}

impl Command {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let mut lab = global.lab()?;
        match self {
            Self::Add { patient, choice, values, units, date, handle, condition, pain } => {
                let test = choice.test(&lab.config)?;
                if choice.hand.is_none() && test.manual_entry.has_hand {
                    return Err(Error::Usage(format!(
                        "{} is measured on one side. Give --hand left or --hand right",
                        test.title()
                    )));
                }
                let unit = units.unwrap_or(lab.config.settings.force_unit.likely_dial_unit());
                let patient = lab.patients().by_code(&patient)?;
                let day = date.unwrap_or(lab.records().day_of_todays_visit(patient.id)?);
                let readings = Readings {
                    values: in_stored_unit(&values, test, unit)?,
                    unmeasured: None,
                    patient,
                    test,
                    hand: choice.hand,
                    unit,
                    day,
                    handle,
                    condition,
                    pain,
                };
                let mut warnings = lab.importer().doubts(&readings)?;
                warnings.extend(lab.importer().replaced_by(&readings)?);
                let stored = lab.importer().add_readings(&[readings])?;
                if stored.already_there > 0 {
                    print::note("These readings were there already, so nothing was added.");
                }
                for session in stored.sessions {
                    show(&mut lab, session.id, unit, &warnings, global)?;
                }
                Ok(())
            }
            Self::Edit { id, values, units } => {
                let id = lab.records().id_of_number(id)?;
                let former = lab.importer().readings_in(id)?;
                let unit = units.unwrap_or(former.unit);
                let readings =
                    Readings { values: in_stored_unit(&values, former.test, unit)?, unit, ..former };
                lab.importer().edit_readings(id, &readings.values)?;
                let warnings = lab.importer().doubts(&readings)?;
                show(&mut lab, id, unit, &warnings, global)
            }
            Self::Import(sheet) => sheet.run(&lab, global),
        }
    }
}

fn in_stored_unit(values: &str, test: ManualTest, unit: ForceUnit) -> Result<Vec<f64>> {
    let numbers = typed::numbers(values).map_err(|error| Error::Usage(format!("--values: {error}")))?;
    Ok(numbers.into_iter().map(|number| test.manual_entry.in_stored_unit(number, unit)).collect())
}

/// Showing them as they were typed lets a slip be seen.
fn show(lab: &mut Lab, id: SessionId, unit: ForceUnit, warnings: &[String], global: &Global) -> Result<()> {
    for warning in warnings {
        print::note(format!("warning: {warning}"));
    }
    lab.config.settings.force_unit = unit;
    history::print_session(lab, &lab.records().record(id)?, global)
}
