//! A recording with no cues, or a file. It is judged as a hold or a series, whichever it turns out to be.

use serde::{Deserialize, Serialize};

use super::Activity;
use super::behaviour::Watcher;
use super::cues::{Action, Phase};
use super::fatigue_watcher::FatigueWatcher;
use super::planning::{Planner, StepDefinition, TrialPlan};
use super::wording::{fatigue_outcome, hold_headline};
use crate::analysis::force::measures::Measures;
use crate::analysis::{Pipeline, Requirements, TrialAnalysis, TrialResult};
use crate::signal::ForceUnit;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FreeRecording;

impl Activity for FreeRecording {
    fn name(&self) -> &'static str {
        "Recording"
    }

    fn requirements(&self) -> Requirements {
        Requirements::UNCUED
    }

    fn watcher(&self, _pipeline: &Pipeline) -> Option<Box<dyn Watcher>> {
        Some(Box::new(FatigueWatcher::new(self.requirements())))
    }

    fn score(&self, trial: &mut TrialAnalysis<'_>) {
        trial.measure_force(|curve, hold, all| Measures::of_hold(curve, hold).with_series(all));
        trial.look_for_smoothing();
        trial.judge_fatigue();
    }

    fn headline(&self, result: &TrialResult, _unit: ForceUnit) -> String {
        hold_headline(result)
    }

    fn outcome(&self, result: &TrialResult, unit: ForceUnit) -> Vec<String> {
        fatigue_outcome(result, unit, "Peak force")
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FreeStep {}

impl StepDefinition for FreeStep {
    type Activity = FreeRecording;

    fn trials(&self, planner: &mut Planner) -> Vec<TrialPlan<FreeRecording>> {
        let phase =
            Phase::new("RECORDING", Action::Anything, planner.free_duration_s.unwrap_or(f64::INFINITY));
        vec![planner.trial(FreeRecording.name(), "", FreeRecording, vec![phase], 0.0)]
    }
}
