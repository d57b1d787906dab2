//! Beginning a live session, or carrying an interrupted one on.

use crate::activity::Exertion;
use crate::circumstance::Circumstance;
use crate::device::{ConnectedRig, Link, Origin};
use crate::error::{RecordingError, Result};
use crate::lab::{Models, Recorder};
use crate::protocol::Runner;
use crate::session::{
    EarlierTrials, LiveSession, Notice, SessionController, SessionParts, SessionRequest, Snapshot, Writer,
};
use crate::shutdown::Shutdown;
use crate::signal::same_rate;
use crate::store::{Event, EventKind, NewSession, SessionId, SessionOrigin, Status, Store};

/// Where a session picks up.
#[derive(Default)]
struct Position {
    seed: u64,
    step: usize,
    trials_begun: usize,
    earlier_trials: EarlierTrials,
}

impl Recorder<'_> {
    /// Starts recording. A shutdown interrupts the session, keeping everything so far.
    pub(crate) fn start(
        &self,
        request: &SessionRequest,
        link: Link,
        shutdown: Shutdown,
    ) -> Result<LiveSession> {
        let models = Models { store: self.store, config: self.config };
        let request = &SessionRequest { method: Some(models.method(request.method)), ..request.clone() };
        let source = link.source().clone();
        request.check(&source)?;
        if request.is_after_a_break
            && let Some(before) = request.resumes.or(request.follows)
        {
            self.require_recent(&self.store.session(before)?)?;
        }
        let pipeline = models.pipeline(request.method, request.rig.notch())?;
        let pain_before = self.pain_before(request)?;
        let rest_left_s = self.rest_left_s(request)?;
        // The writer's thread has a connection of its own.
        let store = Store::open(self.store.path(), self.store.clock)?;
        let id = request.resumes.unwrap_or_else(SessionId::random);
        // The claim comes first, so that no other process ever sees the session unclaimed.
        let claim = store.claim_session(id)?.ok_or(RecordingError::LiveElsewhere)?;
        let position = match request.resumes {
            Some(id) => self.reopen(id, &source)?,
            None => self.begin(request, &source, id)?,
        };
        let snapshot = Snapshot {
            asks_for_ratings: request.protocol.ratings,
            session: store.session(id)?.number,
            patient: request.patient.details.code.clone(),
            patient_name: request.patient.details.name.clone(),
            protocol: request.protocol.title.clone(),
            position: request.protocol.seating(),
            simulated: source.origin == Origin::Simulated,
            model: pipeline.fatigue_model.card.summary(),
            ..Snapshot::default()
        };
        let mut steps = request.protocol.plan(request.hand, position.seed, request.free_duration_s);
        for step in &mut steps {
            step.task.set_lever_arm(request.rig.lever_arm_cm.map(|cm| cm / 100.0));
        }
        let misnamed = request.misnamed_channels(&source);
        let runner = Runner::new(steps, position.step, source.rate_hz, request.headless_timeout.is_none())
            .followed_by(request.next_test())
            .after_a_rest(rest_left_s);
        let mut controller = SessionController::new(
            runner,
            source.inputs,
            pipeline,
            position.earlier_trials,
            position.trials_begun,
        );
        controller.pause_at_pain = self.config.settings.pause_at_pain;
        if let Some(pain) = pain_before {
            controller.begin_after_pain(pain);
        }
        controller.notices.splice(..0, source.notes.into_iter().chain(misnamed).map(Notice::Warning));
        let writer = Writer::start(store, id, shutdown.clone());
        Ok(LiveSession::spawn(
            id,
            SessionParts { controller, link, writer, shutdown, headless_timeout: request.headless_timeout },
            claim,
            snapshot,
        ))
    }

    /// The sessions of the visit that this one joins.
    fn visit_so_far(&self, request: &SessionRequest) -> Result<Vec<SessionId>> {
        let day = match request.resumes.or(request.follows) {
            Some(before) => self.store.session(before)?.day(),
            None => self.records().day_of_todays_visit(request.patient.id)?,
        };
        self.records().sessions_on(request.patient.id, day)
    }

    /// By the clock. Starting afresh instead of resuming shortens no rest.
    fn rest_left_s(&self, request: &SessionRequest) -> Result<f64> {
        if request.goes_straight_on() || request.protocol.exertion() == Exertion::Unknown {
            return Ok(0.0);
        }
        let mut left_s: f64 = 0.0;
        for id in self.visit_so_far(request)? {
            if request.follows == Some(id) || self.records().record(id)?.hands().contains(&request.hand) {
                left_s = left_s.max(self.store.rest_left_s(id)?);
            }
        }
        Ok(left_s)
    }

    /// A high rating that the visit has yet to answer. With nobody at the keys, a visit cannot be carried on after one.
    fn pain_before(&self, request: &SessionRequest) -> Result<Option<f64>> {
        let looked_at = if request.goes_straight_on() {
            Vec::from_iter(request.follows)
        } else {
            self.visit_so_far(request)?
        };
        let carries_on = request.resumes.or(request.follows).is_some();
        let mut highest = None;
        for id in looked_at {
            let record = self.records().record(id)?;
            match record.last_pain().filter(|&pain| pain >= self.config.settings.pause_at_pain) {
                Some(pain) if carries_on && request.headless_timeout.is_some() => {
                    return Err(RecordingError::HighPain { session: record.session.number, pain }.into());
                }
                Some(pain) if !request.goes_straight_on() => {
                    highest = Some(pain.max(highest.unwrap_or(pain)))
                }
                _ => {}
            }
        }
        Ok(highest)
    }

    fn begin(&self, request: &SessionRequest, source: &ConnectedRig, id: SessionId) -> Result<Position> {
        let seed = crc32fast::hash(id.0.as_bytes()).into();
        self.store.begin_session(&NewSession {
            id,
            patient: request.patient.id,
            protocol: &request.protocol.name,
            title: &request.protocol.title,
            hand: Some(request.hand),
            origin: match source.origin {
                Origin::Board => SessionOrigin::Board,
                Origin::Replay => SessionOrigin::Replay,
                Origin::Simulated => SessionOrigin::Simulated,
            },
            started_at: self.store.clock.now(),
            operator: &self.config.operator(),
            rig: &request.rig.name,
            setup: &request.setup(source, seed),
            follows: request.follows,
        })?;
        Ok(Position { seed, ..Position::default() })
    }

    fn reopen(&self, id: SessionId, source: &ConnectedRig) -> Result<Position> {
        let record = self.records().record(id)?;
        if record.setup.source.as_ref().is_none_or(|before| !is_wired_alike(before, source)) {
            return Err(RecordingError::OtherBoard(record.session.number).into());
        }
        let (step, next) =
            record.next_step().ok_or_else(|| RecordingError::NotWaiting(record.session.number))?;
        let earlier_trials = self.catch_up(id)?;
        self.store.transaction(|| {
            self.store.add_event(
                id,
                &Event::of_session(EventKind::Resumption, Circumstance::Resumed { step: next.name() }),
            )?;
            self.store.change_status(id, Status::Interrupted, Status::Recording)
        })?;

        Ok(Position { seed: record.setup.seed, step, trials_begun: record.trials.len(), earlier_trials })
    }
}

/// A rate that was measured is never quite the same twice.
fn is_wired_alike(before: &ConnectedRig, now: &ConnectedRig) -> bool {
    let wiring = |source: &ConnectedRig| -> Vec<_> {
        source.inputs.iter().map(|input| (input.info.name.clone(), input.scale)).collect()
    };
    wiring(before) == wiring(now) && same_rate(before.rate_hz, now.rate_hz) && before.origin == now.origin
}
