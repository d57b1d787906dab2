//! Analysis from stored samples: for sessions whose process died, and for recomputing.

use super::conductor::Carries;
use super::{Lab, Setup};
use crate::analysis::{Assessment, Meter, Methods, assess};
use crate::error::Result;
use crate::signal::LabelRun;
use crate::store::{Event, EventKind, LabelOrigin, Session, SessionId, Status, Trial};

impl Lab {
    /// Closes and analyses every session that says it is recording but has no process. Returns them.
    pub fn recover(&self) -> Result<Vec<Session>> {
        let mut recovered = Vec::new();
        for session in self.store.unfinished_sessions(Status::Recording)? {
            let Some(_claim) = self.store.claim_session(&session.uuid)? else { continue };
            if self.close_abandoned(session.id)? {
                recovered.push(self.store.session(session.id)?);
            }
        }
        Ok(recovered)
    }

    fn close_abandoned(&self, id: SessionId) -> Result<bool> {
        const CAUSE: &str = "the program ended unexpectedly";
        self.store.transaction(|| {
            // It may have finished properly since it was listed.
            if !self.store.change_status(id, Status::Recording, Status::Interrupted)? {
                return Ok(false);
            }
            for trial in self.store.trials(id)?.iter().filter(|trial| trial.status == Status::Recording) {
                self.store.end_trial(trial.id, Status::Interrupted, Some(CAUSE))?;
            }
            self.store.add_event(id, &Event::of_session(EventKind::Interruption, CAUSE))?;
            self.reassess(id, false).map(|_| true)
        })
    }

    /// Analyses a session's trials in order, storing a result for all of them or only where there is none.
    pub(super) fn reassess(&self, id: SessionId, all: bool) -> Result<Carries> {
        let methods = self.methods(self.store.session_setup::<Setup>(id)?.notch)?;
        let mut carries = Carries::default();
        for trial in self.store.trials(id)? {
            let assessment = self.assess_stored(&trial, &carries, &methods)?;
            if all || self.store.results(trial.id)?.is_empty() {
                self.store.add_result(trial.id, &assessment, &methods.fatigue_model.card.name)?;
            }
            if trial.excluded.is_none() {
                carries.add(trial.number, trial.hand.unwrap_or_default(), assessment.carry);
            }
        }
        Ok(carries)
    }

    fn assess_stored(&self, trial: &Trial, carries: &Carries, methods: &Methods) -> Result<Assessment> {
        let inputs = self.store.inputs(trial.id)?;
        let mut meter = Meter::new(&inputs.iter().map(|input| input.info.clone()).collect::<Vec<_>>(), &trial.task, methods.notch);
        for (channel, input) in inputs.iter().enumerate() {
            self.store.stream_values(trial.id, channel, input, |values| meter.push(channel, values))?;
        }
        let given = self.store.labels(trial.id)?.into_iter().filter(|label| matches!(label.origin, LabelOrigin::Cue | LabelOrigin::File));
        let cues: Vec<LabelRun> = given.map(|label| label.run).collect();
        Ok(assess(&meter.finish(), &trial.task, &cues, &carries.context(trial.hand.unwrap_or_default()), methods))
    }
}
