//! `patient`: adding, finding, changing and erasing patients.

use chrono::NaiveDate;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Subcommand};

use super::arguments::{number_within, one_of};
use super::global::Global;
use super::{history, print};
use crate::document::Table;
use crate::error::{Error, Result};
use crate::formats::typed;
use crate::lab::Lab;
use crate::measure::Measure;
use crate::plain_text::{count_of, or_empty};
use crate::report::change::patients_thresholds;
use crate::signal::{ForceUnit, Hand};
use crate::store::{Patient, PatientDetails, Sex, Side};
use crate::summary::FigureUnit;
use crate::summary::trend::followed_measures;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Add a patient under the clinic's own code
    Add(Details),
    /// List patients
    List {
        /// Only those whose code or name holds this, ignoring case and accents
        search: Option<String>,
        /// Archived patients too
        #[arg(long)]
        archived: bool,
    },
    /// Show a patient and their sessions
    Show { code: String },
    /// Change a patient's details
    Edit {
        #[command(flatten)]
        details: Details,
        /// Give them another code
        #[arg(long, value_name = "CODE")]
        new_code: Option<String>,
    },
    /// Set the change of a measure that is meaningful for this patient. It stands before every other threshold
    Threshold {
        code: String,
        #[arg(long, value_parser = followed_measure())]
        measure: Measure,
        #[arg(long, value_name = "X", value_parser = number_within(0.001, 1e6), required_unless_present = "clear")]
        size: Option<f64>,
        /// Of a force: kgf, lbf, N or g [default: lbf if that is the clinic's unit, else kgf]
        #[arg(long, value_name = "UNIT")]
        units: Option<ForceUnit>,
        /// Go back to the usual thresholds
        #[arg(long, conflicts_with = "size")]
        clear: bool,
    },
    /// Add the patients of a spreadsheet, all of them or none, after showing how it is read
    Import(super::sheets::List),
    /// Hide a patient from lists, keeping everything
    Archive { code: String },
    /// Bring an archived patient back
    Unarchive { code: String },
    /// Remove a patient and all their recordings for good
    Erase {
        code: String,
        /// Do not ask first
        #[arg(long)]
        yes: bool,
    },
}

#[derive(Args)]
pub(crate) struct Details {
    code: String,
    #[arg(long, allow_hyphen_values = true)]
    name: Option<String>,
    /// Date of birth, as 1960-04-03
    #[arg(long, value_name = "DATE", value_parser = |text: &str| typed::date(text, None))]
    born: Option<NaiveDate>,
    #[arg(long, value_parser = one_of::<Sex>(), ignore_case = true)]
    sex: Option<Sex>,
    /// The dominant hand
    #[arg(long, value_parser = one_of::<Hand>(), ignore_case = true)]
    hand: Option<Hand>,
    /// The affected side
    #[arg(long, value_parser = one_of::<Side>(), ignore_case = true)]
    affected: Option<Side>,
    #[arg(long, allow_hyphen_values = true)]
    goals: Option<String>,
    #[arg(long, allow_hyphen_values = true)]
    notes: Option<String>,
}

fn followed_measure() -> impl TypedValueParser<Value = Measure> {
    PossibleValuesParser::new(followed_measures().map(Measure::key))
        .try_map(|key| Measure::with_key(&key).ok_or("there is no such measure"))
}

impl Details {
    fn over(self, earlier: PatientDetails) -> PatientDetails {
        PatientDetails {
            name: self.name.unwrap_or(earlier.name),
            born: self.born.or(earlier.born),
            sex: self.sex.or(earlier.sex),
            hand: self.hand.or(earlier.hand),
            affected: self.affected.or(earlier.affected),
            goals: self.goals.unwrap_or(earlier.goals),
            notes: self.notes.unwrap_or(earlier.notes),
            ..earlier
        }
    }
}

fn listing(patients: &[Patient]) -> String {
    let row = |Patient { details, .. }: &Patient| {
        vec![
            details.code.clone(),
            details.name.clone(),
            or_empty(details.born),
            or_empty(details.sex),
            or_empty(details.hand),
        ]
    };
    print::table(&Table::new(["Code", "Name", "Born", "Sex", "Hand"], patients.iter().map(row)))
}

impl Command {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let lab = global.lab()?;
        let patients = lab.patients();
        match self {
            Self::Add(details) => add(&lab, details, global),
            Self::List { search, archived } => {
                let found = patients.search(&search.unwrap_or_default(), archived, None)?;
                global.answer(&found, || listing(&found))
            }
            Self::Show { code } => show(&lab, patients.by_code(&code)?, global),
            Self::Edit { details, new_code } => {
                let Patient { id, details: earlier, .. } = patients.by_code(&details.code)?;
                let code = new_code.unwrap_or(earlier.code.clone());
                let patient = patients.update(id, &details.over(PatientDetails { code, ..earlier }))?;
                global.answer(&patient, || format!("Changed {}", patient.details.code))
            }
            Self::Threshold { code, measure, size, units, .. } => {
                let unit = units.unwrap_or(lab.config.settings.force_unit.likely_dial_unit());
                let stored_size = size.map(|size| size / FigureUnit::of_followed(measure).convert(1.0, unit));
                let patient = patients.set_threshold(patients.by_code(&code)?.id, measure, stored_size)?;
                global.answer(&patient, || match patients_thresholds(&patient.details, unit).as_str() {
                    "" => format!("{} has no threshold of their own", patient.details.code),
                    listed => format!("Meaningful for {}: {listed}", patient.details.code),
                })
            }
            Self::Import(list) => list.import_patients(&lab, global),
            Self::Archive { code } => {
                let patient = patients.set_archived(&patients.by_code(&code)?, true)?;
                global.answer(&patient, || format!("{} is archived", patient.details.code))
            }
            Self::Unarchive { code } => {
                let patient = patients.set_archived(&patients.by_code(&code)?, false)?;
                global.answer(&patient, || format!("{} is no longer archived", patient.details.code))
            }
            Self::Erase { code, yes } => erase(&lab, &patients.by_code(&code)?, yes, global),
        }
    }
}

fn add(lab: &Lab, given: Details, global: &Global) -> Result<()> {
    let blank = PatientDetails { code: given.code.clone(), ..PatientDetails::default() };
    let details = given.over(blank);
    let alike = lab.patients().like(&details)?;
    let patient = lab.patients().add(&details)?;
    for Patient { details: known, .. } in alike {
        print::note(format!("note: {} {} may be the same person.", known.code, known.name));
    }
    global.answer(&patient, || format!("Added {}", patient.details.code))
}

fn show(lab: &Lab, patient: Patient, global: &Global) -> Result<()> {
    let sessions = lab.records().sessions(Some(patient.id))?;
    let mut value = serde_json::to_value(&patient)?;
    value["sessions"] = serde_json::to_value(&sessions)?;
    let PatientDetails { affected, goals, notes, .. } = &patient.details;
    let conflicts = lab.patients().conflicts(patient.id)?;
    value["conflicts"] = serde_json::to_value(&conflicts)?;
    let thresholds = patients_thresholds(&patient.details, lab.config.settings.force_unit);
    let mut remarks = String::new();
    for (what, text) in [
        ("Affected", &or_empty(*affected)),
        ("Goals", goals),
        ("Notes", notes),
        ("Meaningful changes", &thresholds),
        ("Merges", &conflicts.join(" ")),
    ] {
        if !text.is_empty() {
            remarks += &format!("{what}: {text}\n");
        }
    }
    global.answer(&value, || format!("{}{remarks}\n{}", listing(&[patient]), history::listing(&sessions)))
}

fn erase(lab: &Lab, patient: &Patient, is_confirmed: bool, global: &Global) -> Result<()> {
    let code = &patient.details.code;
    let sessions = count_of(lab.records().sessions(Some(patient.id))?.len(), "session");
    let question = format!("This erases {code} and their {sessions} for good. Type the code to go on:");
    if !is_confirmed && print::ask(&question).as_ref() != Some(code) {
        return Err(Error::ErasureDeclined);
    }
    let erasure = lab.patients().erase(patient)?;
    global.answer(&erasure, || erasure.sentences().join("\n"))
}
