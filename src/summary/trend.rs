//! One measure followed over time, in both hands: a value for each day and hand.

use chrono::NaiveDate;

use super::error::least_real_change;
use super::{Caution, Figure, FigureUnit, Measure, SummarisedSession};
use crate::analysis::{Direction, Grasp};
use crate::plain_text::distinct;
use crate::protocol::{Hand, Protocol};
use crate::session::SessionRecord;
use crate::signal::ForceUnit;
use crate::store::{Session, SessionOrigin};

/// The measures that are followed, in the order in which they are shown.
pub(crate) const FOLLOWED: [Measure; 19] = [
    Measure::PeakForce,
    Measure::PainFreeGrip,
    Measure::KeyPinch,
    Measure::TipPinch,
    Measure::ThreeJawPinch,
    Measure::PeakTorque,
    Measure::ForceLost,
    Measure::EmgSlowing,
    Measure::TimeToFatigue,
    Measure::EmgFatigueIndex,
    Measure::FatigueResistance,
    Measure::StaticFatigueIndex,
    Measure::DynamicFatigueIndex,
    Measure::RecoveryRatio,
    Measure::OnsetDelay,
    Measure::CoContraction,
    Measure::Activation,
    Measure::AgonistRatio,
    Measure::MdfSlope,
];

/// An older test of the other hand says too little of today for a ratio.
pub(crate) const MOST_DAYS_APART: i64 = 90;

/// What measured it. Two dynamometers can differ by a third in the same hand.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Instrument {
    Dial,
    Rig(String),
    Simulator,
}

impl Instrument {
    fn of(session: &Session) -> Self {
        match session.origin {
            SessionOrigin::Typed => Self::Dial,
            SessionOrigin::Simulated => Self::Simulator,
            _ => Self::Rig(session.rig.clone()),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct TrendPoint {
    pub day: NaiveDate,
    pub session: Session,
    pub instrument: Instrument,
    pub handle: String,
    pub figure: Figure,
    /// It is a bound from a test that never meant to find it, such as a time to half force from a short hold.
    is_incidental: bool,
}

/// A Jamar's positions are written both ways.
fn in_digits(handle: &str) -> String {
    let handle = handle.trim().to_uppercase();
    match ["I", "II", "III", "IV", "V"].iter().position(|&numeral| numeral == handle) {
        Some(position) => (position + 1).to_string(),
        None => handle,
    }
}

impl TrendPoint {
    pub(crate) fn of(record: &SessionRecord, figure: &Figure) -> Self {
        let runs_to_half = record.setup.protocol.as_ref().is_some_and(Protocol::runs_to_half);
        let has_no_handle =
            figure.direction.is_some() || figure.measure.grasp().is_some_and(Grasp::is_a_pinch);
        Self {
            day: record.session.day(),
            session: record.session.clone(),
            instrument: Instrument::of(&record.session),
            handle: if has_no_handle { String::new() } else { in_digits(&record.setup.fitting.handle) },
            figure: figure.clone(),
            is_incidental: !figure.is_exact() && !runs_to_half,
        }
    }

    /// What sets the two apart, besides the hand or the day.
    fn mismatches(&self, other: &Self) -> Vec<Caution> {
        let mut cautions = Vec::new();
        if self.instrument != other.instrument {
            cautions.push(Caution::OtherInstrument);
        }
        if !self.handle.is_empty() && !other.handle.is_empty() && self.handle != other.handle {
            cautions.push(Caution::OtherHandle);
        }
        cautions
    }

    fn joint_cautions(&self, other: &Self) -> Vec<Caution> {
        distinct(
            [self.figure.cautions.clone(), other.figure.cautions.clone(), self.mismatches(other)].concat(),
        )
    }

    /// As a percentage of the other hand's. `None` for a measure such as an index, whose ratio means nothing.
    pub(crate) fn ratio_to(&self, other: &Self) -> Option<Ratio> {
        let is_an_amount = !matches!(
            self.figure.unit,
            FigureUnit::Percent | FigureUnit::PercentPerSecond | FigureUnit::Ratio
        );
        let are_exact = self.figure.is_exact() && other.figure.is_exact();
        let share_a_scale = !self.figure.unit.is_uncalibrated() || self.instrument == other.instrument;
        if !is_an_amount || !are_exact || !share_a_scale || other.figure.value <= 0.0 {
            return None;
        }
        Some(Ratio {
            pct: 100.0 * self.figure.value / other.figure.value,
            cautions: self.joint_cautions(other),
        })
    }

    /// `None` if either is only a bound, or is not calibrated, or if their holds differ in length.
    pub(crate) fn change_since(&self, earlier: &Self, grip_threshold_n: f64) -> Option<Change> {
        if !self.figure.is_exact() || !earlier.figure.is_exact() || self.figure.unit.is_uncalibrated() {
            return None;
        }
        if !self.figure.is_as_long_as(&earlier.figure) {
            return None;
        }
        let mut least_real = least_real_change(&earlier.figure, &self.figure, grip_threshold_n);
        if !self.mismatches(earlier).is_empty() {
            least_real = None;
        }
        Some(Change {
            then: earlier.figure.clone(),
            now: self.figure.clone(),
            least_real,
            cautions: self.joint_cautions(earlier),
        })
    }
}

pub(crate) struct Ratio {
    pub pct: f64,
    pub cautions: Vec<Caution>,
}

pub(crate) struct Change {
    pub then: Figure,
    pub now: Figure,
    /// The measurement error, where it is known.
    pub least_real: Option<f64>,
    pub cautions: Vec<Caution>,
}

impl Change {
    pub(crate) fn is_real(&self) -> Option<bool> {
        // A change of exactly the threshold must not fall short of it by a rounding in the units.
        const ROUNDING: f64 = 1e-9;
        let size = (self.now.value - self.then.value).abs();
        Some(size > 0.0 && size + ROUNDING >= self.least_real?)
    }

    pub(crate) fn digits(&self, shown: ForceUnit) -> String {
        self.now.digits_of_change(&self.then, shown)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct MeasureTrend {
    pub measure: Measure,
    pub unit: FigureUnit,
    /// Its muscle and its direction, where it has them.
    pub qualifiers: Vec<String>,
    /// The title of the test. Strength has none, since it is the same whichever test gave it.
    pub test: Option<String>,
    /// Oldest first.
    pub points: Vec<TrendPoint>,
}

impl MeasureTrend {
    fn empty_for(figure: &Figure, session: &Session) -> Self {
        let is_strength = figure.is_maximal_grip
            || figure.measure.is_of_another_grasp()
            || figure.measure == Measure::PeakTorque;
        Self {
            measure: figure.measure,
            unit: figure.unit,
            qualifiers: figure.qualifiers(),
            test: if is_strength { None } else { Some(session.title.clone()) },
            points: Vec::new(),
        }
    }

    fn follows_the_same(&self, other: &Self) -> bool {
        self.measure == other.measure
            && self.unit == other.unit
            && self.qualifiers == other.qualifiers
            && self.test == other.test
    }

    pub(crate) fn is_grip_strength(&self) -> bool {
        self.measure == Measure::PeakForce && self.test.is_none()
    }

    /// It names its test only if one of `others` could be mistaken for it.
    pub(crate) fn name_among(&self, others: &[Self]) -> String {
        let measure = if self.is_grip_strength() { Grasp::Grip.title() } else { self.measure.short_name() };
        let mut parts = [vec![measure.to_owned()], self.qualifiers.clone()].concat();
        let is_alike = |other: &Self| {
            other.measure == self.measure && other.qualifiers == self.qualifiers && other.test != self.test
        };
        if others.iter().any(is_alike) {
            parts.extend(self.test.clone());
        }
        parts.join(", ")
    }

    pub(crate) fn of_hand(&self, hand: Option<Hand>) -> impl DoubleEndedIterator<Item = &TrendPoint> {
        self.points.iter().filter(move |point| point.figure.hand == hand)
    }

    pub(crate) fn on(&self, day: NaiveDate, hand: Option<Hand>) -> Option<&TrendPoint> {
        self.of_hand(hand).find(|point| point.day == day)
    }

    pub(crate) fn last_before(&self, day: NaiveDate, hand: Option<Hand>) -> Option<&TrendPoint> {
        self.of_hand(hand).rfind(|point| point.day < day)
    }

    /// False for an EMG figure whose hold was longer or shorter than the same hand's latest.
    pub(crate) fn is_as_long_as_the_latest(&self, point: &TrendPoint) -> bool {
        self.of_hand(point.figure.hand)
            .next_back()
            .is_none_or(|latest| latest.figure.is_as_long_as(&point.figure))
    }

    /// EMG figures that stand side by side invite a comparison, which only holds of equal length allow.
    fn mark_unequal_holds(&mut self) {
        let Some(latest) = self.points.last().map(|point| point.figure.clone()) else { return };
        for point in self.points.iter_mut().filter(|point| !point.figure.is_as_long_as(&latest)) {
            point.figure.cautions.push(Caution::UnequalHolds);
        }
    }

    /// Leaves one entry for each day and hand.
    fn settle(&mut self) {
        let all = std::mem::take(&mut self.points);
        for same_day in all.chunk_by(|one, other| one.day == other.day) {
            let usual = self.points.last().map(|point| point.instrument.clone());
            self.points.extend(points_that_count(same_day, usual.as_ref()));
        }
    }
}

/// A test that was done again replaces itself. Of different tests, the best stands. Of different instruments,
/// the one that measured both hands stands, or else the usual one.
fn points_that_count(same_day: &[TrendPoint], usual: Option<&Instrument>) -> Vec<TrendPoint> {
    let was_done_again = |point: &TrendPoint| {
        same_day.iter().any(|later| {
            later.session.id > point.session.id
                && later.session.title == point.session.title
                && later.instrument == point.instrument
                && later.figure.hand == point.figure.hand
        })
    };
    let preference = |point: &TrendPoint| {
        let has_other_hand = |other: &TrendPoint| {
            other.instrument == point.instrument && other.figure.hand != point.figure.hand
        };
        (
            same_day.iter().any(has_other_hand),
            Some(&point.instrument) == usual,
            point.instrument == Instrument::Dial,
        )
    };
    let best_of = |hand: Option<Hand>| {
        let of_the_hand = same_day.iter().filter(|point| point.figure.hand == hand && !was_done_again(point));
        of_the_hand
            .max_by(|a, b| preference(a).cmp(&preference(b)).then(a.figure.value.total_cmp(&b.figure.value)))
    };
    super::HANDS.into_iter().filter_map(best_of).cloned().collect()
}

/// A line for every muscle in every direction would be too many, so only the agonists are followed.
fn is_followed(figure: &Figure) -> bool {
    FOLLOWED.contains(&figure.measure)
        && figure.muscle.as_deref().is_none_or(|name| Direction::made_by(name) == figure.direction)
}

pub(crate) fn trends(history: &[SummarisedSession<'_>]) -> Vec<MeasureTrend> {
    let mut trends: Vec<MeasureTrend> = Vec::new();
    for SummarisedSession { record, summary } in history {
        for figure in summary.shown().filter(|figure| is_followed(figure)) {
            let point = TrendPoint::of(record, figure);
            let new = MeasureTrend::empty_for(figure, &record.session);
            match trends.iter_mut().find(|trend| trend.follows_the_same(&new)) {
                Some(trend) => trend.points.push(point),
                None => trends.push(MeasureTrend { points: vec![point], ..new }),
            }
        }
    }
    trends.retain(|trend| !trend.points.iter().all(|point| point.is_incidental));
    for trend in &mut trends {
        trend.points.sort_by_key(|point| point.day);
        trend.settle();
        trend.mark_unequal_holds();
    }
    trends.sort_by_key(|trend| {
        let position = FOLLOWED.iter().position(|&measure| measure == trend.measure);
        (position, trend.test.is_some(), trend.unit.is_uncalibrated())
    });
    trends
}
