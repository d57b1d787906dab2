//! The figures of holds, each as a mean and spread over the valid ones.

use super::hand_figures::{HandFigures, Outcome, is_maximal, shortfall, sound_force};
use super::missing::WhyMissing;
use super::trials::hold_cautions;
use super::{Bound, Caution, CountedTrial, Figure, FigureUnit, lead_hold};
use crate::analysis::{
    ChannelResult, Direction, FEWEST_WINDOWS, ForceResult, Pattern, Trend, TrialResult, Verdict, same_length,
};
use crate::measure::Measure;
use crate::signal::{ChannelKind, Unit, stats};

const FIRST_METHOD_OVER_15_S: u32 = 3;

fn mean_slope(
    result: &TrialResult,
    turn: Option<Direction>,
    trend: fn(&ChannelResult) -> Option<Trend>,
) -> Option<f64> {
    let is_long = |channel: &&ChannelResult| {
        channel.windows_used + channel.windows_rejected >= FEWEST_WINDOWS
            && result.is_counted(&channel.name, turn)
    };
    stats::mean(result.channels.iter().filter(is_long).filter_map(trend).map(|trend| trend.slope_pct_per_s))
}

impl<'a> HandFigures<'a> {
    /// The holds like the lead one that ran their course. Half-hearted ones count only if all were.
    pub(super) fn valid_holds(&self) -> Outcome<Vec<CountedTrial<'a>>> {
        let recovery_steps = self.record.recovery_steps();
        let trials = self.trials.iter().copied().filter(|(trial, _)| !recovery_steps.contains(&trial.step));
        let lead = lead_hold(trials.clone()).ok_or(WhyMissing::NoHold)?;
        shortfall(lead)?;
        let (full, low_effort): (Vec<_>, Vec<_>) = trials
            .filter(|(trial, result)| {
                trial.task.requirements().is_like(lead.0.task.requirements()) && result.shortfall.is_none()
            })
            .partition(|&hold| {
                !hold_cautions(self.record, hold, ChannelKind::Force).contains(&Caution::NotAFullEffort)
            });
        Ok(if full.is_empty() { low_effort } else { full })
    }

    /// `None` if no hold has the value.
    fn over_holds(
        &self,
        holds: &[CountedTrial<'_>],
        kind: ChannelKind,
        (measure, unit): (Measure, FigureUnit),
        value: impl Fn(&TrialResult) -> Option<f64>,
    ) -> Option<Figure> {
        let (sources, values): (Vec<CountedTrial<'_>>, Vec<f64>) =
            holds.iter().filter_map(|&hold| Some((hold, value(hold.1)?))).unzip();
        // A curve that fits a minority of the holds fits by chance.
        if measure == Measure::DecayConstant && 2 * sources.len() <= holds.len() {
            return None;
        }
        let mut cautions = hold_cautions(self.record, *sources.first()?, kind);
        for &later in &sources[1..] {
            cautions.extend(hold_cautions(self.record, later, kind));
        }
        // Later holds start tired, which matters only if the first is not among them.
        let starts_fresh = !hold_cautions(self.record, holds[0], kind).contains(&Caution::LaterHold);
        if starts_fresh && (sources[0].0.id == holds[0].0.id || measure == Measure::DecayConstant) {
            cautions.retain(|&caution| caution != Caution::LaterHold);
        }
        if measure == Measure::ForceLost && sources.iter().any(|(_, result)| !result.maximal) {
            cautions.push(Caution::NotKnownToBeMaximal);
        }
        // A mean of the holds that got there says too little of those that did not.
        let is_an_endpoint = matches!(measure, Measure::TimeToFatigue | Measure::GripWork);
        if is_an_endpoint && sources.len() < holds.len() {
            cautions.push(Caution::NotEveryHold);
        }
        Some(Figure::mean_of(measure, self.hand, &values, unit)?.with_cautions(cautions))
    }

    /// The EMG slows for as long as a hold lasts, so only holds as long as the first with the value are averaged.
    fn over_equal_holds(
        &self,
        holds: &[CountedTrial<'_>],
        row: (Measure, FigureUnit),
        value: impl Fn(&TrialResult) -> Option<f64>,
    ) -> Option<Figure> {
        let length_s = |result: &TrialResult| {
            result.emg_fatigue_index_over_s.unwrap_or(result.judged_seconds().len() as f64)
        };
        let first_s = length_s(holds.iter().find(|(_, result)| value(result).is_some())?.1);
        let if_as_long =
            |result: &TrialResult| value(result).filter(|_| same_length(length_s(result), first_s));
        let figure = self.over_holds(holds, ChannelKind::Emg, row, if_as_long)?;
        Some(Figure { over_s: Some(first_s), ..figure })
    }

    fn sound_holds(&self) -> Outcome<Vec<CountedTrial<'a>>> {
        let holds = self.valid_holds()?;
        let is_sound = |&hold: &CountedTrial<'_>| shortfall(hold).and_then(|()| sound_force(hold)).is_ok();
        let sound: Vec<CountedTrial<'a>> = holds.iter().copied().filter(is_sound).collect();
        if sound.is_empty() {
            sound_force(holds[0])?;
        }
        Ok(sound)
    }

    /// A figure of the first 15 s is missed only where a maximal hold was asked for.
    fn enter_of_the_test(&mut self, measure: Measure, outcome: Outcome<Figure>) {
        if outcome.is_ok() || self.was_tried(|trial| trial.task.requirements().is_maximal(Pattern::Hold)) {
            self.enter(measure, outcome);
        }
    }

    pub(super) fn endurance(&mut self, unit: Unit) {
        let is_a_series = self
            .trials
            .iter()
            .any(|(trial, result)| trial.task.requirements().is_a_hold() && result.series.is_some());
        if is_a_series || !self.was_tried(|trial| trial.task.requirements().is_a_hold()) {
            return;
        }
        let holds = match self.sound_holds() {
            Ok(holds) => holds,
            Err(reason) => {
                self.enter_of_the_test(Measure::ForceLost, Err(reason.clone()));
                return self.enter(Measure::TimeToFatigue, Err(reason));
            }
        };
        let force_lost = self.over_holds(
            &holds,
            ChannelKind::Force,
            (Measure::ForceLost, FigureUnit::Percent),
            |result| result.force.as_ref()?.measures.force_lost_pct,
        );
        self.enter_of_the_test(Measure::ForceLost, force_lost.ok_or_else(|| why_not_over_15_s(&holds)));
        let Some(&(first, first_result)) = holds.first() else { return };
        let no_fatigue = match first_result.fatigue.by_force {
            Some(Verdict::NotFatigued) => WhyMissing::NoLastingDrop,
            _ => WhyMissing::ForceInconclusive,
        };
        type Row = (Measure, FigureUnit, fn(&ForceResult) -> Option<f64>, WhyMissing);
        let mut rows: Vec<Row> =
            vec![(Measure::TimeToFatigue, FigureUnit::Seconds, |force| force.time_to_fatigue_s, no_fatigue)];
        if is_maximal(&first.task) && self.direction.is_none() {
            rows.extend::<[Row; 4]>([
                (
                    Measure::FatigueResistance,
                    FigureUnit::Seconds,
                    |force| force.measures.fatigue_resistance_s.or(force.measures.fatigue_resistance_over_s),
                    WhyMissing::NoHoldFound,
                ),
                (
                    Measure::GripWork,
                    FigureUnit::ForceSeconds(unit),
                    |force| force.measures.grip_work,
                    WhyMissing::NeverHalved,
                ),
                (
                    Measure::StaticFatigueIndex,
                    FigureUnit::Percent,
                    |force| force.measures.static_fatigue_index_pct,
                    WhyMissing::Under30Seconds,
                ),
                (
                    Measure::DecayConstant,
                    FigureUnit::Seconds,
                    |force| Some(force.measures.decay?.time_constant_s),
                    WhyMissing::NoDecayCurve,
                ),
            ]);
        }
        let mut forces = holds.iter().filter_map(|(_, result)| result.force.as_ref());
        let one_never_halved = forces.any(|force| force.measures.fatigue_resistance_over_s.is_some());
        for (measure, unit, value, reason) in rows {
            let figure = self.over_holds(&holds, ChannelKind::Force, (measure, unit), |result| {
                value(result.force.as_ref()?)
            });
            let is_a_bound = measure == Measure::FatigueResistance && one_never_halved;
            let comparator = if is_a_bound { Some(Bound::Over) } else { None };
            self.enter(measure, figure.map(|figure| Figure { comparator, ..figure }).ok_or(reason));
        }
    }

    pub(super) fn slowing(&mut self) {
        let has_emg =
            |result: &TrialResult| result.channels.iter().any(|channel| channel.kind == ChannelKind::Emg);
        let recorded_emg =
            self.record.trials.iter().any(|recorded| recorded.result.as_ref().is_some_and(has_emg));
        if !recorded_emg || !self.was_tried(|trial| trial.task.requirements().tests_fatigue()) {
            return;
        }
        let in_15_s = self.valid_holds().and_then(|holds| {
            let row = (Measure::EmgSlowing, FigureUnit::Percent);
            self.over_holds(&holds, ChannelKind::Emg, row, |result| result.emg_slowing_15s_pct).ok_or_else(
                || match holds[0].1.emg_fatigue_index_pct {
                    Some(_) => why_not_over_15_s(&holds),
                    None => why_no_emg(holds[0].1),
                },
            )
        });
        self.enter_of_the_test(Measure::EmgSlowing, in_15_s);
        type Row = (Measure, FigureUnit, fn(&TrialResult, Option<Direction>) -> Option<f64>);
        let rows: [Row; 3] = [
            (Measure::EmgFatigueIndex, FigureUnit::Percent, |result, _| result.emg_fatigue_index_pct),
            (Measure::MdfSlope, FigureUnit::PercentPerSecond, |result, turn| {
                mean_slope(result, turn, |channel| channel.mdf)
            }),
            (Measure::MnfSlope, FigureUnit::PercentPerSecond, |result, turn| {
                mean_slope(result, turn, |channel| channel.mnf)
            }),
        ];
        for (measure, unit, value) in rows {
            let figure = self.valid_holds().and_then(|holds| {
                let value = |result: &TrialResult| value(result, self.direction);
                self.over_equal_holds(&holds, (measure, unit), value).ok_or_else(|| why_no_emg(holds[0].1))
            });
            self.enter(measure, figure);
        }
    }
}

fn why_not_over_15_s(holds: &[CountedTrial<'_>]) -> WhyMissing {
    if holds.iter().any(|(_, result)| result.method_version < FIRST_METHOD_OVER_15_S) {
        WhyMissing::EarlierMethod
    } else {
        WhyMissing::Under15Seconds
    }
}

fn why_no_emg(result: &TrialResult) -> WhyMissing {
    match result.withheld_for(ChannelKind::Emg) {
        Some(fault) => WhyMissing::EmgWithheld { fault },
        None if result.fatigue.method.is_none() => WhyMissing::EarlierMethod,
        None => WhyMissing::TooLittleEmg,
    }
}
