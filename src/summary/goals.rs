//! How far each goal has come.

use chrono::NaiveDate;
use serde_json::{Value, json};

use super::change::ROUNDING;
use super::trend::{MeasureTrend, TrendPoint, place_of};
use super::{Caution, Figure, FigureUnit, Inability};
use crate::measure::Better;
use crate::signal::ForceUnit;
use crate::store::{Episode, Goal};

pub(crate) struct GoalProgress<'a> {
    pub goal: Goal,
    /// The latest value in the goal's episode, unless the patient has been unable to do the test since.
    pub latest: Option<TrendPoint<'a>>,
    pub is_unable: bool,
    /// The day since which every value has met it. A goal that has been lost again is not met.
    pub met_since: Option<NaiveDate>,
}

impl<'a> GoalProgress<'a> {
    /// The goals of one episode, in the order of reports.
    pub(crate) fn of_episode(
        episode: &Episode,
        goals: &[Goal],
        trends: &[MeasureTrend<'a>],
        inabilities: &[Inability],
    ) -> Vec<Self> {
        let mut goals: Vec<Goal> =
            goals.iter().copied().filter(|goal| goal.episode == episode.number).collect();
        goals.sort_by_key(|goal| (place_of(goal.test.measure), goal.hand.map(|hand| hand.to_string())));
        goals.into_iter().map(|goal| Self::of(goal, trends, inabilities, episode)).collect()
    }

    fn of(goal: Goal, trends: &[MeasureTrend<'a>], inabilities: &[Inability], episode: &Episode) -> Self {
        let of_its_measure = trends.iter().filter(|trend| is_for(&goal, trend));
        let mut points: Vec<&TrendPoint<'a>> = of_its_measure
            .flat_map(|trend| trend.of_hand(goal.hand))
            .filter(|point| point.record.episode.number == goal.episode)
            .collect();
        // A value in a splint, say, counts only if the hand has no other.
        if points.iter().any(|point| point.record.setup.condition.is_empty()) {
            points.retain(|point| point.record.setup.condition.is_empty());
        }
        // Of one day's, that of the plainest trend is kept, which is at the usual handle.
        points.sort_by_key(|point| point.day);
        points.dedup_by_key(|point| point.day);

        let of_the_goal =
            inabilities.iter().filter(|unable| unable.test == goal.test && unable.hand == goal.hand);
        let last_unable = of_the_goal.map(|unable| unable.day).filter(|&day| episode.spans(day)).max();
        points.retain(|point| Some(point.day) >= last_unable);

        let mut latest = points.last().copied().cloned();
        if let ([.., before, _], Some(latest)) = (&points[..], &mut latest)
            && latest.mismatches(before).contains(&Caution::OtherHandle)
        {
            latest.figure.cautions.push(Caution::OtherHandle);
        }
        let meeting = points.iter().rev().take_while(|point| shortfall(&goal, point) < ROUNDING);
        Self {
            goal,
            is_unable: last_unable.is_some() && latest.is_none(),
            latest,
            met_since: meeting.last().map(|point| point.day),
        }
    }

    /// Whether it is missed by less than the digits of a report can show.
    pub(crate) fn is_all_but_met(&self, unit: ForceUnit) -> bool {
        let looks_met = |point: &TrendPoint<'_>| point.figure.digits(unit) == self.target().digits(unit);
        !self.is_met() && self.latest.as_ref().is_some_and(looks_met)
    }

    pub(crate) fn is_met(&self) -> bool {
        self.met_since.is_some()
    }

    pub(crate) fn target(&self) -> Figure {
        Figure::new(
            self.goal.test.measure,
            self.goal.hand,
            self.goal.target,
            FigureUnit::of_typed(self.goal.test),
        )
    }

    /// As `goal list` prints it. Its numbers are in `unit`.
    pub(crate) fn as_json(&self) -> Value {
        let Goal { test, hand, target, due, .. } = self.goal;
        let latest = self.latest.as_ref();
        json!({
            "test": test.name_without_passive(), "passive": test.is_passive(), "measure": test.measure, "hand": hand,
            "target": target, "unit": self.target().unit, "by": due,
            "latest": latest.map(|point| point.figure.value), "latest_date": latest.map(|point| point.day),
            "cautions": latest.map(|point| &point.figure.cautions),
            "simulated": latest.is_some_and(|point| point.record.session.simulated),
            "unable": self.is_unable, "met": self.is_met(), "met_since": self.met_since,
        })
    }

    pub(crate) fn is_a_ceiling(&self) -> bool {
        is_a_ceiling(&self.goal)
    }
}

/// Whether the goal is to be drawn on this trend, and judged by it.
pub(crate) fn is_for(goal: &Goal, trend: &MeasureTrend<'_>) -> bool {
    trend.measure == goal.test.measure && trend.test.is_none() && !trend.unit.is_uncalibrated()
}

fn is_a_ceiling(goal: &Goal) -> bool {
    goal.test.measure.definition().better == Some(Better::Lower)
}

fn shortfall(goal: &Goal, point: &TrendPoint<'_>) -> f64 {
    if is_a_ceiling(goal) { point.figure.value - goal.target } else { goal.target - point.figure.value }
}
