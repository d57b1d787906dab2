//! Stores a recording from a file as a session of one trial: all of it, or none.

use xxhash_rust::xxh3::Xxh3;

use super::request::Batch;
use super::{NOON, as_local};
use crate::activity::{FileAssessor, Task};
use crate::analysis::{Assessment, Intent, Pattern, Pipeline};
use crate::error::Result;
use crate::formats::OpenRecording;
use crate::lab::Importer;
use crate::session::Setup;
use crate::signal::Input;
use crate::store::{
    IMPORT_PROTOCOL, LabelOrigin, NewSession, NewTrial, Session, SessionId, SessionOrigin, Status,
};

pub(crate) fn assess_file(
    file: &OpenRecording,
    intent: Intent,
    pipeline: &Pipeline,
) -> Result<(Task, Assessment)> {
    let mut assessor = FileAssessor::new(&file.infos, &file.labels, pipeline);
    file.each_block(|block| -> Result<()> {
        assessor.push(block);
        Ok(())
    })?;
    Ok(assessor.finish(intent))
}

/// Digests of the samples alone, channel after channel, so that a renamed or re-saved file is recognised too.
pub(super) struct Fingerprints {
    /// With `-0` taken as `0`, as the store and so every export has it.
    pub to_store: String,
    /// With the sign of zero, as sessions of format 3 were marked.
    pub as_written: String,
}

pub(super) fn fingerprints(file: &OpenRecording) -> Result<Fingerprints> {
    let mut to_store = Xxh3::new();
    let mut as_written = Xxh3::new();
    let bytes_of = |samples: &[f64], value: fn(f64) -> f64| -> Vec<u8> {
        samples.iter().flat_map(|&sample| value(sample).to_le_bytes()).collect()
    };
    for channel in 0..file.infos.len() {
        file.each_block(|block| -> Result<()> {
            for samples in block[channel].chunks(4096) {
                to_store.update(&bytes_of(samples, |sample| if sample == 0.0 { 0.0 } else { sample }));
                as_written.update(&bytes_of(samples, |sample| sample));
            }
            Ok(())
        })?;
    }
    let in_hex = |digest: Xxh3| format!("{:032x}", digest.digest128());
    Ok(Fingerprints { to_store: in_hex(to_store), as_written: in_hex(as_written) })
}

impl Importer<'_> {
    /// The session that holds these samples already.
    pub(super) fn session_holding(&self, fingerprints: &Fingerprints) -> Result<Option<Session>> {
        let mut sessions = self.store.sessions_with_fingerprint(&fingerprints.to_store)?;
        sessions.extend(self.store.sessions_with_fingerprint(&fingerprints.as_written)?);
        Ok(sessions.into_iter().next())
    }

    /// `None` if another program has stored it meanwhile.
    pub(super) fn store_recording(
        &self,
        file: &OpenRecording,
        batch: &Batch,
        fingerprints: &Fingerprints,
        pipeline: &Pipeline,
    ) -> Result<Option<SessionId>> {
        let intent = batch.intent;
        let hand = batch.hand.or(file.hand());
        // This comes before the transaction, which keeps a live session from storing.
        let (task, assessment) = assess_file(file, intent, pipeline)?;
        let id = SessionId::random();
        let session = NewSession {
            id,
            patient: batch.patient.id,
            follows: None,
            protocol: IMPORT_PROTOCOL,
            title: if task.requirements().pattern == Pattern::Uncued {
                "Imported recording"
            } else {
                "Imported movements"
            },
            hand,
            origin: if file.simulated { SessionOrigin::Simulated } else { SessionOrigin::Import },
            started_at: file
                .recorded_at
                .or(batch.date.map(|date| date.and_time(NOON)))
                .map_or_else(|| self.store.clock.now(), as_local),
            operator: &self.config.operator(),
            rig: "",
            setup: &Setup {
                notch: pipeline.notch,
                method: Some(pipeline.method),
                intent,
                lacks_time_of_day: file
                    .recorded_at
                    .is_none_or(|moment| moment.time() == chrono::NaiveTime::MIN),
                import_warnings: file.warnings.clone(),
                ..Setup::default()
            },
        };
        let inputs = file.infos.iter().cloned().map(Input::from).collect();
        let trial = NewTrial { number: 1, step: 0, title: "Recording".into(), task, hand, inputs };
        let store = self.store;
        store.transaction(|| {
            if !batch.again && self.session_holding(fingerprints)?.is_some() {
                return Ok(None);
            }
            store.begin_session(&session)?;
            store.set_fingerprint(id, &fingerprints.to_store)?;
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
            store.add_result(trial, &assessment, &pipeline.fatigue_model.card.name)?;
            store.end_trial(trial, Status::Complete, None)?;
            store.change_status(id, Status::Recording, Status::Complete)?;
            Ok(Some(id))
        })
    }
}

#[cfg(test)]
impl Importer<'_> {
    /// Stores a recording that is in no file.
    pub(crate) fn store_made(
        &self,
        recording: crate::signal::Recording,
        patient: crate::store::Patient,
    ) -> SessionId {
        let file = OpenRecording::of(recording, Vec::new());
        let batch = Batch {
            patient,
            hand: None,
            notch: None,
            method: None,
            intent: Intent::Unknown,
            options: Default::default(),
            date: None,
            dry_run: false,
            again: false,
        };
        let fingerprints = fingerprints(&file).unwrap();
        self.store_recording(&file, &batch, &fingerprints, &crate::testing::pipeline()).unwrap().unwrap()
    }
}
