//! Picking an interrupted session or visit up at the step where it broke off.

use chrono::TimeDelta;

use crate::circumstance::Circumstance;
use crate::error::{RecordingError, Result};
use crate::lab::Recorder;
use crate::session::{PlanProgress, SessionRecord, SessionRequest};
use crate::store::{Event, EventKind, LONGEST_PAUSE, Patient, Session, SessionId, SessionOrigin};

/// After this long the muscle, the electrodes and the baseline are no longer the same.
const OFFERED_FOR: TimeDelta = TimeDelta::hours(12);

impl Recorder<'_> {
    /// What carrying on from this session would begin with, if anything is left.
    pub(crate) fn resumption_point(&self, record: &SessionRecord) -> Result<Option<String>> {
        Ok(self.next_turn_after(record)?.map(|turn| turn.name))
    }

    /// A recent session or visit that was cut short, and that nobody has yet decided about; and where it stands.
    pub(crate) fn resumable(&self, of: Option<&Patient>) -> Result<Option<(SessionRecord, String)>> {
        for session in self.store.sessions_since(self.store.clock.now() - OFFERED_FOR)? {
            let is_anothers = of.is_some_and(|patient| patient.id != session.patient_id);
            if is_anothers
                || self.require_recent(&session).is_err()
                || matches!(session.origin, SessionOrigin::Import | SessionOrigin::Typed)
            {
                continue;
            }
            let record = self.records().record(session.id)?;
            let of_its_plan = self.sessions_of_plan(&record)?;
            let progress = PlanProgress::of(&record, &of_its_plan);
            if progress.newest.session.id == session.id
                && progress.awaits_a_decision()
                && let Some(point) = self.resumption_point(&record)?
            {
                return Ok(Some((record, point)));
            }
        }
        Ok(None)
    }

    /// Later efforts would be filed under a visit, and a day, that they were no part of.
    pub(crate) fn require_recent(&self, session: &Session) -> Result<()> {
        let now = self.store.clock.now();
        let apart = (now - session.started_at).abs();
        if apart <= LONGEST_PAUSE || (apart <= OFFERED_FOR && now.date_naive() == session.day()) {
            return Ok(());
        }
        Err(RecordingError::TooOld(
            session.number,
            session.started_at.format("%Y-%m-%d at %H:%M").to_string(),
        )
        .into())
    }

    pub(crate) fn decline_to_resume(&self, id: SessionId) -> Result<()> {
        Ok(self.store.add_event(id, &Event::of_session(EventKind::Resumption, Circumstance::Declined))?)
    }

    /// The request that carries a session or its visit on, with the protocol and rig it began with.
    pub(crate) fn resume_request(&self, id: SessionId) -> Result<SessionRequest> {
        let record = self.records().record(id)?;
        let session = &record.session;
        let turn = self
            .next_turn_after(&record)?
            .ok_or(RecordingError::NothingLeft(session.number, session.status))?;
        self.require_recent(session)?;
        if turn.request.other_hand.as_ref().is_some_and(|other| other.test.hand == turn.request.hand) {
            return Err(RecordingError::OneHandTwice(turn.request.hand).into());
        }
        Ok(SessionRequest { is_after_a_break: true, ..turn.request })
    }
}
