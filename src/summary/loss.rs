//! What leads a test of maximal holds: how much was lost in 15 s, and whether the EMG confirms it.

use super::sheet::Sheet;
use super::{Figure, Measure};
use crate::analysis::{Direction, EmgFinding, Verdict};
use crate::protocol::Hand;

/// Of one hand, for its grips or for one direction of turning.
#[derive(Clone, Debug)]
pub(crate) struct Loss {
    pub hand: Option<Hand>,
    pub direction: Option<Direction>,
    pub force_lost: Option<Figure>,
    pub emg_slowing: Option<Figure>,
    /// Whether force met the published rule in any of the holds.
    pub force_fatigued: bool,
    /// The holds that the model was asked about, and those of them whose EMG is fatigued.
    pub judged_holds: usize,
    pub fatigued_holds: usize,
}

impl Loss {
    /// `None` if the sheet has neither figure.
    pub(super) fn of(sheet: &Sheet<'_>) -> Option<Self> {
        let figure = |measure| sheet.figures.iter().find(|figure| figure.measure == measure).cloned();
        let force_lost = figure(Measure::ForceLost);
        let emg_slowing = figure(Measure::EmgSlowing);
        if force_lost.is_none() && emg_slowing.is_none() {
            return None;
        }
        let holds = sheet.valid_holds().ok()?;
        let verdicts = || holds.iter().map(|(_, result)| &result.fatigue);
        Some(Self {
            hand: sheet.hand,
            direction: sheet.direction,
            force_lost,
            emg_slowing,
            force_fatigued: verdicts().any(|fatigue| fatigue.by_force == Some(Verdict::Fatigued)),
            judged_holds: verdicts().filter(|fatigue| fatigue.model_probability.is_some()).count(),
            fatigued_holds: verdicts()
                .filter(|fatigue| fatigue.emg_finding == Some(EmgFinding::Fatigued))
                .count(),
        })
    }
}
