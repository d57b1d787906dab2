//! What an entry of a protocol file must do: check its numbers, and spell itself out as trials.

use rand::rngs::ChaCha8Rng;

use super::Phase;
use crate::signal::Hand;

pub(crate) trait StepDefinition {
    type Activity;

    fn check(&self) -> Result<(), StepError> {
        Ok(())
    }

    /// One that does not concern it changes nothing.
    fn vary(&mut self, _variation: Variation) {}

    fn trials(&self, planner: &mut Planner) -> Vec<TrialPlan<Self::Activity>>;
}

/// A way of running a protocol that its file does not state.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Variation {
    OneHand,
    TargetPct(f64),
    RecoverySet,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum StepError {
    #[error("{field} must be from {low} to {high}, not {value}")]
    Range { field: &'static str, low: f64, high: f64, value: f64 },
    #[error("a maximal grip is a step of the kind mvc")]
    GripAsStrength,
    #[error("{0} is not a force, so a dynamometer cannot measure it")]
    NotAForce(&'static str),
    #[error("a turn is held at its maximum, and takes no target")]
    TurnWithTarget,
    #[error("a hold that runs until time lasts max_s, and takes no min_s")]
    TimedWithMinimum,
    #[error("movement `{label}` needs a label of its own and a cue of at most {longest_cue} letters")]
    Movement { label: String, longest_cue: usize },
}

pub(super) const LONGEST_REST_S: f64 = 7200.0;

pub(super) fn within(
    field: &'static str,
    value: impl Into<f64>,
    low: f64,
    high: f64,
) -> Result<(), StepError> {
    let value = value.into();
    if (low..=high).contains(&value) { Ok(()) } else { Err(StepError::Range { field, low, high, value }) }
}

pub(super) fn check_repeats(repeat: u32, rest_s: f64) -> Result<(), StepError> {
    within("repeat", repeat, 1.0, 20.0)?;
    within("rest_s", rest_s, 0.0, LONGEST_REST_S)
}

pub(super) fn check_brief_efforts(repeat: u32, hold_s: f64, rest_s: f64) -> Result<(), StepError> {
    check_repeats(repeat, rest_s)?;
    within("hold_s", hold_s, 2.0, 10.0)
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TrialPlan<T> {
    pub title: String,
    pub say: String,
    pub task: T,
    pub hand: Hand,
    pub phases: Vec<Phase>,
    pub rest_after_s: f64,
    /// A second set of squeezes, after a long rest.
    pub is_recovery_set: bool,
}

impl<T: Clone> TrialPlan<T> {
    pub(crate) fn name(&self) -> String {
        format!("{}, {} hand", self.title, self.hand)
    }

    pub(super) fn repeated(self, times: u32) -> Vec<Self> {
        if times == 1 {
            return vec![self];
        }
        (1..=times)
            .map(|number| Self { title: format!("{} {number} of {times}", self.title), ..self.clone() })
            .collect()
    }

    pub(super) fn map<U>(self, convert: fn(T) -> U) -> TrialPlan<U> {
        let Self { title, say, task, hand, phases, rest_after_s, is_recovery_set } = self;
        TrialPlan { title, say, task: convert(task), hand, phases, rest_after_s, is_recovery_set }
    }
}

/// What is known of the session that a step is planned for.
pub(crate) struct Planner {
    pub hand: Hand,
    /// For the order of shuffled cues.
    pub random: ChaCha8Rng,
    /// Whether any trial of the protocol measures a grip or a pinch.
    pub uses_force: bool,
    pub free_duration_s: Option<f64>,
}

impl Planner {
    pub(super) fn trial<T>(
        &self,
        title: &str,
        say: &str,
        task: T,
        phases: Vec<Phase>,
        rest_after_s: f64,
    ) -> TrialPlan<T> {
        TrialPlan {
            title: title.into(),
            say: say.into(),
            task,
            hand: self.hand,
            phases,
            rest_after_s,
            is_recovery_set: false,
        }
    }
}
