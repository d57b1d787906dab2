//! Picking an interrupted session up at the step where it broke off.

use chrono::TimeDelta;

use super::{Lab, Request, SessionRecord};
use crate::error::{Error, Result};
use crate::protocol::Step;
use crate::store::{Event, EventKind, Session, SessionId, Status};

/// After this long the muscle, the electrodes and the baseline are no longer the same.
const OFFERED_FOR: TimeDelta = TimeDelta::hours(12);

impl SessionRecord {
    /// The position and definition of the first step still to run, if the session was interrupted.
    pub(crate) fn next_step(&self) -> Option<(usize, Step)> {
        if self.session.status != Status::Interrupted {
            return None;
        }
        let steps = self.steps();
        let is_done =
            |last: &crate::store::Trial| last.status != Status::Interrupted && last.excluded.is_none();
        let first = self.trials.last().map_or(0, |last| last.trial.step + usize::from(is_done(&last.trial)));
        let was_skipped = |step: &Step| {
            self.events
                .iter()
                .any(|event| event.kind == EventKind::Skipped && event.detail.starts_with(&step.name()))
        };
        steps.into_iter().enumerate().skip(first).find(|(_, step)| !was_skipped(step))
    }
}

impl Lab {
    /// A recent interrupted session that nobody has yet decided about.
    pub(crate) fn resumable(&self) -> Result<Option<SessionRecord>> {
        let is_recent = |session: &Session| chrono::Utc::now() - session.started_at.to_utc() < OFFERED_FOR;
        for session in self.store.unfinished_sessions(Status::Interrupted)?.into_iter().filter(is_recent) {
            let record = self.record(session.id)?;
            let last = record
                .events
                .iter()
                .rfind(|event| matches!(event.kind, EventKind::Interruption | EventKind::Resumption));
            if last.is_some_and(|event| event.kind == EventKind::Interruption) && record.next_step().is_some()
            {
                return Ok(Some(record));
            }
        }
        Ok(None)
    }

    pub(crate) fn decline_to_resume(&self, id: SessionId) -> Result<()> {
        Ok(self.store.add_event(id, &Event::of_session(EventKind::Resumption, "declined"))?)
    }

    /// The request that carries a session on, with the protocol and rig it began with.
    pub(crate) fn resume_request(&self, id: SessionId) -> Result<Request> {
        let record = self.record(id)?;
        let (Some(_), Some(protocol), Some(rig)) =
            (record.next_step(), record.setup.protocol, record.setup.rig)
        else {
            return Err(Error::Refused(format!(
                "session {id} is {} and has no step left to resume",
                record.session.status
            )));
        };
        let rig = crate::config::Rig { name: record.session.rig, ..rig };
        let request = Request::new(
            self.store.patient(&record.session.patient)?,
            protocol,
            record.session.hand.unwrap_or_default(),
            rig,
        );
        Ok(Request {
            method: record.setup.method,
            free_duration_s: record.setup.free_duration_s,
            resumes: Some(id),
            ..request
        })
    }
}
