//! One hand's figures, from its maximal grips, its lead hold and its sets of squeezes.

use super::trials::{cautions, hold_cautions};
use super::{Bound, Caution, Counted, Figure, FigureUnit, Measure, Missing, counted, lead_hold};
use crate::analysis::measures::Measures;
use crate::analysis::quality::Fault;
use crate::analysis::{ChannelResult, ForceResult, Task, Trend, TrialResult, Verdict};
use crate::protocol::Hand;
use crate::session::SessionRecord;
use crate::signal::{ChannelKind, Unit, stats};
use crate::store::Trial;

/// Maximal efforts differ by about a tenth.
const MOST_HOLD_OVER_GRIPS: f64 = 1.2;
/// A line through fewer seconds is mostly chance.
const FEWEST_SECONDS_FOR_A_SLOPE: usize = 8;

/// A value, or why there is none.
type Outcome<T> = Result<T, String>;

pub(super) fn figures(record: &SessionRecord, hand: Option<Hand>) -> (Vec<Figure>, Vec<Missing>) {
    let forces = record.trials.iter().filter(|own| own.trial.hand == hand);
    let mut sheet = Sheet {
        record,
        hand,
        trials: counted(record).filter(|(trial, _)| trial.hand == hand).collect(),
        force_unit: forces.filter_map(|own| Some(own.result.as_ref()?.force.as_ref()?.unit)).next(),
        figures: Vec::new(),
        missing: Vec::new(),
    };
    if let Some(unit) = sheet.force_unit {
        sheet.strength(unit);
        sheet.endurance(unit);
        sheet.series();
    }
    sheet.slowing();
    (sheet.figures, sheet.missing)
}

struct Sheet<'a> {
    record: &'a SessionRecord,
    hand: Option<Hand>,
    trials: Vec<Counted<'a>>,
    /// `None` on a rig with no dynamometer.
    force_unit: Option<Unit>,
    figures: Vec<Figure>,
    missing: Vec<Missing>,
}

/// Why a trial gives no figure at all.
fn shortfall((trial, result): Counted<'_>) -> Outcome<()> {
    match &result.shortfall {
        Some(shortfall) => Err(format!("in trial {}, {shortfall}", trial.number)),
        None => Ok(()),
    }
}

/// A trial's force, if it is fit to give figures.
fn sound_force(trial: Counted<'_>) -> Outcome<&ForceResult> {
    let result = trial.1;
    if let Some(fault) = result.withheld_for(ChannelKind::Force) {
        return Err(format!("force was withheld ({fault})"));
    }
    // What an interrupted free recording did reach is still a peak.
    if trial.0.task != Task::Free {
        shortfall(trial)?;
    }
    let force =
        result.force.as_ref().filter(|force| force.peak.is_some() && result.main_contraction.is_some());
    force.ok_or("no grip was found".into())
}

fn is_maximal(task: &Task) -> bool {
    matches!(task, Task::Mvc | Task::Repeated | Task::Free | Task::Hold { target_share: None, .. })
}

impl<'a> Sheet<'a> {
    fn figure(&self, measure: Measure, value: f64, unit: FigureUnit) -> Figure {
        Figure::new(measure, self.hand, value, unit)
    }

    fn enter(&mut self, measure: Measure, outcome: Outcome<Figure>) {
        match outcome {
            Ok(figure) => self.figures.push(figure),
            Err(reason) => self.missing.push(Missing { measure, hand: self.hand, reason }),
        }
    }

    /// Whether the hand had such a trial, even one that does not count.
    fn was_tried(&self, test: impl Fn(&Trial) -> bool) -> bool {
        self.record.trials.iter().any(|own| own.trial.hand == self.hand && test(&own.trial))
    }

    fn force_cautions(&self, trials: &[Counted<'_>]) -> Vec<Caution> {
        trials.iter().flat_map(|&trial| cautions(self.record, trial, ChannelKind::Force)).collect()
    }

    /// The trials that peak force is the best of: the maximal grips, or failing those any maximal effort.
    fn strength_trials(&self) -> Outcome<Vec<Counted<'a>>> {
        let has_grips = self.trials.iter().any(|(trial, _)| trial.task == Task::Mvc);
        let is_wanted =
            |trial: &Trial| if has_grips { trial.task == Task::Mvc } else { is_maximal(&trial.task) };
        let candidates: Vec<Counted<'a>> =
            self.trials.iter().copied().filter(|(trial, _)| is_wanted(trial)).collect();
        // The best of the others would be less than the grip that the sensor could not measure.
        for (trial, result) in &candidates {
            if result.withheld_for(ChannelKind::Force) == Some(Fault::Saturated) {
                return Err(format!("the dynamometer saturated in trial {}", trial.number));
            }
        }
        let sound: Vec<Counted<'a>> =
            candidates.iter().copied().filter(|&trial| sound_force(trial).is_ok()).collect();
        match candidates.first() {
            None => Err("no maximal effort counts".into()),
            Some(&first) if sound.is_empty() => sound_force(first).map(|_| sound),
            Some(_) => Ok(sound),
        }
    }

    fn strength(&mut self, unit: Unit) {
        if !self.was_tried(|trial| trial.task.tests_fatigue() || is_maximal(&trial.task)) {
            return;
        }
        let trials = match self.strength_trials() {
            Ok(trials) => trials,
            Err(reason) => return self.enter(Measure::PeakForce, Err(reason)),
        };
        let mut cautions = self.force_cautions(&trials);
        let peaks: Vec<f64> = trials.iter().filter_map(|(_, result)| result.force.as_ref()?.peak).collect();
        let are_grips = trials.iter().all(|(trial, _)| trial.task == Task::Mvc);
        let best_peak = peaks.iter().copied().fold(0.0, f64::max);
        let holds = self.trials.iter().filter(|(trial, _)| trial.task.tests_fatigue());
        let mut hold_peaks = holds.filter_map(|(_, result)| result.force.as_ref()?.peak);
        if hold_peaks.any(|peak| peak > MOST_HOLD_OVER_GRIPS * best_peak) {
            cautions.push(Caution::GripsNotMaximal);
        }
        let best = Figure {
            trials: if are_grips { peaks.len() } else { 1 },
            is_maximal_grip: trials.iter().all(|(trial, _)| matches!(trial.task, Task::Mvc | Task::Repeated)),
            ..self.figure(Measure::PeakForce, best_peak, FigureUnit::Force(unit))
        };
        let mut figures = vec![best];
        if are_grips && peaks.len() > 1 {
            let count = peaks.len() as f64;
            let mean = peaks.iter().sum::<f64>() / count;
            let spread =
                stats::deviation(peaks.iter().copied()).unwrap_or(0.0) * (count / (count - 1.0)).sqrt();
            figures.push(self.figure(Measure::MvcMean, mean, FigureUnit::Force(unit)));
            figures.push(self.figure(Measure::MvcVariation, 100.0 * spread / mean, FigureUnit::Percent));
        }
        let rates = trials
            .iter()
            .filter_map(|(_, result)| result.force.as_ref()?.measures.rate_of_force_development_per_s);
        if let Some(rate) = rates.reduce(f64::max) {
            figures.push(self.figure(
                Measure::RateOfForceDevelopment,
                rate,
                FigureUnit::ForcePerSecond(unit),
            ));
        }
        self.figures.extend(figures.into_iter().map(|figure| figure.with_cautions(cautions.clone())));
    }

    fn lead_hold(&self) -> Outcome<Counted<'a>> {
        let hold = lead_hold(self.trials.iter().copied()).ok_or("no hold counts")?;
        shortfall(hold)?;
        Ok(hold)
    }

    fn endurance(&mut self, unit: Unit) {
        if !self.was_tried(|trial| trial.task.tests_fatigue()) {
            return;
        }
        let lead = self.lead_hold().and_then(|hold| Ok((hold, sound_force(hold)?)));
        let (hold, force) = match lead {
            Ok(lead) => lead,
            Err(reason) => return self.enter(Measure::TimeToFatigue, Err(reason)),
        };
        let Measures {
            fatigue_resistance_s,
            fatigue_resistance_over_s,
            grip_work,
            static_fatigue_index_pct,
            decay,
            ..
        } = force.measures;
        let no_fatigue = match hold.1.fatigue.by_force {
            Some(Verdict::NotFatigued) => "force showed no lasting drop",
            _ => "force was inconclusive",
        };
        let mut rows =
            vec![(Measure::TimeToFatigue, force.time_to_fatigue_s, FigureUnit::Seconds, no_fatigue)];
        if is_maximal(&hold.0.task) {
            let resistance_s = fatigue_resistance_s.or(fatigue_resistance_over_s);
            let decay_s = decay.map(|decay| decay.time_constant_s);
            rows.extend([
                (Measure::FatigueResistance, resistance_s, FigureUnit::Seconds, "no hold was found"),
                (Measure::GripWork, grip_work, FigureUnit::ForceSeconds(unit), "force did not fall to half"),
                (
                    Measure::StaticFatigueIndex,
                    static_fatigue_index_pct,
                    FigureUnit::Percent,
                    "it needs a hold of 30 s with an earlier peak",
                ),
                (Measure::DecayConstant, decay_s, FigureUnit::Seconds, "force did not follow a decay curve"),
            ]);
        }
        let cautions = hold_cautions(self.record, hold, ChannelKind::Force);
        for (measure, value, unit, reason) in rows {
            let is_a_bound = measure == Measure::FatigueResistance && fatigue_resistance_s.is_none();
            let figure = value.map(|value| Figure {
                comparator: is_a_bound.then_some(Bound::Over),
                ..self.figure(measure, value, unit).with_cautions(cautions.clone())
            });
            self.enter(measure, figure.ok_or(reason.into()));
        }
    }

    /// A set of squeezes, from the counted trials that pass `test`.
    fn set(&self, test: impl Fn(&Trial) -> bool) -> Outcome<(Counted<'a>, &'a Measures)> {
        let trial =
            self.trials.iter().copied().find(|(trial, _)| test(trial)).ok_or("no set of squeezes counts")?;
        let measures = &sound_force(trial)?.measures;
        if measures.squeeze_peaks.is_empty() {
            return Err(format!("squeezes are missing from trial {}", trial.0.number));
        }
        Ok((trial, measures))
    }

    fn series(&mut self) {
        let recovery_steps = self.record.recovery_steps();
        let is_recovery = |trial: &Trial| recovery_steps.contains(&trial.step);
        let first =
            self.set(|trial| matches!(trial.task, Task::Repeated | Task::Free) && !is_recovery(trial));
        match first.clone() {
            Ok((trial, measures)) => {
                let cautions = self.force_cautions(&[trial]);
                for (measure, value, unit) in [
                    (Measure::DynamicFatigueIndex, measures.dynamic_fatigue_index_pct, FigureUnit::Percent),
                    (Measure::FatigueRatio, measures.fatigue_ratio, FigureUnit::Ratio),
                ] {
                    let figure =
                        value.map(|value| self.figure(measure, value, unit).with_cautions(cautions.clone()));
                    self.figures.extend(figure);
                }
            }
            Err(reason) if self.was_tried(|trial| trial.task == Task::Repeated) => {
                self.enter(Measure::DynamicFatigueIndex, Err(reason));
            }
            Err(_) => {}
        }
        if self.was_tried(is_recovery) {
            let ratio = first.and_then(|first| {
                let second = self.set(is_recovery)?;
                let mean = |measures: &Measures| {
                    stats::mean(measures.squeeze_peaks.iter().copied()).unwrap_or(f64::NAN)
                };
                let figure =
                    self.figure(Measure::RecoveryRatio, mean(second.1) / mean(first.1), FigureUnit::Ratio);
                Ok(figure.with_cautions(self.force_cautions(&[first.0, second.0])))
            });
            self.enter(Measure::RecoveryRatio, ratio);
        }
    }

    fn slowing(&mut self) {
        let has_emg =
            |result: &TrialResult| result.channels.iter().any(|channel| channel.kind == ChannelKind::Emg);
        let recorded_emg = self.record.trials.iter().any(|own| own.result.as_ref().is_some_and(has_emg));
        if recorded_emg && self.was_tried(|trial| trial.task.tests_fatigue()) {
            self.enter(Measure::MdfSlope, self.slope(Measure::MdfSlope, |channel| channel.mdf));
            self.enter(Measure::MnfSlope, self.slope(Measure::MnfSlope, |channel| channel.mnf));
        }
    }

    fn slope(&self, measure: Measure, trend: fn(&ChannelResult) -> Option<Trend>) -> Outcome<Figure> {
        let hold = self.lead_hold()?;
        let is_long = |channel: &&ChannelResult| {
            channel.windows_used + channel.windows_rejected >= FEWEST_SECONDS_FOR_A_SLOPE
        };
        let trends = || hold.1.channels.iter().filter(is_long).filter_map(trend);
        let Some(mean) = stats::mean(trends().map(|trend| trend.slope_pct_per_s)) else {
            return Err(match hold.1.withheld_for(ChannelKind::Emg) {
                Some(fault) => format!("the EMG was withheld ({fault})"),
                None => "there was too little clean contraction".into(),
            });
        };
        let margin = stats::mean(trends().map(|trend| trend.slope_pct_per_s_ci95[1] - trend.slope_pct_per_s));
        let figure = Figure { margin, ..self.figure(measure, mean, FigureUnit::PercentPerSecond) };
        Ok(figure.with_cautions(hold_cautions(self.record, hold, ChannelKind::Emg)))
    }
}
