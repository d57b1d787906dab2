//! What to record: a patient, a test, a hand and a rig, and whatever else the visit holds.

use std::time::Duration;

use super::{Arm, Fitting, PlannedTest, RestOfVisit, Setup, TurnRule, VisitPlan};
use crate::analysis::Method;
use crate::config::Rig;
use crate::device::ConnectedRig;
use crate::error::{RecordingError, Result, RigLack};
use crate::protocol::{Protocol, RestsLeft, is_named_for, muscle_of};
use crate::signal::{ChannelKind, Hand};
use crate::store::{Patient, SessionId};

/// Where the electrodes are as a turn begins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Electrodes {
    #[default]
    OnThisArm,
    /// This arm has yet to be fitted.
    ToBeMoved,
    /// So only force is recorded.
    OnTheOtherArm,
}

/// A test that has begun, and waits for its hand's next turn.
#[derive(Clone, Debug)]
pub(crate) struct TestUnderWay {
    pub test: PlannedTest,
    pub next_step: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct SessionRequest {
    pub patient: Patient,
    pub protocol: Protocol,
    pub hand: Hand,
    pub rig: Rig,
    /// `None` takes the clinic's.
    pub method: Option<Method>,
    pub free_duration_s: Option<f64>,
    /// With nobody at the keys: how long to wait for a board that has gone.
    pub headless_timeout: Option<Duration>,
    pub resumes: Option<SessionId>,
    pub visit: Option<RestOfVisit>,
    pub fitting: Fitting,
    /// The safety items that a surgeon or doctor has cleared.
    pub safety_exceptions: Vec<String>,
    /// A tag such as "after treatment".
    pub condition: String,
    /// The session that had the turn before it.
    pub follows: Option<SessionId>,
    /// The visit broke off before it, so the clock must say how much rest is left.
    pub is_after_a_break: bool,
    /// As the turn before has counted them, if there was no break.
    pub rests: RestsLeft,
    pub other_hand: Option<TestUnderWay>,
    pub electrodes: Electrodes,
    /// The turn before has announced it, so it does not wait for the operator.
    pub is_handed_over: bool,
}

impl SessionRequest {
    pub(crate) fn new(patient: Patient, protocol: Protocol, hand: Hand, rig: Rig) -> Self {
        Self {
            patient,
            protocol,
            hand,
            rig,
            method: None,
            free_duration_s: None,
            headless_timeout: None,
            resumes: None,
            visit: None,
            fitting: Fitting::default(),
            safety_exceptions: Vec::new(),
            condition: String::new(),
            follows: None,
            is_after_a_break: false,
            rests: RestsLeft::default(),
            other_hand: None,
            electrodes: Electrodes::default(),
            is_handed_over: false,
        }
    }

    /// The request for a visit's first session.
    pub(crate) fn of_visit(patient: Patient, plan: &VisitPlan, rig: Rig) -> Result<Self> {
        let mut tests = plan.combined().into_iter();
        let first = tests.next().ok_or(RecordingError::NoTests)?;
        let visit = RestOfVisit {
            uuid: uuid::Uuid::new_v4().to_string(),
            hand: first.hand,
            later: tests.collect(),
            arm: plan.takes_turns().then_some(Arm::First),
        };
        Ok(Self { visit: Some(visit), ..Self::new(patient, first.protocol, first.hand, rig) })
    }

    /// Whether the session before it has just ended, and has seen to its rest and its pain.
    pub(crate) fn goes_straight_on(&self) -> bool {
        self.follows.is_some() && !self.is_after_a_break
    }

    /// The tests that have yet to begin.
    pub(crate) fn later(&self) -> &[PlannedTest] {
        self.visit.as_ref().map_or(&[], |visit| &visit.later)
    }

    /// This session, and all that is left besides.
    pub(crate) fn tests(&self) -> Vec<PlannedTest> {
        let own = PlannedTest { protocol: self.protocol.clone(), hand: self.hand };
        let under_way = self.other_hand.iter().map(|other| other.test.clone());
        [own].into_iter().chain(under_way).chain(self.later().iter().cloned()).collect()
    }

    pub(crate) fn takes_turns(&self) -> bool {
        self.visit.as_ref().is_some_and(|visit| visit.arm.is_some())
    }

    pub(crate) fn arm(&self) -> Arm {
        self.visit.as_ref().and_then(|visit| visit.arm).unwrap_or(Arm::First)
    }

    pub(crate) fn turn_rule(&self, source: &ConnectedRig) -> TurnRule {
        TurnRule::of(self.takes_turns(), source.has(ChannelKind::Emg), source.has(ChannelKind::Force))
    }

    /// A rig that cannot run a later test is refused now, and not when the patient is tired.
    pub(crate) fn check(&self, source: &ConnectedRig) -> Result<()> {
        for PlannedTest { protocol, .. } in self.tests() {
            if let Some(lack) = self.lack(&protocol, source) {
                return Err(RecordingError::UnfitRig { test: protocol.title, lack }.into());
            }
        }
        Ok(())
    }

    /// A warning if results would be filed under other muscles than those that the test has the electrodes put on.
    pub(crate) fn misnamed_channels(&self, source: &ConnectedRig) -> Option<String> {
        let Protocol { title, electrodes: sites, .. } = &self.protocol;
        if sites.is_empty() || self.protocol.ignores_emg() || self.electrodes == Electrodes::OnTheOtherArm {
            return None;
        }
        let muscles =
            source.inputs.iter().map(|input| &input.info).filter(|info| info.kind == ChannelKind::Emg);
        // A number names no muscle, which matters only where a turn's agonist must be known.
        let named =
            muscles.filter(|info| self.protocol.has_rotation() || info.muscle().parse::<u32>().is_err());
        let others = named.filter(|info| !sites.iter().any(|site| is_named_for(info, site)));
        let titles: Vec<String> = others.map(|info| info.title()).collect();
        if titles.is_empty() {
            return None;
        }
        let wanted: Vec<String> = sites.iter().map(|site| muscle_of(site)).collect();
        Some(format!(
            "{title} is for {}, but the rig has channels named {}. Results go under those names, so rename them if the electrodes are elsewhere.",
            wanted.join(", "),
            titles.join(", ")
        ))
    }

    fn lack(&self, protocol: &Protocol, source: &ConnectedRig) -> Option<RigLack> {
        let has_lever = self.rig.lever_arm_cm.is_some();
        match (source.has(ChannelKind::Emg), source.has(ChannelKind::Force)) {
            (false, false) => Some(RigLack::NoInput),
            (false, true) if protocol.needs_emg() => Some(RigLack::Emg),
            (true, false) if protocol.needs_force() => Some(RigLack::Force),
            (false, true) if protocol.has_rotation() && !has_lever => Some(RigLack::Lever),
            (true, false) if protocol.has_rotation() && has_lever => Some(RigLack::ForceOnLever),
            _ => None,
        }
    }

    pub(crate) fn setup(&self, source: &ConnectedRig, seed: u64) -> Setup {
        Setup {
            protocol: Some(self.protocol.clone()),
            rig: Some(self.rig.clone()),
            source: Some(source.clone()),
            notch: self.rig.notch(),
            method: self.method,
            seed,
            free_duration_s: self.free_duration_s,
            fitting: match self.electrodes {
                Electrodes::OnTheOtherArm => {
                    Fitting { handle: self.fitting.handle.clone(), ..Fitting::default() }
                }
                _ => self.fitting.clone(),
            },
            safety_exceptions: self.safety_exceptions.clone(),
            visit: self.visit.clone(),
            condition: self.condition.trim().into(),
            ..Setup::default()
        }
    }
}
