//! What an activity must say of itself: what it asks, how it is watched and scored, and how its result is shown.

use serde::{Deserialize, Serialize};

use super::Action;
use crate::analysis::{
    Instructions, Meter, Pattern, Pipeline, Requirements, SessionContext, TrialAnalysis, TrialResult,
};
use crate::measure::Measure;
use crate::plain_text::capitalised;
use crate::signal::ForceUnit;

pub(crate) trait Activity {
    /// In the program's own words. A protocol may title its trials otherwise.
    fn name(&self) -> &'static str;

    fn requirements(&self) -> Requirements;

    /// The measure that its peak is one effort towards.
    fn strength_measure(&self) -> Option<Measure> {
        None
    }

    fn exertion(&self) -> Exertion {
        match self.requirements().pattern {
            Pattern::Check => Exertion::PainFree,
            Pattern::Brief | Pattern::Movements => Exertion::Brief,
            Pattern::Hold | Pattern::Series => Exertion::ToFatigue,
            Pattern::Uncued => Exertion::Unknown,
        }
    }

    /// The rig's, which is known only when the session starts.
    fn set_lever_arm(&mut self, _lever_arm_m: Option<f64>) {}

    /// The hand's maximal grip, which is known only when the trial starts.
    fn set_mvc(&mut self, _mvc: f64) {}

    /// `None` if force and the signals' quality are all that a live screen shows of it.
    fn watcher(&self, _pipeline: &Pipeline) -> Option<Box<dyn Watcher>> {
        None
    }

    /// Adds its own scores to what every trial gets.
    fn score(&self, _trial: &mut TrialAnalysis<'_>) {}

    /// A few words on its result, for a list.
    fn headline(&self, result: &TrialResult, unit: ForceUnit) -> String;

    /// What it showed, in sentences, without the signals' faults.
    fn outcome(&self, result: &TrialResult, unit: ForceUnit) -> Vec<String> {
        let why = result.shortfall.as_ref().map_or(String::new(), |shortfall| format!(": {shortfall}"));
        vec![format!("{}{why}.", capitalised(&self.headline(result, unit)))]
    }
}

/// How much a test takes out of the hand. Lighter tests go first, so as not to be measured tired.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exertion {
    PainFree,
    MaximalGrip,
    Brief,
    ToFatigue,
    Unknown,
}

impl Exertion {
    /// The least rest before the same hand's next test.
    pub(crate) fn rest_after_s(self) -> f64 {
        match self {
            Self::PainFree | Self::Brief => 30.0,
            Self::MaximalGrip | Self::Unknown => 60.0,
            Self::ToFatigue => 120.0,
        }
    }
}

/// Follows a trial while it is being recorded.
pub(crate) trait Watcher: Send {
    /// The least time between looks, by the trial's own clock.
    fn interval_s(&self, _elapsed_s: f64) -> f64 {
        0.0
    }

    fn look(&mut self, trial: TrialSoFar<'_>) -> Feedback;
}

pub(crate) struct TrialSoFar<'a> {
    pub meter: &'a mut Meter,
    pub instructions: Instructions<'a>,
    pub context: &'a SessionContext,
    pub pipeline: &'a Pipeline,
    pub action: &'a Action,
}

/// What a live screen shows of a watcher's last look.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Feedback {
    #[default]
    Nothing,
    Fatigue {
        /// Median frequency as a percentage of its start, by seconds into the trial.
        mdf_pct: Vec<(f64, f64)>,
        probability: Option<f64>,
    },
    Movements {
        /// The movement that the last half second looks like.
        seeing: Option<String>,
        /// How the last cued movement went, and the score so far.
        note: Option<String>,
        /// On a one-channel rig, the single-channel method's score.
        right_by_wce_alone: Option<usize>,
    },
}
