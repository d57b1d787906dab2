//! What happened in a session besides its figures: pain, stops, faults, and trials that were skipped, rerun or left out.

use crate::analysis::{Pattern, quality};
use crate::plain_text::{as_sentence, distinct};
use crate::session::SessionRecord;
use crate::signal::channel_title;
use crate::store::{EventKind, Status, Trial};
use crate::summary::{self, is_from_earlier_method, last_signal_check, replacement};

pub(crate) fn sentences(record: &SessionRecord) -> Vec<String> {
    super::pain::of_session(record).into_iter().chain(stops(record)).collect()
}

/// What was stopped, skipped or left out.
pub(super) fn stops(record: &SessionRecord) -> Vec<String> {
    if let Some(reason) = record.exclusion() {
        return vec![format!("The whole session is left out ({reason}).")];
    }
    let mut sentences: Vec<String> =
        record.trials.iter().filter_map(|recorded| fate(record, &recorded.trial)).collect();
    for observation in &record.observations {
        let name = name(&observation.title(), observation.number);
        sentences
            .extend(observation.excluded.as_ref().map(|reason| format!("{name} is left out ({reason}).")));
    }
    for event in record.events.iter().filter(|event| event.kind == EventKind::Skipped) {
        sentences.push(as_sentence(format!("Skipped: {}", event.detail)));
    }
    match record.session.status {
        Status::Complete => {}
        Status::Recording => sentences.push("The session is still being recorded.".into()),
        status => sentences.push(format!("The session was {status} before its end.")),
    }
    sentences
}

fn name(title: &str, number: usize) -> String {
    format!("{title} (trial {number})")
}

/// What became of a trial that did not simply count.
fn fate(record: &SessionRecord, trial: &Trial) -> Option<String> {
    let mut happenings = Vec::new();
    if matches!(trial.status, Status::Stopped | Status::Interrupted) {
        let reason = trial.reason.as_ref().map_or(String::new(), |reason| format!(" ({reason})"));
        happenings.push(format!("was {}{reason}", trial.status));
    }
    // Repeating a signal check is routine.
    if trial.task.requirements().pattern == Pattern::Check && trial.status != Status::Stopped {
        return None;
    }
    if let Some(reason) = &trial.excluded {
        happenings.push(format!("is left out ({reason})"));
    } else if let Some(rerun) = replacement(record, trial) {
        happenings.push(format!("is replaced by trial {}", rerun.number));
    }
    if !happenings.is_empty() {
        Some(format!("{} {}.", name(&trial.title, trial.number), happenings.join(" and ")))
    } else {
        None
    }
}

/// The signals' faults and other warnings, each told once.
pub(crate) fn warnings(record: &SessionRecord) -> Vec<String> {
    let names_trials = record.trials.len() > 1;
    let findings: Vec<_> = summary::tests(record)
        .flat_map(|(trial, result)| {
            result.quality.iter().map(|finding| (names_trials.then_some(trial.number), finding))
        })
        .collect();
    let mut warnings = quality::sentences(findings.iter().copied());
    // A fault of the check that the tests showed too has been told already.
    if let Some(check) = last_signal_check(record) {
        let mut unreported = Vec::new();
        for channel in &check.channels {
            for fault in &channel.faults {
                let is_reported = findings
                    .iter()
                    .any(|(_, finding)| finding.channel == channel.name && finding.fault == fault.fault());
                if !is_reported {
                    unreported.push(format!("{}: {fault}", channel_title(&channel.name)));
                }
            }
        }
        if !unreported.is_empty() {
            warnings
                .push(format!("The test went on after a failed signal check ({}).", unreported.join("; ")));
        }
    }
    warnings.extend(summary::tests(record).flat_map(|(_, result)| result.remarks()));
    if is_from_earlier_method(record) {
        warnings.push(
            "These results are from an earlier method. `ergograph session recompute --all` brings them up to date."
                .into(),
        );
    }
    distinct(warnings)
}
