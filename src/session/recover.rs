//! Analysis from stored samples: for sessions whose process died, and for recomputing.

use super::conductor::Carries;
use super::{Lab, Setup, rescue};
use crate::analysis::{Assessment, Meter, Methods, assess};
use crate::error::Result;
use crate::signal::LabelRun;
use crate::store::{Event, EventKind, LabelOrigin, Session, SessionId, Status, Trial};

impl Lab {
    /// Closes and analyses every session that says it is recording but has no process. Returns them.
    pub(crate) fn recover(&self) -> Result<Vec<Session>> {
        let mut recovered = Vec::new();
        for session in self.store.sessions_to_recover()? {
            let Some(_claim) = self.store.claim_session(&session.uuid)? else { continue };
            let was_abandoned = self.close_abandoned(&session)?;
            rescue::discard(&self.store, &session.uuid);
            self.reassess(session.id, false)?;
            recovered.extend(was_abandoned.then_some(session));
        }
        Ok(recovered)
    }

    fn close_abandoned(&self, session: &Session) -> Result<bool> {
        const CAUSE: &str = "the program ended unexpectedly";
        let (store, id) = (&self.store, session.id);
        store.transaction(|| {
            // It may have finished properly since it was listed.
            if store.session(id)?.status != Status::Recording {
                return Ok(false);
            }
            rescue::load(store, &session.uuid).unwrap_or_default().commit(store, id)?;
            if store.change_status(id, Status::Recording, Status::Interrupted)? {
                store.add_event(id, &Event::of_session(EventKind::Interruption, CAUSE))?;
            }
            for trial in store.trials(id)?.iter().filter(|trial| trial.status == Status::Recording) {
                store.end_trial(trial.id, Status::Interrupted, Some(CAUSE))?;
            }
            Ok(true)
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
        let mut meter = Meter::new(
            &inputs.iter().map(|input| input.info.clone()).collect::<Vec<_>>(),
            &trial.task,
            methods.notch,
        );
        for (channel, input) in inputs.iter().enumerate() {
            self.store.stream_values(trial.id, channel, input, |values| meter.push(channel, values))?;
        }
        let given = self
            .store
            .labels(trial.id)?
            .into_iter()
            .filter(|label| matches!(label.origin, LabelOrigin::Cue | LabelOrigin::File));
        let cues: Vec<LabelRun> = given.map(|label| label.run).collect();
        Ok(assess(
            &meter.finish(),
            &trial.task,
            &cues,
            &carries.context(trial.hand.unwrap_or_default()),
            methods,
        ))
    }
}
