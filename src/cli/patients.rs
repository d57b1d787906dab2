//! `patient`: adding, finding, changing and erasing patients.

use chrono::NaiveDate;
use clap::{Args, Subcommand};

use super::arguments::{BuiltInOrOwn, known, number_within, one_of};
use super::episodes::{self, Discharge, EpisodeFlags};
use super::global::Global;
use super::{history, print};
use crate::document::Table;
use crate::error::{Error, Result};
use crate::formats::typed;
use crate::lab::Lab;
use crate::measure::Measure;
use crate::plain_text::{count_of, or_empty};
use crate::report::care::goal_sentence;
use crate::report::change::patients_thresholds;
use crate::signal::{ForceUnit, Hand};
use crate::store::{Episode, Patient, PatientDetails, Sex, Side};
use crate::summary::FigureUnit;
use crate::summary::goals::GoalProgress;
use crate::summary::trend::{followed_measures, is_followed};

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
    /// Change a patient's details or their current episode. For a discharged patient, an episode's flags begin another
    Edit {
        #[command(flatten)]
        details: Details,
        /// Give them another code
        #[arg(long, value_name = "CODE")]
        new_code: Option<String>,
        /// Correct this episode, even if it has ended
        #[arg(long, value_name = "N")]
        episode: Option<u32>,
    },
    /// End the patient's current episode
    Discharge(Discharge),
    /// Set the change of a measure that is meaningful for this patient. It stands before every other threshold
    Threshold {
        code: String,
        #[arg(long, value_parser = BuiltInOrOwn(followed_measures().map(Measure::key).collect()))]
        measure: String,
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
    #[command(flatten)]
    episode: EpisodeFlags,
}

impl Details {
    /// With what they say of the episode.
    fn over(self, earlier: PatientDetails) -> (PatientDetails, EpisodeFlags) {
        let details = PatientDetails {
            name: self.name.unwrap_or(earlier.name),
            born: self.born.or(earlier.born),
            sex: self.sex.or(earlier.sex),
            hand: self.hand.or(earlier.hand),
            affected: self.affected.or(earlier.affected),
            goals: self.goals.unwrap_or(earlier.goals),
            notes: self.notes.unwrap_or(earlier.notes),
            ..earlier
        };
        (details, self.episode)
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
            Self::Edit { details, new_code, episode } => edit(&lab, details, new_code, episode, global),
            Self::Discharge(discharge) => discharge.run(&lab, global),
            Self::Threshold { code, measure, size, units, .. } => {
                let measure = known(lab.config.measure(&measure))?;
                if !is_followed(measure) {
                    return Err(Error::Usage(format!(
                        "changes of {measure} are not judged, so it takes no threshold"
                    )));
                }
                let unit = units.unwrap_or(lab.config.settings.force_unit.likely_dial_unit());
                let stored_size = size.map(|size| size / FigureUnit::of_followed(measure).convert(1.0, unit));
                let patient = patients.set_threshold(patients.by_code(&code)?.id, measure, stored_size)?;
                global.answer(&patient, || {
                    match patients_thresholds(&patient.details, &lab.config, unit).as_str() {
                        "" => format!("{} has no threshold of their own", patient.details.code),
                        listed => format!("Meaningful for {}: {listed}", patient.details.code),
                    }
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
    let (details, referral) = given.over(blank);
    let alike = lab.patients().like(&details)?;
    let patient = lab.care().admit(&details, &referral.over(Episode::default()))?;
    for Patient { details: known, .. } in alike {
        print::note(format!("note: {} {} may be the same person.", known.code, known.name));
    }
    global.answer(&patient, || format!("Added {}", patient.details.code))
}

fn edit(
    lab: &Lab,
    given: Details,
    new_code: Option<String>,
    number: Option<u32>,
    global: &Global,
) -> Result<()> {
    let patient = lab.patients().by_code(&given.code)?;
    let side = given.affected;
    let goals = given.goals.clone();
    let code = new_code.unwrap_or(patient.details.code.clone());
    let (mut details, flags) = given.over(PatientDetails { code, ..patient.details.clone() });
    let current = lab.care().episode(&patient, None)?;
    let saved = if number.is_none() && !flags.are_given() {
        if current.discharged.is_some() && (side.is_some() || goals.is_some()) {
            print::note(format!(
                "note: {} is discharged, so this is for their next episode. --episode {} corrects the one that ended.",
                details.code, current.number
            ));
        }
        lab.patients().update(patient.id, &details)?
    } else {
        let episode = match number {
            Some(_) => lab.care().episode(&patient, number)?,
            None => lab.care().open_episode(&patient, flags.onset())?,
        };
        if episode.number < current.number {
            details.affected = patient.details.affected;
            details.goals.clone_from(&patient.details.goals);
        }
        let edited = Episode {
            side: side.or(episode.side),
            goals: goals.or(episode.goals.clone()),
            ..flags.over(episode)
        };
        let saved = lab.care().save(&patient, &details, &edited)?;
        if edited.number > current.number {
            print::note(format!(
                "note: {} had been discharged, so this begins episode {}. --episode {} corrects the one that ended.",
                details.code, edited.number, current.number
            ));
        }
        saved
    };
    global.answer(&saved, || format!("Changed {}", saved.details.code))
}

fn show(lab: &Lab, patient: Patient, global: &Global) -> Result<()> {
    let unit = lab.config.settings.force_unit;
    let record = lab.records().of_patient(patient.id)?;
    let sessions = lab.records().sessions(Some(patient.id))?;
    let conflicts = lab.patients().conflicts(patient.id)?;
    let goals = record.goals_in(&record.current_episode());
    let mut value = serde_json::to_value(&patient)?;
    value["sessions"] = serde_json::to_value(&sessions)?;
    value["conflicts"] = serde_json::to_value(&conflicts)?;
    value["episodes"] = serde_json::to_value(&record.episodes)?;
    value["measured_goals"] = goals.iter().map(GoalProgress::as_json).collect();
    value["visit_notes"] = serde_json::to_value(&record.notes)?;

    let details = &patient.details;
    let mut remarks = vec![("Affected".to_owned(), or_empty(details.affected))];
    remarks.extend(
        record
            .episodes
            .iter()
            .map(|episode| (format!("Episode {}", episode.number), episodes::describe(episode))),
    );
    remarks.extend(goals.iter().map(|goal| ("Goal".into(), goal_sentence(goal, lab.clock().today(), unit))));
    remarks.extend([
        ("Goals".into(), details.goals.clone()),
        ("Notes".into(), details.notes.clone()),
        ("Meaningful changes".into(), patients_thresholds(details, &lab.config, unit)),
        ("Merges".into(), conflicts.join(" ")),
    ]);
    let lines: String = remarks
        .iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(what, text)| format!("{what}: {text}\n"))
        .collect();
    global.answer(&value, || {
        format!("{}{lines}\n{}", listing(std::slice::from_ref(&patient)), history::listing(&sessions))
    })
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
