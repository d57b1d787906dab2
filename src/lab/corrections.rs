//! Corrections to a stored session. Any that can change a result analyses the session again.
//!
//! The correction is stored with a note that this is owed, so if the analysis is cut short, the next start does it.

use super::Config;
use super::reassess::{Keep, Reassessor};
use super::records::Records;
use crate::analysis::{METHOD_VERSION, Method};
use crate::circumstance::Circumstance;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::signal::LabelRun;
use crate::store::{
    Event, EventKind, Exclusion, ExclusionScope, LabelOrigin, Ratings, SessionId, SessionNumber, Status,
    Store, StoreError,
};

/// What became of recomputing every session from an earlier method.
#[derive(Debug, Default, serde::Serialize)]
pub(crate) struct Recomputed {
    pub recomputed: Vec<SessionNumber>,
    /// Each session that could not be, with the cause.
    pub failed: Vec<String>,
}

impl Recomputed {
    pub(crate) fn sentence(&self) -> String {
        match self.recomputed.len() {
            0 if self.failed.is_empty() => "Every session already has the results of today's method.".into(),
            1 => "Recomputed 1 session. Its earlier results are kept.".into(),
            count => format!("Recomputed {count} sessions. Their earlier results are kept."),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Corrections<'a> {
    pub(super) store: &'a Store,
    pub(super) config: &'a Config,
}

impl Corrections<'_> {
    pub(super) fn records(&self) -> Records<'_> {
        Records { store: self.store }
    }

    fn reassess(&self, id: SessionId, method: Option<Method>) -> Result<()> {
        Reassessor { store: self.store, config: self.config }.reassess(id, Keep::All, method)?;
        Ok(self.store.audit_session(id, "recomputed the results")?)
    }

    pub(super) fn require_finished(&self, id: SessionId) -> Result<()> {
        let session = self.store.session(id)?;
        if session.status == Status::Recording {
            Err(Error::SessionRecording(session.number))
        } else {
            Ok(())
        }
    }

    /// Analyses every trial again with today's method and model. The earlier results stay.
    pub(crate) fn recompute(&self, id: SessionId, method: Option<Method>) -> Result<()> {
        self.require_finished(id)?;
        self.reassess(id, method.or(self.config.settings.method))
    }

    /// Recomputes every session whose results are from an earlier method, or another than the one given. One that fails stops no other.
    pub(crate) fn recompute_outdated(
        &self,
        method: Option<Method>,
        progress: &Progress,
    ) -> Result<Recomputed> {
        let mut outdated = self.store.sessions_analysed_before(METHOD_VERSION)?;
        if let Some(method) = method.or(self.config.settings.method) {
            outdated.extend(self.store.sessions_not_analysed_by(method)?);
            outdated.sort_unstable_by_key(|number| number.0);
            outdated.dedup();
        }
        progress.begin("recomputing", outdated.len());
        let mut outcome = Recomputed::default();
        for number in outdated {
            match self.recompute(self.store.session_numbered(number)?.id, method) {
                Ok(()) => outcome.recomputed.push(number),
                Err(error) => outcome.failed.push(format!("session {number}: {error}")),
            }
            progress.step()?;
        }
        Ok(outcome)
    }

    /// With no reason the trial counts again.
    pub(crate) fn set_exclusion(&self, id: SessionId, number: usize, reason: Option<&str>) -> Result<()> {
        self.require_finished(id)?;
        let exclusion =
            reason.map(|reason| Exclusion { scope: ExclusionScope::Single, reason: reason.into() });
        self.correct_and_follow(id, || self.store.set_exclusion(id, number, exclusion.as_ref()))
    }

    /// Leaves out every trial that still counts.
    pub(crate) fn exclude_session(&self, id: SessionId, reason: &str) -> Result<()> {
        self.require_finished(id)?;
        let exclusion = Exclusion { scope: ExclusionScope::Session, reason: reason.into() };
        self.store.transaction(|| {
            for trial in self
                .records()
                .record(id)?
                .trials_and_readings()
                .iter()
                .filter(|trial| trial.excluded.is_none())
            {
                self.store.set_exclusion(id, trial.number, Some(&exclusion))?;
            }
            Ok(())
        })
    }

    /// A rating that is not given stays as it was.
    pub(crate) fn rate(&self, id: SessionId, number: usize, ratings: Ratings) -> Result<()> {
        Ok(self.store.rate(id, number, ratings)?)
    }

    /// The pain of the test as a whole.
    pub(crate) fn rate_pain(&self, id: SessionId, pain: f64) -> Result<()> {
        Ok(self.store.rate_pain(id, pain)?)
    }

    /// On the session, or on a moment of one of its trials.
    pub(crate) fn add_note(
        &self,
        id: SessionId,
        trial: Option<usize>,
        at_s: Option<f64>,
        text: String,
    ) -> Result<()> {
        Ok(self.store.add_event(
            id,
            &Event { trial, at_s, ..Event::of_session(EventKind::Note, Circumstance::Text(text)) },
        )?)
    }

    pub(crate) fn correct_label(&self, id: SessionId, number: usize, run: LabelRun) -> Result<()> {
        let trial = self.store.trial(id, number)?;
        if trial.status == Status::Recording {
            return Err(Error::TrialRecording(number));
        }
        let duration_s = self.store.duration_s(trial.id)?;
        if run.start_s < 0.0 || run.end_s <= run.start_s || run.start_s >= duration_s || run.label.is_empty()
        {
            return Err(Error::Stretch { duration_s });
        }
        let run = LabelRun { end_s: run.end_s.min(duration_s), ..run };
        self.correct_and_follow(id, || self.store.add_label(trial.id, LabelOrigin::Clinician, &run))
    }

    fn correct_and_follow(
        &self,
        id: SessionId,
        correct: impl FnOnce() -> std::result::Result<(), StoreError>,
    ) -> Result<()> {
        self.store.transaction(|| {
            correct()?;
            self.store.owe_analysis(id)
        })?;
        self.follow_corrections_of(id)
    }

    pub(super) fn follow_corrections_of(&self, id: SessionId) -> Result<()> {
        self.reassess(id, None).map_err(|error| Error::NotRecomputed(error.into()))
    }

    /// Brings every session's results up to date with its corrections. One that fails stops no other.
    pub(crate) fn follow_all_corrections(&self) -> Result<()> {
        let mut outcome = Ok(());
        for session in self.store.sessions_with_unanalysed_corrections()? {
            outcome = outcome.and(self.follow_corrections_of(session.id));
        }
        outcome
    }
}
