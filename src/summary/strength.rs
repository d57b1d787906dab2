//! A hand's strength, from its maximal grips, and the figures of its sets of squeezes.

use strum::IntoEnumIterator;

use super::hand_figures::{HandFigures, Outcome, is_maximal, sound_force};
use super::{Caution, CountedTrial, Figure, FigureUnit, Measure};
use crate::analysis::force::measures::Measures;
use crate::analysis::quality::Fault;
use crate::analysis::{Grasp, Task};
use crate::signal::{ChannelKind, Unit, stats};
use crate::store::Trial;

/// Maximal efforts differ by about a tenth.
const MOST_HOLD_OVER_GRIPS: f64 = 1.2;

/// Typed readings are suspect if the highest is this many times the lowest, and this far above it.
const SCATTERED_RATIO: f64 = 1.5;
const SCATTERED_N: f64 = 30.0;

fn peaks(trials: &[CountedTrial<'_>]) -> Vec<f64> {
    trials.iter().filter_map(|(_, result)| result.force.as_ref()?.peak).collect()
}

impl<'a> HandFigures<'a> {
    /// The trials that peak force is the best of: the maximal grips, or failing those any maximal effort.
    fn strength_trials(&self) -> Outcome<Vec<CountedTrial<'a>>> {
        let has_grips = self.trials.iter().any(|(trial, _)| trial.task.is_a_maximal_grip());
        let is_wanted =
            |trial: &Trial| if has_grips { trial.task.is_a_maximal_grip() } else { is_maximal(&trial.task) };
        self.sound_trials(is_wanted)
    }

    fn sound_trials(&self, is_wanted: impl Fn(&Trial) -> bool) -> Outcome<Vec<CountedTrial<'a>>> {
        let candidates: Vec<CountedTrial<'a>> =
            self.trials.iter().copied().filter(|(trial, _)| is_wanted(trial)).collect();
        // The best of the others would be less than the grip that the sensor could not measure.
        for (trial, result) in &candidates {
            if result.withheld_for(ChannelKind::Force) == Some(Fault::Saturated) {
                return Err(format!("the dynamometer saturated in trial {}", trial.number));
            }
        }
        let sound: Vec<CountedTrial<'a>> =
            candidates.iter().copied().filter(|&trial| sound_force(trial).is_ok()).collect();
        match candidates.first() {
            None => Err("no maximal effort counts".into()),
            Some(&first) if sound.is_empty() => sound_force(first).map(|_| sound),
            Some(_) => Ok(sound),
        }
    }

    pub(super) fn strength(&mut self, unit: Unit) {
        if !self.was_tried(|trial| trial.task.tests_fatigue() || is_maximal(&trial.task)) {
            return;
        }
        let trials = match self.strength_trials() {
            Ok(trials) => trials,
            Err(reason) => return self.enter(Measure::PeakForce, Err(reason)),
        };
        let mut cautions = self.strength_cautions(&trials);
        let peaks = peaks(&trials);
        let are_grips = trials.iter().all(|(trial, _)| trial.task.is_a_maximal_grip());
        let best_peak = peaks.iter().copied().fold(0.0, f64::max);
        let holds = self.trials.iter().filter(|(trial, _)| trial.task.tests_fatigue());
        let mut hold_peaks = holds.filter_map(|(_, result)| result.force.as_ref()?.peak);
        if hold_peaks.any(|peak| peak > MOST_HOLD_OVER_GRIPS * best_peak) {
            cautions.push(Caution::GripsNotMaximal);
        }
        let best = Figure {
            trials: if are_grips { peaks.len() } else { 1 },
            is_maximal_grip: are_grips || trials.iter().all(|(trial, _)| trial.task == Task::Repeated),
            ..self.figure(Measure::PeakForce, best_peak, FigureUnit::Force(unit))
        };
        let mut figures = vec![best];
        if are_grips && peaks.len() > 1 {
            let count = peaks.len() as f64;
            let mean = peaks.iter().sum::<f64>() / count;
            let spread = stats::sample_deviation(&peaks).unwrap_or(0.0);
            figures.push(self.figure(Measure::MvcMean, mean, FigureUnit::Force(unit)));
            if mean > 0.0 {
                figures.push(self.figure(Measure::MvcVariation, 100.0 * spread / mean, FigureUnit::Percent));
            }
        }
        self.figures.extend(figures.into_iter().map(|figure| figure.with_cautions(cautions.clone())));
        let rates = trials
            .iter()
            .filter_map(|(_, result)| result.force.as_ref()?.measures.rate_of_force_development_per_s);
        if let Some(rate) = rates.reduce(f64::max) {
            let findings = trials.iter().flat_map(|(_, result)| &result.quality);
            let smoothing = findings.filter(|finding| finding.fault == Fault::Smoothed).map(Caution::of);
            let figure = self.figure(Measure::RateOfForceDevelopment, rate, FigureUnit::ForcePerSecond(unit));
            self.figures.push(figure.with_cautions(cautions.into_iter().chain(smoothing)));
        }
    }

    fn strength_cautions(&self, trials: &[CountedTrial<'_>]) -> Vec<Caution> {
        let mut cautions = self.force_cautions(trials);
        let (lowest_n, highest_n) = stats::extent(peaks(trials)).unwrap_or_default();
        let are_scattered = highest_n > SCATTERED_RATIO * lowest_n && highest_n - lowest_n > SCATTERED_N;
        if are_scattered && trials.iter().any(|(trial, _)| trial.task.is_typed()) {
            cautions.push(Caution::ScatteredReadings);
        }
        cautions
    }

    /// Pinches and the pain-free grip.
    pub(super) fn other_grasps(&mut self, unit: Unit) {
        for grasp in Grasp::iter().filter(|&grasp| grasp != Grasp::Grip) {
            if self.was_tried(|trial| trial.task.grasp() == Some(grasp)) {
                self.enter(Measure::of_grasp(grasp), self.mean_peak(grasp, unit));
            }
        }
    }

    fn mean_peak(&self, grasp: Grasp, unit: Unit) -> Outcome<Figure> {
        let trials = self.sound_trials(|trial| trial.task.grasp() == Some(grasp))?;
        let peaks = peaks(&trials);
        if unit == Unit::Newton && peaks.iter().any(|&peak_n| peak_n > grasp.most_plausible_n()) {
            return Err("the force is too high for a pinch. Check the calibration".into());
        }
        let mean = Figure::mean_of(Measure::of_grasp(grasp), self.hand, &peaks, FigureUnit::Force(unit));
        Ok(mean.ok_or("no effort counts")?.with_cautions(self.strength_cautions(&trials)))
    }

    /// A set of squeezes, from the counted trials that pass `test`.
    fn set(&self, test: impl Fn(&Trial) -> bool) -> Outcome<(CountedTrial<'a>, &'a Measures)> {
        let trial =
            self.trials.iter().copied().find(|(trial, _)| test(trial)).ok_or("no set of squeezes counts")?;
        let measures = &sound_force(trial)?.measures;
        if measures.squeeze_peaks.is_empty() {
            return Err(format!("squeezes are missing from trial {}", trial.0.number));
        }
        Ok((trial, measures))
    }

    pub(super) fn series(&mut self) {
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
}
