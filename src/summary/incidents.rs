//! What happened to the patient and the plan: pain, stops, and trials that were skipped, rerun or left out.

use super::replacement;
use crate::analysis::Task;
use crate::session::SessionRecord;
use crate::store::{EventKind, Status, Trial};

pub(crate) const NO_PAIN: &str = "Pain was 0/10 each time it was asked.";

pub(super) fn sentences(record: &SessionRecord) -> Vec<String> {
    let mut sentences = Vec::from_iter(pain(record));
    if let Some(reason) = record.exclusion() {
        sentences.insert(0, format!("The whole session is left out ({reason})."));
        return sentences;
    }
    sentences.extend(record.trials.iter().filter_map(|recorded| fate(record, &recorded.trial)));
    for event in record.events.iter().filter(|event| event.kind == EventKind::Skipped) {
        sentences.push(format!("Skipped: {}.", event.detail.trim_end_matches('.')));
    }
    match record.session.status {
        Status::Complete => {}
        Status::Recording => sentences.push("The session is still being recorded.".into()),
        status => sentences.push(format!("The session was {status} before its end.")),
    }
    sentences
}

fn name(trial: &Trial) -> String {
    format!("{} (trial {})", trial.title, trial.number)
}

/// Pain counts in every trial, even one that gives no figure.
fn pain(record: &SessionRecord) -> Option<String> {
    let rated =
        || record.trials.iter().filter_map(|recorded| Some((&recorded.trial, recorded.trial.ratings.pain?)));
    rated().next()?;
    let painful: Vec<String> = rated()
        .filter(|&(_, pain)| pain > 0.0)
        .map(|(trial, pain)| format!("{pain}/10 in {}", name(trial)))
        .collect();
    if painful.is_empty() {
        return Some(NO_PAIN.into());
    }
    Some(format!("Pain: {}.", painful.join(", ")))
}

/// What became of a trial that did not simply count.
fn fate(record: &SessionRecord, trial: &Trial) -> Option<String> {
    let mut happenings = Vec::new();
    if matches!(trial.status, Status::Stopped | Status::Interrupted) {
        let reason = trial.reason.as_ref().map_or(String::new(), |reason| format!(" ({reason})"));
        happenings.push(format!("was {}{reason}", trial.status));
    }
    // Repeating a signal check is routine.
    if matches!(trial.task, Task::SignalCheck { .. }) && trial.status != Status::Stopped {
        return None;
    }
    if let Some(reason) = &trial.excluded {
        happenings.push(format!("is left out ({reason})"));
    } else if let Some(rerun) = replacement(record, trial) {
        happenings.push(format!("is replaced by trial {}", rerun.number));
    }
    if !happenings.is_empty() { Some(format!("{} {}.", name(trial), happenings.join(" and "))) } else { None }
}
