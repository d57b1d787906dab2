//! Beginning a live session, or carrying an interrupted one on.

use crate::activity::Exertion;
use crate::circumstance::Circumstance;
use crate::device::{ConnectedRig, Link, Origin};
use crate::error::{RecordingError, Result};
use crate::lab::{Models, Recorder};
use crate::protocol::{NextTurn, Protocol, RestsLeft, Runner};
use crate::session::{
    EarlierTrials, Electrodes, LiveSession, Notice, PlannedTest, SessionController, SessionParts,
    SessionRequest, Setup, Snapshot, Writer,
};
use crate::shutdown::Shutdown;
use crate::signal::Hand;
use crate::store::{Event, EventKind, NewSession, SessionId, SessionOrigin, Status, Store};

/// Where a session picks up.
#[derive(Default)]
struct Position {
    seed: u64,
    step: usize,
    /// As it is run, which may be without its maximal grips.
    protocol: Option<Protocol>,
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
        let rests = self.rests_left(request)?;
        // The writer's thread has a connection of its own.
        let store = Store::open(self.store.path(), self.store.clock)?;
        let id = request.resumes.unwrap_or_else(SessionId::random);
        // The claim comes first, so that no other process ever sees the session unclaimed.
        let claim = store.claim_session(id)?.ok_or(RecordingError::LiveElsewhere)?;
        let position = match request.resumes {
            Some(id) => self.reopen(request, &source, id)?,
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
        let mut steps = position.protocol.as_ref().unwrap_or(&request.protocol).plan(
            request.hand,
            position.seed,
            request.free_duration_s,
        );
        for step in &mut steps {
            step.task.set_lever_arm(request.rig.lever_arm_cm.map(|cm| cm / 100.0));
        }
        let misnamed = request.misnamed_channels(&source);
        let (turn_steps, next_turn) = self.turn(request, position.step, &source)?;
        let mut runner =
            Runner::new(steps, position.step, source.rate_hz, request.headless_timeout.is_none())
                .for_a_turn(turn_steps, next_turn)
                .after(rests);
        if request.is_handed_over {
            runner = runner.without_waiting();
        }
        let mut controller = SessionController::new(
            runner,
            &source.inputs,
            request.electrodes,
            pipeline,
            position.earlier_trials,
            position.trials_begun,
        );
        controller.pause_at_pain = self.config.settings.pause_at_pain;
        if let Some(pain) = pain_before {
            controller.begin_after_pain(pain);
        }
        // A test's later turns would only say it again.
        if request.resumes.is_none()
            || request.is_after_a_break
            || request.electrodes == Electrodes::ToBeMoved
        {
            controller.notices.splice(..0, source.notes.into_iter().chain(misnamed).map(Notice::Warning));
        }
        let writer = Writer::start(store, id, shutdown.clone());
        Ok(LiveSession::spawn(
            id,
            SessionParts { controller, link, writer, shutdown, headless_timeout: request.headless_timeout },
            claim,
            snapshot,
        ))
    }

    /// The sessions of the visit that this one joins.
    pub(super) fn visit_so_far(&self, request: &SessionRequest) -> Result<Vec<SessionId>> {
        let day = match request.resumes.or(request.follows) {
            Some(before) => self.store.session(before)?.day(),
            None => self.records().day_of_todays_visit(request.patient.id)?,
        };
        self.records().sessions_on(request.patient.id, day)
    }

    /// How many steps this turn has, and what follows it.
    fn turn(
        &self,
        request: &SessionRequest,
        first_step: usize,
        source: &ConnectedRig,
    ) -> Result<(usize, Option<NextTurn>)> {
        let mut turns = self.turns_from(request, first_step, source)?;
        let steps = turns.take_turn(request.arm()).len();
        let next_turn = turns.next().and_then(|arm| turns.test_of(arm)).map(|next| NextTurn {
            name: next.name(),
            hand: next.hand,
            rest_after_the_test_s: request.protocol.exertion().rest_after_s(),
            handover_s: (next.hand != request.hand).then(|| request.turn_rule(source).handover_s()),
        });
        Ok((steps, next_turn))
    }

    /// After a break they go by the clock, so starting afresh instead of resuming shortens none.
    fn rests_left(&self, request: &SessionRequest) -> Result<RestsLeft> {
        if request.goes_straight_on() || request.protocol.exertion() == Exertion::Unknown {
            return Ok(request.rests);
        }
        let mut rests = RestsLeft::default();
        for id in self.visit_so_far(request)? {
            let hands: Vec<Hand> = self.records().record(id)?.hands();
            let left_s = self.store.rest_left_s(id)?;
            if hands.contains(&request.hand) {
                rests.own_s = rests.own_s.max(left_s);
            }
            if hands.contains(&request.hand.other()) {
                rests.other_s = rests.other_s.max(left_s);
            }
        }
        Ok(rests)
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
        let planned = PlannedTest { protocol: request.protocol.clone(), hand: request.hand };
        let (as_run, reused_maximum) = self.days_maxima(request, source)?.shorten(&planned).unzip();
        let protocol = Some(as_run.unwrap_or(planned).protocol);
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
            setup: &Setup { protocol: protocol.clone(), reused_maximum, ..request.setup(source, seed) },
            follows: request.follows,
        })?;
        let earlier_trials = EarlierTrials::at_the_start(request.hand, reused_maximum);
        Ok(Position { seed, protocol, earlier_trials, ..Position::default() })
    }

    fn reopen(&self, request: &SessionRequest, source: &ConnectedRig, id: SessionId) -> Result<Position> {
        let record = self.records().record(id)?;
        if record.setup.source.as_ref().is_none_or(|before| !before.is_wired_like(source)) {
            return Err(RecordingError::OtherBoard(record.session.number).into());
        }
        let (step, next) =
            record.next_step().ok_or_else(|| RecordingError::NotWaiting(record.session.number))?;
        let earlier_trials = self.catch_up(id)?;
        self.store.transaction(|| {
            if request.is_after_a_break {
                let resumed = Circumstance::Resumed { step: next.name() };
                self.store.add_event(id, &Event::of_session(EventKind::Resumption, resumed))?;
            }
            // Its first trials were made before this arm had the electrodes.
            if request.electrodes != Electrodes::OnTheOtherArm
                && record.setup.fitting.electrodes_cm.is_empty()
            {
                let mut setup = record.setup.clone();
                setup.fitting.electrodes_cm.clone_from(&request.fitting.electrodes_cm);
                self.store.set_setup(id, &setup)?;
            }
            self.store.change_status(id, Status::Interrupted, Status::Recording)
        })?;

        Ok(Position {
            seed: record.setup.seed,
            step,
            protocol: record.setup.protocol,
            trials_begun: record.trials.len(),
            earlier_trials,
        })
    }
}
