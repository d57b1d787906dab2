//! The figures of one hand, for its grips or for one direction of turning, as they are filled in.

use super::trials::cautions;
use super::{Caution, CountedTrial, Figure, FigureUnit, Measure, Missing, counted};
use crate::analysis::{Direction, ForceResult, Task};
use crate::protocol::Hand;
use crate::session::SessionRecord;
use crate::signal::ChannelKind;
use crate::store::Trial;

/// A value, or why there is none.
pub(super) type Outcome<T> = Result<T, String>;

pub(super) struct HandFigures<'a> {
    pub record: &'a SessionRecord,
    pub hand: Option<Hand>,
    pub direction: Option<Direction>,
    /// The counted trials of this hand and direction.
    pub trials: Vec<CountedTrial<'a>>,
    pub figures: Vec<Figure>,
    pub missing: Vec<Missing>,
}

/// Why a trial gives no figure at all.
pub(super) fn shortfall((trial, result): CountedTrial<'_>) -> Outcome<()> {
    match &result.shortfall {
        Some(shortfall) => Err(format!("in trial {}, {shortfall}", trial.number)),
        None => Ok(()),
    }
}

/// A trial's force, if it is fit to give figures.
pub(super) fn sound_force(trial: CountedTrial<'_>) -> Outcome<&ForceResult> {
    let result = trial.1;
    if let Some(fault) = result.withheld_for(ChannelKind::Force) {
        return Err(format!("force was withheld ({fault})"));
    }
    // What an interrupted free recording did reach is still a peak.
    if trial.0.task != Task::Free {
        shortfall(trial)?;
    }
    let has_an_effort = result.main_contraction.is_some() || trial.0.task.is_typed();
    let force = result.force.as_ref().filter(|force| force.peak.is_some() && has_an_effort);
    force.ok_or("no grip was found".into())
}

pub(super) fn is_maximal(task: &Task) -> bool {
    task.is_a_maximal_grip()
        || matches!(task, Task::Repeated | Task::Free | Task::Hold { target_share: None, .. })
}

impl<'a> HandFigures<'a> {
    pub(super) fn filled(
        record: &'a SessionRecord,
        hand: Option<Hand>,
        direction: Option<Direction>,
    ) -> Self {
        let is_own = |trial: &Trial| trial.hand == hand && trial.task.direction() == direction;
        let trials = counted(record).filter(|(trial, _)| is_own(trial)).collect();
        let mut sheet = Self { record, hand, direction, trials, figures: Vec::new(), missing: Vec::new() };
        let results = record
            .trials
            .iter()
            .filter(|recorded| is_own(&recorded.trial))
            .filter_map(|recorded| recorded.result.as_ref());
        let force_unit = results.filter_map(|result| result.force.as_ref()).map(|force| force.unit).next();
        match (direction, force_unit) {
            (None, Some(unit)) => {
                sheet.strength(unit);
                sheet.other_grasps(unit);
                sheet.endurance(unit);
                sheet.series();
            }
            (Some(_), Some(unit)) => {
                sheet.torque();
                sheet.endurance(unit);
            }
            (_, None) => {}
        }
        if let Some(direction) = direction {
            sheet.cued_turns(direction);
        }
        sheet.slowing();
        sheet
    }

    pub(super) fn figure(&self, measure: Measure, value: f64, unit: FigureUnit) -> Figure {
        Figure::new(measure, self.hand, value, unit)
    }

    pub(super) fn enter(&mut self, measure: Measure, outcome: Outcome<Figure>) {
        let direction = self.direction;
        match outcome {
            Ok(figure) => self.figures.push(Figure { direction, ..figure }),
            Err(reason) => self.missing.push(Missing { measure, hand: self.hand, direction, reason }),
        }
    }

    /// Whether there was such a trial, even one that does not count.
    pub(super) fn was_tried(&self, test: impl Fn(&Trial) -> bool) -> bool {
        let mut trials = self.record.trials.iter().map(|recorded| &recorded.trial);
        trials.any(|trial| trial.hand == self.hand && trial.task.direction() == self.direction && test(trial))
    }

    pub(super) fn force_cautions(&self, trials: &[CountedTrial<'_>]) -> Vec<Caution> {
        trials.iter().flat_map(|&trial| cautions(self.record, trial, ChannelKind::Force)).collect()
    }
}
