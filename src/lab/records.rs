//! Reading what is stored: sessions, their results and their samples. Nothing here changes them.

use std::ops::Range;

use chrono::NaiveDate;

use crate::analysis::WindowRecord;
use crate::error::{Error, Result};
use crate::protocol::Protocol;
use crate::session::{Reuse, SessionRecord, TrialRecord};
use crate::store::{
    AuditEntry, Episode, Label, Patient, PatientId, Session, SessionId, SessionNumber, Store, StoreError,
    StoredChannel, Trial, TrialId,
};
use crate::summary::{PatientRecord, reuse};

#[derive(Clone, Copy)]
pub(crate) struct Records<'a> {
    pub(super) store: &'a Store,
}

impl<'a> Records<'a> {
    pub(crate) fn session(&self, id: SessionId) -> Result<Session> {
        Ok(self.store.session(id)?)
    }

    /// For a number that a user has typed.
    pub(crate) fn id_of_number(&self, number: i64) -> Result<SessionId> {
        Ok(self.store.session_numbered(SessionNumber(number))?.id)
    }

    /// In order of number. With no patient, everyone's.
    pub(crate) fn sessions(&self, patient: Option<PatientId>) -> Result<Vec<Session>> {
        Ok(self.store.sessions(patient)?)
    }

    /// Those of the patient's visit on that day, in order of number.
    pub(crate) fn sessions_on(&self, patient: PatientId, day: NaiveDate) -> Result<Vec<SessionId>> {
        let sessions = self.store.sessions(Some(patient))?.into_iter();
        Ok(sessions.filter(|session| session.day() == day).map(|session| session.id).collect())
    }

    /// Today, unless the patient's visit began before midnight and is still going on.
    pub(crate) fn day_of_todays_visit(&self, patient: PatientId) -> Result<NaiveDate> {
        Ok(self.store.day_of_todays_visit(patient)?)
    }

    pub(crate) fn record(&self, id: SessionId) -> Result<SessionRecord> {
        let session = self.store.session(id)?;
        let patient = self.store.patient_by_id(session.patient_id)?;
        self.record_of(session, &patient, &self.store.episodes(&patient)?)
    }

    fn record_of(&self, session: Session, patient: &Patient, episodes: &[Episode]) -> Result<SessionRecord> {
        let mut record = self.on_its_own(session, patient, episodes)?;
        if let Some(reused) = record.setup.reused_maximum {
            record.reuse.is_maximum_in_doubt = match self.record(SessionId(reused.session)) {
                Ok(source) => !reuse::still_gives_the_maximum(&source, &record, reused.force),
                // It went with a patient who was erased.
                Err(Error::Store(StoreError::SessionGone)) => true,
                Err(error) => return Err(error),
            };
        } else if record.setup.protocol.as_ref().is_some_and(Protocol::has_maximal_grips) {
            let mut peaks = Vec::new();
            for id in self.store.sessions_reusing_the_maximum_of(record.session.id)? {
                let later = self.on_its_own(self.store.session(id)?, patient, episodes)?;
                peaks.extend(reuse::strongest_hold(&later, record.session.hand));
            }
            record.reuse.strongest_later_hold = peaks.into_iter().reduce(f64::max);
        }
        Ok(record)
    }

    fn on_its_own(&self, session: Session, patient: &Patient, episodes: &[Episode]) -> Result<SessionRecord> {
        let id = session.id;
        let trials = self
            .store
            .trials(id)?
            .into_iter()
            .map(|trial| self.trial_record(trial))
            .collect::<Result<_>>()?;
        let episode = Episode::on(session.day(), episodes);
        Ok(SessionRecord {
            patient_details: episode.details_then(&patient.details),
            episode,
            reuse: Reuse::default(),
            session,
            trials,
            observations: self.store.observations(id)?,
            events: self.store.events(id)?,
            setup: self.store.session_setup(id)?,
        })
    }

    /// A patient's sessions, oldest first.
    pub(crate) fn history(&self, patient: PatientId) -> Result<Vec<SessionRecord>> {
        Ok(self.of_patient(patient)?.history)
    }

    pub(crate) fn of_patient(&self, id: PatientId) -> Result<PatientRecord> {
        let patient = self.store.patient_by_id(id)?;
        let episodes = self.store.episodes(&patient)?;
        let mut sessions = self.store.sessions(Some(id))?;
        sessions.sort_by_key(Session::order);
        let history = sessions
            .into_iter()
            .map(|session| self.record_of(session, &patient, &episodes))
            .collect::<Result<_>>()?;
        Ok(PatientRecord {
            patient,
            episodes,
            history,
            notes: self.store.visit_notes(id)?,
            goals: self.store.goals(id)?,
        })
    }

    fn trial_record(&self, trial: Trial) -> Result<TrialRecord> {
        let mut results = self.store.results(trial.id)?.into_iter();
        Ok(TrialRecord {
            result: results.next(),
            earlier_results: results.collect(),
            labels: self.store.labels(trial.id)?,
            trial,
        })
    }

    pub(crate) fn trial(&self, session: SessionId, number: usize) -> Result<TrialRecord> {
        self.trial_record(self.store.trial(session, number)?)
    }

    pub(crate) fn labels(&self, trial: TrialId) -> Result<Vec<Label>> {
        Ok(self.store.labels(trial)?)
    }

    /// The windows of the result in force that start in `seconds`, every `stride_s`.
    pub(crate) fn windows(
        &self,
        trial: TrialId,
        seconds: Range<u32>,
        stride_s: u32,
    ) -> Result<Vec<WindowRecord>> {
        Ok(self.store.windows(trial, seconds, stride_s)?)
    }

    /// Newest first.
    pub(crate) fn audit_trail(&self, patient: Option<PatientId>, most: u32) -> Result<Vec<AuditEntry>> {
        Ok(self.store.audit_trail(patient, most)?)
    }

    /// Notes in the audit trail that something of a session has left the record.
    pub(crate) fn note_use_of_session(&self, id: SessionId, action: &str) -> Result<()> {
        Ok(self.store.audit_session(id, action)?)
    }

    /// The same for a patient's sessions, or with none named everyone's.
    pub(crate) fn note_use(&self, patient: Option<PatientId>, action: &str) -> Result<()> {
        Ok(self.store.audit(patient, action)?)
    }

    /// Their samples are read only as they are asked for.
    pub(crate) fn channels(&self, trial: TrialId) -> Result<Vec<StoredChannel<'a>>> {
        Ok(self.store.channels(trial)?)
    }
}
