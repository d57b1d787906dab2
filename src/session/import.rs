//! Stores a recording from a file as a session of one trial: all of it, or none.

use chrono::{DateTime, FixedOffset, Local, NaiveDateTime, TimeZone};

use super::{Lab, Setup};
use crate::analysis::{Methods, Task, assess_recording};
use crate::error::Result;
use crate::protocol::Hand;
use crate::signal::{Input, Recording};
use crate::store::{
    IMPORT_PROTOCOL, LabelOrigin, NewSession, NewTrial, PatientId, SessionId, SessionOrigin, Status,
};

pub(crate) struct Import<'a> {
    pub recording: &'a Recording,
    pub warnings: &'a [String],
    pub patient: PatientId,
    pub hand: Option<Hand>,
}

impl Lab {
    pub(crate) fn import(&self, import: &Import<'_>, methods: &Methods) -> Result<SessionId> {
        let Import { recording, patient, hand, .. } = *import;
        let (task, assessment) = assess_recording(recording, methods);
        let title = if task == Task::Free { "Imported recording" } else { "Imported movements" };
        let session = NewSession {
            uuid: &uuid::Uuid::new_v4().to_string(),
            patient,
            protocol: IMPORT_PROTOCOL,
            title,
            hand,
            origin: if recording.simulated { SessionOrigin::Simulated } else { SessionOrigin::Import },
            started_at: started_at(recording),
            operator: &self.config.operator(),
            rig: "",
            setup: &Setup {
                notch: methods.notch,
                method: Some(methods.method),
                import_warnings: import.warnings.to_vec(),
                ..Setup::default()
            },
        };
        let inputs = recording.infos().into_iter().map(Input::from).collect();
        let trial = NewTrial { number: 1, step: 0, title: "Recording".into(), task, hand, inputs };
        let store = &self.store;
        store.transaction(|| {
            let id = store.begin_session(&session)?;
            store.set_fingerprint(id, &fingerprint(recording))?;
            let trial = store.begin_trial(id, &trial)?;
            for (position, channel) in recording.channels.iter().enumerate() {
                store.append_samples(trial, position, &channel.samples)?;
            }
            recording.labels.iter().try_for_each(|run| store.add_label(trial, LabelOrigin::File, run))?;
            store.add_result(trial, &assessment, &methods.fatigue_model.card.name)?;
            store.end_trial(trial, Status::Complete, None)?;
            store.change_status(id, Status::Recording, Status::Complete)?;
            Ok(id)
        })
    }
}

/// A digest of the samples alone, so that a renamed or re-saved file is recognised too.
pub(super) fn fingerprint(recording: &Recording) -> String {
    let mut digest = xxhash_rust::xxh3::Xxh3::new();
    for block in recording.channels.iter().flat_map(|channel| channel.samples.chunks(4096)) {
        digest.update(&block.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<u8>>());
    }
    format!("{:032x}", digest.digest128())
}

/// A file's own time is taken to be this computer's local time.
fn started_at(recording: &Recording) -> DateTime<FixedOffset> {
    recording.recorded_at.map_or_else(|| Local::now().fixed_offset(), as_local)
}

pub(super) fn as_local(moment: NaiveDateTime) -> DateTime<FixedOffset> {
    let local = Local.from_local_datetime(&moment).earliest();
    local.unwrap_or_else(|| Local.from_utc_datetime(&moment)).fixed_offset()
}
