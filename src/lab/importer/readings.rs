//! Stores readings from a dial dynamometer or a pinch gauge, each set as a session.

use chrono::{Datelike, Local, NaiveDate, NaiveTime};
use serde::Serialize;

use super::as_local;
use crate::analysis::{self, Grasp, Task};
use crate::error::{Error, Result};
use crate::lab::{Importer, Records};
use crate::protocol::Hand;
use crate::session::{Fitting, Setup};
use crate::signal::{ForceUnit, Unit};
use crate::store::{NewSession, NewTrial, Patient, Session, SessionOrigin, Status};

const MOST_READINGS: usize = 20;

/// An earlier year is a slip of the keys.
const EARLIEST_YEAR: i32 = 1970;
/// Readings that differ by less are the same ones, in another unit.
const SAME_READING_N: f64 = 0.05;

/// One hand's readings of one test.
#[derive(Clone, Debug)]
pub(crate) struct Readings {
    pub patient: Patient,
    pub grasp: Grasp,
    pub hand: Hand,
    pub forces_n: Vec<f64>,
    /// What the dial was read in.
    pub unit: ForceUnit,
    pub day: NaiveDate,
    pub handle: String,
}

#[derive(Debug, Default, Serialize)]
pub(crate) struct Stored {
    /// How many sets of readings were new.
    pub added: usize,
    pub already_there: usize,
    /// A session for each set, new or not. A dry run has only those that were there.
    pub sessions: Vec<Session>,
    pub warnings: Vec<String>,
}

impl Readings {
    /// It stays with their session, whatever is corrected there.
    fn fingerprint(&self) -> String {
        let forces: Vec<String> = self.forces_n.iter().map(|force_n| format!("{force_n:.1}")).collect();
        let text =
            format!("{} {} {} {} {}", self.patient.uuid, self.day, self.hand, self.grasp, forces.join(" "));
        format!("{:032x}", xxhash_rust::xxh3::xxh3_128(text.as_bytes()))
    }

    pub(super) fn repeats_the_test_of(&self, other: &Self) -> bool {
        self.patient.id == other.patient.id
            && self.day == other.day
            && self.hand == other.hand
            && self.grasp == other.grasp
    }

    pub(super) fn problem(&self) -> Option<String> {
        let is_possible = |force_n: &f64| (0.0..=self.grasp.most_plausible_n()).contains(force_n);
        if !(1..=MOST_READINGS).contains(&self.forces_n.len()) {
            return Some(format!("give 1 to {MOST_READINGS} readings"));
        }
        if let Some(force_n) = self.forces_n.iter().find(|force_n| !is_possible(force_n)) {
            let reading = self.unit.show(*force_n, Unit::Newton);
            let test = self.grasp.title().to_lowercase();
            return Some(format!("{reading} is not a possible {test}. Check the number and its unit"));
        }
        if self.day > Local::now().date_naive() {
            return Some(format!("{} is in the future", self.day));
        }
        if self.day.year() < EARLIEST_YEAR || self.patient.details.born.is_some_and(|born| self.day < born) {
            return Some(format!("{} is too early a date for this patient", self.day));
        }
        None
    }
}

impl Importer<'_> {
    /// Stores all of them or none. Readings that the day already has are not stored twice.
    pub(crate) fn add_readings(&self, sets: &[Readings]) -> Result<Stored> {
        if let Some(problem) = sets.iter().find_map(Readings::problem) {
            return Err(Error::Refused(problem));
        }
        self.store.transaction(|| self.store_readings(sets, false, Self::session_standing_for))
    }

    pub(super) fn store_readings(
        &self,
        sets: &[Readings],
        dry_run: bool,
        find: fn(&Self, &Readings) -> Result<Option<Session>>,
    ) -> Result<Stored> {
        let mut stored = Stored::default();
        for readings in sets {
            if let Some(session) = find(self, readings)? {
                stored.already_there += 1;
                stored.sessions.push(session);
                continue;
            }
            stored.added += 1;
            if !dry_run {
                stored.sessions.push(self.store_as_session(readings)?);
            }
        }
        Ok(stored)
    }

    /// Importing a list again must not undo an exclusion, a move or a corrected hand.
    pub(super) fn session_made_from(&self, readings: &Readings) -> Result<Option<Session>> {
        match self.store.session_with_fingerprint(&readings.fingerprint())? {
            Some(session) => Ok(Some(session)),
            None => self.session_standing_for(readings),
        }
    }

    /// The latest session of that test, hand and day, if it says just the same.
    fn session_standing_for(&self, readings: &Readings) -> Result<Option<Session>> {
        let is_the_same_test = |session: &Session| {
            session.origin == SessionOrigin::Typed
                && session.day() == readings.day
                && session.hand == Some(readings.hand)
                && session.protocol == readings.grasp.to_string()
        };
        let Some(latest) =
            self.store.sessions(Some(readings.patient.id))?.into_iter().rfind(is_the_same_test)
        else {
            return Ok(None);
        };
        let record = Records { store: self.store }.record(latest.id)?;
        let mut stored_n = Vec::new();
        for recorded in record.trials.iter().filter(|recorded| recorded.trial.excluded.is_none()) {
            if let Task::Reading { force_n, .. } = recorded.trial.task {
                stored_n.push(force_n);
            }
        }
        let is_the_same = stored_n.len() == readings.forces_n.len()
            && stored_n
                .iter()
                .zip(&readings.forces_n)
                .all(|(one, other)| (one - other).abs() < SAME_READING_N)
            && (readings.handle.is_empty() || readings.handle == record.setup.fitting.handle);
        Ok(is_the_same.then_some(latest))
    }

    fn store_as_session(&self, readings: &Readings) -> Result<Session> {
        let now = Local::now().fixed_offset();
        let noon = NaiveTime::from_hms_opt(12, 0, 0).unwrap_or_default();
        let fitting = Fitting { handle: readings.handle.clone(), ..Fitting::default() };
        let id = self.store.begin_session(&NewSession {
            uuid: &uuid::Uuid::new_v4().to_string(),
            patient: readings.patient.id,
            protocol: &readings.grasp.to_string(),
            title: readings.grasp.title(),
            hand: Some(readings.hand),
            origin: SessionOrigin::Typed,
            started_at: if readings.day == now.date_naive() {
                now
            } else {
                as_local(readings.day.and_time(noon))
            },
            operator: &self.config.operator(),
            rig: "",
            setup: &Setup { dial_unit: Some(readings.unit), fitting, ..Setup::default() },
        })?;
        for (step, &force_n) in readings.forces_n.iter().enumerate() {
            let trial = NewTrial {
                number: step + 1,
                step,
                title: format!("Reading {}", step + 1),
                task: Task::Reading { grasp: readings.grasp, force_n },
                hand: Some(readings.hand),
                inputs: Vec::new(),
            };
            let trial = self.store.begin_trial(id, &trial)?;
            self.store.add_result(trial, &analysis::of_reading(force_n), "")?;
            self.store.end_trial(trial, Status::Complete, None)?;
        }
        self.store.set_fingerprint(id, &readings.fingerprint())?;
        self.store.change_status(id, Status::Recording, Status::Complete)?;
        Ok(self.store.session(id)?)
    }
}
