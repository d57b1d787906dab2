//! Other ways of running a protocol: at another target, with a recovery set, or as one of several in a visit.

use super::Protocol;
use super::error::ProtocolError;
use crate::activity::{ProtocolStep, Variation, typical_hold_s};

const USUAL_TARGETS_PCT: [f64; 3] = [25.0, 50.0, 75.0];

impl Protocol {
    fn with(mut self, variation: Variation) -> Self {
        for step in &mut self.steps {
            step.vary(variation);
        }
        self
    }

    /// The same test at another target, or with its recovery set.
    pub(crate) fn with_overrides(
        mut self,
        new_target_pct: Option<f64>,
        with_recovery: bool,
    ) -> Result<Self, ProtocolError> {
        if with_recovery {
            if !self.has_series() {
                return Err(ProtocolError::NoRecoverySet(self.name));
            }
            self = self.with(Variation::RecoverySet);
        }
        if let Some(new_pct) = new_target_pct {
            if self.target_pct().is_none() {
                return Err(ProtocolError::NoTarget(self.name));
            }
            self = self.with(Variation::TargetPct(new_pct));
        }
        if let Some(target_pct) = self.target_pct() {
            self.title += &format!(" at {target_pct} %");
            let typical_s = typical_hold_s(target_pct / 100.0);
            self.summary += &format!(" A typical hold at {target_pct} % lasts about {typical_s:.0} s.");
        }
        self.checked()
    }

    /// The usual ways to run it, for a menu.
    pub(crate) fn variants(&self) -> Vec<Self> {
        let mut targets = vec![self.target_pct()];
        if let Some(stated_pct) = self.target_pct() {
            targets
                .extend(USUAL_TARGETS_PCT.into_iter().filter(|&usual_pct| usual_pct != stated_pct).map(Some));
        }
        let plain = targets.into_iter().map(|target| self.clone().with_overrides(target, false));
        let with_recovery = Self {
            title: format!("{} with recovery", self.title),
            summary: format!("{} A second set follows a long rest.", self.summary),
            ..self.clone()
        };
        plain.chain([with_recovery.with_overrides(None, true)]).flatten().collect()
    }

    /// Whether both are one entry of that menu, however they are worded.
    pub(crate) fn is_the_same_variant_as(&self, other: &Self) -> bool {
        let has_recovery =
            |protocol: &Self| protocol.default_plan().iter().any(|trial| trial.is_recovery_set);
        self.name == other.name
            && self.target_pct() == other.target_pct()
            && has_recovery(self) == has_recovery(other)
    }

    pub(crate) fn for_one_hand(self) -> Self {
        self.with(Variation::OneHand)
    }

    /// A protocol that is nothing but a check keeps it.
    pub(crate) fn without_signal_check(mut self) -> Self {
        let is_a_test = |step: &ProtocolStep| !matches!(step, ProtocolStep::SignalCheck(_));
        if self.steps.iter().any(is_a_test) {
            self.steps.retain(is_a_test);
        }
        self
    }

    /// Whether both ask the same of a hand, in a visit or on their own, in whatever words.
    pub(crate) fn asks_the_same_as(&self, other: &Self) -> bool {
        let efforts = |protocol: &Self| {
            let mut trials = protocol.clone().without_signal_check().for_one_hand().default_plan();
            for trial in &mut trials {
                trial.say.clear();
                trial.phases.iter_mut().for_each(|phase| phase.cue.clear());
            }
            trials
        };
        efforts(self) == efforts(other)
    }
}
