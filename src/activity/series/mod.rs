//! A series of brief maximal grips, perhaps with a second set after a long rest.

use serde::{Deserialize, Serialize};

use super::Activity;
use super::behaviour::Watcher;
use super::cues::{Action, Phase, framed};
use super::fatigue_watcher::FatigueWatcher;
use super::planning::{LONGEST_REST_S, Planner, StepDefinition, StepError, TrialPlan, Variation, within};
use super::wording::{fatigue_outcome, invalidity};
use crate::analysis::force::measures::Measures;
use crate::analysis::{Load, Pattern, Pipeline, Requirements, TrialAnalysis, TrialResult};
use crate::signal::ForceUnit;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RepeatedGrips;

impl Activity for RepeatedGrips {
    fn name(&self) -> &'static str {
        "Repeated grips"
    }

    fn requirements(&self) -> Requirements {
        Requirements::grip(Pattern::Series, Load::Maximal)
    }

    fn watcher(&self, _pipeline: &Pipeline) -> Option<Box<dyn Watcher>> {
        Some(Box::new(FatigueWatcher::new(self.requirements())))
    }

    fn score(&self, trial: &mut TrialAnalysis<'_>) {
        let asked = trial.instructions.squeezes().count();
        trial.measure_force(|curve, hold, squeezes| {
            let of_the_best = Measures::of_grip(curve, hold);
            // With a squeeze missing, the last three found are not the last three asked for.
            if squeezes.len() < asked { of_the_best } else { of_the_best.with_series(squeezes) }
        });
        trial.judge_fatigue();
    }

    fn headline(&self, result: &TrialResult, _unit: ForceUnit) -> String {
        let index_pct = result.force.as_ref().and_then(|force| force.measures.dynamic_fatigue_index_pct);
        match (invalidity(result), index_pct) {
            (Some(words), _) => words,
            (None, Some(index_pct)) => format!("{}, dynamic index {index_pct:.0} %", result.fatigue.verdict),
            (None, None) => "too few squeezes".into(),
        }
    }

    fn outcome(&self, result: &TrialResult, unit: ForceUnit) -> Vec<String> {
        fatigue_outcome(result, unit, "Peak force")
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SeriesStep {
    squeezes: u32,
    squeeze_s: f64,
    pause_s: f64,
    /// Whether a second set follows, after `recovery_rest_s`.
    recovery: bool,
    recovery_rest_s: f64,
    say: String,
}

impl StepDefinition for SeriesStep {
    type Activity = RepeatedGrips;

    fn check(&self) -> Result<(), StepError> {
        within("squeezes", self.squeezes, 6.0, 60.0)?;
        within("squeeze_s", self.squeeze_s, 2.0, 10.0)?;
        within("pause_s", self.pause_s, 1.0, 60.0)?;
        within("recovery_rest_s", self.recovery_rest_s, 0.0, LONGEST_REST_S)
    }

    fn vary(&mut self, variation: Variation) {
        self.recovery |= matches!(variation, Variation::RecoverySet);
    }

    fn trials(&self, planner: &mut Planner) -> Vec<TrialPlan<RepeatedGrips>> {
        let mut phases = Vec::new();
        for number in 1..=self.squeezes {
            if number > 1 {
                phases.push(Phase::relax(self.pause_s));
            }
            phases.push(Phase {
                repetition: Some(number),
                ..Phase::new("SQUEEZE", Action::Grip(1.0), self.squeeze_s)
            });
        }
        let set = planner.trial(RepeatedGrips.name(), &self.say, RepeatedGrips, framed(phases), 0.0);
        if !self.recovery {
            return vec![set];
        }
        let second = TrialPlan { title: "Recovery set".into(), is_recovery_set: true, ..set.clone() };
        vec![TrialPlan { rest_after_s: self.recovery_rest_s, ..set }, second]
    }
}
