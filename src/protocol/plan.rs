//! Spells a protocol out as trials, and each trial as timed phases.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use super::Hand;
use super::block::{Movement, StepDefinition, Until};
use super::definition::Protocol;
use crate::analysis::{Direction, REST, SQUEEZE, Task, Turn};

const COUNTDOWN_S: f64 = 3.0;
const RELEASE_S: f64 = 2.0;
const CHECK_REST_S: f64 = 4.0;
const CHECK_SQUEEZE_S: f64 = 3.0;
/// A firm grip shows the signal without tiring the muscle before the test.
const CHECK_EFFORT: f64 = 0.6;
/// The shares of a maximal grip that a simulated person gives for these.
const PINCH_EFFORT: f64 = 0.25;
const PAIN_FREE_EFFORT: f64 = 0.6;
const REST_AFTER_CHECK_S: f64 = 10.0;

/// What the patient should be doing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Action {
    #[default]
    Rest,
    /// Grip at this share of the maximum.
    Grip(f64),
    /// Turn as hard as possible, against resistance.
    Turn(Direction),
    Move(String),
    Anything,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Phase {
    pub cue: String,
    pub action: Action,
    pub duration_s: f64,
    pub counts_down: bool,
    pub until: Until,
    /// No rule ends it sooner than this after the pull has started.
    pub least_s: f64,
    pub repetition: Option<u32>,
}

impl Phase {
    fn new(cue: &str, action: Action, duration_s: f64) -> Self {
        Self {
            cue: cue.into(),
            action,
            duration_s,
            counts_down: false,
            until: Until::Time,
            least_s: 0.0,
            repetition: None,
        }
    }

    pub(crate) fn label(&self) -> Option<&str> {
        match &self.action {
            Action::Rest => Some(REST),
            Action::Grip(_) | Action::Turn(_) => Some(SQUEEZE),
            Action::Move(label) => Some(label),
            Action::Anything => None,
        }
    }
}

/// One trial to run.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Step {
    pub title: String,
    pub say: String,
    pub task: Task,
    pub hand: Hand,
    pub phases: Vec<Phase>,
    pub rest_after_s: f64,
    /// A second set of squeezes, after a long rest.
    pub is_recovery_set: bool,
}

impl Step {
    pub(crate) fn name(&self) -> String {
        format!("{}, {} hand", self.title, self.hand)
    }
}

/// `seed` fixes the order of shuffled cues. `free_s` ends a free recording.
pub(crate) fn plan(protocol: &Protocol, hand: Hand, seed: u64, free_s: Option<f64>) -> Vec<Step> {
    let mut planner =
        Planner { hand, random: ChaCha8Rng::seed_from_u64(seed), uses_force: protocol.uses_force(), free_s };
    protocol.steps.iter().flat_map(|block| planner.steps_of(block)).collect()
}

struct Planner {
    hand: Hand,
    random: ChaCha8Rng,
    uses_force: bool,
    free_s: Option<f64>,
}

impl Planner {
    fn step(&self, title: &str, say: &str, task: Task, phases: Vec<Phase>, rest_after_s: f64) -> Step {
        Step {
            title: title.into(),
            say: say.into(),
            task,
            hand: self.hand,
            phases,
            rest_after_s,
            is_recovery_set: false,
        }
    }

    fn steps_of(&mut self, block: &StepDefinition) -> Vec<Step> {
        match block {
            StepDefinition::SignalCheck { say } => vec![self.signal_check(say.as_deref())],
            StepDefinition::Mvc { repeat, both_hands, hold_s, rest_s, say } => {
                let phases = framed([Phase::new("SQUEEZE", Action::Grip(1.0), *hold_s)]);
                let grips = numbered(self.step("Maximal grip", say, Task::Mvc, phases, *rest_s), *repeat);
                if *both_hands { alternating(grips) } else { grips }
            }
            StepDefinition::Strength { grasp, repeat, hold_s, rest_s, say } => {
                let effort = if grasp.is_a_pinch() {
                    Phase::new("PINCH", Action::Grip(PINCH_EFFORT), *hold_s)
                } else {
                    Phase::new("SQUEEZE", Action::Grip(PAIN_FREE_EFFORT), *hold_s)
                };
                let task = Task::Strength { grasp: *grasp };
                numbered(self.step(grasp.title(), say, task, framed([effort]), *rest_s), *repeat)
            }
            StepDefinition::Turn { direction, repeat, hold_s, rest_s, say } => {
                let phases = framed([Phase::new(direction.cue(), Action::Turn(*direction), *hold_s)]);
                let task = Task::MaximalTurn(Turn { direction: *direction, lever_arm_m: None });
                numbered(self.step(&format!("Maximal {direction}"), say, task, phases, *rest_s), *repeat)
            }
            StepDefinition::Hold { repeat, turn, target_pct, until, max_s, rest_s, say, .. } => {
                let target_share = target_pct.map(|target_pct| target_pct / 100.0);
                let effort = match (*turn, target_share) {
                    (Some(direction), _) => Phase::new(direction.cue(), Action::Turn(direction), *max_s),
                    (None, Some(share)) => Phase::new("HOLD THE LEVEL", Action::Grip(share), *max_s),
                    (None, None) => Phase::new("KEEP SQUEEZING", Action::Grip(1.0), *max_s),
                };
                let title = turn.map_or("Hold".into(), |direction| format!("Held {direction}"));
                let turn = turn.map(|direction| Turn { direction, lever_arm_m: None });
                let task = Task::Hold { target_share, target: None, turn };
                numbered(
                    self.step(
                        &title,
                        say,
                        task,
                        framed([Phase { until: *until, least_s: block.least_s(), ..effort }]),
                        *rest_s,
                    ),
                    *repeat,
                )
            }
            StepDefinition::Repeated { squeezes, squeeze_s, pause_s, recovery, recovery_rest_s, say } => {
                let set = self.step(
                    "Repeated grips",
                    say,
                    Task::Repeated,
                    set_of_squeezes(*squeezes, *squeeze_s, *pause_s),
                    0.0,
                );
                if !recovery {
                    return vec![set];
                }
                let second = Step { title: "Recovery set".into(), is_recovery_set: true, ..set.clone() };
                vec![Step { rest_after_s: *recovery_rest_s, ..set }, second]
            }
            StepDefinition::Movements {
                movements,
                calibration_repetitions,
                scored_repetitions,
                prepare_s,
                act_s,
                sustain_s,
                say,
            } => {
                let phases = self.shuffled_rounds(
                    movements,
                    calibration_repetitions + scored_repetitions,
                    *prepare_s,
                    act_s + sustain_s,
                );
                let task = Task::Movements { calibration_repetitions: *calibration_repetitions };
                vec![self.step("Movements", say, task, phases, 0.0)]
            }
            StepDefinition::Free {} => {
                let phases =
                    vec![Phase::new("RECORDING", Action::Anything, self.free_s.unwrap_or(f64::INFINITY))];
                vec![self.step("Recording", "", Task::Free, phases, 0.0)]
            }
        }
    }

    fn signal_check(&self, say: Option<&str>) -> Step {
        let say = say.unwrap_or("Relax completely. When you see SQUEEZE, grip firmly, but not your hardest.");
        let phases = vec![
            Phase::new("RELAX", Action::Rest, CHECK_REST_S),
            Phase::new("SQUEEZE", Action::Grip(CHECK_EFFORT), CHECK_SQUEEZE_S),
        ];
        self.step(
            "Signal check",
            say,
            Task::SignalCheck { needs_force: self.uses_force },
            phases,
            REST_AFTER_CHECK_S,
        )
    }

    /// Each round has every movement once, in an order that the patient cannot foresee.
    fn shuffled_rounds(
        &mut self,
        movements: &[Movement],
        rounds: u32,
        rest_s: f64,
        move_s: f64,
    ) -> Vec<Phase> {
        let mut phases = Vec::new();
        for round in 1..=rounds {
            let mut order: Vec<&Movement> = movements.iter().collect();
            order.shuffle(&mut self.random);
            for Movement { label, cue } in order {
                let pair = [
                    Phase::new("RELAX", Action::Rest, rest_s),
                    Phase::new(cue, Action::Move(label.clone()), move_s),
                ];
                phases.extend(pair.map(|phase| Phase { repetition: Some(round), ..phase }));
            }
        }
        phases.push(Phase::new("RELAX", Action::Rest, RELEASE_S));
        phases
    }
}

fn set_of_squeezes(count: u32, squeeze_s: f64, pause_s: f64) -> Vec<Phase> {
    let mut phases = Vec::new();
    for number in 1..=count {
        if number > 1 {
            phases.push(Phase::new("RELAX", Action::Rest, pause_s));
        }
        phases
            .push(Phase { repetition: Some(number), ..Phase::new("SQUEEZE", Action::Grip(1.0), squeeze_s) });
    }
    framed(phases)
}

/// Each step, then the same for the other hand.
fn alternating(steps: Vec<Step>) -> Vec<Step> {
    steps.into_iter().flat_map(|step| [step.clone(), Step { hand: step.hand.other(), ..step }]).collect()
}

/// A countdown before the effort, and time after it to record the release.
fn framed(effort: impl IntoIterator<Item = Phase>) -> Vec<Phase> {
    let before = Phase { counts_down: true, ..Phase::new("GET READY", Action::Rest, COUNTDOWN_S) };
    let after = Phase::new("RELAX", Action::Rest, RELEASE_S);
    [before].into_iter().chain(effort).chain([after]).collect()
}

fn numbered(step: Step, repeat: u32) -> Vec<Step> {
    if repeat == 1 {
        return vec![step];
    }
    (1..=repeat)
        .map(|number| Step { title: format!("{} {number} of {repeat}", step.title), ..step.clone() })
        .collect()
}
