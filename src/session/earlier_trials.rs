//! What the trials so far hand on to the next: a zero, a maximal grip and a baseline.

use super::ReusedMaximum;
use crate::analysis::SessionContext;
use crate::signal::Hand;

struct Contribution {
    trial_number: usize,
    hand: Hand,
    context: SessionContext,
}

/// Only the trials that count.
#[derive(Default)]
pub(crate) struct EarlierTrials(Vec<Contribution>);

impl EarlierTrials {
    /// What a session knows before its first trial.
    pub(crate) fn at_the_start(hand: Hand, reused_maximum: Option<ReusedMaximum>) -> Self {
        let context =
            SessionContext { mvc: reused_maximum.map(|reused| reused.force), ..SessionContext::default() };
        Self(vec![Contribution { trial_number: 0, hand, context }])
    }

    pub(crate) fn add(&mut self, trial_number: usize, hand: Hand, context: SessionContext) {
        self.0.push(Contribution { trial_number, hand, context });
    }

    pub(super) fn forget(&mut self, trial_number: usize) {
        self.0.retain(|contribution| contribution.trial_number != trial_number);
    }

    /// Strength and baseline belong to a hand; the dynamometer's zero to both.
    pub(crate) fn context(&self, hand: Hand) -> SessionContext {
        let mut context = SessionContext::default();
        for contribution in &self.0 {
            if contribution.hand == hand {
                context.absorb(&contribution.context);
            } else {
                context
                    .absorb(&SessionContext { zero: contribution.context.zero, ..SessionContext::default() });
            }
        }
        context
    }
}
