//! What a visit goes on with. It is read from the stored sessions, so it is the same after a break as without one.

use crate::config::Rig;
use crate::device::ConnectedRig;
use crate::error::Result;
use crate::lab::Recorder;
use crate::protocol::RestsLeft;
use crate::session::{
    Arm, Electrodes, Fitting, PlanProgress, PlannedTest, RestOfVisit, SessionRecord, SessionRequest,
    TestUnderWay, TurnRule, Turns,
};
use crate::signal::ChannelKind;
use crate::store::{SessionId, Status};

pub(super) struct Turn {
    /// What it begins with.
    pub name: String,
    first_step: usize,
    pub request: SessionRequest,
}

fn under_way(record: &SessionRecord) -> Option<TestUnderWay> {
    let test = PlannedTest {
        protocol: record.setup.protocol.clone()?,
        hand: record.session.hand.unwrap_or_default(),
    };
    Some(TestUnderWay { test, next_step: record.next_step()?.0 })
}

fn has_emg(record: &SessionRecord) -> bool {
    let results = record.trials.iter().filter_map(|recorded| recorded.result.as_ref());
    results.flat_map(|result| &result.channels).any(|channel| channel.kind == ChannelKind::Emg)
}

impl Recorder<'_> {
    /// The request that follows a turn which has run its course.
    pub(crate) fn next_request(
        &self,
        last: &SessionRequest,
        session: SessionId,
        rests: RestsLeft,
    ) -> Result<Option<SessionRequest>> {
        let Some(Turn { request, .. }) = self.next_turn_after(&self.records().record(session)?)? else {
            return Ok(None);
        };
        // A maximum that came out in doubt is taken again, which may change whose turn it is.
        let is_as_announced = rests.announced.is_none_or(|hand| hand == request.hand);
        let goes_on_with_a_test = request.resumes.is_some() || request.arm() == Arm::Second;
        Ok(Some(SessionRequest {
            rig: last.rig.clone(),
            headless_timeout: last.headless_timeout,
            rests: if is_as_announced { rests } else { rests.for_the_other_hand() },
            is_handed_over: is_as_announced
                && request.hand != last.hand
                && request.electrodes != Electrodes::ToBeMoved
                && goes_on_with_a_test,
            ..request
        }))
    }

    /// If the operator has ended this session's visit, a test that waited for its turn is stopped too.
    pub(crate) fn close_the_visit_of(&self, session: SessionId) -> Result<()> {
        let record = self.records().record(session)?;
        if record.ended_its_visit() {
            for open in PlanProgress::of(&record, &self.sessions_of_plan(&record)?).left_open() {
                self.store.change_status(open.session.id, Status::Interrupted, Status::Stopped)?;
            }
        }
        Ok(())
    }

    pub(super) fn sessions_of_plan(&self, record: &SessionRecord) -> Result<Vec<SessionRecord>> {
        let Some(visit) = &record.setup.visit else { return Ok(Vec::new()) };
        let ids = self.store.sessions_of_plan(&record.session, &visit.uuid)?;
        ids.into_iter().map(|id| self.records().record(id)).collect()
    }

    /// `None` if nothing is left of this session or its plan.
    pub(super) fn next_turn_after(&self, last: &SessionRecord) -> Result<Option<Turn>> {
        let of_its_plan = self.sessions_of_plan(last)?;
        let progress = PlanProgress::of(last, &of_its_plan);
        let first = self.turn_of(Arm::First, &progress, last)?;
        let second = self.turn_of(Arm::Second, &progress, last)?;
        let (Some(either), Some(source)) = (first.as_ref().or(second.as_ref()), &last.setup.source) else {
            return Ok(None);
        };
        let rule = either.request.turn_rule(source);
        let turns = self.turns_from(&either.request, either.first_step, source)?;
        let arm =
            if rule == TurnRule::Never { either.request.arm() } else { turns.next().unwrap_or(Arm::First) };
        let Some(mut turn) = (if arm == Arm::First { first } else { second }) else { return Ok(None) };
        let is_fitted_on_its_own =
            rule == TurnRule::Never || (rule == TurnRule::WithoutElectrodes && arm == Arm::Second);
        let has_yet_to_wear_them =
            rule == TurnRule::WithoutElectrodes && !progress.last_of(arm).is_some_and(has_emg);
        if turns.is_without_electrodes(arm) {
            turn.request.electrodes = Electrodes::OnTheOtherArm;
        } else if is_fitted_on_its_own
            && (has_yet_to_wear_them || last.session.hand != Some(turn.request.hand))
        {
            turn.request.electrodes = Electrodes::ToBeMoved;
        }
        Ok(Some(turn))
    }

    /// All that is left of the visit, with each test that has yet to begin as short as the day's maximum makes it.
    pub(super) fn turns_from(
        &self,
        request: &SessionRequest,
        first_step: usize,
        source: &ConnectedRig,
    ) -> Result<Turns> {
        let maxima = self.days_maxima(request, source)?;
        let as_run =
            |planned: &PlannedTest| maxima.shorten(planned).map_or(planned.clone(), |(shorter, _)| shorter);
        let mut own = PlannedTest { protocol: request.protocol.clone(), hand: request.hand };
        if request.resumes.is_none() {
            own = as_run(&own);
        }
        let mut turns = Turns::new(request.turn_rule(source));
        turns.add(request.arm(), own.left_from_step(first_step, request.free_duration_s));
        if let Some(TestUnderWay { test, next_step }) = &request.other_hand {
            turns.add(request.arm().other(), test.left_from_step(*next_step, request.free_duration_s));
        }
        for planned in request.later() {
            let arm = if planned.hand == request.hand { request.arm() } else { request.arm().other() };
            turns.add(
                arm,
                as_run(planned)
                    .as_run_after(std::slice::from_ref(&own))
                    .left_from_step(0, request.free_duration_s),
            );
        }
        Ok(turns)
    }

    /// What this arm would go on with: its test that is under way, or else its next.
    fn turn_of(&self, arm: Arm, progress: &PlanProgress<'_>, last: &SessionRecord) -> Result<Option<Turn>> {
        let newest = progress.newest;
        let takes_turns = newest.setup.visit.as_ref().is_some_and(|visit| visit.arm.is_some());
        let mut later = progress.later();
        let arm_of = |planned: &PlannedTest| {
            if !takes_turns || Some(planned.hand) == newest.session.hand {
                newest.arm()
            } else {
                newest.arm().other()
            }
        };
        let open = progress.under_way(arm);
        let (test, next_step) =
            match (open.and_then(under_way), later.iter().position(|planned| arm_of(planned) == arm)) {
                (Some(TestUnderWay { test, next_step }), _) => (test, Some(next_step)),
                (None, Some(position)) => (later.remove(position), None),
                (None, None) => return Ok(None),
            };
        let like = open.unwrap_or(newest);
        let Some(rig) = like.setup.rig.clone() else { return Ok(None) };
        let mut left = test.left_from_step(next_step.unwrap_or(0), like.setup.free_duration_s);
        left.is_under_way = open.is_some();
        let fitting = match progress.last_of(arm).filter(|earlier| earlier.session.hand == Some(test.hand)) {
            Some(earlier) => earlier.setup.fitting.clone(),
            // Hands that take turns share the handle setting.
            None if takes_turns => {
                Fitting { handle: newest.setup.fitting.handle.clone(), ..Fitting::default() }
            }
            None => Fitting::default(),
        };
        let visit = like.setup.visit.as_ref().map(|visit| RestOfVisit {
            uuid: visit.uuid.clone(),
            hand: test.hand,
            later,
            arm: visit.arm.map(|_| arm),
        });
        let patient = self.store.patient_by_id(like.session.patient_id)?;
        let request = SessionRequest {
            method: like.setup.method,
            free_duration_s: like.setup.free_duration_s,
            resumes: open.map(|open| open.session.id),
            follows: Some(last.session.id),
            condition: like.setup.condition.clone(),
            safety_exceptions: like.setup.safety_exceptions.clone(),
            other_hand: progress.under_way(arm.other()).and_then(under_way),
            visit,
            fitting,
            ..SessionRequest::new(
                patient,
                test.protocol,
                test.hand,
                Rig { name: like.session.rig.clone(), ..rig },
            )
        };
        Ok(Some(Turn { name: left.name(), first_step: next_step.unwrap_or(0), request }))
    }
}
