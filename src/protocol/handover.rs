//! What one turn of a visit passes on to the next.

use crate::signal::Hand;

/// To pass the dynamometer to the other hand, between one trial's RELAX and the next one's countdown.
pub(crate) const HANDOVER_S: f64 = 5.0;

/// What follows this turn in a visit. The turn lasts until that can begin.
#[derive(Clone, Debug)]
pub(crate) struct NextTurn {
    pub name: String,
    pub hand: Hand,
    /// The least rest of this hand once its test is over. A longer one that the protocol asks for is kept.
    pub rest_after_the_test_s: f64,
    /// If it is the other hand's: the time to pass the dynamometer over.
    pub handover_s: Option<f64>,
}

/// What two hands are still owed, as one turn passes it on to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RestsLeft {
    pub own_s: f64,
    pub other_s: f64,
    /// How much the operator has cut from the rest of the hand whose turn begins.
    pub cut_s: f64,
    /// The hand whose turn was announced, and whose rest `own_s` is.
    pub announced: Option<Hand>,
}

impl RestsLeft {
    /// The announced hand does not work after all, so it gets back what was cut from its rest.
    pub(crate) fn for_the_other_hand(self) -> Self {
        Self { own_s: self.other_s, other_s: self.own_s + self.cut_s, ..Self::default() }
    }
}
