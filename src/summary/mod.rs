//! One summary of a session: which trials count, its figures, what is missing and why, and what to beware of.
//!
//! Lists, screens, reports and exports only display a [`Summary`], so they cannot disagree. Start at
//! [`Summary::of`]. [`trend`] follows its figures over time, and [`visit`] sets a day's two hands side by side.

mod caution;
pub(crate) mod change;
pub(crate) mod day_to_day;
mod figure;
pub(crate) mod goals;
mod hand_figures;
mod holds;
mod inability;
mod loss;
mod missing;
mod patient_record;
pub(crate) mod progress;
pub(crate) mod reuse;
mod rotation;
pub(crate) mod standing;
mod strength;
pub(crate) mod trend;
mod trials;
pub(crate) mod visit;

pub(crate) use caution::{Caution, caution_text};
use chrono::NaiveDate;
pub(crate) use figure::{Bound, Figure, FigureUnit};
pub(crate) use inability::Inability;
pub(crate) use loss::Loss;
pub(crate) use missing::{Missing, WhyMissing};
pub(crate) use patient_record::{PatientRecord, latest_day};
use serde::Serialize;
pub(crate) use strength::{are_far_apart, is_far_from_last_time, score};

use crate::activity::typical_hold_s;
use crate::analysis::norms::{Norm, Rank};
use crate::analysis::quality::Effect;
use crate::analysis::{Direction, METHOD_VERSION, Pattern, Verdict};
use crate::measure::Measure;
use crate::plain_text::distinct;
use crate::session::SessionRecord;
use crate::signal::Hand;
use crate::store::Side;
use hand_figures::HandFigures;

pub(crate) use trials::{
    CountedTrial, counted, counts, last_signal_check, lead_hold, replacement, strongest,
};

pub(crate) const HANDS: [Option<Hand>; 3] = [Some(Hand::Right), Some(Hand::Left), None];

#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    pub figures: Vec<Figure>,
    pub missing: Vec<Missing>,
    /// Where each hand's best maximal grip stands for the patient's age and sex. The stronger comes first.
    pub percentiles: Vec<GripPercentile>,
    pub fatigue: Option<SessionVerdict>,
    pub losses: Vec<Loss>,
    /// Every caution and withheld signal, once.
    pub flags: Vec<Caution>,
    pub highest_pain: Option<f64>,
    /// Its results were stored by an earlier method, and have not been recomputed.
    pub is_from_earlier_method: bool,
}

/// A session with its summary.
pub(crate) struct SummarisedSession<'a> {
    pub record: &'a SessionRecord,
    pub summary: Summary,
}

impl<'a> SummarisedSession<'a> {
    pub(crate) fn of(record: &'a SessionRecord) -> Self {
        Self { record, summary: Summary::of(record) }
    }

    pub(crate) fn date(&self) -> String {
        self.record.session.day().to_string()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct GripPercentile {
    pub hand: Option<Hand>,
    pub condition: String,
    pub force_n: f64,
    pub rank: Rank,
    pub norm: Norm,
    pub cautions: Vec<Caution>,
}

/// A Jamar's positions at which most hands are well under their best, and which the norms are not for.
const EXTREME_HANDLES: [&str; 3] = ["1", "4", "5"];

fn exact_age_years(born: NaiveDate, day: NaiveDate) -> Option<f64> {
    const DAYS_A_YEAR: f64 = 365.25;
    Some(((day - born).num_days() as f64 / DAYS_A_YEAR).max(day.years_since(born)?.into()))
}

impl GripPercentile {
    /// `None` unless the figure is a grip strength and there is a norm for the patient on that day.
    pub(crate) fn of(peak: &Figure, record: &SessionRecord) -> Option<Self> {
        let patient = &record.patient_details;
        let day = record.session.day();
        if !peak.is_grip_strength() {
            return None;
        }
        let norm = Norm::of(&patient.sex?.to_string(), exact_age_years(patient.born?, day)?)?;
        let rank = norm.rank(peak.value);
        let mut cautions = peak.cautions.clone();
        if record
            .setup
            .fitting
            .handle_setting()
            .is_some_and(|handle| EXTREME_HANDLES.contains(&handle.as_str()))
        {
            cautions.push(Caution::ExtremeHandle);
        }
        Some(Self {
            hand: peak.hand,
            condition: record.setup.condition.clone(),
            force_n: peak.value,
            rank,
            norm,
            cautions,
        })
    }

    fn figure(&self) -> Figure {
        let (comparator, percentile) = match self.rank {
            Rank::Below(percentile) => (Some(Bound::Under), percentile),
            Rank::At(percentile) => (None, percentile),
            Rank::Above(percentile) => (Some(Bound::Over), percentile),
        };
        let figure = Figure::new(Measure::Percentile, self.hand, percentile, FigureUnit::Percentile);
        Figure { comparator, ..figure }.with_cautions(self.cautions.clone())
    }
}

/// The verdict of the lead hold, and how the others went.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct SessionVerdict {
    pub verdict: Verdict,
    pub reason: String,
    pub cautions: Vec<Caution>,
    pub hand: Option<Hand>,
    #[serde(skip)]
    pub title: String,
    /// `holds`, or `sets` of squeezes.
    #[serde(skip)]
    pub noun: &'static str,
    pub holds: usize,
    pub fatigued: usize,
    pub inconclusive: usize,
    /// For a hold at a target: how long one typically lasts.
    pub typical_s: Option<f64>,
}

impl Summary {
    pub(crate) fn of(record: &SessionRecord) -> Self {
        let mut summary = Self {
            fatigue: verdict(record),
            highest_pain: record
                .trials_and_readings()
                .iter()
                .filter_map(|trial| trial.ratings.pain)
                .chain(record.session.pain)
                .reduce(f64::max),
            is_from_earlier_method: is_from_earlier_method(record),
            ..Self::default()
        };
        for hand in HANDS {
            for direction in [None, Some(Direction::Supination), Some(Direction::Pronation)] {
                let of_hand = HandFigures::filled(record, hand, direction);
                summary.losses.extend(Loss::of(&of_hand));
                summary.figures.extend(of_hand.figures);
                summary.missing.extend(of_hand.missing);
            }
        }
        if record.patient_details.affected != Some(Side::Both) {
            summary.compare_hands();
        }
        summary.compare_with_norm(record);
        summary.flags = summary.short_flags(record);
        summary
    }

    pub(crate) fn get(&self, measure: Measure, hand: Option<Hand>) -> Option<&Figure> {
        self.figures
            .iter()
            .find(|figure| figure.measure == measure && figure.hand == hand && figure.direction.is_none())
    }

    /// This session's figure that can be set beside another's.
    pub(crate) fn like(&self, other: &Figure) -> Option<&Figure> {
        self.figures.iter().find(|figure| figure.measures_the_same(other) && figure.hand == other.hand)
    }

    /// The figures for a reader. A maximal hold has one of slowing, over 15 s, and its index is left out.
    pub(crate) fn shown(&self) -> impl Iterator<Item = &Figure> {
        self.figures.iter().filter(|figure| {
            let stands_for_it =
                |slowing: &Figure| slowing.hand == figure.hand && slowing.direction == figure.direction;
            figure.measure != Measure::EmgFatigueIndex || !self.all(Measure::EmgSlowing).any(stands_for_it)
        })
    }

    pub(crate) fn all(&self, measure: Measure) -> impl Iterator<Item = &Figure> {
        self.figures.iter().filter(move |figure| figure.measure == measure)
    }

    fn lacks_a_peak(&self) -> bool {
        self.missing.iter().any(|missing| missing.measure == Measure::PeakForce)
    }

    fn compare_hands(&mut self) {
        let measure = Measure::LeftRightRatio;
        match [Hand::Left, Hand::Right].map(|hand| self.get(Measure::PeakForce, Some(hand))) {
            [Some(_), Some(right)] if right.value <= 0.0 => {}
            [Some(left), Some(right)] => {
                let ratio = Figure::new(measure, None, 100.0 * left.value / right.value, FigureUnit::Percent);
                self.figures.push(
                    ratio.with_cautions([left, right].into_iter().flat_map(|peak| peak.cautions.clone())),
                );
            }
            [Some(_), None] | [None, Some(_)] if self.lacks_a_peak() => {
                self.missing.push(Missing {
                    measure,
                    hand: None,
                    direction: None,
                    reason: WhyMissing::OneHandOnly,
                });
            }
            _ => {}
        }
    }

    fn compare_with_norm(&mut self, record: &SessionRecord) {
        let missing = |hand, reason| Missing { measure: Measure::Percentile, hand, direction: None, reason };
        let had_grips = record
            .trials
            .iter()
            .any(|recorded| recorded.trial.task.strength_measure() == Some(Measure::PeakForce));
        let mut peaks: Vec<Figure> = self.all(Measure::PeakForce).cloned().collect();
        peaks.sort_by(|a, b| b.value.total_cmp(&a.value));
        for peak in peaks {
            match GripPercentile::of(&peak, record) {
                Some(percentile) => {
                    self.figures.push(percentile.figure());
                    self.percentiles.push(percentile);
                }
                None if peak.is_grip_strength() => self.missing.push(missing(peak.hand, WhyMissing::NoNorm)),
                None if had_grips && !peak.is_maximal_grip => {
                    self.missing.push(missing(peak.hand, WhyMissing::NoBriefGrip));
                }
                None => {}
            }
        }
    }

    fn short_flags(&self, record: &SessionRecord) -> Vec<Caution> {
        let findings = tests(record).flat_map(|(_, result)| &result.quality);
        let withheld = findings.filter(|finding| finding.effect == Effect::Withheld).map(Caution::of);
        let of_figures = self.figures.iter().flat_map(|figure| figure.cautions.clone());
        let of_verdict = self.fatigue.iter().flat_map(|fatigue| fatigue.cautions.clone());
        let earlier = if self.is_from_earlier_method { Some(Caution::EarlierMethod) } else { None };
        distinct(withheld.chain(of_figures).chain(of_verdict).chain(earlier))
    }
}

pub(crate) fn is_from_earlier_method(record: &SessionRecord) -> bool {
    let mut results = record.trials.iter().filter_map(|recorded| recorded.result.as_ref());
    results.any(|result| result.method_version < METHOD_VERSION)
}

/// The counted trials other than signal checks.
pub(crate) fn tests(record: &SessionRecord) -> impl Iterator<Item = CountedTrial<'_>> {
    counted(record).filter(|(trial, _)| trial.task.requirements().pattern != Pattern::Check)
}

fn verdict(record: &SessionRecord) -> Option<SessionVerdict> {
    let lead @ (trial, result) = lead_hold(counted(record))?;
    let holds = || counted(record).filter(|(trial, _)| trial.task.requirements().tests_fatigue());
    let count = |verdict| holds().filter(|(_, result)| result.fatigue.verdict == verdict).count();
    Some(SessionVerdict {
        verdict: result.fatigue.verdict,
        reason: result.fatigue.reason.clone(),
        cautions: trials::verdict_cautions(record, lead),
        hand: trial.hand,
        title: trial.title.clone(),
        noun: if trial.task.requirements().pattern == Pattern::Series { "sets" } else { "holds" },
        holds: holds().count(),
        fatigued: count(Verdict::Fatigued),
        inconclusive: count(Verdict::Inconclusive),
        typical_s: trial
            .task
            .requirements()
            .target_share()
            .filter(|_| !record.reuse.is_maximum_in_doubt)
            .map(typical_hold_s),
    })
}

#[cfg(test)]
mod tests;
