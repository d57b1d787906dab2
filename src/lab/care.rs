//! A course of care: its episode, its goals, and the therapist's words on each visit.

use chrono::NaiveDate;

use super::Config;
use super::caseload::Caseload;
use super::importer::check_range;
use crate::error::{CareError, Result};
use crate::measure::ManualTest;
use crate::signal::{ForceUnit, Hand};
use crate::store::{Episode, Goal, NotePart, NoteVersion, Patient, PatientDetails, PatientId, Side, Store};

/// A goal as the therapist states it.
pub(crate) struct NewGoal {
    pub test: ManualTest,
    /// `None` takes the affected one.
    pub hand: Option<Hand>,
    /// In `unit`, if it is a force.
    pub target: f64,
    pub unit: ForceUnit,
    pub due: Option<NaiveDate>,
}

#[derive(Clone, Copy)]
pub(crate) struct Care<'a> {
    pub(super) store: &'a Store,
    pub(super) config: &'a Config,
}

impl Care<'_> {
    /// Without the standings that have yet to be worked out.
    pub(crate) fn caseload(&self) -> Result<Caseload> {
        Caseload::read(self.store)
    }

    /// Those who were seen last come first.
    pub(crate) fn work_out_standings(&self, caseload: &mut Caseload, most: usize) -> Result<()> {
        caseload.work_out_standings(self.store, most)
    }

    /// With no number, the current one.
    pub(crate) fn episode(&self, patient: &Patient, number: Option<u32>) -> Result<Episode> {
        let episodes = self.store.episodes(patient)?;
        let count = episodes.len();
        let found =
            episodes.into_iter().rfind(|episode| number.is_none_or(|number| number == episode.number));
        Ok(found.ok_or_else(|| CareError::NoSuchEpisode { code: patient.details.code.clone(), count })?)
    }

    /// The current episode, or for a discharged patient the one that their return begins. Nothing is stored.
    pub(crate) fn open_episode(&self, patient: &Patient, onset: Option<NaiveDate>) -> Result<Episode> {
        let current = self.episode(patient, None)?;
        let (Some(next), Some(discharged)) = (current.next(patient.details.affected), current.discharged)
        else {
            return Ok(current);
        };
        // An episode that was left open is often closed only when the patient is back with something new.
        let last_visit = self.store.last_visit_by(patient.id, Some(discharged))?;
        let is_free = |day: &NaiveDate| Some(*day) > last_visit.max(current.onset).max(current.first_day);
        let since = [onset, Some(self.store.clock.today())].into_iter().flatten().find(is_free);
        Ok(Episode { first_day: since.into_iter().chain(next.first_day).min(), ..next })
    }

    /// Stores a patient's details and one of their episodes, both or neither.
    pub(crate) fn save(
        &self,
        patient: &Patient,
        details: &PatientDetails,
        episode: &Episode,
    ) -> Result<Patient> {
        self.store.transaction(|| {
            let saved = if *details == patient.details {
                patient.clone()
            } else {
                self.store.update_patient(patient.id, details)?
            };
            self.store.save_episode(&saved, episode)?;
            Ok(saved)
        })
    }

    /// `referral` has what is known of their first episode.
    pub(crate) fn admit(&self, details: &PatientDetails, referral: &Episode) -> Result<Patient> {
        self.store.transaction(|| {
            let patient = self.store.add_patient(details)?;
            self.store.save_episode(&patient, &Episode { number: 1, ..referral.clone() })?;
            Ok(patient)
        })
    }

    /// Ends the current episode. With no day, it ends today, or stays as it has ended.
    pub(crate) fn discharge(&self, patient: &Patient, day: Option<NaiveDate>) -> Result<Episode> {
        let current = self.episode(patient, None)?;
        let day = day.or(current.discharged).unwrap_or(self.store.clock.today());
        let goals = Some(current.details_then(&patient.details).goals);
        let ended = Episode { discharged: Some(day), goals, ..current };
        self.store.save_episode(patient, &ended)?;
        Ok(ended)
    }

    pub(crate) fn can_undo_discharge(&self, patient: &Patient) -> Result<bool> {
        let last = self.store.last_stored_episode(patient)?;
        Ok(last.discharged.is_some() || (last.number > 1 && !last.is_of_something_new()))
    }

    /// Opens the last discharged episode again. Any visits since then join it.
    pub(crate) fn undo_discharge(&self, patient: &Patient) -> Result<Episode> {
        let code = || patient.details.code.clone();
        let last = self.store.last_stored_episode(patient)?;
        self.store.transaction(|| {
            let reopened = match (last.discharged, last.number) {
                (Some(_), _) => Episode { discharged: None, ..last },
                (None, 1) => return Err(CareError::NotDischarged(code()).into()),
                (None, number) if last.is_of_something_new() => {
                    return Err(CareError::LaterEpisode { code: code(), number }.into());
                }
                (None, _) => self.join_to_the_one_before(patient, last)?,
            };
            self.store.save_episode(patient, &reopened)?;
            Ok(reopened)
        })
    }

    /// Returns that one, open again and with whatever was written in the later.
    fn join_to_the_one_before(&self, patient: &Patient, later: Episode) -> Result<Episode> {
        let earlier = self.episode(patient, Some(later.number - 1))?;
        for goal in self.store.goals(patient.id)?.into_iter().filter(|goal| goal.episode == later.number) {
            self.store.withdraw_goal(patient.id, &goal)?;
            self.store.set_goal(patient, &Goal { episode: earlier.number, ..goal })?;
        }
        self.store.save_episode(patient, &Episode { number: later.number, ..Episode::default() })?;
        let latest = |later: String, earlier: String| if later.is_empty() { earlier } else { later };
        Ok(Episode {
            discharged: None,
            precautions: latest(later.precautions, earlier.precautions),
            referrer: latest(later.referrer, earlier.referrer),
            review: later.review.or(earlier.review),
            ..earlier
        })
    }

    /// For a discharged patient, it begins their next episode.
    pub(crate) fn set_goal(&self, patient: &Patient, new: &NewGoal) -> Result<Goal> {
        self.set_goal_in(&self.open_episode(patient, None)?, patient, new)
    }

    fn set_goal_in(&self, episode: &Episode, patient: &Patient, new: &NewGoal) -> Result<Goal> {
        let NewGoal { test, hand, target, unit, due } = *new;
        if test.measure.definition().better.is_none() {
            return Err(CareError::NoDirection(test.title()).into());
        }
        let target = test.manual_entry.in_stored_unit(target, unit);
        check_range(test, target, unit)?;
        let hand = match (test.manual_entry.has_hand, hand.or(episode.side.and_then(Side::hand))) {
            (false, _) => None,
            (true, None) => return Err(CareError::WhichHand(test.title()).into()),
            (true, hand) => hand,
        };
        let goal = Goal { episode: episode.number, test, hand, target, due };
        self.store.transaction(|| {
            self.store.save_episode(patient, episode)?;
            self.store.set_goal(patient, &goal)?;
            Ok(goal)
        })
    }

    /// Both or neither.
    pub(crate) fn replace_goal(&self, patient: &Patient, former: &Goal, new: &NewGoal) -> Result<Goal> {
        self.store.transaction(|| {
            self.withdraw_goal(patient.id, former)?;
            self.set_goal_in(&self.episode(patient, Some(former.episode))?, patient, new)
        })
    }

    pub(crate) fn withdraw_goal(&self, patient: PatientId, goal: &Goal) -> Result<()> {
        Ok(self.store.withdraw_goal(patient, goal)?)
    }

    /// A part that is not given stays as it was.
    pub(crate) fn write_note(
        &self,
        patient: &Patient,
        day: NaiveDate,
        parts: &[(NotePart, String)],
    ) -> Result<()> {
        self.store.transaction(|| {
            for (part, text) in parts {
                self.store.write_note(patient, day, *part, text, &self.config.operator())?;
            }
            Ok(())
        })
    }

    /// Oldest first.
    pub(crate) fn note_versions(&self, patient: PatientId, day: NaiveDate) -> Result<Vec<NoteVersion>> {
        let mut versions = self.store.note_versions(patient)?;
        versions.retain(|version| version.day == day);
        Ok(versions)
    }
}
