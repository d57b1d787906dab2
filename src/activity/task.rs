//! The list of activities. Nothing else in the program tells one from another by name.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use super::planning::{Planner, StepDefinition, StepError, TrialPlan, Variation};
use super::{Activity, Phase, Until, typical_hold_s};
use crate::analysis::{
    Assessment, Instructions, MeasuredTrial, Pattern, Pipeline, SessionContext, TEST_HOLD_S, TrialAnalysis,
};

/// From a cue until the pull has begun.
const REACTION_S: f64 = 1.0;
/// A rough figure, for planning only.
const USUAL_TIME_TO_HALF_S: f64 = 60.0;

/// Makes [`Task`] and [`ProtocolStep`] from one line for each activity.
macro_rules! activities {
    ($($name:ident: $folder:ident::$activity:ident, $kind:literal => $definition:ident;)*) => {
        /// The activity of one trial, as it is stored.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(tag = "kind", rename_all = "kebab-case")]
        pub(crate) enum Task {
            $($name(super::$folder::$activity),)*
        }

        impl Deref for Task {
            type Target = dyn Activity;

            fn deref(&self) -> &Self::Target {
                match self { $(Self::$name(activity) => activity,)* }
            }
        }

        impl DerefMut for Task {
            fn deref_mut(&mut self) -> &mut Self::Target {
                match self { $(Self::$name(activity) => activity,)* }
            }
        }

        /// One entry of a protocol's `steps`. It may stand for several trials.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(tag = "kind")]
        pub(crate) enum ProtocolStep {
            $(#[serde(rename = $kind)] $name(super::$folder::$definition),)*
        }

        impl ProtocolStep {
            pub(crate) fn check(&self) -> Result<(), StepError> {
                match self { $(Self::$name(step) => step.check(),)* }
            }

            pub(crate) fn vary(&mut self, variation: Variation) {
                match self { $(Self::$name(step) => step.vary(variation),)* }
            }

            pub(crate) fn trials(&self, planner: &mut Planner) -> Vec<PlannedTrial> {
                match self {
                    $(Self::$name(step) => step.trials(planner).into_iter().map(|trial| trial.map(Task::$name)).collect(),)*
                }
            }
        }
    };
}

// The stored name, the activity, and its `kind` and definition in a protocol file. Released names never change.
activities! {
    SignalCheck: signal_check::SignalCheck, "signal-check" => CheckStep;
    Mvc: maximal_grip::MaximalGrip, "mvc" => GripStep;
    Strength: strength::Strength, "strength" => StrengthStep;
    MaximalTurn: maximal_turn::MaximalTurn, "turn" => TurnStep;
    Hold: hold::SustainedHold, "hold" => HoldStep;
    Repeated: series::RepeatedGrips, "repeated" => SeriesStep;
    Movements: movements::Movements, "movements" => MovementsStep;
    Free: free::FreeRecording, "free" => FreeStep;
}

/// One trial to run, of any activity.
pub(crate) type PlannedTrial = TrialPlan<Task>;

impl PlannedTrial {
    /// A brief grip or pinch gives its figures from force alone.
    pub(crate) fn needs_electrodes(&self) -> bool {
        let requirements = self.task.requirements();
        requirements.pattern != Pattern::Brief || requirements.turn.is_some()
    }

    /// For a plan of the visit. A hold that ends by a rule is taken to last as long as most do.
    pub(crate) fn usual_duration_s(&self) -> f64 {
        let usual_s = |phase: &Phase| match (phase.until, self.task.requirements().target_share()) {
            (Until::Time, _) => phase.duration_s,
            (_, Some(share)) => typical_hold_s(share),
            (Until::Drop, None) => phase.least_s.max(TEST_HOLD_S) + REACTION_S,
            (Until::Half, None) => USUAL_TIME_TO_HALF_S,
        };
        self.phases.iter().map(|phase| usual_s(phase).min(phase.duration_s)).sum()
    }
}

impl Task {
    pub(crate) fn assess(
        &self,
        measured: MeasuredTrial,
        instructions: Instructions<'_>,
        context: &SessionContext,
        pipeline: &Pipeline,
    ) -> Assessment {
        let mut trial = TrialAnalysis::new(measured, instructions, context, pipeline);
        self.score(&mut trial);
        trial.finish()
    }
}
