//! Other ways of running a protocol: at another target, with a recovery set, or as one of several in a visit.

use super::Protocol;
use super::error::ProtocolError;
use crate::activity::{Exertion, PlannedTrial, ProtocolStep, Variation, typical_hold_s};
use crate::measure::Measure;

const USUAL_TARGETS_PCT: [f64; 3] = [25.0, 50.0, 75.0];

fn is_a_maximal_grip(trial: &PlannedTrial) -> bool {
    trial.task.strength_measure() == Some(Measure::PeakForce)
}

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

    /// The same with this check just before its first step that needs electrodes. `None` if it has no such step.
    pub(crate) fn with_check_before_the_electrodes(&self, check: &ProtocolStep) -> Option<Self> {
        let mut protocol = self.clone().without_signal_check();
        let needs_them = |step| self.trials_of(step).iter().any(PlannedTrial::needs_electrodes);
        let position = protocol.steps.iter().position(needs_them)?;
        if !protocol.has_signal_check() {
            protocol.steps.insert(position, check.clone());
        }
        Some(protocol)
    }

    pub(crate) fn signal_check(&self) -> Option<&ProtocolStep> {
        self.steps.iter().find(|step| matches!(step, ProtocolStep::SignalCheck(_)))
    }

    fn trials_of(&self, step: &ProtocolStep) -> Vec<PlannedTrial> {
        Self { steps: vec![step.clone()], ..self.clone() }.default_plan()
    }

    pub(crate) fn has_maximal_grips(&self) -> bool {
        self.default_plan().iter().any(is_a_maximal_grip)
    }

    /// The same for a hand whose maximum is known. `None` unless its grips serve only its holds,
    /// or if they are followed by a longer rest than an earlier test would have given.
    pub(crate) fn without_maximal_grips(&self) -> Option<Self> {
        let trials = self.default_plan();
        let serves_a_hold = trials
            .iter()
            .any(|trial| trial.task.requirements().is_a_hold() && trial.task.requirements().turn.is_none());
        let longest_rest_s = trials
            .iter()
            .filter(|trial| is_a_maximal_grip(trial))
            .map(|grip| grip.rest_after_s)
            .reduce(f64::max)?;
        if !serves_a_hold || longest_rest_s > Exertion::MaximalGrip.rest_after_s() {
            return None;
        }
        let mut protocol = self.clone();
        protocol.steps.retain(|step| !self.trials_of(step).iter().any(is_a_maximal_grip));
        Some(protocol)
    }

    /// Strength depends on the angles of the elbow and the forearm, so a maximum holds only for its own position.
    pub(crate) fn has_the_position_of(&self, other: &Self) -> bool {
        !self.position.is_empty() && self.position == other.position
    }

    /// Its name in a clinic's set of tests, such as `grip-submaximal:25` or `grip-repeated:recovery`.
    pub(crate) fn variant_name(&self) -> String {
        match self.target_pct() {
            Some(target_pct) => format!("{}:{target_pct}", self.name),
            None if self.default_plan().iter().any(|trial| trial.is_recovery_set) => {
                format!("{}:recovery", self.name)
            }
            None => self.name.clone(),
        }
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
