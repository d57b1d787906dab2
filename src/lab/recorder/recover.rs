//! Closes and analyses the sessions whose process died.

use crate::circumstance::Circumstance;
use crate::error::Result;
use crate::lab::Recorder;
use crate::session::rescue;
use crate::store::{Event, EventKind, Session, Status};

impl Recorder<'_> {
    /// Closes and analyses every session that says it is recording but has no process. Returns them.
    pub(crate) fn recover(&self) -> Result<Vec<Session>> {
        let mut recovered = Vec::new();
        if self.store.is_read_only() {
            return Ok(recovered);
        }
        let mut sessions = self.store.sessions_to_recover()?;
        // A recovery may itself have been cut short, after storing a rescue file and before removing it.
        for id in rescue::waiting(self.store) {
            sessions.extend(self.store.find_session(id)?);
        }
        for session in sessions {
            let Some(_claim) = self.store.claim_session(session.id)? else { continue };
            let was_abandoned = self.close_abandoned(&session)?;
            rescue::discard(self.store, session.id);
            self.catch_up(session.id)?;
            if was_abandoned {
                recovered.push(session);
            }
        }
        Ok(recovered)
    }

    fn close_abandoned(&self, session: &Session) -> Result<bool> {
        let store = self.store;
        let id = session.id;
        store.transaction(|| {
            // It may have finished properly since it was listed.
            if store.session(id)?.status != Status::Recording {
                return Ok(false);
            }
            rescue::load(store, session.id)?.commit(store, id)?;
            if store.change_status(id, Status::Recording, Status::Interrupted)? {
                store
                    .add_event(id, &Event::of_session(EventKind::Interruption, Circumstance::ProgramDied))?;
            }
            for trial in store.trials(id)?.iter().filter(|trial| trial.status == Status::Recording) {
                store.end_trial(trial.id, Status::Interrupted, Some(&Circumstance::ProgramDied))?;
            }
            Ok(true)
        })
    }
}
