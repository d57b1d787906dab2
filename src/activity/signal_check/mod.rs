//! The signal check: rest, then a firm squeeze, before any test.

use serde::{Deserialize, Serialize};

use super::Activity;
use super::cues::{Action, Phase};
use super::planning::{Planner, StepDefinition, TrialPlan};
use crate::analysis::quality::{self, Effect};
use crate::analysis::{
    EmgUse, ForceUse, Load, Pattern, Requirements, ScreenedTrial, TrialAnalysis, TrialResult,
};
use crate::signal::{ForceUnit, channel_title};

const REST_S: f64 = 4.0;
const SQUEEZE_S: f64 = 3.0;
/// A firm grip shows the signal without tiring the muscle before the test.
const FIRM_SHARE: f64 = 0.6;
const REST_AFTER_S: f64 = 10.0;
const USUAL_WORDS: &str = "Relax completely. When you see SQUEEZE, grip firmly, but not your hardest.";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SignalCheck {
    needs_force: bool,
}

impl Activity for SignalCheck {
    fn name(&self) -> &'static str {
        "Signal check"
    }

    fn requirements(&self) -> Requirements {
        let force = if self.needs_force { ForceUse::Analysed } else { ForceUse::Incidental };
        Requirements { force, emg: EmgUse::Samples, ..Requirements::grip(Pattern::Check, Load::Unstated) }
    }

    fn score(&self, trial: &mut TrialAnalysis<'_>) {
        let ScreenedTrial { measured, findings, .. } = &trial.screened;
        let limits = &trial.pipeline.limits;
        let Some(check) =
            quality::check::check(measured, &trial.instructions, findings, self.needs_force, limits)
        else {
            return;
        };
        let muscles = check.channels.iter().take(measured.emg.len());
        trial.for_later_trials.rest_rms = muscles.map(|channel| channel.rest_rms.unwrap_or(0.0)).collect();
        // The clinic's limits have had the last word on these.
        trial.result.quality.retain(|finding| finding.effect == Effect::Corrected || check.reports(finding));
        trial.result.signal_check = Some(check);
    }

    fn headline(&self, result: &TrialResult, _unit: ForceUnit) -> String {
        let Some(check) = &result.signal_check else { return "not finished".into() };
        let faults = check.channels.iter().flat_map(|channel| {
            channel.faults.iter().map(|fault| format!("{} {fault}", channel_title(&channel.name)))
        });
        if check.passed { "signal good".into() } else { faults.collect::<Vec<_>>().join(", ") }
    }

    fn outcome(&self, result: &TrialResult, _unit: ForceUnit) -> Vec<String> {
        match (&result.signal_check, &result.shortfall) {
            (Some(check), _) if check.passed => vec!["The signal is good on every channel.".into()],
            (Some(check), _) => check.sentences(),
            (None, Some(shortfall)) => vec![format!("Not finished: {shortfall}.")],
            (None, None) => vec!["Not finished.".into()],
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CheckStep {
    say: Option<String>,
}

impl StepDefinition for CheckStep {
    type Activity = SignalCheck;

    fn trials(&self, planner: &mut Planner) -> Vec<TrialPlan<SignalCheck>> {
        let say = self.say.as_deref().unwrap_or(USUAL_WORDS);
        let phases = vec![Phase::relax(REST_S), Phase::new("SQUEEZE", Action::Grip(FIRM_SHARE), SQUEEZE_S)];
        let check = SignalCheck { needs_force: planner.uses_force };
        vec![planner.trial(check.name(), say, check, phases, REST_AFTER_S)]
    }
}
