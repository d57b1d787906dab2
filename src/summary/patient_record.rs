//! Everything that is stored of one patient, but their samples.

use chrono::NaiveDate;

use super::goals::GoalProgress;
use super::trend::{self, MeasureTrend};
use super::{Inability, SummarisedSession, Summary};
use crate::session::SessionRecord;
use crate::store::{Episode, Goal, Patient, PatientDetails, VisitNote};

pub(crate) struct PatientRecord {
    pub patient: Patient,
    /// These are all oldest first.
    pub episodes: Vec<Episode>,
    pub history: Vec<SessionRecord>,
    pub notes: Vec<VisitNote>,
    pub goals: Vec<Goal>,
}

impl PatientRecord {
    pub(crate) fn current_episode(&self) -> Episode {
        self.episode_on(NaiveDate::MAX)
    }

    pub(crate) fn episode_on(&self, day: NaiveDate) -> Episode {
        Episode::on(day, &self.episodes)
    }

    pub(crate) fn details_in(&self, episode: &Episode) -> PatientDetails {
        episode.details_then(&self.patient.details)
    }

    pub(crate) fn sessions_in(&self, episode: &Episode) -> impl DoubleEndedIterator<Item = &SessionRecord> {
        let number = episode.number;
        self.history.iter().filter(move |record| record.episode.number == number)
    }

    pub(crate) fn trends_in(&self, episode: &Episode) -> Vec<MeasureTrend<'_>> {
        trend::trends(&self.sessions_in(episode).map(SummarisedSession::of).collect::<Vec<_>>())
    }

    pub(crate) fn goals_in(&self, episode: &Episode) -> Vec<GoalProgress<'_>> {
        if self.goals.is_empty() {
            return Vec::new();
        }
        GoalProgress::of_episode(
            episode,
            &self.goals,
            &self.trends_in(episode),
            &Inability::among(&self.history),
        )
    }

    pub(crate) fn notes_in(&self, episode: &Episode) -> impl DoubleEndedIterator<Item = &VisitNote> {
        self.notes
            .iter()
            .filter(|note| episode.spans(note.day) && self.episode_on(note.day).number == episode.number)
    }

    pub(crate) fn note_on(&self, day: NaiveDate) -> Option<&VisitNote> {
        self.notes.iter().find(|note| note.day == day)
    }

    /// It may have the therapist's words alone.
    pub(crate) fn latest_visit(&self) -> Option<NaiveDate> {
        latest_day(&self.history).max(self.notes.last().map(|note| note.day))
    }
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
