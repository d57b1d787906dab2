//! A visit's sessions together, with the affected hand beside the other.

use chrono::NaiveDate;

use super::change::{Change, Thresholds};
use super::goals::GoalProgress;
use super::trend::{self, MeasureTrend, Ratio, TrendPoint};
use super::{GripPercentile, Inability, Missing, PatientRecord, SummarisedSession};
use crate::plain_text::distinct;
use crate::session::SessionRecord;
use crate::signal::Hand;
use crate::store::{Episode, PatientDetails, Side, VisitNote};

/// Which hand is set against which: the affected against the other, or else the left against the right.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sides {
    affected: Option<Side>,
}

impl Sides {
    pub(crate) fn of(patient: &PatientDetails) -> Self {
        Self { affected: patient.affected }
    }

    pub(crate) fn has_an_unaffected_hand(self) -> bool {
        self.affected.and_then(Side::hand).is_some()
    }

    /// With both hands affected, neither is a yardstick for the other.
    pub(crate) fn have_a_ratio(self) -> bool {
        self.affected != Some(Side::Both)
    }

    pub(crate) fn first(self) -> Hand {
        self.affected.and_then(Side::hand).unwrap_or(Hand::Left)
    }

    pub(crate) fn second(self) -> Hand {
        self.first().other()
    }

    /// `None` is for recordings that name no hand.
    pub(crate) fn in_order(self) -> [Option<Hand>; 3] {
        [Some(self.first()), Some(self.second()), None]
    }

    pub(crate) fn is_affected(self, hand: Hand) -> bool {
        self.affected.is_some_and(|side| side.hand().is_none_or(|affected| affected == hand))
    }
}

pub(crate) struct VisitSummary<'a> {
    pub day: NaiveDate,
    /// With the side that was affected then.
    pub patient: PatientDetails,
    pub episode: Episode,
    pub note: Option<&'a VisitNote>,
    /// Only the episode's last visit has one, since an earlier one's has been written over.
    pub next_review: Option<NaiveDate>,
    /// As they stood on this day.
    pub goals: Vec<GoalProgress<'a>>,
    pub sides: Sides,
    /// In the order in which they were done, the excluded ones too.
    pub sessions: Vec<SummarisedSession<'a>>,
    /// Those measured on this day, with their entries up to it.
    pub trends: Vec<MeasureTrend<'a>>,
    pub thresholds: &'a Thresholds,
}

impl<'a> VisitSummary<'a> {
    /// `None` if nothing was done or written on that day.
    pub(crate) fn on(day: NaiveDate, record: &'a PatientRecord, thresholds: &'a Thresholds) -> Option<Self> {
        let note = record.note_on(day);
        if note.is_none() && !record.history.iter().any(|session| session.session.day() == day) {
            return None;
        }
        let episode = record.episode_on(day);
        let patient = record.details_in(&episode);
        let so_far = record.history.iter().filter(|session| session.session.day() <= day);
        let mut sessions: Vec<SummarisedSession<'a>> = so_far.map(SummarisedSession::of).collect();
        let mut trends = trend::trends(&sessions);
        let inabilities = Inability::among(sessions.iter().map(|summarised| summarised.record));
        let goals = GoalProgress::of_episode(&episode, &record.goals, &trends, &inabilities);
        trends.retain(|trend| trend.points.last().is_some_and(|point| point.day == day));
        sessions.retain(|summarised| summarised.record.session.day() == day);
        let is_the_last = record.history.iter().all(|session| session.session.day() <= day);
        let next_review =
            episode.review.filter(|&review| is_the_last && review > day && episode.discharged.is_none());
        Some(Self {
            next_review,
            day,
            sides: Sides::of(&patient),
            patient,
            episode,
            note,
            goals,
            sessions,
            trends,
            thresholds,
        })
    }

    /// The sessions that are not excluded.
    pub(crate) fn counted(&self) -> impl DoubleEndedIterator<Item = &SummarisedSession<'a>> {
        self.sessions.iter().filter(|summarised| summarised.record.exclusion().is_none())
    }

    /// The last session of the visit that did the same test again on the same hand.
    pub(crate) fn replacement(&self, summarised: &SummarisedSession<'_>) -> Option<&'a SessionRecord> {
        self.sessions.iter().map(|later| later.record).rfind(|later| later.replaces(summarised.record))
    }

    pub(crate) fn was_repeated(&self, summarised: &SummarisedSession<'_>) -> bool {
        self.replacement(summarised).is_some()
    }

    pub(crate) fn headline_trends(&self) -> impl Iterator<Item = &MeasureTrend<'a>> {
        self.trends.iter().filter(|trend| !trend.measure.is_technical())
    }

    /// Both hands, even if one was not tested; and `None` if a figure that should name a hand does not.
    pub(crate) fn hands(&self) -> Vec<Option<Hand>> {
        let has = |hand| {
            self.trends.iter().any(|trend| trend.measure.has_hand() && trend.on(self.day, hand).is_some())
        };
        let has_a_hand = has(Some(Hand::Left)) || has(Some(Hand::Right));
        self.sides
            .in_order()
            .into_iter()
            .filter(|&hand| if hand.is_some() { has_a_hand } else { has(None) })
            .collect()
    }

    /// The first hand's figure against the second's, on one day.
    pub(crate) fn ratio(&self, trend: &MeasureTrend, day: NaiveDate) -> Option<Ratio> {
        trend.on(day, Some(self.sides.first()))?.ratio_to(trend.on(day, Some(self.sides.second()))?)
    }

    /// The earlier entry that this day's is compared with.
    pub(crate) fn last_time<'t>(
        &self,
        trend: &'t MeasureTrend<'t>,
        hand: Option<Hand>,
    ) -> Option<&'t TrendPoint<'t>> {
        trend.last_before(self.day, hand)
    }

    /// Only if both hands were last measured on one day.
    pub(crate) fn ratio_last_time(&self, trend: &MeasureTrend) -> Option<Ratio> {
        let day = self.last_time(trend, Some(self.sides.first()))?.day;
        if self.last_time(trend, Some(self.sides.second()))?.day != day {
            return None;
        }
        self.ratio(trend, day)
    }

    pub(crate) fn change(&self, trend: &MeasureTrend, hand: Option<Hand>) -> Option<Change> {
        self.thresholds.judge(self.last_time(trend, hand)?, trend.on(self.day, hand)?)
    }

    pub(crate) fn grip_strength(&self) -> Option<&MeasureTrend<'a>> {
        self.grip_strengths().next()
    }

    /// The plainest that the hand has on this day.
    pub(crate) fn grip_strength_of(&self, hand: Option<Hand>) -> Option<&MeasureTrend<'a>> {
        self.grip_strengths().find(|trend| trend.on(self.day, hand).is_some())
    }

    fn grip_strengths(&self) -> impl Iterator<Item = &MeasureTrend<'a>> {
        self.trends.iter().filter(|trend| trend.is_grip_strength() && !trend.unit.is_uncalibrated())
    }

    pub(crate) fn percentiles(&self) -> Vec<GripPercentile> {
        let percentile_of_hand = |hand| {
            let point = self.grip_strength_of(hand)?.on(self.day, hand)?;
            GripPercentile::of(&point.figure, point.record)
        };
        self.sides.in_order().into_iter().filter_map(percentile_of_hand).collect()
    }

    /// The followed figures that a test should have given, with the session of each.
    pub(crate) fn missing(&self) -> Vec<(&SummarisedSession<'a>, &Missing)> {
        let mut all = Vec::new();
        for summarised in self.counted().filter(|summarised| !self.was_repeated(summarised)) {
            let followed =
                summarised.summary.missing.iter().filter(|missing| trend::is_followed(missing.measure));
            let plain = followed.filter(|missing| !missing.measure.is_technical());
            all.extend(plain.map(|missing| (summarised, missing)));
        }
        all
    }

    /// The figures that it is compared with count too.
    pub(crate) fn is_simulated(&self) -> bool {
        let mut points = self.trends.iter().flat_map(|trend| &trend.points);
        let mut for_goals = self.goals.iter().filter_map(|goal| goal.latest.as_ref());
        self.sessions.iter().any(|summarised| summarised.record.session.simulated)
            || for_goals.any(|point| point.record.session.simulated)
            || points.any(|point| point.record.session.simulated)
    }

    pub(crate) fn highest_pain(&self) -> Option<f64> {
        self.counted().filter_map(|summarised| summarised.summary.highest_pain).reduce(f64::max)
    }

    pub(crate) fn safety_exceptions(&self) -> Vec<String> {
        distinct(self.counted().flat_map(|summarised| summarised.record.setup.safety_exceptions.clone()))
    }
}
