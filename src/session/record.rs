//! A stored session with everything but its samples: what `show`, reports and review read.

use std::ops::Range;

use serde::Serialize;

use super::VisitPart;
use super::{Lab, Setup};
use crate::analysis::{BASELINE, FATIGUED, FRESH, TrialResult};
use crate::error::Result;
use crate::protocol::{Hand, Step, plan};
use crate::signal::{LabelRun, Recording};
use crate::store::{Event, Label, PatientDetails, PatientId, Session, SessionId, Trial, stretches_in_force};

/// How a trial's reason begins when its whole session was excluded.
pub(super) const WITH_ITS_SESSION: &str = "with its session: ";

#[derive(Clone, Debug, Serialize)]
pub(crate) struct SessionRecord {
    #[serde(flatten)]
    pub session: Session,
    pub trials: Vec<TrialRecord>,
    pub events: Vec<Event>,
    pub setup: Setup,
    #[serde(skip)]
    pub patient_details: PatientDetails,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct TrialRecord {
    #[serde(flatten)]
    pub trial: Trial,
    /// `None` while the trial is being recorded.
    #[serde(flatten)]
    pub result: Option<TrialResult>,
    pub earlier_results: Vec<TrialResult>,
    pub labels: Vec<Label>,
}

impl TrialRecord {
    /// The labels in force, as runs that do not overlap.
    pub(crate) fn effective_labels(&self) -> Vec<LabelRun> {
        let mut runs: Vec<LabelRun> = Vec::new();
        for (Range { start: start_s, end: end_s }, Label { run, .. }) in stretches_in_force(&self.labels) {
            let is_state = [BASELINE, FRESH, FATIGUED].contains(&run.label.as_str());
            match runs.last_mut() {
                Some(last) if is_state && last.end_s == start_s && last.label == run.label => {
                    last.end_s = end_s
                }
                _ => runs.push(LabelRun { start_s, end_s, ..run.clone() }),
            }
        }
        runs
    }
}

impl SessionRecord {
    /// The trials that its protocol spells out. An import has none.
    pub(super) fn steps(&self) -> Vec<Step> {
        let Setup { protocol, seed, free_duration_s, .. } = &self.setup;
        let hand = self.session.hand.unwrap_or_default();
        protocol.as_ref().map_or(Vec::new(), |protocol| plan(protocol, hand, *seed, *free_duration_s))
    }

    /// Why the session as a whole does not count, if that is so.
    pub(crate) fn exclusion(&self) -> Option<&str> {
        let reasons: Option<Vec<&str>> =
            self.trials.iter().map(|own| own.trial.excluded.as_deref()).collect();
        reasons?.into_iter().find_map(|reason| reason.strip_prefix(WITH_ITS_SESSION))
    }

    /// Its place in its visit, with a correction of its hand taken into account.
    pub(super) fn visit_part(&self) -> Option<VisitPart> {
        Some(self.setup.visit.as_ref()?.as_done_by(self.session.hand?))
    }

    pub(super) fn last_pain(&self) -> Option<f64> {
        self.trials.iter().rev().find_map(|own| own.trial.ratings.pain)
    }

    /// The hands that it tested, in order.
    pub(crate) fn hands(&self) -> Vec<Hand> {
        let mut hands = Vec::from_iter(self.session.hand);
        let other = self.trials.iter().find(|own| own.trial.hand != self.session.hand);
        hands.extend(other.and_then(|own| own.trial.hand));
        hands
    }

    pub(crate) fn recovery_steps(&self) -> Vec<usize> {
        let steps = self.steps().into_iter().enumerate();
        steps.filter(|(_, step)| step.is_recovery_set).map(|(position, _)| position).collect()
    }
}

impl Lab {
    pub(crate) fn record(&self, id: SessionId) -> Result<SessionRecord> {
        let session = self.store.session(id)?;
        let trials = self
            .store
            .trials(id)?
            .into_iter()
            .map(|trial| self.trial_record(trial))
            .collect::<Result<_>>()?;
        Ok(SessionRecord {
            patient_details: self.store.patient(&session.patient)?.details,
            session,
            trials,
            events: self.store.events(id)?,
            setup: self.store.session_setup(id)?,
        })
    }

    /// A patient's sessions, oldest first.
    pub(crate) fn history(&self, patient: PatientId) -> Result<Vec<SessionRecord>> {
        let mut sessions = self.store.sessions(Some(patient))?;
        sessions.sort_by_key(|session| session.started_at);
        sessions.iter().map(|session| self.record(session.id)).collect()
    }

    pub(crate) fn trial_record(&self, trial: Trial) -> Result<TrialRecord> {
        let mut results = self.store.results(trial.id)?.into_iter();
        Ok(TrialRecord {
            result: results.next(),
            earlier_results: results.collect(),
            labels: self.store.labels(trial.id)?,
            trial,
        })
    }

    /// A trial's samples, with the labels in force.
    pub(crate) fn recording(&self, session: &Session, record: &TrialRecord) -> Result<Recording> {
        Ok(Recording {
            channels: self.store.channels(record.trial.id)?,
            labels: record.effective_labels(),
            recorded_at: Some(session.started_at.naive_local()),
            simulated: session.simulated,
        })
    }
}
