//! One measure followed over time, in both hands: a value for each day and hand.

use chrono::NaiveDate;

use super::{Caution, Figure, FigureUnit, SummarisedSession, WhyMissing};
use crate::analysis::Direction;
use crate::measure::{ManualTest, Measure};
use crate::plain_text::distinct;
use crate::protocol::Protocol;
use crate::session::Fitting;
use crate::session::{Instrument, SessionRecord, TestKey};
use crate::signal::Hand;
use crate::store::Side;

/// The measures that are followed besides those that can be typed in, which are shown before them.
const COMPUTED: [Measure; 14] = [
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

/// In the order in which reports show them.
pub(crate) fn followed_measures() -> impl Iterator<Item = Measure> {
    ManualTest::all().map(|test| test.measure).chain(COMPUTED)
}

/// Orders measures as reports do. A clinic's own come after the other typed ones.
pub(crate) fn place_of(measure: Measure) -> impl Ord + use<> {
    let position = followed_measures().position(|listed| listed == measure);
    (measure.manual_entry().is_none(), position.is_none(), position, measure.key())
}

pub(crate) fn is_followed(measure: Measure) -> bool {
    measure.manual_entry().is_some() || COMPUTED.contains(&measure)
}

/// A figure with the session that gave it. Every report compares figures as these, so they all judge alike.
#[derive(Clone, Debug)]
pub(crate) struct TrendPoint<'a> {
    pub day: NaiveDate,
    pub record: &'a SessionRecord,
    pub figure: Figure,
    /// `None` for strength, which is the same whichever test gave it.
    pub(super) test: Option<TestKey>,
}

impl<'a> TrendPoint<'a> {
    pub(crate) fn of(record: &'a SessionRecord, figure: &Figure) -> Self {
        let is_strength =
            figure.is_maximal_grip || figure.measure.is_scored() || figure.measure == Measure::PeakTorque;
        let test = if is_strength { None } else { Some(record.test()) };
        Self { day: record.session.day(), record, figure: figure.clone(), test }
    }

    /// Whether it is a bound from a test that never meant to find it, such as a time to half force from a short hold.
    fn is_incidental(&self) -> bool {
        !self.figure.is_exact()
            && !self.record.setup.protocol.as_ref().is_some_and(Protocol::ends_at_half_force)
    }

    /// The title of the test of fatigue that a strength came from, where it has no test of its own.
    pub(crate) fn borrowed_from(&self) -> Option<&'a str> {
        let tests_fatigue =
            self.record.trials.iter().any(|recorded| recorded.trial.task.requirements().tests_fatigue());
        if self.test.is_none() && tests_fatigue { Some(&self.record.session.title) } else { None }
    }

    /// `None` if it does not bear on the measure.
    fn handle_setting(&self) -> Option<String> {
        let has_handle = self.figure.direction.is_none()
            && self.figure.measure.manual_entry().is_none_or(|typed| typed.has_handle);
        if has_handle { Some(self.record.setup.fitting.handle_or_the_usual()) } else { None }
    }

    fn has_another_handle_than(&self, other: &Self) -> bool {
        self.handle_setting().zip(other.handle_setting()).is_some_and(|(one, two)| one != two)
    }

    /// What sets the two apart, besides the hand or the day.
    pub(crate) fn mismatches(&self, other: &Self) -> Vec<Caution> {
        let mut cautions = Vec::new();
        if self.record.instrument() != other.record.instrument() {
            cautions.push(Caution::OtherInstrument);
        }
        if self.has_another_handle_than(other) {
            cautions.push(Caution::OtherHandle);
        }
        if !self.record.setup.has_the_condition(&other.record.setup.condition) {
            cautions.push(Caution::OtherCondition);
        }
        cautions
    }

    pub(super) fn joint_cautions(&self, other: &Self) -> Vec<Caution> {
        let mut cautions =
            [self.figure.cautions.clone(), other.figure.cautions.clone(), self.mismatches(other)].concat();
        if self.borrowed_from().or(other.borrowed_from()).is_some()
            && self.record.test() != other.record.test()
        {
            cautions.push(Caution::OtherTest);
        }
        distinct(cautions)
    }

    /// False if either is only a bound, or is not calibrated, or if their holds differ in length.
    pub(super) fn is_comparable_with(&self, other: &Self) -> bool {
        let is_a_number = |point: &Self| point.figure.is_exact() && !point.figure.unit.is_uncalibrated();
        is_a_number(self) && is_a_number(other) && self.figure.has_same_duration_as(&other.figure)
    }

    /// As a percentage of the other hand's. `None` where that means nothing: for an index, or with both hands affected.
    pub(crate) fn ratio_to(&self, other: &Self) -> Option<Ratio> {
        let is_an_amount = !matches!(
            self.figure.unit,
            FigureUnit::Percent
                | FigureUnit::PercentPerSecond
                | FigureUnit::Ratio
                | FigureUnit::Points { .. }
        );
        let are_exact = self.figure.is_exact() && other.figure.is_exact();
        let share_a_scale =
            !self.figure.unit.is_uncalibrated() || self.record.instrument() == other.record.instrument();
        if !is_an_amount
            || !are_exact
            || !share_a_scale
            || self.record.patient_details.affected == Some(Side::Both)
            || self.figure.value < 0.0
            || other.figure.value <= 0.0
        {
            return None;
        }
        Some(Ratio {
            pct: 100.0 * self.figure.value / other.figure.value,
            cautions: self.joint_cautions(other),
        })
    }
}

pub(crate) struct Ratio {
    pub pct: f64,
    pub cautions: Vec<Caution>,
}

#[derive(Clone, Debug)]
pub(crate) struct MeasureTrend<'a> {
    pub measure: Measure,
    pub unit: FigureUnit,
    /// Its muscle and its direction, where it has them.
    pub qualifiers: Vec<String>,
    /// `None` for strength.
    pub test: Option<TestKey>,
    /// Empty for tests under no particular one.
    pub condition: String,
    /// Only where a hand was tested at several settings on one day. Each then has a trend of its own.
    pub handle: Option<String>,
    /// Oldest first.
    pub points: Vec<TrendPoint<'a>>,
    /// What another instrument measured on a day that has a point.
    pub passed_over: Vec<TrendPoint<'a>>,
    /// The days on which a hand could not do the test at all, oldest first.
    pub unable: Vec<(NaiveDate, Option<Hand>)>,
}

impl<'a> MeasureTrend<'a> {
    fn starting_with(point: TrendPoint<'a>) -> Self {
        let Figure { measure, unit, .. } = point.figure;
        Self {
            measure,
            unit,
            qualifiers: point.figure.qualifiers(),
            test: point.test.clone(),
            condition: point.record.setup.condition.clone(),
            handle: None,
            points: vec![point],
            passed_over: Vec::new(),
            unable: Vec::new(),
        }
    }

    fn follows(&self, TrendPoint { figure, test, record, .. }: &TrendPoint<'_>) -> bool {
        self.measure == figure.measure
            && self.unit == figure.unit
            && self.qualifiers == figure.qualifiers()
            && self.test == *test
            && record.setup.has_the_condition(&self.condition)
    }

    pub(crate) fn is_grip_strength(&self) -> bool {
        self.measure == Measure::PeakForce && self.test.is_none()
    }

    /// It names its test only if one of `others` could be mistaken for it.
    pub(crate) fn name_among(&self, others: &[Self]) -> String {
        let measure = if self.is_grip_strength() {
            ManualTest::of(self.measure).map_or("", ManualTest::title)
        } else {
            self.measure.short_name()
        };
        let mut parts = [vec![measure.to_owned()], self.qualifiers.clone()].concat();
        let is_alike = |other: &Self| {
            other.measure == self.measure && other.qualifiers == self.qualifiers && other.test != self.test
        };
        if self.test.is_some() && others.iter().any(is_alike) {
            parts.extend(self.points.last().map(|latest| latest.record.session.title.clone()));
        }
        parts.extend(self.tags());
        parts.join(", ")
    }

    /// Its handle setting and its condition, where they set it apart.
    pub(crate) fn tags(&self) -> Vec<String> {
        let mut tags: Vec<String> = self.handle.iter().map(|handle| format!("handle {handle}")).collect();
        if !self.condition.is_empty() {
            tags.push(self.condition.clone());
        }
        tags
    }

    pub(crate) fn of_hand(&self, hand: Option<Hand>) -> impl DoubleEndedIterator<Item = &TrendPoint<'a>> {
        self.points.iter().filter(move |point| point.figure.hand == hand)
    }

    pub(crate) fn on(&self, day: NaiveDate, hand: Option<Hand>) -> Option<&TrendPoint<'a>> {
        self.of_hand(hand).find(|point| point.day == day)
    }

    pub(crate) fn days_unable(&self, hand: Option<Hand>) -> impl DoubleEndedIterator<Item = NaiveDate> {
        self.unable.iter().filter(move |(_, its_hand)| *its_hand == hand).map(|&(day, _)| day)
    }

    /// A day on which the hand has a value too was not one of them.
    fn note_inabilities(&mut self, history: &[SummarisedSession<'_>]) {
        for SummarisedSession { record, summary } in history {
            let day = record.session.day();
            for missing in summary.missing.iter().filter(|missing| missing.reason == WhyMissing::Unable) {
                let is_of_it = missing.measure == self.measure
                    && self.test.is_none()
                    && record.setup.has_the_condition(&self.condition);
                if is_of_it && record.exclusion().is_none() && self.on(day, missing.hand).is_none() {
                    self.unable.push((day, missing.hand));
                }
            }
        }
        self.unable.sort_by_key(|&(day, _)| day);
    }

    /// The last before that day that was made like that day's, or failing that the last of all.
    pub(crate) fn last_before(&self, day: NaiveDate, hand: Option<Hand>) -> Option<&TrendPoint<'a>> {
        let earlier = || self.of_hand(hand).filter(|point| point.day < day);
        let alike = self.on(day, hand).and_then(|now| {
            earlier().rfind(|then| {
                now.mismatches(then).is_empty() && now.figure.has_same_duration_as(&then.figure)
            })
        });
        alike.or_else(|| earlier().next_back())
    }

    /// False for an EMG figure whose hold was longer or shorter than the same hand's latest.
    pub(crate) fn has_the_latest_duration(&self, point: &TrendPoint<'_>) -> bool {
        self.of_hand(point.figure.hand)
            .next_back()
            .is_none_or(|latest| latest.figure.has_same_duration_as(&point.figure))
    }

    /// EMG figures that stand side by side invite a comparison, which only holds of equal length allow.
    fn mark_unequal_holds(&mut self) {
        let Some(latest) = self.points.last().map(|point| point.figure.clone()) else { return };
        for point in self.points.iter_mut().filter(|point| !point.figure.has_same_duration_as(&latest)) {
            point.figure.cautions.push(Caution::UnequalHolds);
        }
    }

    fn split_by_handle(self) -> Vec<Self> {
        let has_several = |same_day: &[TrendPoint<'_>]| {
            same_day.iter().any(|one| {
                same_day
                    .iter()
                    .any(|other| one.figure.hand == other.figure.hand && one.has_another_handle_than(other))
            })
        };
        if !self.points.chunk_by(|one, other| one.day == other.day).any(has_several) {
            return vec![self];
        }
        let at = |handle: Option<String>| {
            let points =
                self.points.iter().filter(|point| point.handle_setting() == handle).cloned().collect();
            Self { handle, points, ..self.clone() }
        };
        distinct(self.points.iter().map(TrendPoint::handle_setting)).into_iter().map(at).collect()
    }

    /// Within a measure, the first is the one that a report leads with.
    fn place(&self) -> impl Ord + use<> {
        let is_borrowed = self.points.last().is_some_and(|latest| latest.borrowed_from().is_some());
        let unusual_handle = self.handle.clone().filter(|handle| handle != Fitting::USUAL_HANDLE);
        (
            place_of(self.measure),
            self.test.is_some(),
            self.unit.is_uncalibrated(),
            !self.condition.is_empty(),
            is_borrowed,
            unusual_handle,
        )
    }

    /// Leaves one entry for each day and hand.
    fn settle(&mut self) {
        let all = std::mem::take(&mut self.points);
        for same_day in all.chunk_by(|one, other| one.day == other.day) {
            let usual = self.points.last().map(|point| point.record.instrument());
            for standing in points_that_count(same_day, usual.as_ref()) {
                let is_by_another = |point: &&TrendPoint<'_>| {
                    point.figure.hand == standing.figure.hand
                        && point.record.instrument() != standing.record.instrument()
                };
                let others: Vec<_> = same_day.iter().filter(is_by_another).cloned().collect();
                self.passed_over.extend(points_that_count(&others, None));
                self.points.push(standing);
            }
        }
    }
}

/// A test that was done again replaces itself. A strength's own test stands before one that it is borrowed from.
/// Then the instrument that measured both hands stands, or else the usual one; and then the best.
fn points_that_count<'a>(same_day: &[TrendPoint<'a>], usual: Option<&Instrument>) -> Vec<TrendPoint<'a>> {
    let was_repeated = |point: &TrendPoint<'_>| {
        same_day
            .iter()
            .any(|later| later.figure.hand == point.figure.hand && later.record.repeats(point.record))
    };
    let preference = |point: &TrendPoint<'_>| {
        let instrument = point.record.instrument();
        let has_other_hand = |other: &TrendPoint<'_>| {
            other.record.instrument() == instrument && other.figure.hand != point.figure.hand
        };
        (
            point.borrowed_from().is_none(),
            same_day.iter().any(has_other_hand),
            Some(&instrument) == usual,
            instrument == Instrument::Dial,
        )
    };
    let best_of = |hand: Option<Hand>| {
        let of_the_hand = same_day.iter().filter(|point| point.figure.hand == hand && !was_repeated(point));
        of_the_hand
            .max_by(|a, b| preference(a).cmp(&preference(b)).then(a.figure.value.total_cmp(&b.figure.value)))
    };
    super::HANDS.into_iter().filter_map(best_of).cloned().collect()
}

/// A line for every muscle in every direction would be too many, so only the agonists are followed.
fn has_a_trend(figure: &Figure) -> bool {
    is_followed(figure.measure)
        && figure.muscle.as_deref().is_none_or(|name| Direction::made_by(name) == figure.direction)
}

pub(crate) fn trends<'a>(history: &[SummarisedSession<'a>]) -> Vec<MeasureTrend<'a>> {
    let mut trends: Vec<MeasureTrend> = Vec::new();
    for SummarisedSession { record, summary } in history {
        for figure in summary.shown().filter(|figure| has_a_trend(figure)) {
            let point = TrendPoint::of(record, figure);
            match trends.iter_mut().find(|trend| trend.follows(&point)) {
                Some(trend) => {
                    // A clinic's own measure goes by its latest wording.
                    trend.measure = point.figure.measure;
                    trend.points.push(point);
                }
                None => trends.push(MeasureTrend::starting_with(point)),
            }
        }
    }
    trends.retain(|trend| !trend.points.iter().all(TrendPoint::is_incidental));
    for trend in &mut trends {
        trend.points.sort_by_key(|point| point.day);
    }
    let mut trends: Vec<MeasureTrend> = trends.into_iter().flat_map(MeasureTrend::split_by_handle).collect();
    for trend in &mut trends {
        trend.settle();
        trend.mark_unequal_holds();
        trend.note_inabilities(history);
    }
    trends.sort_by_cached_key(MeasureTrend::place);
    trends
}
