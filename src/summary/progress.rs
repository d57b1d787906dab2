//! One hand's course in one measure, from its first value to its latest.

use chrono::NaiveDate;

use super::change::{Change, Thresholds};
use super::trend::{MOST_DAYS_APART, MeasureTrend, Ratio, TrendPoint};
use super::visit::Sides;

pub(crate) struct HandProgress<'a> {
    pub trend: &'a MeasureTrend<'a>,
    /// `None` if it was measured only once.
    pub first: Option<&'a TrendPoint<'a>>,
    pub latest: &'a TrendPoint<'a>,
    pub change: Option<Change>,
    /// The other hand's test that is nearest in time to the latest. Only the first hand has it.
    pub other_hand: Option<&'a TrendPoint<'a>>,
    /// The first day on which the hand could not do the test, if that was before its only value.
    pub unable_at_first: Option<NaiveDate>,
    /// The last such day, if that was after its latest value.
    pub unable_at_last: Option<NaiveDate>,
}

impl<'a> HandProgress<'a> {
    pub(crate) fn of_all(trends: &'a [MeasureTrend<'a>], sides: Sides, thresholds: &Thresholds) -> Vec<Self> {
        let mut hands = Vec::new();
        for trend in trends {
            for hand in sides.in_order() {
                let Some(latest) = trend.of_hand(hand).next_back() else { continue };
                let first = trend.of_hand(hand).find(|point| point.day < latest.day);
                let days_apart = |other: &&TrendPoint| (other.day - latest.day).num_days().abs();
                let nearest = trend.of_hand(Some(sides.second())).min_by_key(days_apart);
                hands.push(Self {
                    trend,
                    first,
                    latest,
                    unable_at_first: trend.days_unable(hand).find(|&day| first.is_none() && day < latest.day),
                    unable_at_last: trend.days_unable(hand).rfind(|&day| day > latest.day),
                    change: first.and_then(|first| thresholds.judge(first, latest)),
                    other_hand: nearest
                        .filter(|other| hand == Some(sides.first()) && days_apart(other) <= MOST_DAYS_APART),
                });
            }
        }
        hands
    }

    /// With the day of the other hand's test.
    pub(crate) fn ratio(&self) -> Option<(Ratio, NaiveDate)> {
        let other = self.other_hand.filter(|_| self.unable_at_last.is_none())?;
        Some((self.latest.ratio_to(other)?, other.day))
    }
}
