//! One episode from first to last, as the discharge summary and the handout both see it.

use chrono::NaiveDate;

use crate::error::{CareError, OutputError, Result};
use crate::measure::Measure;
use crate::plain_text::distinct;
use crate::store::{Episode, PatientDetails, VisitNote};
use crate::summary::change::Thresholds;
use crate::summary::goals::{self, GoalProgress};
use crate::summary::progress::HandProgress;
use crate::summary::trend::MeasureTrend;
use crate::summary::visit::Sides;
use crate::summary::{Inability, PatientRecord};

/// These are told besides what can be typed in. The rest is for a therapist, and stays in the progress report.
const ALSO_TOLD: [Measure; 2] = [Measure::PeakTorque, Measure::ForceLost];

pub(super) struct EpisodeSummary<'a> {
    pub episode: Episode,
    /// With the side that was affected then.
    pub patient: PatientDetails,
    pub sides: Sides,
    /// Of its visits, oldest first.
    pub days: Vec<NaiveDate>,
    pub first_day: NaiveDate,
    pub last_day: NaiveDate,
    pub trends: Vec<MeasureTrend<'a>>,
    pub goals: Vec<GoalProgress<'a>>,
    pub inabilities: Vec<Inability>,
    /// Oldest first.
    pub notes: Vec<&'a VisitNote>,
    pub is_simulated: bool,
}

impl<'a> EpisodeSummary<'a> {
    /// With no number, the latest episode that has a visit.
    pub(super) fn of(record: &'a PatientRecord, number: Option<u32>) -> Result<Self> {
        let code = || record.patient.details.code.clone();
        if number.is_some_and(|number| record.episodes.iter().all(|episode| episode.number != number)) {
            return Err(CareError::NoSuchEpisode { code: code(), count: record.episodes.len() }.into());
        }
        let mut wanted = record
            .episodes
            .iter()
            .rev()
            .filter(|episode| number.is_none_or(|number| number == episode.number));
        Ok(wanted
            .find_map(|episode| Self::with_visits(record, episode))
            .ok_or_else(|| OutputError::NoSessions(code()))?)
    }

    fn with_visits(record: &'a PatientRecord, episode: &Episode) -> Option<Self> {
        let counted = || record.sessions_in(episode).filter(|session| session.exclusion().is_none());
        let mut days = distinct(counted().map(|session| session.session.day()));
        days.sort();
        let patient = record.details_in(episode);
        let mut trends = record.trends_in(episode);
        trends.retain(|trend| {
            let is_told = trend.test.is_none() || ALSO_TOLD.contains(&trend.measure);
            is_told && !trend.unit.is_uncalibrated()
        });
        let inabilities = Inability::among(counted());
        Some(Self {
            episode: episode.clone(),
            sides: Sides::of(&patient),
            patient,
            first_day: *days.first()?,
            last_day: *days.last()?,
            days,
            goals: GoalProgress::of_episode(episode, &record.goals, &trends, &inabilities),
            inabilities,
            trends,
            notes: record.notes_in(episode).collect(),
            is_simulated: counted().any(|session| session.session.simulated),
        })
    }

    /// The unaffected hand is only the yardstick, so it has no entry of its own where the affected one has.
    pub(super) fn progress(&self, thresholds: &Thresholds) -> Vec<HandProgress<'_>> {
        let mut all = HandProgress::of_all(&self.trends, self.sides, thresholds);
        if self.sides.has_an_unaffected_hand() {
            all.retain(|progress| {
                progress.latest.figure.hand != Some(self.sides.second())
                    || progress.trend.of_hand(Some(self.sides.first())).next().is_none()
            });
        }
        all
    }

    /// The last inability of each test and hand that has no plain value in the episode, and so no trend to tell it.
    pub(super) fn never_able(&self) -> Vec<Inability> {
        let mut never: Vec<Inability> = Vec::new();
        for &unable in self.inabilities.iter().rev() {
            let has_a_value = self.trends.iter().any(|trend| {
                trend.measure == unable.test.measure
                    && trend.condition.is_empty()
                    && trend.of_hand(unable.hand).next().is_some()
            });
            if !has_a_value
                && !never.iter().any(|known| known.test == unable.test && known.hand == unable.hand)
            {
                never.insert(0, unable);
            }
        }
        never
    }

    /// Trends of more than one day: one of each kind of unit before a second of any, and those with a goal first.
    pub(super) fn trends_to_draw(&self) -> Vec<&MeasureTrend<'a>> {
        let mut trends: Vec<&MeasureTrend<'a>> = self
            .trends
            .iter()
            .filter(|trend| {
                let mut days = trend
                    .points
                    .iter()
                    .map(|point| point.day)
                    .chain(trend.unable.iter().map(|&(day, _)| day));
                days.any(|day| day != trend.points[0].day)
            })
            .collect();
        trends.sort_by_key(|trend| !self.goals.iter().any(|progress| goals::is_for(&progress.goal, trend)));
        let kind = |trend: &MeasureTrend<'_>| std::mem::discriminant(&trend.unit);
        let rank = |position: usize| {
            trends[..position].iter().filter(|earlier| kind(earlier) == kind(trends[position])).count()
        };
        let mut ranked: Vec<(usize, &MeasureTrend<'a>)> =
            (0..trends.len()).map(|position| (rank(position), trends[position])).collect();
        ranked.sort_by_key(|&(rank, trend)| (trend.test.is_some(), rank));
        ranked.into_iter().map(|(_, trend)| trend).collect()
    }
}
