//! A session as one EDF+ or BDF+ file. Trials follow one another without their rests; an annotation marks where each begins.

use std::io::{self, Write};

use super::contents::{Contents, TrialSignals, hands};
use crate::formats::writers::edf::{self, Annotation, Family, Header};
use crate::session::SessionRecord;
use crate::signal::LazyChannel;
use crate::store::Sex;
use crate::summary;

pub(super) fn write(
    contents: &Contents<'_>,
    trials: &[TrialSignals<'_>],
    family: Family,
    output: &mut dyn Write,
) -> io::Result<()> {
    let mut channels: Vec<LazyChannel<'_>> = Vec::new();
    let mut annotations = Vec::new();
    for trial in trials {
        let offset_s = channels.first().map_or(0.0, LazyChannel::duration_s);
        for annotation in annotations_of(trial, &contents.record) {
            annotations.push(Annotation { onset_s: offset_s + annotation.onset_s, ..annotation });
        }
        if channels.is_empty() {
            channels.clone_from(&trial.channels);
        } else {
            for (channel, more) in channels.iter_mut().zip(&trial.channels) {
                channel.append(more);
            }
        }
    }
    edf::write(&header(contents, family), &channels, annotations, output)
}

fn annotations_of(trial: &TrialSignals<'_>, record: &SessionRecord) -> Vec<Annotation> {
    let number = trial.number;
    let mut annotations = Vec::new();
    if let Some(recorded) = record.trials.iter().find(|recorded| recorded.trial.number == number) {
        let excluded = if summary::counts(record, &recorded.trial) { "" } else { " (excluded)" };
        let hand = trial.hand.map_or(String::new(), |hand| format!(", {hand} hand"));
        let text = format!("Trial {number}: {}{hand}{excluded}", recorded.trial.title);
        annotations.push(Annotation { onset_s: 0.0, duration_s: Some(trial.duration_s()), text });
    }
    for run in &trial.labels {
        let text = edf::escape_label(&run.label);
        annotations.push(Annotation {
            onset_s: run.start_s,
            duration_s: Some(run.end_s - run.start_s),
            text,
        });
    }
    for event in record.events.iter().filter(|event| event.trial == Some(number)) {
        let text = format!("{}: {}", event.kind, event.detail).trim_end_matches([':', ' ']).into();
        annotations.push(Annotation { onset_s: event.at_s.unwrap_or(0.0), duration_s: None, text });
    }
    annotations
}

fn header(contents: &Contents<'_>, family: Family) -> Header {
    let session = &contents.record.session;
    let patient = &contents.record.patient_details;
    Header {
        code: patient.code.clone(),
        name: patient.name.clone(),
        sex: match patient.sex {
            Some(Sex::Female) => Some('F'),
            Some(Sex::Male) => Some('M'),
            Some(Sex::Other) | None => None,
        },
        born: patient.born,
        hands: hands(&contents.record),
        started_at: match contents.anonymous_visit {
            Some(_) => None,
            None => Some(session.started_at.naive_local()),
        },
        simulated: session.simulated,
        family,
    }
}
