//! What leads a test of maximal holds: how much was lost in 15 s, and whether the EMG confirms it.

use super::Figure;
use super::hand_figures::HandFigures;
use crate::analysis::force::hold::DROP_LINE;
use crate::analysis::{Direction, EmgFinding};
use crate::measure::Measure;
use crate::signal::Hand;

const LEAST_LOSS_PCT: f64 = 100.0 - 100.0 * DROP_LINE;

/// Of one hand, for its grips or for one direction of turning.
#[derive(Clone, Debug)]
pub(crate) struct Loss {
    pub hand: Option<Hand>,
    pub direction: Option<Direction>,
    pub force_lost: Option<Figure>,
    pub emg_slowing: Option<Figure>,
    /// The holds whose first 15 s the model was asked about.
    pub judged_holds: usize,
    /// Those of them whose EMG is fatigued, and those of these that also lost force.
    pub fatigued_holds: usize,
    pub confirmed_holds: usize,
}

impl Loss {
    /// `None` if the hand has neither figure.
    pub(super) fn of(of_hand: &HandFigures<'_>) -> Option<Self> {
        let figure = |measure| of_hand.figures.iter().find(|figure| figure.measure == measure).cloned();
        let force_lost = figure(Measure::ForceLost);
        let emg_slowing = figure(Measure::EmgSlowing);
        if force_lost.is_none() && emg_slowing.is_none() {
            return None;
        }
        let holds = of_hand.valid_holds().ok()?;
        let results = || holds.iter().map(|&(_, result)| result);
        if !results().all(|result| result.maximal) {
            return None;
        }
        let fatigued = || results().filter(|result| result.emg_finding_15s == Some(EmgFinding::Fatigued));
        let losses_pct = fatigued().filter_map(|result| result.force.as_ref()?.measures.force_lost_pct);
        Some(Self {
            hand: of_hand.hand,
            direction: of_hand.direction,
            force_lost,
            emg_slowing,
            judged_holds: results().filter(|result| result.emg_finding_15s.is_some()).count(),
            fatigued_holds: fatigued().count(),
            confirmed_holds: losses_pct.filter(|&pct| pct >= LEAST_LOSS_PCT).count(),
        })
    }

    /// Whether there is a loss of force for the EMG to confirm.
    pub(crate) fn is_of_force(&self) -> bool {
        self.force_lost.as_ref().is_some_and(|figure| figure.value >= LEAST_LOSS_PCT)
    }
}
