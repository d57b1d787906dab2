//! How far a planned visit has come, as its stored sessions show.

use super::{Arm, PlannedTest, SessionRecord};

pub(crate) struct PlanProgress<'a> {
    /// The one that was begun last. It lists the tests that have yet to begin.
    pub newest: &'a SessionRecord,
    sessions: Vec<&'a SessionRecord>,
}

impl<'a> PlanProgress<'a> {
    /// Of the plan that this session is part of. `others` hold the plan's other sessions, and may hold more.
    pub(crate) fn of(record: &'a SessionRecord, others: &'a [SessionRecord]) -> Self {
        let plan_of = |session: &'a SessionRecord| session.setup.visit.as_ref().map(|rest| &rest.uuid);
        let is_of_the_plan = |other: &&'a SessionRecord| {
            plan_of(record).is_some()
                && plan_of(other) == plan_of(record)
                && other.session.id != record.session.id
        };
        let sessions: Vec<&SessionRecord> = others.iter().filter(is_of_the_plan).chain([record]).collect();
        let later_one = |one: &'a SessionRecord, other: &&'a SessionRecord| {
            if other.session.was_stored_after(&one.session) { *other } else { one }
        };
        Self { newest: sessions.iter().fold(record, later_one), sessions }
    }

    /// False while it is being recorded, and once the operator has ended it.
    fn may_go_on(&self) -> bool {
        !self.sessions.iter().any(|record| record.is_recording() || record.ended_its_visit())
    }

    /// The sessions that have trials left, whether or not the visit goes on. Each hand has at most one.
    pub(crate) fn left_open(&self) -> impl Iterator<Item = &'a SessionRecord> {
        self.sessions.iter().copied().filter(|record| record.next_step().is_some())
    }

    pub(crate) fn under_way(&self, arm: Arm) -> Option<&'a SessionRecord> {
        self.left_open().find(|record| self.may_go_on() && record.arm() == arm)
    }

    /// The tests that have yet to begin.
    pub(crate) fn later(&self) -> Vec<PlannedTest> {
        match self.newest.rest_of_visit() {
            Some(rest) if self.may_go_on() => rest.later,
            _ => Vec::new(),
        }
    }

    /// The latest session of this arm.
    pub(crate) fn last_of(&self, arm: Arm) -> Option<&'a SessionRecord> {
        let of_the_arm = self.sessions.iter().copied().filter(|record| record.arm() == arm);
        of_the_arm.reduce(|one, other| if other.session.was_stored_after(&one.session) { other } else { one })
    }

    pub(crate) fn has_work_left(&self) -> bool {
        self.may_go_on() && (self.left_open().next().is_some() || !self.later().is_empty())
    }

    /// It broke off, and nobody has yet chosen to leave it.
    pub(crate) fn awaits_a_decision(&self) -> bool {
        self.has_work_left() && !self.newest.was_declined() && self.newest.exclusion().is_none()
    }
}
