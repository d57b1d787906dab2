//! Picking an interrupted session or visit up at the step where it broke off.

use chrono::TimeDelta;

use crate::circumstance::Circumstance;
use crate::config::Rig;
use crate::error::{RecordingError, Result};
use crate::lab::Recorder;
use crate::session::{Fitting, SessionRecord, SessionRequest, Setup};
use crate::store::{Event, EventKind, LONGEST_PAUSE, Patient, Session, SessionId, SessionOrigin};

/// After this long the muscle, the electrodes and the baseline are no longer the same.
const OFFERED_FOR: TimeDelta = TimeDelta::hours(12);

impl Recorder<'_> {
    /// What carrying on from this session would begin with, if anything is left.
    pub(crate) fn resumption_point(&self, record: &SessionRecord) -> Result<Option<String>> {
        if let Some((_, step)) = record.next_step() {
            return Ok(Some(step.name()));
        }
        let Some(planned) = record.next_test() else { return Ok(None) };
        let plan_of = |setup: &Setup| setup.visit.as_ref().map(|rest| rest.uuid.clone());
        for later in self.store.sessions_stored_after(&record.session)? {
            if plan_of(&self.store.session_setup(later)?) == plan_of(&record.setup) {
                return Ok(None);
            }
        }
        Ok(Some(planned.name()))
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
            if record.was_declined() || record.exclusion().is_some() {
                continue;
            }
            if let Some(point) = self.resumption_point(&record)? {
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
        let setup = record.setup.clone();
        let nothing_left = || RecordingError::NothingLeft(session.number, session.status).into();
        let (Some(_), Some(protocol), Some(rig)) =
            (self.resumption_point(&record)?, setup.protocol, setup.rig)
        else {
            return Err(nothing_left());
        };
        self.require_recent(session)?;
        let rig = Rig { name: session.rig.clone(), ..rig };
        let request = SessionRequest {
            method: setup.method,
            free_duration_s: setup.free_duration_s,
            resumes: Some(id),
            is_after_a_break: true,
            condition: setup.condition,
            visit: record.rest_of_visit(),
            fitting: setup.fitting,
            safety_exceptions: setup.safety_exceptions,
            ..SessionRequest::new(
                self.store.patient_by_id(session.patient_id)?,
                protocol,
                session.hand.unwrap_or_default(),
                rig,
            )
        };
        if record.next_step().is_some() {
            return Ok(request);
        }
        let next = request.next(id).ok_or_else(nothing_left)?;
        let fitting = if next.hand == request.hand { request.fitting } else { Fitting::default() };
        Ok(SessionRequest { is_after_a_break: true, fitting, ..next })
    }
}
