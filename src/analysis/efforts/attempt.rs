//! A screened trial beside what was asked of it: whether the effort was valid, and whether force fatigued.

use super::screening::ScreenedTrial;
use crate::analysis::force::hold::{DROP_LINE, Hold, LONGEST_GAP_S};
use crate::analysis::result::codes::Shortfall;
use crate::analysis::{Instructions, Intent, Load, Pattern};

/// A shorter grip says nothing about endurance, unless the protocol itself ended it.
pub(crate) const SHORTEST_TEST_S: f64 = 8.0;

/// What a verdict is reached on.
pub(crate) struct Attempt<'a> {
    pub screened: &'a ScreenedTrial,
    pub instructions: &'a Instructions<'a>,
    pub mvc: Option<f64>,
    /// Why the effort was not the one asked for, if it was not. It then gives no figure to a session.
    pub shortfall: Option<Shortfall>,
}

impl Attempt<'_> {
    /// The main hold and the onset of its fatigue, if force says that it fatigued.
    pub(crate) fn fatigued_hold(&self) -> Option<(&Hold, f64)> {
        let hold = self.screened.sound_hold()?;
        let is_one_valid_hold = self.instructions.requirements.is_a_hold()
            && self.screened.series.is_none()
            && self.shortfall.is_none();
        let is_a_test = self.instructions.is_cued()
            || self.is_known_to_be_maximal()
            || hold.duration_s() >= SHORTEST_TEST_S;
        // A zero that fell would look like a fall of force.
        if !is_one_valid_hold || !is_a_test || self.zero_shift() < 0.0 {
            return None;
        }
        Some((hold, hold.fatigue_onset_s?))
    }

    /// Whether the effort was asked to be all-out, so that it weakens only by tiring.
    pub(crate) fn is_known_to_be_maximal(&self) -> bool {
        let requirements = self.instructions.requirements;
        (requirements.tests_fatigue() && requirements.load == Load::Maximal)
            || self.instructions.intent == Intent::Maximal
    }

    /// Whether it is no series, and the recording began before it did.
    pub(crate) fn is_one_effort_from_its_start(&self) -> bool {
        self.screened.series.is_none() && self.screened.judged_from_s() > 0.0
    }

    pub(crate) fn zero_shift(&self) -> f64 {
        self.screened.force.as_ref().map_or(0.0, |force| force.zero_shift)
    }

    /// What a maximal hold reached, as a percentage of MVC, if that is too little.
    pub(crate) fn low_effort_pct(&self) -> Option<f64> {
        if !self.instructions.requirements.is_maximal(Pattern::Hold) {
            return None;
        }
        let hold = self.screened.sound_hold()?;
        let reached = if hold.overshot { hold.best_second } else { hold.peak };
        let share = reached / self.mvc?;
        if share < DROP_LINE { Some((100.0 * share).floor()) } else { None }
    }
}

pub(crate) fn shortfall(screened: &ScreenedTrial, instructions: &Instructions<'_>) -> Option<Shortfall> {
    let requirements = instructions.requirements;
    if let Some(shortfall) = instructions.cut_short() {
        // A free recording has no planned end, so only an effort that was cut short is spoilt.
        let is_cut_off = screened.main_contraction().is_none_or(|contraction| contraction.cut_off);
        if requirements.pattern != Pattern::Uncued || is_cut_off {
            return Some(shortfall);
        }
    }
    if let Some(hold) = screened.sound_hold().filter(|hold| hold.longest_gap_s > LONGEST_GAP_S) {
        return Some(Shortfall::ForceMissing { gap_s: (10.0 * hold.longest_gap_s).ceil() / 10.0 });
    }
    requirements.target_share()?;
    match (requirements.target(), screened.sound_hold()) {
        (None, _) => Some(Shortfall::NoTarget),
        (Some(_), None) => Some(Shortfall::TargetUnseen),
        (Some(target), Some(hold)) if hold.reference.is_none() => {
            Some(Shortfall::TargetMissed { best_pct: (100.0 * hold.best_second / target).floor() })
        }
        (Some(_), Some(_)) => None,
    }
}
