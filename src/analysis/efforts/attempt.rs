//! A screened trial beside what was asked of it: whether the effort was valid, and whether force fatigued.

use super::screening::ScreenedTrial;
use crate::analysis::Task;
use crate::analysis::force::hold::{DROP_LINE, Hold, LONGEST_GAP_S};
use crate::analysis::trial::instructions::{Instructions, Intent};
use crate::analysis::verdict::signal_verdict::tenths_down;

/// A shorter grip says nothing about endurance, unless the protocol itself ended it.
pub(crate) const SHORTEST_TEST_S: f64 = 8.0;

/// What a verdict is reached on.
pub(crate) struct Attempt<'a> {
    pub screened: &'a ScreenedTrial,
    pub instructions: &'a Instructions<'a>,
    pub mvc: Option<f64>,
}

impl Attempt<'_> {
    /// The main hold, unless force is withheld.
    pub(crate) fn sound_hold(&self) -> Option<&Hold> {
        self.screened.sound_force().and(self.screened.main_hold())
    }

    /// The main hold and the onset of its fatigue, if force says that it fatigued.
    pub(crate) fn fatigued_hold(&self) -> Option<(&Hold, f64)> {
        let hold = self.sound_hold()?;
        let is_one_valid_hold = self.instructions.task.is_a_hold()
            && self.screened.series.is_none()
            && self.shortfall().is_none();
        let is_a_test = self.instructions.is_guided()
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
        matches!(self.instructions.task, Task::Hold { target_share: None, .. } | Task::Repeated)
            || self.instructions.intent == Intent::Maximal
    }

    /// Whether it is no series, and the recording began before it did.
    pub(crate) fn is_one_effort_from_its_start(&self) -> bool {
        self.screened.series.is_none() && self.screened.judged_from_s() > 0.0
    }

    pub(crate) fn zero_shift(&self) -> f64 {
        self.screened.force.as_ref().map_or(0.0, |force| force.zero_shift)
    }

    /// Why the effort was not the one asked for, if it was not. It then gives no figure to a session.
    pub(crate) fn shortfall(&self) -> Option<String> {
        if let Some(how) = self.instructions.cut_short() {
            // A free recording has no planned end, so only an effort that was cut short is spoilt.
            let is_cut_off = self.screened.main_contraction().is_none_or(|contraction| contraction.cut_off);
            if *self.instructions.task != Task::Free || is_cut_off {
                return Some(format!("it was {how} before its end"));
            }
        }
        if let Some(hold) = self.sound_hold().filter(|hold| hold.longest_gap_s > LONGEST_GAP_S) {
            return Some(format!(
                "force is missing for {:.1} s of it",
                tenths_down(hold.longest_gap_s) + 0.1
            ));
        }
        if !matches!(self.instructions.task, Task::Hold { target_share: Some(_), .. }) {
            return None;
        }
        match (self.instructions.task.target(), self.sound_hold()) {
            (None, _) => Some("there was no maximal grip to set its target by".into()),
            (Some(_), None) => Some("force does not show that its target was reached".into()),
            (Some(target), Some(hold)) if hold.reference.is_none() => Some(format!(
                "it never reached its target: its best second was {:.0} % of it, and {:.0} % is needed",
                (100.0 * hold.best_second / target).floor(),
                100.0 * DROP_LINE
            )),
            (Some(_), Some(_)) => None,
        }
    }

    /// What a maximal hold reached, as a percentage of MVC, if that is too little.
    pub(crate) fn half_hearted_pct(&self) -> Option<f64> {
        if !matches!(self.instructions.task, Task::Hold { target_share: None, .. }) {
            return None;
        }
        let hold = self.sound_hold()?;
        let reached = if hold.overshot { hold.best_second } else { hold.peak };
        let share = reached / self.mvc?;
        if share < DROP_LINE { Some((100.0 * share).floor()) } else { None }
    }
}
