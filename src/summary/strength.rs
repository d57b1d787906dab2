//! A hand's strength, from its brief efforts or its typed readings, and the figures of its sets of squeezes.

use super::hand_figures::{HandFigures, Outcome, is_maximal, sound_force};
use super::missing::WhyMissing;
use super::{Caution, CountedTrial, Figure, FigureUnit};
use crate::analysis::Pattern;
use crate::analysis::force::measures::Measures;
use crate::analysis::quality::Fault;
use crate::measure::{Better, ManualTest, Measure, Score, Unmeasured};

use crate::signal::{ChannelKind, Unit, stats};
use crate::store::{Observation, Trial};

/// Maximal efforts differ by about a tenth.
const MOST_HOLD_OVER_GRIPS: f64 = 1.2;

/// Typed readings are suspect if the highest is this many times the lowest, and this far above it.
const SCATTERED_RATIO: f64 = 1.5;
const SCATTERED_N: f64 = 30.0;
/// Other typed values are held against all that their measure can be.
const SCATTERED_SHARE_OF_RANGE: f64 = 0.1;
const LEAP_SHARE_OF_RANGE: f64 = 0.25;

/// Whether one of two readings may be a slip.
pub(crate) fn are_far_apart(test: ManualTest, one: f64, other: f64) -> bool {
    let (lower, higher) = (one.min(other), one.max(other));
    if test.manual_entry.is_force() {
        higher > SCATTERED_RATIO * lower && higher - lower > SCATTERED_N
    } else {
        higher - lower > SCATTERED_SHARE_OF_RANGE * test.manual_entry.span()
    }
}

/// The same for two visits, between which a range of motion may change much, and a questionnaire by any amount.
pub(crate) fn is_far_from_last_time(test: ManualTest, then: f64, now: f64) -> bool {
    if test.manual_entry.is_force() {
        are_far_apart(test, then, now)
    } else {
        test.manual_entry.has_hand && (now - then).abs() > LEAP_SHARE_OF_RANGE * test.manual_entry.span()
    }
}

/// `None` if there are no values.
pub(crate) fn score(measure: Measure, values: &[f64]) -> Option<f64> {
    let values = values.iter().copied();
    match (measure.manual_entry().map(|typed| typed.score), measure.definition().better) {
        (Some(Score::Best), Some(Better::Lower)) => values.reduce(f64::min),
        (Some(Score::Best), _) => values.reduce(f64::max),
        (Some(Score::Mean | Score::Single) | None, _) => stats::mean(values),
    }
}

fn peaks(trials: &[CountedTrial<'_>]) -> Vec<f64> {
    trials.iter().filter_map(|(_, result)| result.force.as_ref()?.peak).collect()
}

impl<'a> HandFigures<'a> {
    /// The trials that peak force is the best of: the maximal grips, or failing those any maximal effort.
    fn strength_trials(&self) -> Outcome<Vec<CountedTrial<'a>>> {
        let has_grips =
            self.trials.iter().any(|(trial, _)| trial.task.strength_measure() == Some(Measure::PeakForce));
        let is_wanted = |trial: &Trial| {
            if has_grips {
                trial.task.strength_measure() == Some(Measure::PeakForce)
            } else {
                is_maximal(&trial.task)
            }
        };
        self.sound_trials(is_wanted)
    }

    fn sound_trials(&self, is_wanted: impl Fn(&Trial) -> bool) -> Outcome<Vec<CountedTrial<'a>>> {
        let candidates: Vec<CountedTrial<'a>> =
            self.trials.iter().copied().filter(|(trial, _)| is_wanted(trial)).collect();
        // The best of the others would be less than the grip that the sensor could not measure.
        for (trial, result) in &candidates {
            if result.withheld_for(ChannelKind::Force) == Some(Fault::Saturated) {
                return Err(WhyMissing::Saturated { trial: trial.number });
            }
        }
        let sound: Vec<CountedTrial<'a>> =
            candidates.iter().copied().filter(|&trial| sound_force(trial).is_ok()).collect();
        match candidates.first() {
            None => Err(WhyMissing::NoMaximalEffort),
            Some(&first) if sound.is_empty() => sound_force(first).map(|_| sound),
            Some(_) => Ok(sound),
        }
    }

    pub(super) fn strength(&mut self, unit: Unit) {
        // The session that it came from gives the strength.
        if self.record.setup.reused_maximum.is_some() {
            return;
        }
        if !self.was_tried(|trial| trial.task.requirements().tests_fatigue() || is_maximal(&trial.task)) {
            return;
        }
        let trials = match self.strength_trials() {
            Ok(trials) => trials,
            Err(reason) => return self.enter(Measure::PeakForce, Err(reason)),
        };
        let mut cautions = self.force_cautions(&trials);
        let peaks = peaks(&trials);
        let are_grips =
            trials.iter().all(|(trial, _)| trial.task.strength_measure() == Some(Measure::PeakForce));
        let best_peak = peaks.iter().copied().fold(0.0, f64::max);
        let holds = self.trials.iter().filter(|(trial, _)| trial.task.requirements().tests_fatigue());
        let own_peaks = holds.filter_map(|(_, result)| result.force.as_ref()?.peak);
        let mut hold_peaks = own_peaks.chain(self.record.reuse.strongest_later_hold);
        if hold_peaks.any(|peak| peak > MOST_HOLD_OVER_GRIPS * best_peak) {
            cautions.push(Caution::GripsNotMaximal);
        }
        if are_grips {
            self.enter_score(Measure::PeakForce, &peaks, FigureUnit::Force(unit), &cautions);
        } else {
            let is_maximal_grip =
                trials.iter().all(|(trial, _)| trial.task.requirements().pattern == Pattern::Series);
            let best = Figure {
                is_maximal_grip,
                ..self.figure(Measure::PeakForce, best_peak, FigureUnit::Force(unit))
            };
            self.figures.push(best.with_cautions(cautions.clone()));
        }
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

    /// Makes one figure of a measure's efforts or readings, as its definition says.
    fn enter_score(&mut self, measure: Measure, values: &[f64], unit: FigureUnit, cautions: &[Caution]) {
        let Some(mean) = Figure::mean_of(measure, self.hand, values, unit) else {
            return self.enter(measure, Err(WhyMissing::NoMaximalEffort));
        };
        let best = Figure {
            trials: values.len(),
            is_maximal_grip: measure == Measure::PeakForce,
            ..self.figure(measure, score(measure, values).unwrap_or(mean.value), unit)
        };
        let mut figures = match measure.manual_entry().map(|typed| typed.score) {
            Some(Score::Best) => vec![best],
            Some(Score::Mean | Score::Single) | None => vec![mean.clone()],
        };
        if let (Measure::PeakForce, Some(spread)) = (measure, mean.spread) {
            figures.push(self.figure(Measure::MvcMean, mean.value, unit));
            if mean.value > 0.0 {
                figures.push(self.figure(
                    Measure::MvcVariation,
                    100.0 * spread / mean.value,
                    FigureUnit::Percent,
                ));
            }
        }
        self.figures.extend(figures.into_iter().map(|figure| figure.with_cautions(cautions.to_vec())));
    }

    /// Pinches and the pain-free grip.
    pub(super) fn other_strengths(&mut self, unit: Unit) {
        for ManualTest { measure, manual_entry } in
            ManualTest::forces().filter(|test| test.measure.is_scored())
        {
            let is_of_it = |trial: &Trial| trial.task.strength_measure() == Some(measure);
            if !self.was_tried(is_of_it) {
                continue;
            }
            match self.sound_trials(is_of_it) {
                Err(reason) => self.enter(measure, Err(reason)),
                Ok(trials)
                    if unit == Unit::Newton
                        && !peaks(&trials).into_iter().all(|peak_n| manual_entry.admits(peak_n)) =>
                {
                    self.enter(measure, Err(WhyMissing::TooHighForAPinch));
                }
                Ok(trials) => self.enter_score(
                    measure,
                    &peaks(&trials),
                    FigureUnit::Force(unit),
                    &self.force_cautions(&trials),
                ),
            }
        }
    }

    /// A session's observations are all of one test and one hand.
    pub(super) fn observations(&mut self) {
        let Some(&Observation { test, hand, .. }) = self.record.observations.first() else { return };
        if hand != self.hand {
            return;
        }
        match self.record.why_unmeasured() {
            Some(Unmeasured::Unable) => return self.enter(test.measure, Err(WhyMissing::Unable)),
            Some(Unmeasured::NotTested) => return self.enter(test.measure, Err(WhyMissing::NotTested)),
            None => {}
        }
        let values = self.record.counted_values();
        let (lowest, highest) = stats::extent(values.iter().copied()).unwrap_or_default();

        let cautions =
            if are_far_apart(test, lowest, highest) { vec![Caution::ScatteredReadings] } else { Vec::new() };
        self.enter_score(test.measure, &values, FigureUnit::of_typed(test), &cautions);
    }

    /// A set of squeezes, from the counted trials that pass `test`.
    fn set(&self, test: impl Fn(&Trial) -> bool) -> Outcome<(CountedTrial<'a>, &'a Measures)> {
        let trial = self.trials.iter().copied().find(|(trial, _)| test(trial)).ok_or(WhyMissing::NoSet)?;
        let measures = &sound_force(trial)?.measures;
        if measures.squeeze_peaks.is_empty() {
            return Err(WhyMissing::SqueezesMissing { trial: trial.0.number });
        }
        Ok((trial, measures))
    }

    pub(super) fn series(&mut self) {
        let recovery_steps = self.record.recovery_steps();
        let is_recovery = |trial: &Trial| recovery_steps.contains(&trial.step);
        let first = self.set(|trial| {
            matches!(trial.task.requirements().pattern, Pattern::Series | Pattern::Uncued)
                && !is_recovery(trial)
        });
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
            Err(reason) if self.was_tried(|trial| trial.task.requirements().pattern == Pattern::Series) => {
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
