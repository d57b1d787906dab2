//! Removes names, codes, dates and free text. Only words that the program itself uses are kept.

use super::Contents;
use crate::analysis::{Grasp, Task, TrialResult, is_movement};
use crate::protocol::{BUILT_IN, Protocol};
use crate::session::Setup;
use crate::signal::{ChannelKind, MUSCLES, Unit};
use crate::store::{EventKind, PatientDetails};

pub(crate) fn protocol_name(name: &str) -> String {
    let is_ours = name == "import"
        || name.parse::<Grasp>().is_ok()
        || BUILT_IN
            .iter()
            .filter_map(|text| Protocol::parse(text).ok())
            .any(|protocol| protocol.name == name);
    if is_ours { name } else { "custom" }.into()
}

/// A file's own labels and channel names can hold anything, so those we do not know are numbered.
#[derive(Default)]
struct Pseudonyms {
    labels: Vec<String>,
}

impl Pseudonyms {
    fn label(&mut self, label: &mut String) {
        if is_movement(label) && !BUILT_IN.iter().any(|text| text.contains(&format!("label = \"{label}\""))) {
            self.labels.extend((!self.labels.contains(label)).then(|| label.clone()));
            *label = format!("label_{}", self.labels.iter().take_while(|known| *known != label).count() + 1);
        }
    }

    fn result(&mut self, result: &mut TrialResult) {
        for (position, channel) in result.channels.iter_mut().enumerate() {
            let name = channel_name(position, &channel.name, channel.kind, channel.unit);
            let checks = result.signal_check.iter_mut().flat_map(|check| &mut check.channels);
            checks.filter(|check| check.name == channel.name).for_each(|check| check.name.clone_from(&name));
            let findings = result.quality.iter_mut().filter(|finding| finding.channel == channel.name);
            findings.for_each(|finding| finding.channel.clone_from(&name));
            channel.name = name;
        }
        if let Some(movement) = &mut result.movement {
            let repetitions = movement.repetitions.iter_mut().flat_map(|repetition| {
                [&mut repetition.cue]
                    .into_iter()
                    .chain(&mut repetition.recognised)
                    .chain(&mut repetition.recognised_by_wce)
            });
            movement.classes.iter_mut().chain(repetitions).for_each(|label| self.label(label));
        }
        // Warnings quote channel names, and a clinic model's description has a date.
        result.warnings.clear();
        result.fatigue.model.iter_mut().for_each(|model| model.truncate(model.find(',').unwrap_or(0)));
    }
}

fn channel_name(position: usize, name: &str, kind: ChannelKind, unit: Unit) -> String {
    let is_known = name.rsplit_once('_').is_some_and(|(stem, _)| {
        stem == "force" || MUSCLES.iter().any(|muscle| stem == format!("emg_{muscle}"))
    });
    if is_known { name.into() } else { format!("{kind}_{}_{unit}", position + 1) }
}

pub(super) fn strip(Contents { record, recordings, summary, .. }: &mut Contents, pseudonym: &str) {
    let mut pseudonyms = Pseudonyms::default();
    let results = record.trials.iter().filter_map(|own| own.result.as_ref());
    for muscle in summary.figures.iter_mut().filter_map(|figure| figure.muscle.as_mut()) {
        let mut channels = results.clone().flat_map(|result| result.channels.iter().enumerate());
        *muscle = match channels.find(|(_, channel)| channel.name == *muscle) {
            Some((position, channel)) => channel_name(position, muscle, channel.kind, channel.unit),
            None => String::new(),
        };
    }
    let session = &mut record.session;
    session.patient = pseudonym.into();
    session.uuid = uuid::Uuid::new_v4().to_string();
    (session.operator, session.rig, session.started_at) = Default::default();
    session.protocol = protocol_name(&session.protocol);
    session.title.clone_from(&session.protocol);
    let patient = &record.patient_details;
    record.patient_details = PatientDetails {
        code: pseudonym.into(),
        sex: patient.sex,
        hand: patient.hand,
        ..PatientDetails::default()
    };
    let mains = record
        .setup
        .rig
        .as_ref()
        .map(|rig| crate::config::Rig { mains_hz: rig.mains_hz, ..Default::default() });
    record.setup = Setup { rig: mains, notch: record.setup.notch, ..Setup::default() };
    record.events.retain(|event| event.kind != EventKind::Note);
    record.events.iter_mut().for_each(|event| event.detail.clear());
    for own in &mut record.trials {
        let title = match own.trial.task {
            Task::SignalCheck { .. } => "Signal check",
            Task::Mvc => "Maximal grip",
            Task::Strength { grasp } | Task::Reading { grasp, .. } => grasp.title(),
            Task::MaximalTurn(_) => "Maximal turn",
            Task::Hold { .. } => "Hold",
            Task::Repeated => "Repeated grips",
            Task::Movements { .. } => "Movements",
            Task::Free => "Recording",
        };
        (own.trial.title, own.trial.reason) = (title.into(), None);
        own.trial.excluded = own.trial.excluded.as_ref().map(|_| "excluded".into());
        own.labels.iter_mut().for_each(|label| pseudonyms.label(&mut label.run.label));
        own.result.iter_mut().chain(&mut own.earlier_results).for_each(|result| pseudonyms.result(result));
    }
    for (_, recording) in recordings {
        recording.recorded_at = None;
        recording.labels.iter_mut().for_each(|run| pseudonyms.label(&mut run.label));
        for (position, channel) in recording.channels.iter_mut().enumerate() {
            channel.info.name =
                channel_name(position, &channel.info.name, channel.info.kind, channel.info.unit);
        }
    }
}
