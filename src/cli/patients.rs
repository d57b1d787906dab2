//! `patient`.

use chrono::NaiveDate;
use clap::{Args, Subcommand};

use super::arguments::{encoding, one_of};
use super::{Global, history, print};
use crate::error::{Error, Result};
use crate::formats::typed;
use crate::protocol::Hand;
use crate::report::Table;
use crate::store::{Patient, PatientDetails, Sex, Side};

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
    /// Add the patients of a CSV or .xlsx list: all of them, or none
    Import {
        file: std::path::PathBuf,
        /// How to read a date such as 03/04/1960
        #[arg(long, value_name = "ORDER", value_parser = one_of::<typed::DateOrder>(), ignore_case = true)]
        date_order: Option<typed::DateOrder>,
        /// The text's encoding, such as windows-1251 [default: UTF-8, UTF-16 or windows-1252]
        #[arg(long, value_name = "NAME", value_parser = encoding)]
        encoding: Option<&'static encoding_rs::Encoding>,
        /// Say what would happen, and store nothing
        #[arg(long)]
        dry_run: bool,
    },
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
    let word = |value: Option<String>| value.unwrap_or_default();
    let row = |Patient { details: d, .. }: &Patient| {
        vec![
            d.code.clone(),
            d.name.clone(),
            word(d.born.map(|v| v.to_string())),
            word(d.sex.map(|v| v.to_string())),
            word(d.hand.map(|v| v.to_string())),
        ]
    };
    print::table(&Table::new(["Code", "Name", "Born", "Sex", "Hand"], patients.iter().map(row)))
}

impl Command {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let lab = global.lab()?;
        let store = &lab.store;
        let set_archived = |code: &str, archived: bool| {
            let Patient { id, details, .. } = store.patient(code)?;
            let patient = store.update_patient(id, &PatientDetails { archived, ..details })?;
            global.answer(&patient, || {
                format!("{} is {}archived", patient.details.code, if archived { "" } else { "no longer " })
            })
        };
        match self {
            Self::Import { file, date_order, encoding, dry_run } => {
                let list = lab.import_patients(&file, date_order, encoding, dry_run)?;
                print::warnings(list.warning.as_slice());
                global.answer(&list, || {
                    format!(
                        "{} {} patients; {} were already there",
                        if dry_run { "Would add" } else { "Added" },
                        list.added.len(),
                        list.already_there
                    )
                })
            }
            Self::Archive { code } => set_archived(&code, true),
            Self::Unarchive { code } => set_archived(&code, false),
            Self::Erase { code, yes } => {
                let patient = store.patient(&code)?;
                let (code, sessions) = (&patient.details.code, store.sessions(Some(patient.id))?.len());
                let question = format!(
                    "This erases {code} and their {sessions} sessions for good. Type the code to go on:"
                );
                if !yes && print::ask(&question).as_ref() != Some(code) {
                    return Err(Error::Refused(
                        "the code was not typed, so nothing was erased. In a script, give --yes".into(),
                    ));
                }
                let erasure = store.erase_patient(&patient)?;
                global.answer(&erasure, || erasure.sentences().join("\n"))
            }
            Self::Add(details) => {
                let blank = PatientDetails { code: details.code.clone(), ..PatientDetails::default() };
                let details = details.over(blank);
                let alike = lab.patients_like(&details)?;
                let patient = store.add_patient(&details)?;
                for known in alike {
                    print::note(format!(
                        "note: {} {} may be the same person.",
                        known.details.code, known.details.name
                    ));
                }
                global.answer(&patient, || format!("Added {}", patient.details.code))
            }
            Self::List { search, archived } => {
                let patients = store.search_patients(&search.unwrap_or_default(), archived, None)?;
                global.answer(&patients, || listing(&patients))
            }
            Self::Show { code } => {
                let patient = store.patient(&code)?;
                let sessions = store.sessions(Some(patient.id))?;
                let mut value = serde_json::to_value(&patient)?;
                value["sessions"] = serde_json::to_value(&sessions)?;
                let PatientDetails { affected, goals, notes, .. } = &patient.details;
                let remarks = [
                    ("Affected", &affected.map_or(String::new(), |side| side.to_string())),
                    ("Goals", goals),
                    ("Notes", notes),
                ]
                .map(|(what, text)| {
                    if text.is_empty() { String::new() } else { format!("{what}: {text}\n") }
                });
                global.answer(&value, || {
                    format!("{}{}\n{}", listing(&[patient]), remarks.concat(), history::listing(&sessions))
                })
            }
            Self::Edit { details, new_code } => {
                let Patient { id, details: earlier, .. } = store.patient(&details.code)?;
                let code = new_code.unwrap_or(earlier.code.clone());
                let patient = store.update_patient(id, &details.over(PatientDetails { code, ..earlier }))?;
                global.answer(&patient, || format!("Changed {}", patient.details.code))
            }
        }
    }
}
