//! Stored sessions as data for other programs. Start at [`export`], or at [`table`] for a row per session.

mod anonymous;
mod bids;
mod bids_subjects;
mod contents;
mod edf;
mod fhir;
mod fhir_care;
mod fhir_parts;
pub(crate) mod table;

use std::io::{self, Write};

use serde_json::{Value, json};
use strum::{Display, EnumIter, EnumString};

use crate::analysis::TrialResult;
use crate::error::Result;
use crate::formats::writers::edf::Family;
use crate::formats::writers::plain;
use crate::lab::Lab;
use crate::output::Destination;
use crate::plain_text::or_empty;
use crate::session::SessionRecord;
use crate::store::{Observation, Status};
use crate::summary::goals::GoalProgress;
use crate::summary::{self, Summary};
use contents::{Contents, TrialSignals};
use fhir_parts::BundleType;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, EnumIter)]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
pub(crate) enum Format {
    Csv,
    Json,
    Edf,
    Fhir,
    FhirTransaction,
    Bids,
}

impl Format {
    pub(crate) fn purpose(self) -> &'static str {
        match self {
            Self::Csv => "Every sample and label, for a spreadsheet.",
            Self::Json => "Every result, for a program.",
            Self::Edf => "EDF+ with annotations, for signal viewers.",
            Self::Fhir => "A FHIR R4 bundle of the key figures, for a health record.",
            Self::FhirTransaction => "The same, for a server to take without duplicates.",
            Self::Bids => "An EMG-BIDS folder, for research.",
        }
    }

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Json => "json",
            Self::Edf => "edf",
            Self::Fhir => "fhir.json",
            Self::FhirTransaction => "fhir-transaction.json",
            Self::Bids => "bids",
        }
    }
}

/// A session as `show --json` prints it.
pub(crate) fn session_json(record: &SessionRecord, summary: &Summary) -> Result<Value> {
    let mut value = serde_json::to_value(record)?;
    value["measures"] = serde_json::to_value(&summary.figures)?;
    value["missing"] = serde_json::to_value(&summary.missing)?;
    value["fatigue"] = serde_json::to_value(&summary.fatigue)?;
    value["excluded"] = record.exclusion().into();
    value["episode"] = serde_json::to_value(&record.episode)?;
    value["earlier_method"] = summary.is_from_earlier_method.into();
    for (position, recorded) in record.trials.iter().enumerate() {
        value["trials"][position]["replaced_by"] =
            summary::replacement(record, &recorded.trial).map(|rerun| rerun.number).into();
    }
    if !record.observations.is_empty() {
        value["trials"] = record.observations.iter().map(as_a_trial).collect::<Result<_>>()?;
    }
    Ok(value)
}

/// Scripts know a reading as a trial, whose peak force it is.
fn as_a_trial(observation: &Observation) -> Result<Value> {
    let Observation { number, test, hand, value, excluded, ratings } = observation;
    let force_n = if test.manual_entry.is_force() { value.number() } else { None };
    let mut trial = json!({
        "number": number, "title": observation.title(), "task": { "kind": "reading", "grasp": test, "force_n": force_n },
        "hand": hand, "status": Status::Complete, "reason": null, "excluded": excluded,
        "pain": ratings.pain, "effort": ratings.effort, "measure": test.measure, "value": value.number(), "unmeasured": value.why_unmeasured(),
        "earlier_results": [], "labels": [], "replaced_by": null,
    });
    for (key, field) in
        serde_json::to_value(TrialResult::of_a_reading(force_n))?.as_object().into_iter().flatten()
    {
        trial[key] = field.clone();
    }
    Ok(trial)
}

pub(crate) fn export(
    lab: &Lab,
    record: SessionRecord,
    format: Format,
    anonymous: bool,
    destination: &Destination,
) -> Result<()> {
    let id = record.session.id;
    let mut signals = match format {
        Format::Json | Format::Fhir | Format::FhirTransaction => Vec::new(),
        Format::Csv | Format::Edf | Format::Bids => TrialSignals::of_session(&record, lab.records())?,
    };
    if format == Format::Bids {
        signals.retain(|trial| trial.emg().next().is_some());
    }
    TrialSignals::give_all_the_same_channels(&mut signals);
    let of_the_patient = lab.records().of_patient(record.session.patient_id)?;
    let patient = &of_the_patient.patient;
    let mut contents = Contents {
        summary: Summary::of(&record),
        goals: of_the_patient.goals_in(&record.episode),
        note: of_the_patient.note_on(record.session.day()).cloned(),
        record,
        signals,
        anonymous_visit: None,
    };
    if anonymous {
        // In order of storing, so that importing an older recording renumbers none.
        let sessions = lab.records().sessions(Some(patient.id))?;
        contents.anonymous_visit =
            Some(sessions.iter().filter(|other| !other.was_stored_after(&contents.record.session)).count());
        anonymous::strip(&mut contents, &lab.patients().pseudonym(patient.id)?);
    }
    match format {
        Format::Csv => destination.stream(|output| write_csv(&contents, output))?,
        Format::Json => destination.write(&serde_json::to_vec_pretty(&json_of(&contents)?)?)?,
        Format::Edf => {
            destination.stream(|output| edf::write(&contents, &contents.signals, Family::Edf, output))?
        }
        Format::Fhir => destination
            .write(&serde_json::to_vec_pretty(&fhir::bundle(&contents, BundleType::Collection))?)?,
        Format::FhirTransaction => destination
            .write(&serde_json::to_vec_pretty(&fhir::bundle(&contents, BundleType::Transaction))?)?,
        Format::Bids => bids::write(lab, patient, &contents, destination)?,
    }
    let manner = if anonymous { ", anonymous" } else { "" };
    lab.records().note_use_of_session(id, &format!("exported the session as {format}{manner}"))
}

fn write_csv(contents: &Contents<'_>, output: &mut dyn Write) -> io::Result<()> {
    let mut parts = Vec::new();
    for TrialSignals { number, hand, channels, labels } in &contents.signals {
        parts.push(plain::Part { number: *number, hand: or_empty(*hand), channels, labels });
    }
    Ok(plain::write(&parts, contents.record.session.simulated, output)?)
}

fn json_of(contents: &Contents<'_>) -> Result<Value> {
    let mut value = session_json(&contents.record, &contents.summary)?;
    value["goals"] = contents.goals.iter().map(GoalProgress::as_json).collect();
    value["visit_note"] = serde_json::to_value(&contents.note)?;
    if let Some(visit) = contents.anonymous_visit {
        for position in 0..contents.goals.len() {
            for date in ["by", "latest_date", "met_since"] {
                value["goals"][position][date] = Value::Null;
            }
        }
        value["started_at"] = Value::Null;
        value["id"] = Value::Null;
        value["visit"] = visit.into();
        for (position, observation) in contents.record.observations.iter().enumerate() {
            value["trials"][position]["title"] = observation.test.title().into();
        }
    }
    Ok(value)
}
