//! Stored sessions as data for other programs.

mod anonymous;
mod bids;
mod bids_subjects;
mod fhir;
pub(crate) mod table;

use serde_json::Value;
use strum::{Display, EnumIter, EnumString};

use crate::error::{Error, Result};
use crate::formats::edf_writer::{self, Annotation, Header};
use crate::formats::plain;
use crate::output::Destination;
use crate::protocol::Hand;
use crate::session::{Lab, SessionRecord};
use crate::signal::{Channel, Recording};
use crate::store::Sex;
use crate::summary::{self, Summary};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, EnumIter)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub(crate) enum Format {
    Csv,
    Json,
    Edf,
    Fhir,
    Bids,
}

impl Format {
    pub(crate) fn purpose(self) -> &'static str {
        match self {
            Self::Csv => "Every sample and label, for a spreadsheet.",
            Self::Json => "Every result, for a program.",
            Self::Edf => "EDF+ with annotations, for signal viewers.",
            Self::Fhir => "A FHIR R4 bundle of the key figures, for a health record.",
            Self::Bids => "An EMG-BIDS folder, for research.",
        }
    }

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Json => "json",
            Self::Edf => "edf",
            Self::Fhir => "fhir.json",
            Self::Bids => "bids",
        }
    }
}

/// Everything that an export may draw on, so that anonymising it once covers every format.
struct Contents {
    record: SessionRecord,
    summary: Summary,
    /// By trial number. Empty for the formats that carry no samples.
    recordings: Vec<(usize, Recording)>,
    /// In an anonymous export, which of the patient's sessions it is. That takes the place of its number.
    anonymous_visit: Option<usize>,
}

/// The hand or hands that a session tested; empty if that was not recorded.
fn hands(record: &SessionRecord) -> String {
    let was_tested = |hand| record.trials.iter().any(|own| own.trial.hand == Some(hand));
    match (was_tested(Hand::Left), was_tested(Hand::Right)) {
        (true, true) => "both".into(),
        (true, false) => Hand::Left.to_string(),
        (false, true) => Hand::Right.to_string(),
        (false, false) => String::new(),
    }
}

impl Contents {
    fn hand_of(&self, trial_number: usize) -> Option<Hand> {
        self.record.trials.iter().find(|own| own.trial.number == trial_number)?.trial.hand
    }
}

/// A session as `show --json` prints it.
pub(crate) fn session_json(record: &SessionRecord, summary: &Summary) -> Result<Value> {
    let mut value = serde_json::to_value(record)?;
    value["measures"] = serde_json::to_value(&summary.figures)?;
    value["missing"] = serde_json::to_value(&summary.missing)?;
    value["fatigue"] = serde_json::to_value(&summary.fatigue)?;
    value["excluded"] = record.exclusion().into();
    value["earlier_method"] = summary.is_from_earlier_method.into();
    for (position, own) in record.trials.iter().enumerate() {
        value["trials"][position]["replaced_by"] =
            summary::replacement(record, &own.trial).map(|rerun| rerun.number).into();
    }
    Ok(value)
}

pub(crate) fn export(
    lab: &Lab,
    record: SessionRecord,
    format: Format,
    anonymous: bool,
    destination: &Destination,
) -> Result<()> {
    let (id, has_samples) = (record.session.id, !matches!(format, Format::Json | Format::Fhir));
    let load = |trial: &crate::session::TrialRecord| {
        Ok((trial.trial.number, lab.recording(&record.session, trial)?))
    };
    let mut recordings =
        record.trials.iter().filter(|_| has_samples).map(load).collect::<Result<Vec<_>>>()?;
    recordings.retain(|(_, recording)| recording.duration_s() > 0.0);
    if has_samples && recordings.is_empty() {
        return Err(Error::Refused(format!("session {id} has no samples to export")));
    }
    let patient = lab.store.patient(&record.session.patient)?;
    let mut contents = Contents { summary: Summary::of(&record), record, recordings, anonymous_visit: None };
    if anonymous {
        let mut sessions = lab.store.sessions(Some(patient.id))?;
        // In order of storing, so that importing an older recording renumbers none.
        sessions.sort_by_key(|session| session.id.0);
        contents.anonymous_visit =
            sessions.iter().position(|session| session.id == id).map(|position| position + 1);
        anonymous::strip(&mut contents, &lab.store.pseudonym(patient.id)?);
    }
    match format {
        Format::Csv => {
            let hand_of = |number| contents.hand_of(number).map(|hand| hand.to_string());
            destination
                .stream(|output| plain::write(&contents.recordings, hand_of, output).map_err(Into::into))?
        }
        Format::Json => {
            let mut value = session_json(&contents.record, &contents.summary)?;
            if let Some(visit) = contents.anonymous_visit {
                value["started_at"] = Value::Null;
                value["id"] = Value::Null;
                value["visit"] = visit.into();
            }
            destination.write(&serde_json::to_vec_pretty(&value)?)?;
        }
        Format::Edf => {
            destination.stream(|output| write_edf(&contents, &contents.recordings, false, output))?
        }
        Format::Fhir => destination.write(&serde_json::to_vec_pretty(&fhir::bundle(&contents))?)?,
        Format::Bids => bids::write(lab, &patient, &contents, destination)?,
    }
    Ok(lab.store.audit_session(
        id,
        &format!("exported the session as {format}{}", if anonymous { ", anonymous" } else { "" }),
    )?)
}

/// Trials follow one another without their rests; an annotation marks where each begins.
fn write_edf(
    contents: &Contents,
    recordings: &[(usize, Recording)],
    wide: bool,
    output: &mut dyn std::io::Write,
) -> std::io::Result<()> {
    let (record, patient) = (&contents.record, &contents.record.patient_details);
    let (mut channels, mut annotations) = (Vec::<Channel>::new(), Vec::new());
    for (number, recording) in recordings {
        let offset_s = channels.first().map_or(0.0, Channel::duration_s);
        let mut note = |at_s: f64, duration_s, text| {
            annotations.push(Annotation { onset_s: offset_s + at_s, duration_s, text })
        };
        for own in record.trials.iter().filter(|own| own.trial.number == *number) {
            let excluded = if summary::counts(record, &own.trial) { "" } else { " (excluded)" };
            let hand = own.trial.hand.map_or(String::new(), |hand| format!(", {hand} hand"));
            note(
                0.0,
                Some(recording.duration_s()),
                format!("Trial {number}: {}{hand}{excluded}", own.trial.title),
            );
        }
        recording.labels.iter().for_each(|run| {
            note(run.start_s, Some(run.end_s - run.start_s), edf_writer::as_label(&run.label))
        });
        for event in record.events.iter().filter(|event| event.trial == Some(*number)) {
            note(
                event.at_s.unwrap_or(0.0),
                None,
                format!("{}: {}", event.kind, event.detail).trim_end_matches([':', ' ']).into(),
            );
        }
        match channels.is_empty() {
            true => channels.clone_from(&recording.channels),
            false => channels
                .iter_mut()
                .zip(&recording.channels)
                .for_each(|(all, more)| all.samples.extend(&more.samples)),
        }
    }
    let header = Header {
        code: patient.code.clone(),
        name: patient.name.clone(),
        sex: patient.sex.and_then(|sex| {
            [(Sex::Female, 'F'), (Sex::Male, 'M')]
                .into_iter()
                .find_map(|(own, letter)| (own == sex).then_some(letter))
        }),
        born: patient.born,
        hands: hands(record),
        started_at: contents.anonymous_visit.is_none().then(|| record.session.started_at.naive_local()),
        simulated: record.session.simulated,
        wide,
    };
    edf_writer::write(&header, &channels, annotations, output)
}
