//! Spells a protocol out as trials, and each trial as timed phases.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use super::Hand;
use super::definition::{Block, Protocol, Until};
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
    pub repetition: Option<u32>,
}

impl Phase {
    fn new(cue: &str, action: Action, duration_s: f64) -> Self {
        Self { cue: cue.into(), action, duration_s, counts_down: false, until: Until::Time, repetition: None }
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
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let step = |title: &str, say: &str, task, phases, rest_after_s| Step {
        title: title.into(),
        say: say.into(),
        task,
        hand,
        phases,
        rest_after_s,
        is_recovery_set: false,
    };
    let mut steps = Vec::new();
    for block in &protocol.steps {
        match block {
            Block::SignalCheck { say } => {
                let say = say
                    .as_deref()
                    .unwrap_or("Relax completely. When you see SQUEEZE, grip firmly, but not your hardest.");
                let phases = vec![
                    Phase::new("RELAX", Action::Rest, CHECK_REST_S),
                    Phase::new("SQUEEZE", Action::Grip(CHECK_EFFORT), CHECK_SQUEEZE_S),
                ];
                let task = Task::SignalCheck { needs_force: protocol.uses_force() };
                steps.push(step("Signal check", say, task, phases, REST_AFTER_CHECK_S));
            }
            Block::Mvc { repeat, both_hands, hold_s, rest_s, say } => {
                let phases = framed([Phase::new("SQUEEZE", Action::Grip(1.0), *hold_s)]);
                for grip in numbered(step("Maximal grip", say, Task::Mvc, phases, *rest_s), *repeat) {
                    let other = both_hands.then(|| Step { hand: hand.other(), ..grip.clone() });
                    steps.extend([grip].into_iter().chain(other));
                }
            }
            Block::Strength { grasp, repeat, hold_s, rest_s, say } => {
                let effort = if grasp.is_a_pinch() {
                    Phase::new("PINCH", Action::Grip(PINCH_EFFORT), *hold_s)
                } else {
                    Phase::new("SQUEEZE", Action::Grip(PAIN_FREE_EFFORT), *hold_s)
                };
                let task = Task::Strength { grasp: *grasp };
                steps.extend(numbered(step(grasp.title(), say, task, framed([effort]), *rest_s), *repeat));
            }
            Block::Turn { direction, repeat, hold_s, rest_s, say } => {
                let phases = framed([Phase::new(direction.cue(), Action::Turn(*direction), *hold_s)]);
                let task = Task::MaximalTurn(Turn { direction: *direction, lever_arm_m: None });
                steps.extend(numbered(
                    step(&format!("Maximal {direction}"), say, task, phases, *rest_s),
                    *repeat,
                ));
            }
            Block::Hold { repeat, turn: Some(direction), until, max_s, rest_s, say, .. } => {
                let phases = framed([Phase {
                    until: *until,
                    ..Phase::new(direction.cue(), Action::Turn(*direction), *max_s)
                }]);
                let turn = Some(Turn { direction: *direction, lever_arm_m: None });
                let task = Task::Hold { target_share: None, target: None, turn };
                steps.extend(numbered(
                    step(&format!("Held {direction}"), say, task, phases, *rest_s),
                    *repeat,
                ));
            }
            Block::Hold { repeat, turn: None, target_pct, until, max_s, rest_s, say } => {
                let target_share = target_pct.map(|target_pct| target_pct / 100.0);
                let cue = if target_share.is_some() { "HOLD THE LEVEL" } else { "KEEP SQUEEZING" };
                let phases = framed([Phase {
                    until: *until,
                    ..Phase::new(cue, Action::Grip(target_share.unwrap_or(1.0)), *max_s)
                }]);
                steps.extend(numbered(
                    step("Hold", say, Task::Hold { target_share, target: None, turn: None }, phases, *rest_s),
                    *repeat,
                ));
            }
            Block::Repeated { squeezes, squeeze_s, pause_s, recovery, recovery_rest_s, say } => {
                let pair = |round| {
                    [
                        Phase::new("RELAX", Action::Rest, *pause_s),
                        Phase {
                            repetition: Some(round),
                            ..Phase::new("SQUEEZE", Action::Grip(1.0), *squeeze_s)
                        },
                    ]
                };
                let phases = framed((1..=*squeezes).flat_map(pair).skip(1));
                steps.push(step(
                    "Repeated grips",
                    say,
                    Task::Repeated,
                    phases.clone(),
                    if *recovery { *recovery_rest_s } else { 0.0 },
                ));
                if *recovery {
                    let second = step("Recovery set", say, Task::Repeated, phases, 0.0);
                    steps.push(Step { is_recovery_set: true, ..second });
                }
            }
            Block::Movements {
                movements,
                calibration_repetitions,
                scored_repetitions,
                prepare_s,
                act_s,
                sustain_s,
                say,
            } => {
                let mut phases = Vec::new();
                for round in 1..=calibration_repetitions + scored_repetitions {
                    let mut order: Vec<_> = movements.iter().collect();
                    order.shuffle(&mut random);
                    for movement in order {
                        let act = Phase::new(
                            &movement.cue,
                            Action::Move(movement.label.clone()),
                            act_s + sustain_s,
                        );
                        let pair = [Phase::new("RELAX", Action::Rest, *prepare_s), act];
                        phases.extend(pair.map(|phase| Phase { repetition: Some(round), ..phase }));
                    }
                }
                phases.push(Phase::new("RELAX", Action::Rest, RELEASE_S));
                let task = Task::Movements { calibration_repetitions: *calibration_repetitions };
                steps.push(step("Movements", say, task, phases, 0.0));
            }
            Block::Free {} => {
                let phases = vec![Phase::new("RECORDING", Action::Anything, free_s.unwrap_or(f64::INFINITY))];
                steps.push(step("Recording", "", Task::Free, phases, 0.0));
            }
        }
    }
    steps
}

/// A countdown before the effort, and time after it to record the release.
fn framed(effort: impl IntoIterator<Item = Phase>) -> Vec<Phase> {
    let (before, after) = (
        Phase { counts_down: true, ..Phase::new("GET READY", Action::Rest, COUNTDOWN_S) },
        Phase::new("RELAX", Action::Rest, RELEASE_S),
    );
    [before].into_iter().chain(effort).chain([after]).collect()
}

fn numbered(step: Step, repeat: u32) -> impl Iterator<Item = Step> {
    (1..=repeat).map(move |number| match repeat {
        1 => step.clone(),
        _ => Step { title: format!("{} {number} of {repeat}", step.title), ..step.clone() },
    })
}
