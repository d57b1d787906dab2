//! A brief maximal grip, which gives the maximal voluntary contraction (MVC).

use serde::{Deserialize, Serialize};

use super::Activity;
use super::behaviour::Exertion;
use super::cues::{Action, Phase, framed};
use super::planning::{Planner, StepDefinition, StepError, TrialPlan, Variation, check_brief_efforts};
use super::wording::brief_effort_headline;
use crate::analysis::force::measures::Measures;
use crate::analysis::{Load, Pattern, Requirements, TrialAnalysis, TrialResult};
use crate::measure::Measure;
use crate::signal::ForceUnit;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct MaximalGrip;

impl Activity for MaximalGrip {
    fn name(&self) -> &'static str {
        "Maximal grip"
    }

    fn requirements(&self) -> Requirements {
        Requirements::grip(Pattern::Brief, Load::Maximal)
    }

    fn strength_measure(&self) -> Option<Measure> {
        Some(Measure::PeakForce)
    }

    fn exertion(&self) -> Exertion {
        Exertion::MaximalGrip
    }

    fn score(&self, trial: &mut TrialAnalysis<'_>) {
        trial.measure_force(|curve, hold, _| Measures::of_grip(curve, hold));
        trial.look_for_smoothing();
        trial.for_later_trials.mvc = trial.valid_peak();
    }

    fn headline(&self, result: &TrialResult, unit: ForceUnit) -> String {
        brief_effort_headline(result, unit, "grip")
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct GripStep {
    repeat: u32,
    #[serde(default)]
    both_hands: bool,
    hold_s: f64,
    /// Before the next trial.
    rest_s: f64,
    say: String,
}

impl StepDefinition for GripStep {
    type Activity = MaximalGrip;

    fn check(&self) -> Result<(), StepError> {
        check_brief_efforts(self.repeat, self.hold_s, self.rest_s)
    }

    fn vary(&mut self, variation: Variation) {
        // A hand that does not alternate still gets the rest that the other's turn would have given it.
        if matches!(variation, Variation::OneHand) && self.both_hands {
            self.both_hands = false;
            self.rest_s *= 2.0;
        }
    }

    fn trials(&self, planner: &mut Planner) -> Vec<TrialPlan<MaximalGrip>> {
        let phases = framed([Phase::new("SQUEEZE", Action::Grip(1.0), self.hold_s)]);
        let grips = planner
            .trial(MaximalGrip.name(), &self.say, MaximalGrip, phases, self.rest_s)
            .repeated(self.repeat);
        if !self.both_hands {
            return grips;
        }
        grips
            .into_iter()
            .flat_map(|grip| [grip.clone(), TrialPlan { hand: grip.hand.other(), ..grip }])
            .collect()
    }
}
