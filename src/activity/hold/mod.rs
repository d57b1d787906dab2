//! A sustained grip or turn: maximal, or at a share of the maximal grip.

mod endurance;

pub(crate) use endurance::typical_hold_s;
use serde::{Deserialize, Serialize};

use super::Activity;
use super::behaviour::Watcher;
use super::cues::{Action, Phase, Until, framed};
use super::fatigue_watcher::FatigueWatcher;
use super::planning::{Planner, StepDefinition, StepError, TrialPlan, Variation, check_repeats, within};
use super::wording::{fatigue_outcome, hold_headline};
use crate::analysis::force::measures::Measures;
use crate::analysis::{
    Direction, Load, Pattern, Pipeline, Requirements, TEST_HOLD_S, TrialAnalysis, TrialResult, Turn,
};
use crate::signal::ForceUnit;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SustainedHold {
    target_share: Option<f64>,
    /// That share as the force that the patient was shown, in newtons or counts.
    #[serde(default)]
    target: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    turn: Option<Turn>,
}

impl Activity for SustainedHold {
    fn name(&self) -> &'static str {
        "Hold"
    }

    fn requirements(&self) -> Requirements {
        match (self.turn, self.target_share) {
            (Some(turn), _) => Requirements::turn(Pattern::Hold, turn),
            (None, Some(share)) => {
                Requirements::grip(Pattern::Hold, Load::Target { share, force: self.target })
            }
            (None, None) => Requirements::grip(Pattern::Hold, Load::Maximal),
        }
    }

    fn set_lever_arm(&mut self, lever_arm_m: Option<f64>) {
        if let Some(turn) = &mut self.turn {
            turn.lever_arm_m = lever_arm_m;
        }
    }

    /// A target that the patient has been shown stays.
    fn set_mvc(&mut self, mvc: f64) {
        self.target = self.target.or(self.target_share.map(|share| share * mvc));
    }

    fn watcher(&self, _pipeline: &Pipeline) -> Option<Box<dyn Watcher>> {
        Some(Box::new(FatigueWatcher::new(self.requirements())))
    }

    fn score(&self, trial: &mut TrialAnalysis<'_>) {
        trial.measure_force(|curve, hold, _| match self.target {
            Some(target) => Measures::of_target(curve, hold, target),
            None => Measures::of_hold(curve, hold),
        });
        trial.judge_fatigue();
    }

    fn headline(&self, result: &TrialResult, _unit: ForceUnit) -> String {
        hold_headline(result)
    }

    fn outcome(&self, result: &TrialResult, unit: ForceUnit) -> Vec<String> {
        let peak_name = match (self.target_share, self.turn) {
            (Some(_), _) => "Highest force",
            (None, Some(_)) => "Peak",
            (None, None) => "Peak force",
        };
        fatigue_outcome(result, unit, peak_name)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct HoldStep {
    repeat: u32,
    /// With it, a turn is held and not a grip.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    turn: Option<Direction>,
    /// A percentage of MVC. Without it the hold is maximal.
    target_pct: Option<f64>,
    until: Until,
    /// The least length of a hold that ends by a rule, from the start of its pull.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    min_s: Option<f64>,
    max_s: f64,
    rest_s: f64,
    say: String,
}

impl StepDefinition for HoldStep {
    type Activity = SustainedHold;

    fn check(&self) -> Result<(), StepError> {
        check_repeats(self.repeat, self.rest_s)?;
        if self.turn.is_some() && self.target_pct.is_some() {
            return Err(StepError::TurnWithTarget);
        }
        if self.until == Until::Time && self.min_s.is_some() {
            return Err(StepError::TimedWithMinimum);
        }
        if let Some(target_pct) = self.target_pct {
            within("target_pct", target_pct, 15.0, 90.0)?;
        }
        within("max_s", self.max_s, 5.0, endurance::LONGEST_HOLD_S)?;
        within("min_s", self.min_s.unwrap_or(0.0), 0.0, self.max_s)
    }

    fn vary(&mut self, variation: Variation) {
        let (Variation::TargetPct(new_pct), Some(target_pct)) = (variation, self.target_pct) else { return };
        // The file's cap was set for its own target, and a lighter grip lasts longer.
        if new_pct < target_pct && self.until != Until::Time {
            self.max_s = self.max_s.max(endurance::cap_s(new_pct / 100.0));
        }
        self.target_pct = Some(new_pct);
    }

    fn trials(&self, planner: &mut Planner) -> Vec<TrialPlan<SustainedHold>> {
        let target_share = self.target_pct.map(|target_pct| target_pct / 100.0);
        let effort = match (self.turn, target_share) {
            (Some(direction), _) => Phase::new(direction.cue(), Action::Turn(direction), self.max_s),
            (None, Some(share)) => Phase::new("HOLD THE LEVEL", Action::Grip(share), self.max_s),
            (None, None) => Phase::new("KEEP SQUEEZING", Action::Grip(1.0), self.max_s),
        };
        // Unless its file says, a maximal hold lasts until it can be scored.
        let least_s = self.min_s.unwrap_or(if target_share.is_none() { TEST_HOLD_S } else { 0.0 });
        let phases = framed([Phase { until: self.until, least_s, ..effort }]);
        let title = self.turn.map_or("Hold".into(), |direction| format!("Held {direction}"));
        let turn = self.turn.map(|direction| Turn { direction, lever_arm_m: None });
        let hold = SustainedHold { target_share, target: None, turn };
        planner.trial(&title, &self.say, hold, phases, self.rest_s).repeated(self.repeat)
    }
}
