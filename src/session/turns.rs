//! Which hand goes next. One works while the other rests, wherever no electrodes would have to move for it.
//!
//! The two hands do the same test together, so the gauge and the position stay as they are.

use serde::{Deserialize, Serialize};

use crate::activity::{Exertion, PlannedTrial};
use crate::analysis::Pattern;
use crate::protocol::HANDOVER_S;
use crate::signal::Hand;

/// Where the hands do not take turns, the second is fresh, so this is only a pause for breath and for rating the last effort.
const PAUSE_BEFORE_THE_OTHER_ARM_S: f64 = 30.0;

/// The first arm leads in each test, and wears the electrodes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Arm {
    First,
    Second,
}

impl Arm {
    pub(crate) fn other(self) -> Self {
        if self == Self::First { Self::Second } else { Self::First }
    }
}

/// When the second arm may work before the first has finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TurnRule {
    Never,
    WithoutElectrodes,
    Always,
}

impl TurnRule {
    pub(crate) fn of(takes_turns: bool, has_emg: bool, has_force: bool) -> Self {
        match (takes_turns && has_force, has_emg) {
            (false, _) => Self::Never,
            (true, true) => Self::WithoutElectrodes,
            (true, false) => Self::Always,
        }
    }

    pub(crate) fn handover_s(self) -> f64 {
        if self == Self::Never { PAUSE_BEFORE_THE_OTHER_ARM_S } else { HANDOVER_S }
    }
}

/// What is left of one test of one hand.
#[derive(Clone, Debug)]
pub(crate) struct TestLeft {
    pub title: String,
    pub hand: Hand,
    pub exertion: Exertion,
    pub is_under_way: bool,
    pub trials: Vec<PlannedTrial>,
}

impl TestLeft {
    /// What it goes on with.
    pub(crate) fn name(&self) -> String {
        match self.trials.first() {
            Some(trial) if self.is_under_way => trial.name(),
            _ => format!("{}, {} hand", self.title, self.hand),
        }
    }
}

/// All that is left of a visit.
#[derive(Clone, Debug)]
pub(crate) struct Turns {
    rule: TurnRule,
    /// By [`Arm`], each in order.
    tests: [Vec<TestLeft>; 2],
}

impl Turns {
    pub(crate) fn new(rule: TurnRule) -> Self {
        Self { rule, tests: Default::default() }
    }

    pub(crate) fn add(&mut self, arm: Arm, test: TestLeft) {
        if !test.trials.is_empty() {
            self.tests[arm as usize].push(test);
        }
    }

    pub(crate) fn test_of(&self, arm: Arm) -> Option<&TestLeft> {
        self.tests[arm as usize].first()
    }

    /// How many tests, and then how many efforts of the current one.
    fn work_left(&self, arm: Arm) -> (usize, usize) {
        let trials = self.test_of(arm).into_iter().flat_map(|test| &test.trials);
        let efforts = trials.filter(|trial| trial.task.requirements().pattern != Pattern::Check);
        (self.tests[arm as usize].len(), efforts.count())
    }

    /// `None` once both have finished.
    pub(crate) fn next(&self) -> Option<Arm> {
        let Some(second) = self.test_of(Arm::Second) else {
            return self.test_of(Arm::First).map(|_| Arm::First);
        };
        let may_go = match self.rule {
            _ if self.test_of(Arm::First).is_none() => true,
            TurnRule::Never => false,
            TurnRule::WithoutElectrodes => {
                second.trials.first().is_some_and(|trial| !trial.needs_electrodes())
            }
            TurnRule::Always => true,
        };
        Some(if may_go && self.work_left(Arm::Second) > self.work_left(Arm::First) {
            Arm::Second
        } else {
            Arm::First
        })
    }

    /// They move once, when the first arm has finished, and only if the second has a use for them.
    pub(crate) fn is_without_electrodes(&self, arm: Arm) -> bool {
        let mut trials_left = self.tests[Arm::Second as usize].iter().flat_map(|test| &test.trials);
        let have_moved =
            self.test_of(Arm::First).is_none() && trials_left.any(PlannedTrial::needs_electrodes);
        self.rule == TurnRule::WithoutElectrodes && arm == Arm::Second && !have_moved
    }

    /// Takes off the arm's next trial, and those of the same test that follow before it is the other's turn.
    /// Each comes with the rest that the hand is then owed.
    pub(crate) fn take_turn(&mut self, arm: Arm) -> Vec<(PlannedTrial, f64)> {
        let mut taken = Vec::new();
        while let Some(test) = self.tests[arm as usize].first_mut() {
            test.is_under_way = true;
            let trial = test.trials.remove(0);
            if test.trials.is_empty() {
                let rest_s = trial.rest_after_s.max(test.exertion.rest_after_s());
                taken.push((trial, rest_s));
                self.tests[arm as usize].remove(0);
                break;
            }
            taken.push((trial.clone(), trial.rest_after_s));
            if self.next() != Some(arm) {
                break;
            }
        }
        taken
    }

    /// From the first cue to the last, if nothing has to be done again. It is infinite if a recording has no end.
    pub(crate) fn usual_duration_s(mut self) -> f64 {
        let mut now_s: f64 = 0.0;
        let mut rested_at_s = [0.0; 2];
        let mut last_arm = None;
        while let Some(arm) = self.next() {
            if last_arm.replace(arm).is_some_and(|last| last != arm) {
                now_s += self.rule.handover_s();
            }
            for (trial, rest_s) in self.take_turn(arm) {
                now_s = now_s.max(rested_at_s[arm as usize]) + trial.usual_duration_s();
                rested_at_s[arm as usize] = now_s + rest_s;
            }
        }
        now_s
    }
}
