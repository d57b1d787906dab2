//! A brief maximal turn of the forearm, against resistance.

use serde::{Deserialize, Serialize};

use super::Activity;
use super::cues::{Action, Phase, framed};
use super::planning::{Planner, StepDefinition, StepError, TrialPlan, check_brief_efforts};
use super::wording::brief_effort_headline;
use crate::analysis::force::measures::Measures;
use crate::analysis::{Direction, Pattern, Requirements, TrialAnalysis, TrialResult, Turn};
use crate::measure::Measure;
use crate::signal::ForceUnit;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct MaximalTurn(Turn);

impl Activity for MaximalTurn {
    fn name(&self) -> &'static str {
        "Maximal turn"
    }

    fn requirements(&self) -> Requirements {
        Requirements::turn(Pattern::Brief, self.0)
    }

    fn strength_measure(&self) -> Option<Measure> {
        Some(Measure::PeakTorque)
    }

    fn set_lever_arm(&mut self, lever_arm_m: Option<f64>) {
        self.0.lever_arm_m = lever_arm_m;
    }

    fn score(&self, trial: &mut TrialAnalysis<'_>) {
        trial.measure_force(|curve, hold, _| Measures::of_grip(curve, hold));
        trial.for_later_trials.turn_mvc[self.0.direction as usize] = trial.valid_peak();
    }

    fn headline(&self, result: &TrialResult, unit: ForceUnit) -> String {
        brief_effort_headline(result, unit, "turn")
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TurnStep {
    direction: Direction,
    repeat: u32,
    hold_s: f64,
    rest_s: f64,
    say: String,
}

impl StepDefinition for TurnStep {
    type Activity = MaximalTurn;

    fn check(&self) -> Result<(), StepError> {
        check_brief_efforts(self.repeat, self.hold_s, self.rest_s)
    }

    fn trials(&self, planner: &mut Planner) -> Vec<TrialPlan<MaximalTurn>> {
        let direction = self.direction;
        let phases = framed([Phase::new(direction.cue(), Action::Turn(direction), self.hold_s)]);
        let turn = MaximalTurn(Turn { direction, lever_arm_m: None });
        planner
            .trial(&format!("Maximal {direction}"), &self.say, turn, phases, self.rest_s)
            .repeated(self.repeat)
    }
}
