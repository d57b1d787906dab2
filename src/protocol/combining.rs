//! What changes in a protocol when it is one of several in a visit.

use super::Protocol;
use super::block::StepDefinition;
use crate::analysis::Grasp;

/// How much a test takes out of the hand. Lighter tests go first, so as not to be measured tired.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Strain {
    PainFree,
    MaximalGrip,
    Brief,
    ToFatigue,
    Unknown,
}

impl Strain {
    /// The least rest before the same hand's next test.
    pub(crate) fn rest_after_s(self) -> f64 {
        match self {
            Self::PainFree | Self::Brief => 30.0,
            Self::MaximalGrip | Self::Unknown => 60.0,
            Self::ToFatigue => 120.0,
        }
    }
}

impl Protocol {
    pub(crate) fn strain(&self) -> Strain {
        let strain = |block: &StepDefinition| match block {
            StepDefinition::SignalCheck { .. }
            | StepDefinition::Strength { grasp: Grasp::PainFreeGrip, .. } => Strain::PainFree,
            StepDefinition::Mvc { .. } => Strain::MaximalGrip,
            StepDefinition::Strength { .. }
            | StepDefinition::Turn { .. }
            | StepDefinition::Movements { .. } => Strain::Brief,
            StepDefinition::Hold { .. } | StepDefinition::Repeated { .. } => Strain::ToFatigue,
            StepDefinition::Free {} => Strain::Unknown,
        };
        self.steps.iter().map(strain).max().unwrap_or(Strain::Unknown)
    }

    pub(crate) fn ignores_emg(&self) -> bool {
        self.steps.iter().all(|block| matches!(block, StepDefinition::Strength { .. }))
    }

    pub(crate) fn has_signal_check(&self) -> bool {
        self.steps.iter().any(|block| matches!(block, StepDefinition::SignalCheck { .. }))
    }

    /// A protocol that is nothing but a check keeps it.
    pub(crate) fn without_signal_check(mut self) -> Self {
        if self.steps.iter().any(|block| !matches!(block, StepDefinition::SignalCheck { .. })) {
            self.steps.retain(|block| !matches!(block, StepDefinition::SignalCheck { .. }));
        }
        self
    }

    /// A hand that does not alternate still gets the rest that the other's turn would have given it.
    pub(crate) fn for_one_hand(mut self) -> Self {
        for block in &mut self.steps {
            if let StepDefinition::Mvc { both_hands: alternates @ true, rest_s, .. } = block {
                *alternates = false;
                *rest_s *= 2.0;
            }
        }
        self
    }

    /// Whether both ask the same of a hand, in a visit or on their own.
    pub(crate) fn asks_the_same_as(&self, other: &Self) -> bool {
        let efforts = |protocol: &Self| {
            let mut steps = protocol.clone().without_signal_check().for_one_hand().steps;
            for block in &mut steps {
                let least_s = block.least_s();
                if let StepDefinition::Hold { min_s, .. } = block {
                    *min_s = Some(least_s);
                }
            }
            steps
        };
        efforts(self) == efforts(other)
    }
}
