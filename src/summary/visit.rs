//! A visit's sessions together, with the affected hand beside the other.

use chrono::NaiveDate;

use super::change::{Change, Thresholds};
use super::trend::{self, MeasureTrend, Ratio, TrendPoint};
use super::{GripPercentile, Missing, SummarisedSession, Summary};
use crate::plain_text::distinct;
use crate::session::SessionRecord;
use crate::signal::Hand;
use crate::store::{PatientDetails, Side};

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
    pub patient: &'a PatientDetails,
    pub sides: Sides,
    /// In the order in which they were done, the excluded ones too.
    pub sessions: Vec<SummarisedSession<'a>>,
    /// Those measured on this day, with their entries up to it.
    pub trends: Vec<MeasureTrend<'a>>,
    pub thresholds: &'a Thresholds,
}

/// The last day with a session that counts, or else with any.
pub(crate) fn latest_day(history: &[SessionRecord]) -> Option<NaiveDate> {
    let is_a_test = |record: &&SessionRecord| {
        let summary = Summary::of(record);
        let has_movements = super::counted(record).any(|(_, result)| result.movement.is_some());
        let has_outcome =
            !summary.figures.is_empty() || !summary.missing.is_empty() || summary.fatigue.is_some();
        record.exclusion().is_none() && (has_outcome || has_movements)
    };
    let latest = history.iter().rfind(is_a_test).or(history.last())?;
    Some(latest.session.day())
}

impl<'a> VisitSummary<'a> {
    /// `None` if nothing was done on that day. `history` is oldest first.
    pub(crate) fn on(
        day: NaiveDate,
        history: &'a [SessionRecord],
        thresholds: &'a Thresholds,
    ) -> Option<Self> {
        let first = history.iter().find(|record| record.session.day() == day)?;
        let patient = &first.patient_details;
        let mut sessions: Vec<SummarisedSession<'a>> =
            history.iter().filter(|record| record.session.day() <= day).map(SummarisedSession::of).collect();
        let mut trends = trend::trends(&sessions);
        trends.retain(|trend| trend.points.last().is_some_and(|point| point.day == day));
        sessions.retain(|summarised| summarised.record.session.visit == first.session.visit);
        Some(Self { day, patient, sides: Sides::of(patient), sessions, trends, thresholds })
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

    /// Both hands, even if one was not tested; and `None` if a figure names no hand.
    pub(crate) fn hands(&self) -> Vec<Option<Hand>> {
        let has = |hand| self.trends.iter().any(|trend| trend.on(self.day, hand).is_some());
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
        self.sessions.iter().any(|summarised| summarised.record.session.simulated)
            || points.any(|point| point.record.session.simulated)
    }

    pub(crate) fn highest_pain(&self) -> Option<f64> {
        self.counted().filter_map(|summarised| summarised.summary.highest_pain).reduce(f64::max)
    }

    pub(crate) fn safety_exceptions(&self) -> Vec<String> {
        distinct(self.counted().flat_map(|summarised| summarised.record.setup.safety_exceptions.clone()))
    }
}
