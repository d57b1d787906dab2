//! A session's key figures, per hand: what histories follow from visit to visit.

use crate::analysis::{Task, TrialResult};
use crate::protocol::Hand;
use crate::session::SessionRecord;
use crate::signal::{Unit, stats};
use crate::store::Status;

#[derive(Clone, Debug, PartialEq)]
pub struct Figures {
    pub hand: Option<Hand>,
    /// Newtons or counts.
    pub force_unit: Unit,
    pub mvc_trials: Vec<f64>,
    /// The best maximal grip; without any, the highest force of the session.
    pub strength: Option<f64>,
    /// Of the first complete hold, since later ones start tired.
    pub time_to_fatigue_s: Option<f64>,
    /// Of that hold, averaged over muscles.
    pub mdf_slope_pct_per_s: Option<f64>,
}

impl Figures {
    pub fn of(record: &SessionRecord) -> Vec<Self> {
        let tests = || record.counted().filter(|(trial, _)| !matches!(trial.task, Task::SignalCheck { .. } | Task::Movements { .. }));
        let of_hand = |hand: Option<Hand>| {
            let own: Vec<_> = tests().filter(|(trial, _)| trial.hand == hand).collect();
            let peak = |result: &TrialResult| result.main_contraction.and(result.force.as_ref()?.peak);
            let mvc_trials: Vec<f64> = own.iter().filter(|(trial, _)| trial.task == Task::Mvc).filter_map(|(_, result)| peak(result)).collect();
            let strength = mvc_trials.iter().copied().reduce(f64::max).or(own.iter().filter_map(|(_, result)| peak(result)).reduce(f64::max));
            let holds = || own.iter().filter(|(trial, _)| trial.task != Task::Mvc);
            let hold = holds().find(|(trial, _)| trial.status == Status::Complete).or(holds().next()).map(|(_, result)| *result);
            Some(Self {
                hand,
                force_unit: own.first()?.1.force.as_ref().map_or(Unit::Counts, |force| force.unit),
                mvc_trials,
                strength,
                time_to_fatigue_s: hold.and_then(|result| result.force.as_ref()?.time_to_fatigue_s),
                mdf_slope_pct_per_s: hold.and_then(|result| stats::mean(result.channels.iter().filter_map(|c| Some(c.mdf?.slope_pct_per_s)))),
            })
        };
        [Some(Hand::Right), Some(Hand::Left), None].into_iter().filter_map(of_hand).collect()
    }

    pub fn strength_n(&self) -> Option<f64> {
        self.strength.filter(|_| self.force_unit == Unit::Newton)
    }
}
