//! Stores a recording from a file as a session of one trial: all of it, or none.

use chrono::Local;

use super::as_local;
use crate::analysis::{Assessment, FileAssessor, Methods, Task};
use crate::error::Result;
use crate::formats::Opened;
use crate::lab::Importer;
use crate::protocol::Hand;
use crate::session::Setup;
use crate::signal::Input;
use crate::store::{
    IMPORT_PROTOCOL, LabelOrigin, NewSession, NewTrial, PatientId, SessionId, SessionOrigin, Status,
};

pub(crate) fn assess_file(file: &Opened, methods: &Methods) -> Result<(Task, Assessment)> {
    let mut assessor = FileAssessor::new(&file.infos, &file.labels, methods);
    file.each_block(|block| -> Result<()> {
        assessor.push(block);
        Ok(())
    })?;
    Ok(assessor.finish())
}

/// A digest of the samples alone, channel after channel, so that a renamed or re-saved file is recognised too.
pub(super) fn fingerprint(file: &Opened) -> Result<String> {
    let mut digest = xxhash_rust::xxh3::Xxh3::new();
    for channel in 0..file.infos.len() {
        file.each_block(|block| -> Result<()> {
            for samples in block[channel].chunks(4096) {
                digest.update(&samples.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<u8>>());
            }
            Ok(())
        })?;
    }
    Ok(format!("{:032x}", digest.digest128()))
}

impl Importer<'_> {
    pub(crate) fn store_recording(
        &self,
        file: &Opened,
        patient: PatientId,
        hand: Option<Hand>,
        fingerprint: &str,
        methods: &Methods,
    ) -> Result<SessionId> {
        // This comes before the transaction, which keeps a live session from storing.
        let (task, assessment) = assess_file(file, methods)?;
        let session = NewSession {
            uuid: &uuid::Uuid::new_v4().to_string(),
            patient,
            protocol: IMPORT_PROTOCOL,
            title: if task == Task::Free { "Imported recording" } else { "Imported movements" },
            hand,
            origin: if file.simulated { SessionOrigin::Simulated } else { SessionOrigin::Import },
            started_at: file.recorded_at.map_or_else(|| Local::now().fixed_offset(), as_local),
            operator: &self.config.operator(),
            rig: "",
            setup: &Setup {
                notch: methods.notch,
                method: Some(methods.method),
                import_warnings: file.warnings.clone(),
                ..Setup::default()
            },
        };
        let inputs = file.infos.iter().cloned().map(Input::from).collect();
        let trial = NewTrial { number: 1, step: 0, title: "Recording".into(), task, hand, inputs };
        let store = self.store;
        store.transaction(|| {
            let id = store.begin_session(&session)?;
            store.set_fingerprint(id, fingerprint)?;
            let trial = store.begin_trial(id, &trial)?;
            file.each_block(|block| -> Result<()> {
                for (channel, samples) in block.iter().enumerate() {
                    store.append_samples(trial, channel, samples)?;
                }
                Ok(())
            })?;
            for run in &file.labels {
                store.add_label(trial, LabelOrigin::File, run)?;
            }
            store.add_result(trial, &assessment, &methods.fatigue_model.card.name)?;
            store.end_trial(trial, Status::Complete, None)?;
            store.change_status(id, Status::Recording, Status::Complete)?;
            Ok(id)
        })
    }
}
