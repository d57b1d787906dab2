//! What the trials so far hand on to the next: a zero, a maximal grip and a baseline.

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
