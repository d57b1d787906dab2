//! Planning a visit: several tests on one or both hands, each of which is a session of its own.
//!
//! Each session stores what is still to come, so a visit can be picked up from its last one.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use serde::{Deserialize, Serialize};

use super::turns::{Arm, TestLeft, TurnRule, Turns};
use crate::protocol::Protocol;
use crate::signal::Hand;
use crate::store::{PatientDetails, Side};

/// One test of one hand.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlannedTest {
    pub protocol: Protocol,
    pub hand: Hand,
}

impl PlannedTest {
    /// Without its maximal grips, if one of those tests is to give that maximum.
    pub(crate) fn as_run_after(&self, earlier: &[Self]) -> Self {
        let gives_its_maximum = |earlier: &Self| {
            earlier.hand == self.hand
                && earlier.protocol.has_maximal_grips()
                && earlier.protocol.has_the_position_of(&self.protocol)
        };
        match self.protocol.without_maximal_grips() {
            Some(protocol) if earlier.iter().any(gives_its_maximum) => Self { protocol, hand: self.hand },
            _ => self.clone(),
        }
    }

    /// The order of shuffled cues does not bear on whose turn it is.
    pub(crate) fn left_from_step(&self, first_step: usize, free_duration_s: Option<f64>) -> TestLeft {
        TestLeft {
            title: self.protocol.title.clone(),
            hand: self.hand,
            exertion: self.protocol.exertion(),
            is_under_way: first_step > 0,
            trials: self.protocol.plan(self.hand, 0, free_duration_s).into_iter().skip(first_step).collect(),
        }
    }
}

/// The tests that were planned to follow a session.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RestOfVisit {
    /// The same in each session of one plan.
    pub uuid: String,
    /// The hand that this session was planned for.
    pub hand: Hand,
    /// Those that had yet to begin.
    pub later: Vec<PlannedTest>,
    /// `None` unless the hands take turns.
    #[serde(default)]
    pub arm: Option<Arm>,
}

impl RestOfVisit {
    /// If it proves to have been the other hand, the arms were taken in the other order.
    pub(crate) fn as_done_by(&self, hand: Hand) -> Self {
        let mut part = Self { hand, ..self.clone() };
        if hand != self.hand {
            for planned in &mut part.later {
                planned.hand = planned.hand.other();
            }
        }
        part
    }
}

/// How the dynamometer and the electrodes were fitted to one arm, so that it can be done alike next time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Fitting {
    pub handle: String,
    /// From the elbow, by muscle.
    pub electrodes_cm: BTreeMap<String, f64>,
}

impl Fitting {
    /// No arm is longer.
    pub(crate) const FARTHEST_CM: f64 = 60.0;
    /// Of a Jamar, and of the norms.
    pub(crate) const USUAL_HANDLE: &str = "2";

    /// In one spelling. A Jamar's positions are written both in digits and in Roman numerals.
    pub(crate) fn handle_setting(&self) -> Option<String> {
        let handle = self.handle.trim().to_lowercase();
        match ["i", "ii", "iii", "iv", "v"].iter().position(|&numeral| numeral == handle) {
            Some(position) => Some((position + 1).to_string()),
            None if handle.is_empty() => None,
            None => Some(handle),
        }
    }

    /// One that was not noted is taken to be the usual one.
    pub(crate) fn handle_or_the_usual(&self) -> String {
        self.handle_setting().unwrap_or(Self::USUAL_HANDLE.into())
    }

    pub(crate) fn has_another_handle_than(&self, other: &Self) -> bool {
        self.handle_or_the_usual() != other.handle_or_the_usual()
    }

    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl Display for Fitting {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        if !self.handle.is_empty() {
            parts.push(format!("handle {}", self.handle));
        }
        if !self.electrodes_cm.is_empty() {
            let distances: Vec<String> =
                self.electrodes_cm.iter().map(|(muscle, cm)| format!("{muscle} {cm}")).collect();
            parts.push(format!("electrodes {} cm from the elbow", distances.join(", ")));
        }
        formatter.write_str(&parts.join("; "))
    }
}

/// The unaffected hand goes first, to teach the test without pain. Failing that, the dominant one does.
pub(crate) fn hands_in_order(side: Side, patient: &PatientDetails) -> Vec<Hand> {
    if let Some(hand) = side.hand() {
        return vec![hand];
    }
    let unaffected = patient.affected.and_then(Side::hand).map(Hand::other);
    let first = unaffected.or(patient.hand).unwrap_or_default();
    vec![first, first.other()]
}

/// The tests to run: all those of one hand in order, and then the other's.
#[derive(Clone, Debug, Default)]
pub(crate) struct VisitPlan {
    pub tests: Vec<PlannedTest>,
    /// One hand may work while the other rests.
    pub allows_turns: bool,
}

impl VisitPlan {
    pub(crate) fn of_all(tests: &[Protocol], hands: &[Hand]) -> Self {
        let on =
            |&hand: &Hand| tests.iter().map(move |protocol| PlannedTest { protocol: protocol.clone(), hand });
        Self { tests: hands.iter().flat_map(on).collect(), allows_turns: false }
    }

    fn arm_of(&self, planned: &PlannedTest) -> Arm {
        if self.tests.first().is_some_and(|first| first.hand == planned.hand) {
            Arm::First
        } else {
            Arm::Second
        }
    }

    /// Only hands that do the same tests can do them together.
    pub(crate) fn takes_turns(&self) -> bool {
        let tests_of = |arm| {
            self.tests
                .iter()
                .filter(move |planned| self.arm_of(planned) == arm)
                .map(|planned| &planned.protocol)
        };
        self.allows_turns && !self.tests.is_empty() && tests_of(Arm::First).eq(tests_of(Arm::Second))
    }

    /// From the first cue to the last, on a rig that has force. `None` if a recording goes on until it is stopped.
    pub(crate) fn usual_minutes(&self, has_emg: bool) -> Option<f64> {
        let tests = self.combined();
        let mut turns = Turns::new(TurnRule::of(self.takes_turns(), has_emg, true));
        for (position, planned) in tests.iter().enumerate() {
            let as_run = planned.as_run_after(&tests[..position]);
            turns.add(self.arm_of(planned), as_run.left_from_step(0, None));
        }
        Some(turns.usual_duration_s() / 60.0).filter(|minutes| minutes.is_finite())
    }

    /// The tests as they are run: no session alternates hands, and each arm has at most one signal check.
    ///
    /// Where the hands take turns, the second arm has its check when it gets the electrodes.
    pub(crate) fn combined(&self) -> Vec<PlannedTest> {
        let mut checked: Vec<Hand> = Vec::new();
        let mut check_put_off = None;
        let mut tests = Vec::new();
        for planned in &self.tests {
            let hand = planned.hand;
            let mut protocol = planned.protocol.clone().for_one_hand();
            if checked.contains(&hand) {
                protocol = protocol.without_signal_check();
            } else if self.takes_turns() && self.arm_of(planned) == Arm::Second {
                check_put_off = planned.protocol.signal_check().or(check_put_off);
                protocol =
                    match check_put_off.and_then(|check| protocol.with_check_before_the_electrodes(check)) {
                        Some(with_its_check) => {
                            checked.push(hand);
                            with_its_check
                        }
                        None => protocol.without_signal_check(),
                    };
            } else if protocol.has_signal_check() {
                checked.push(hand);
            }
            tests.push(PlannedTest { protocol, hand });
        }
        tests
    }
}
