//! A session's key figures, per hand: what reports show, histories follow and exports carry.

use serde::Serialize;

use super::glossary::Measure;
use crate::analysis::measures::Measures;
use crate::analysis::norms::{Norm, Rank};
use crate::analysis::{ChannelResult, Task, Trend, TrialResult};
use crate::protocol::Hand;
use crate::session::SessionRecord;
use crate::signal::{ForceUnit, Unit, stats};
use crate::store::{PatientDetails, Status, Trial};

pub(crate) const HANDS: [Option<Hand>; 3] = [Some(Hand::Right), Some(Hand::Left), None];

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Figure {
    pub measure: Measure,
    pub hand: Option<Hand>,
    pub value: f64,
    /// Force is always in N or counts here.
    pub unit: String,
    /// `<` or `>` where the value is only a bound.
    pub comparator: Option<char>,
    /// Half the width of the 95 % confidence interval.
    pub margin: Option<f64>,
}

impl Figure {
    fn new(measure: Measure, hand: Option<Hand>, value: f64, unit: impl Into<String>) -> Self {
        Self { measure, hand, value, unit: unit.into(), comparator: None, margin: None }
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.comparator.is_none()
    }

    /// The value and its unit, with newtons turned into the clinic's unit.
    pub(crate) fn in_unit(&self, shown: ForceUnit) -> (f64, String) {
        self.unit.strip_prefix('N').map_or((self.value, self.unit.clone()), |rest| {
            (shown.convert(self.value, Unit::Newton), format!("{shown}{rest}"))
        })
    }

    pub(crate) fn text(&self, shown: ForceUnit) -> String {
        let ((value, unit), sign) =
            (self.in_unit(shown), self.comparator.map_or(String::new(), String::from));
        let decimals = match unit.as_str() {
            "percentile" => return format!("{sign}P{value:.0}"),
            "%/s" | "" => 2,
            whole if whole.starts_with(['N', 'c']) => 0,
            _ => 1,
        };
        format!(
            "{sign}{value:.decimals$}{} {unit}",
            self.margin.map_or(String::new(), |margin| format!(" ± {margin:.2}"))
        )
        .trim_end()
        .into()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Figures(pub Vec<Figure>);

type Counted<'a> = (&'a Trial, &'a TrialResult);

impl Figures {
    pub(crate) fn of(record: &SessionRecord) -> Self {
        let tests = || {
            record
                .counted()
                .filter(|(trial, _)| !matches!(trial.task, Task::SignalCheck { .. } | Task::Movements { .. }))
        };
        let own = |hand| tests().filter(|(trial, _)| trial.hand == hand).collect::<Vec<_>>();
        let mut figures = Self(HANDS.into_iter().flat_map(|hand| of_hand(hand, &own(hand))).collect());
        let peak = |hand| figures.get(Measure::PeakForce, Some(hand)).map(|figure| figure.value);
        let ratio = peak(Hand::Left).zip(peak(Hand::Right)).map(|(left, right)| 100.0 * left / right);
        figures.0.extend(ratio.map(|ratio| Figure::new(Measure::LeftRightRatio, None, ratio, "%")));
        if let Some((best, norm)) = figures
            .best_maximal_grip(record)
            .zip(norm(&record.patient_details, record.session.started_at.date_naive()))
        {
            let (comparator, percentile) = match norm.rank(best.value) {
                Rank::Below(percentile) => (Some('<'), percentile),
                Rank::At(percentile) => (None, percentile),
                Rank::Above(percentile) => (Some('>'), percentile),
            };
            figures.0.push(Figure {
                comparator,
                ..Figure::new(Measure::Percentile, best.hand, percentile, "percentile")
            });
        }
        figures
    }

    pub(crate) fn get(&self, measure: Measure, hand: Option<Hand>) -> Option<&Figure> {
        self.0.iter().find(|figure| figure.measure == measure && figure.hand == hand)
    }

    pub(crate) fn all(&self, measure: Measure) -> impl Iterator<Item = &Figure> {
        self.0.iter().filter(move |figure| figure.measure == measure)
    }

    /// What may be compared with the norms: a calibrated peak from a test that asked for a maximum.
    pub(crate) fn best_maximal_grip(&self, record: &SessionRecord) -> Option<&Figure> {
        let was_maximal = record.counted().any(|(trial, _)| matches!(trial.task, Task::Mvc | Task::Repeated));
        self.all(Measure::PeakForce)
            .filter(|peak| was_maximal && peak.unit == "N")
            .max_by(|a, b| a.value.total_cmp(&b.value))
    }
}

pub(crate) fn norm(patient: &PatientDetails, on: chrono::NaiveDate) -> Option<Norm> {
    Norm::of(&patient.sex?.to_string(), on.years_since(patient.born?)?)
}

/// The hold that figures come from: the first complete one, since later ones start tired.
pub(crate) fn lead_hold<'a>(trials: impl Iterator<Item = Counted<'a>> + Clone) -> Option<Counted<'a>> {
    let mut holds = trials.filter(|(trial, _)| trial.task.tests_fatigue());
    holds.clone().find(|(trial, _)| trial.status == Status::Complete).or(holds.next())
}

fn of_hand(hand: Option<Hand>, trials: &[Counted<'_>]) -> Vec<Figure> {
    let force_unit =
        trials.iter().find_map(|(_, result)| result.force.as_ref()).map_or(Unit::Counts, |force| force.unit);
    let peak = |(_, result): &Counted<'_>| result.main_contraction.and(result.force.as_ref()?.peak);
    let grips: Vec<f64> =
        trials.iter().filter(|(trial, _)| trial.task == Task::Mvc).filter_map(peak).collect();
    let mean = stats::mean(grips.iter().copied()).filter(|_| grips.len() > 1);
    let count = grips.len() as f64;
    let variation = stats::deviation(grips.iter().copied())
        .zip(mean)
        .map(|(spread, mean)| 100.0 * spread * (count / (count - 1.0)).sqrt() / mean);
    let all_measures = || trials.iter().filter_map(|(_, result)| Some(&result.force.as_ref()?.measures));
    let hold = lead_hold(trials.iter().copied()).map(|(_, result)| result);
    let force = hold.and_then(|result| result.force.as_ref());
    let of_hold = |pick: fn(&Measures) -> Option<f64>| pick(&force?.measures);
    let sets: Vec<&Measures> = all_measures().filter(|measures| !measures.squeeze_peaks.is_empty()).collect();
    let mean_squeeze = |set: usize| stats::mean(sets.get(set)?.squeeze_peaks.iter().copied());
    let values = [
        (
            Measure::PeakForce,
            grips.iter().copied().reduce(f64::max).or(trials.iter().filter_map(peak).reduce(f64::max)),
            force_unit.to_string(),
        ),
        (Measure::MvcMean, mean, force_unit.to_string()),
        (Measure::MvcVariation, variation, "%".into()),
        (
            Measure::RateOfForceDevelopment,
            all_measures().filter_map(|m| m.rate_of_force_development_per_s).reduce(f64::max),
            format!("{force_unit}/s"),
        ),
        (Measure::TimeToFatigue, force.and_then(|force| force.time_to_fatigue_s), "s".into()),
        (Measure::FatigueResistance, of_hold(|m| m.fatigue_resistance_s), "s".into()),
        (Measure::GripWork, of_hold(|m| m.grip_work), format!("{force_unit}·s")),
        (Measure::StaticFatigueIndex, of_hold(|m| m.static_fatigue_index_pct), "%".into()),
        (Measure::DecayConstant, of_hold(|m| Some(m.decay?.time_constant_s)), "s".into()),
        (
            Measure::DynamicFatigueIndex,
            sets.first().and_then(|set| set.dynamic_fatigue_index_pct),
            "%".into(),
        ),
        (Measure::FatigueRatio, sets.first().and_then(|set| set.fatigue_ratio), String::new()),
        (
            Measure::RecoveryRatio,
            mean_squeeze(1).zip(mean_squeeze(0)).map(|(second, first)| second / first),
            String::new(),
        ),
    ];
    let mut figures: Vec<Figure> = values
        .into_iter()
        .filter_map(|(measure, value, unit)| Some(Figure::new(measure, hand, value?, unit)))
        .collect();
    figures.extend(of_hold(|m| m.fatigue_resistance_over_s).map(|over_s| Figure {
        comparator: Some('>'),
        ..Figure::new(Measure::FatigueResistance, hand, over_s, "s")
    }));
    let slope = |measure, trend: fn(&ChannelResult) -> Option<Trend>| {
        let trends = hold?.channels.iter().filter_map(trend);
        let margin =
            stats::mean(trends.clone().map(|trend| trend.slope_pct_per_s_ci95[1] - trend.slope_pct_per_s));
        Some(Figure {
            margin,
            ..Figure::new(measure, hand, stats::mean(trends.map(|trend| trend.slope_pct_per_s))?, "%/s")
        })
    };
    figures.extend(
        [slope(Measure::MdfSlope, |channel| channel.mdf), slope(Measure::MnfSlope, |channel| channel.mnf)]
            .into_iter()
            .flatten(),
    );
    figures
}
