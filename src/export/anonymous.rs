//! Removes names, codes, dates and free text. Only words that the program itself uses are kept.

use super::contents::{Contents, TrialSignals};
use crate::analysis::fatigue::model::ModelCard;
use crate::analysis::{TrialResult, is_movement};
use crate::circumstance::Circumstance;
use crate::config::Rig;
use crate::measure::{ManualTest, Measure};
use crate::protocol::{BUILT_IN, Protocol};
use crate::session::{SessionRecord, Setup, TrialRecord};
use crate::signal::{ChannelKind, LazyChannel, MUSCLES, Unit};
use crate::store::{
    Episode, EventKind, Exclusion, ExclusionScope, IMPORT_PROTOCOL, PatientDetails, SessionId, Visit,
};
use crate::summary::Summary;

pub(crate) fn protocol_name(name: &str) -> String {
    let is_ours = name == IMPORT_PROTOCOL
        || ManualTest::all().any(|test| test.name() == name)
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
    fn rename_label(&mut self, label: &mut String) {
        let is_ours = BUILT_IN.iter().any(|text| text.contains(&format!("label = \"{label}\"")));
        if is_ours || !is_movement(label) {
            return;
        }
        let position = self.labels.iter().position(|known| known == label).unwrap_or(self.labels.len());
        if position == self.labels.len() {
            self.labels.push(label.clone());
        }
        *label = format!("label_{}", position + 1);
    }

    fn strip_result(&mut self, result: &mut TrialResult) {
        for (position, channel) in result.channels.iter_mut().enumerate() {
            let name = channel_name(position, &channel.name, channel.kind, channel.unit);
            let checks = result.signal_check.iter_mut().flat_map(|check| &mut check.channels);
            for check in checks.filter(|check| check.name == channel.name) {
                check.name.clone_from(&name);
            }
            for finding in result.quality.iter_mut().filter(|finding| finding.channel == channel.name) {
                finding.channel.clone_from(&name);
            }
            channel.name = name;
        }
        if let Some(movement) = &mut result.movement {
            for class in &mut movement.classes {
                self.rename_label(class);
            }
            for repetition in &mut movement.repetitions {
                self.rename_label(&mut repetition.cue);
                for label in repetition.recognised.iter_mut().chain(&mut repetition.recognised_by_wce) {
                    self.rename_label(label);
                }
            }
        }
        // Warnings quote channel names, and a clinic model's description has a date.
        result.warnings.clear();
        if let Some(codes) = &mut result.reason_codes {
            codes.remarks.clear();
        }
        if let Some(model) = &mut result.fatigue.model {
            *model = ModelCard::name_in(model).into();
        }
    }

    fn strip_trial(&mut self, recorded: &mut TrialRecord) {
        let trial = &mut recorded.trial;
        trial.title = trial.task.name().into();
        trial.reason = None;
        strip_exclusion(&mut trial.excluded);
        for label in &mut recorded.labels {
            self.rename_label(&mut label.run.label);
        }
        for result in recorded.result.iter_mut().chain(&mut recorded.earlier_results) {
            self.strip_result(result);
        }
    }

    fn strip_signals(&mut self, signals: &mut TrialSignals<'_>) {
        for run in &mut signals.labels {
            self.rename_label(&mut run.label);
        }
        for (position, LazyChannel { info, .. }) in signals.channels.iter_mut().enumerate() {
            info.name = channel_name(position, &info.name, info.kind, info.unit);
        }
    }
}

/// A clinic's own measure is named in free text, so it goes by a number.
pub(super) fn unnamed(measure: Measure, number: usize) -> Measure {
    measure.definition().of_the_clinic.as_ref().map_or(measure, |own| own.anonymous(number).measure())
}

fn unnamed_test(test: ManualTest) -> ManualTest {
    ManualTest::of(unnamed(test.measure, 1)).unwrap_or(test)
}

fn strip_exclusion(excluded: &mut Option<Exclusion>) {
    if let Some(exclusion) = excluded {
        *exclusion = Exclusion { scope: ExclusionScope::Single, reason: "excluded".into() };
    }
}

fn channel_name(position: usize, name: &str, kind: ChannelKind, unit: Unit) -> String {
    let is_known = name.rsplit_once('_').is_some_and(|(stem, _)| {
        stem == "force" || MUSCLES.iter().any(|muscle| stem == format!("emg_{muscle}"))
    });
    if is_known { name.into() } else { format!("{kind}_{}_{unit}", position + 1) }
}

fn strip_muscles(summary: &mut Summary, record: &SessionRecord) {
    let results = record.trials.iter().filter_map(|recorded| recorded.result.as_ref());
    for muscle in summary.figures.iter_mut().filter_map(|figure| figure.muscle.as_mut()) {
        let mut channels = results.clone().flat_map(|result| result.channels.iter().enumerate());
        *muscle = match channels.find(|(_, channel)| channel.name == *muscle) {
            Some((position, channel)) => channel_name(position, muscle, channel.kind, channel.unit),
            None => String::new(),
        };
    }
}

fn strip_session(record: &mut SessionRecord, pseudonym: &str) {
    let session = &mut record.session;
    session.patient = pseudonym.into();
    session.id = SessionId::random();
    session.visit = Visit::default();
    session.operator.clear();
    session.rig.clear();
    session.started_at = Default::default();
    session.protocol = protocol_name(&session.protocol);
    session.title.clone_from(&session.protocol);
    let PatientDetails { sex, hand, .. } = record.patient_details;
    record.patient_details =
        PatientDetails { code: pseudonym.into(), sex, hand, ..PatientDetails::default() };
    let mains_alone = record.setup.rig.as_ref().map(|rig| Rig { mains_hz: rig.mains_hz, ..Rig::default() });
    record.episode = Episode { number: record.episode.number, ..Episode::default() };
    record.setup = Setup { rig: mains_alone, notch: record.setup.notch, ..Setup::default() };
    for observation in &mut record.observations {
        strip_exclusion(&mut observation.excluded);
        observation.test = unnamed_test(observation.test);
    }
    record.events.retain(|event| event.kind != EventKind::Note);
    for event in &mut record.events {
        event.detail = Circumstance::NONE;
    }
}

pub(super) fn strip(contents: &mut Contents<'_>, pseudonym: &str) {
    strip_muscles(&mut contents.summary, &contents.record);
    strip_session(&mut contents.record, pseudonym);
    for figure in &mut contents.summary.figures {
        figure.measure = unnamed(figure.measure, 1);
    }
    for missing in &mut contents.summary.missing {
        missing.measure = unnamed(missing.measure, 1);
    }
    contents.note = None;
    contents.goals.retain(|progress| progress.goal.test.measure.definition().of_the_clinic.is_none());
    let mut pseudonyms = Pseudonyms::default();
    for recorded in &mut contents.record.trials {
        pseudonyms.strip_trial(recorded);
    }
    for signals in &mut contents.signals {
        pseudonyms.strip_signals(signals);
    }
}
