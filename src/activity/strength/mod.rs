//! A brief pinch or pain-free grip. Only its force is judged.

use serde::{Deserialize, Serialize};

use super::Activity;
use super::behaviour::Exertion;
use super::cues::{Action, Phase, framed};
use super::planning::{Planner, StepDefinition, StepError, TrialPlan, check_brief_efforts};
use super::wording::brief_effort_headline;
use crate::analysis::{EmgUse, Load, Pattern, Requirements, TrialResult};
use crate::measure::{ManualTest, Measure};
use crate::signal::ForceUnit;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Strength {
    grasp: ManualTest,
}

impl Activity for Strength {
    fn name(&self) -> &'static str {
        self.grasp.title()
    }

    fn requirements(&self) -> Requirements {
        Requirements { emg: EmgUse::Ignored, ..Requirements::grip(Pattern::Brief, Load::Unstated) }
    }

    fn strength_measure(&self) -> Option<Measure> {
        Some(self.grasp.measure)
    }

    fn exertion(&self) -> Exertion {
        if self.grasp.is_a_pinch() { Exertion::Brief } else { Exertion::PainFree }
    }

    fn headline(&self, result: &TrialResult, unit: ForceUnit) -> String {
        brief_effort_headline(result, unit, "grip")
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StrengthStep {
    grasp: ManualTest,
    repeat: u32,
    hold_s: f64,
    rest_s: f64,
    say: String,
}

impl StepDefinition for StrengthStep {
    type Activity = Strength;

    fn check(&self) -> Result<(), StepError> {
        if self.grasp.measure == Measure::PeakForce {
            return Err(StepError::GripAsStrength);
        }
        if !self.grasp.manual_entry.is_force() {
            return Err(StepError::NotAForce(self.grasp.title()));
        }
        check_brief_efforts(self.repeat, self.hold_s, self.rest_s)
    }

    fn trials(&self, planner: &mut Planner) -> Vec<TrialPlan<Strength>> {
        let effort = Strength { grasp: self.grasp };
        let cue = if self.grasp.is_a_pinch() { "PINCH" } else { "SQUEEZE" };
        let phases = framed([Phase::new(cue, Action::Grip(1.0), self.hold_s)]);
        planner.trial(effort.name(), &self.say, effort, phases, self.rest_s).repeated(self.repeat)
    }
}
