//! Episodes: one course of care, from referral to discharge.

use chrono::{Datelike, NaiveDate};
use rusqlite::{Row, params};
use serde::Serialize;

use super::changes::Correctable;
use super::columns::EnumText;
use super::{Patient, PatientDetails, Result, Side, Store, StoreError};

/// A later date for a review or a goal is a slip of the keys.
const MOST_YEARS_AHEAD: i32 = 5;

/// In the order in which [`read`] takes them.
pub(super) const COLUMNS: &str =
    "number, first_day, diagnosis, side, onset, precautions, referrer, review, discharged, last_goals";
pub(super) const IS_IN_FORCE: &str = "(number = 1 OR first_day IS NOT NULL)";

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Episode {
    /// Counts from 1 for each patient.
    pub number: u32,
    /// Visits from this day on belong to it. The first episode has none.
    pub first_day: Option<NaiveDate>,
    pub diagnosis: String,
    pub side: Option<Side>,
    /// The day of injury or surgery.
    pub onset: Option<NaiveDate>,
    pub precautions: String,
    pub referrer: String,
    pub review: Option<NaiveDate>,
    pub discharged: Option<NaiveDate>,
    /// The patient's goals in words, as they were at discharge.
    pub goals: Option<String>,
}

impl Episode {
    /// `episodes` are a patient's, oldest first.
    pub(crate) fn on(day: NaiveDate, episodes: &[Self]) -> Self {
        episodes.iter().rfind(|episode| episode.first_day <= Some(day)).cloned().unwrap_or_default()
    }

    /// Without a diagnosis or an injury of its own, it may have been begun by mistake.
    pub(crate) fn is_of_something_new(&self) -> bool {
        !self.diagnosis.is_empty() || self.onset.is_some()
    }

    pub(crate) fn spans(&self, day: NaiveDate) -> bool {
        self.first_day <= Some(day) && self.discharged.is_none_or(|last_day| day <= last_day)
    }

    /// With the side that was affected in it, and the goals that they had.
    pub(crate) fn details_then(&self, now: &PatientDetails) -> PatientDetails {
        let goals = self.goals.as_ref().unwrap_or(&now.goals).clone();
        PatientDetails { affected: self.side, goals, ..now.clone() }
    }

    /// The one that would follow it, if it has ended.
    pub(crate) fn next(&self, side: Option<Side>) -> Option<Self> {
        Some(Self {
            number: self.number + 1,
            first_day: self.discharged?.succ_opt(),
            side,
            ..Self::default()
        })
    }

    /// Completes a patient's last stored episode. Returns the one that a visit since its discharge has begun,
    /// which is not stored until something is written in it, so that mending a wrong date leaves none behind.
    pub(super) fn settle_as_last(
        &mut self,
        affected: Option<Side>,
        last_seen: Option<NaiveDate>,
    ) -> Option<Self> {
        self.side = if self.discharged.is_some() { self.side.or(affected) } else { affected };
        self.next(affected).filter(|_| last_seen > self.discharged)
    }

    pub(crate) fn check(&self, patient: &PatientDetails, today: NaiveDate) -> Result<()> {
        for day in [self.onset, self.discharged].into_iter().flatten() {
            if day > today {
                return Err(StoreError::FutureDate(day));
            }
            check_planned_day(day, patient, today)?;
        }
        if let Some(day) = self.review {
            check_planned_day(day, patient, today)?;
        }
        match (self.discharged, self.onset.max(self.first_day)) {
            (Some(discharged), Some(began)) if discharged < began => {
                Err(StoreError::DischargedTooEarly { discharged, began })
            }
            _ => Ok(()),
        }
    }

    /// By the names of their columns.
    fn differences(&self, other: &Self) -> Vec<&'static str> {
        let fields = [
            ("first_day", self.first_day != other.first_day),
            ("diagnosis", self.diagnosis != other.diagnosis),
            ("side", self.side != other.side),
            ("onset", self.onset != other.onset),
            ("precautions", self.precautions != other.precautions),
            ("referrer", self.referrer != other.referrer),
            ("review", self.review != other.review),
            ("discharged", self.discharged != other.discharged),
            ("last_goals", self.goals != other.goals),
        ];
        fields.into_iter().filter(|&(_, differs)| differs).map(|(field, _)| field).collect()
    }
}

pub(super) fn check_planned_day(day: NaiveDate, patient: &PatientDetails, today: NaiveDate) -> Result<()> {
    if !(1900..=today.year() + MOST_YEARS_AHEAD).contains(&day.year()) {
        return Err(StoreError::UnlikelyYear(day));
    }
    patient.check_visit_on(day)
}

/// From the first of a row's columns. The caseload reads thousands, and finding a column by name is slow.
pub(super) fn read(row: &Row<'_>) -> rusqlite::Result<Episode> {
    Ok(Episode {
        number: row.get(0)?,
        first_day: row.get(1)?,
        diagnosis: row.get(2)?,
        side: row.get::<_, Option<EnumText<Side>>>(3)?.map(|side| side.0),
        onset: row.get(4)?,
        precautions: row.get(5)?,
        referrer: row.get(6)?,
        review: row.get(7)?,
        discharged: row.get(8)?,
        goals: row.get(9)?,
    })
}

impl Store {
    fn stored_episodes(&self, patient_row: i64) -> Result<Vec<Episode>> {
        self.all(
            &format!("SELECT {COLUMNS} FROM episodes WHERE patient_id = ? AND {IS_IN_FORCE} ORDER BY number"),
            [patient_row],
            read,
        )
    }

    pub(crate) fn last_stored_episode(&self, patient: &Patient) -> Result<Episode> {
        Ok(self.stored_episodes(self.patient_row(patient.id)?)?.pop().unwrap_or_default())
    }

    /// Oldest first. There is always one.
    pub(crate) fn episodes(&self, patient: &Patient) -> Result<Vec<Episode>> {
        let patient_row = self.patient_row(patient.id)?;
        let mut episodes = self.stored_episodes(patient_row)?;
        let last_seen = self.last_visit_by(patient.id, None)?;
        let begun =
            episodes.last_mut().and_then(|last| last.settle_as_last(patient.details.affected, last_seen));
        episodes.extend(begun);
        Ok(episodes)
    }

    /// Its side and goals are kept only once it is discharged. Until then, they are the patient's own.
    pub(crate) fn save_episode(&self, patient: &Patient, episode: &Episode) -> Result<()> {
        episode.check(&patient.details, self.clock.today())?;
        let episode = Episode {
            side: episode.side.filter(|_| episode.discharged.is_some()),
            goals: episode.goals.clone().filter(|_| episode.discharged.is_some()),
            diagnosis: episode.diagnosis.trim().into(),
            precautions: episode.precautions.trim().into(),
            referrer: episode.referrer.trim().into(),
            ..*episode
        };
        self.transaction(|| {
            let patient_row = self.patient_row(patient.id)?;
            let former = self.stored_episodes(patient_row)?.into_iter().find(|stored| stored.number == episode.number);
            let action = match (former.as_ref().map(|former| former.discharged), episode.discharged) {
                _ if former.as_ref() == Some(&episode) => return Ok(()),
                _ if episode.number > 1 && episode.first_day.is_none() => "took back",
                (None, None) => "began",
                (None | Some(None), Some(_)) => "discharged the patient from",
                (Some(Some(_)), None) => "took back the discharge from",
                (Some(_), _) => "changed",
            };
            let Episode { number, first_day, diagnosis, side, onset, precautions, referrer, review, discharged, goals } = &episode;
            let sql = format!(
                "INSERT INTO episodes (patient_id, {COLUMNS}) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11) \
                 ON CONFLICT DO UPDATE SET ({COLUMNS}) = (?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11) RETURNING id"
            );
            let values = params![
                patient_row, number, first_day, diagnosis, side.map(EnumText), onset, precautions, referrer, review, discharged, goals
            ];
            for row in self.all(&sql, values, |row| row.get(0))? {
                for field in episode.differences(former.as_ref().unwrap_or(&Episode::default())) {
                    self.note_change(Correctable::Episode, row, field)?;
                }
            }
            self.audit(Some(patient.id), &format!("{action} episode {number}"))
        })
    }
}
