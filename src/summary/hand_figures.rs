//! The figures of one hand, for its grips or for one direction of turning, as they are filled in.

use super::missing::WhyMissing;
use super::trials::cautions;
use super::{Caution, CountedTrial, Figure, FigureUnit, Missing, counted};
use crate::activity::Task;
use crate::analysis::{Direction, ForceResult, Pattern};
use crate::measure::Measure;
use crate::session::SessionRecord;
use crate::signal::{ChannelKind, Hand};
use crate::store::Trial;

/// A value, or why there is none.
pub(super) type Outcome<T> = Result<T, WhyMissing>;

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
        Some(shortfall) => Err(WhyMissing::Shortfall { trial: trial.number, shortfall: shortfall.clone() }),
        None => Ok(()),
    }
}

/// A trial's force, if it is fit to give figures.
pub(super) fn sound_force(trial: CountedTrial<'_>) -> Outcome<&ForceResult> {
    let result = trial.1;
    if let Some(fault) = result.withheld_for(ChannelKind::Force) {
        return Err(WhyMissing::ForceWithheld { fault });
    }
    // What an interrupted free recording did reach is still a peak.
    if trial.0.task.requirements().pattern != Pattern::Uncued {
        shortfall(trial)?;
    }
    let force =
        result.force.as_ref().filter(|force| force.peak.is_some() && result.main_contraction.is_some());
    force.ok_or(WhyMissing::NoGrip)
}

pub(super) fn is_maximal(task: &Task) -> bool {
    task.strength_measure() == Some(Measure::PeakForce)
        || (task.requirements().tests_fatigue() && task.requirements().target_share().is_none())
}

impl<'a> HandFigures<'a> {
    pub(super) fn filled(
        record: &'a SessionRecord,
        hand: Option<Hand>,
        direction: Option<Direction>,
    ) -> Self {
        let is_own = |trial: &Trial| trial.hand == hand && trial.task.requirements().direction() == direction;
        let trials = counted(record).filter(|(trial, _)| is_own(trial)).collect();
        let mut of_hand = Self { record, hand, direction, trials, figures: Vec::new(), missing: Vec::new() };
        let results = record
            .trials
            .iter()
            .filter(|recorded| is_own(&recorded.trial))
            .filter_map(|recorded| recorded.result.as_ref());
        let force_unit = results.filter_map(|result| result.force.as_ref()).map(|force| force.unit).next();
        match (direction, force_unit) {
            (None, Some(unit)) => {
                of_hand.strength(unit);
                of_hand.other_strengths(unit);
                of_hand.endurance(unit);
                of_hand.series();
            }
            (Some(_), Some(unit)) => {
                of_hand.torque();
                of_hand.endurance(unit);
            }
            (_, None) => {}
        }
        match direction {
            Some(direction) => of_hand.cued_turns(direction),
            None => of_hand.observations(),
        }
        of_hand.slowing();
        of_hand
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
        trials.any(|trial| {
            trial.hand == self.hand && trial.task.requirements().direction() == self.direction && test(trial)
        })
    }

    pub(super) fn force_cautions(&self, trials: &[CountedTrial<'_>]) -> Vec<Caution> {
        trials.iter().flat_map(|&trial| cautions(self.record, trial, ChannelKind::Force)).collect()
    }
}
