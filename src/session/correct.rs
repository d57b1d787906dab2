//! Changes to a stored session that need more than one row written.

use super::Lab;
use crate::error::{Error, Result};
use crate::signal::LabelRun;
use crate::store::{LabelOrigin, SessionId, Status, TrialId};

impl Lab {
    fn require_finished(&self, id: SessionId) -> Result<()> {
        match self.store.session(id)?.status {
            Status::Recording => {
                Err(Error::Refused(format!("session {id} is still being recorded. Wait until it has ended")))
            }
            _ => Ok(()),
        }
    }

    /// Analyses every trial again with today's method and model. The earlier results stay.
    pub(crate) fn recompute(&self, id: SessionId) -> Result<()> {
        self.require_finished(id)?;
        self.reassess(id, true)?;
        Ok(self.store.audit_session(id, "recomputed the results")?)
    }

    /// With no reason the trial counts again. A tare, MVC or baseline feeds later trials, so those are redone.
    pub(crate) fn exclude(&self, id: SessionId, number: usize, reason: Option<&str>) -> Result<()> {
        self.require_finished(id)?;
        let trial = self.store.trial(id, number)?;
        self.store.exclude_trial(trial.id, reason)?;
        if trial.task.feeds_later_trials()
            && self.store.trials(id)?.iter().any(|later| later.number > number && later.task.tests_fatigue())
        {
            self.recompute(id)?;
        }
        Ok(())
    }

    pub(crate) fn correct_label(&self, trial: TrialId, run: LabelRun) -> Result<()> {
        let duration_s = self.store.duration_s(trial)?;
        if run.start_s < 0.0 || run.end_s <= run.start_s || run.start_s >= duration_s || run.label.is_empty()
        {
            return Err(Error::Refused(format!(
                "give a label and a stretch between 0 and {duration_s:.1} s"
            )));
        }
        Ok(self.store.add_label(
            trial,
            LabelOrigin::Clinician,
            &LabelRun { end_s: run.end_s.min(duration_s), ..run },
        )?)
    }
}
