//! Stores readings from a dial dynamometer or a pinch gauge, each set as a session.

use chrono::{Datelike, NaiveDate, NaiveTime};
use serde::Serialize;

use super::as_local;
use crate::error::{ImportError, Result};
use crate::lab::{Importer, Records};
use crate::measure::ManualTest;
use crate::session::{Fitting, Setup};
use crate::signal::{ForceUnit, Hand, Unit};
use crate::store::{NewSession, Patient, Session, SessionId, SessionOrigin, Status};

const MOST_READINGS: usize = 20;

/// An earlier year is a slip of the keys.
const EARLIEST_YEAR: i32 = 1970;
/// Readings that differ by less are the same ones, in another unit.
const SAME_READING: f64 = 0.05;

/// One hand's readings of one test.
#[derive(Clone, Debug)]
pub(crate) struct Readings {
    pub patient: Patient,
    pub test: ManualTest,
    pub hand: Hand,
    /// In the measure's own unit.
    pub values: Vec<f64>,
    /// What the dial was read in, if they are forces.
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
        let values: Vec<String> = self.values.iter().map(|value| format!("{value:.1}")).collect();
        let text = format!(
            "{} {} {} {} {}",
            self.patient.id.0,
            self.day,
            self.hand,
            self.test.name(),
            values.join(" ")
        );
        format!("{:032x}", xxhash_rust::xxh3::xxh3_128(text.as_bytes()))
    }

    fn fitting(&self) -> Fitting {
        Fitting { handle: self.handle.clone(), ..Fitting::default() }
    }

    pub(super) fn repeats_the_test_of(&self, other: &Self) -> bool {
        self.patient.id == other.patient.id
            && self.day == other.day
            && self.hand == other.hand
            && self.test == other.test
    }

    pub(super) fn check(&self, today: NaiveDate) -> Result<()> {
        let typed = self.test.manual_entry;
        if !(1..=MOST_READINGS).contains(&self.values.len()) {
            return Err(ImportError::ReadingCount(MOST_READINGS).into());
        }
        if let Some(&value) = self.values.iter().find(|&&value| !typed.admits(value)) {
            let reading = if typed.is_force() {
                self.unit.show(value, Unit::Newton)
            } else {
                format!("{value} {}", typed.unit)
            };
            return Err(
                ImportError::ImpossibleReading { reading, test: self.test.title().to_lowercase() }.into()
            );
        }
        if self.day > today {
            return Err(ImportError::FutureDate(self.day).into());
        }
        if self.day.year() < EARLIEST_YEAR || self.patient.details.born.is_some_and(|born| self.day < born) {
            return Err(ImportError::EarlyDate(self.day).into());
        }
        Ok(())
    }
}

impl Importer<'_> {
    /// Stores all of them or none. Readings that the day already has are not stored twice.
    pub(crate) fn add_readings(&self, sets: &[Readings]) -> Result<Stored> {
        for readings in sets {
            readings.check(self.store.clock.today())?;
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
                && session.started_at.date_naive() == readings.day
                && session.hand == Some(readings.hand)
                && session.protocol == readings.test.name()
        };
        let later_of = |one: Session, other: Session| if other.was_stored_after(&one) { other } else { one };
        let Some(latest) = self
            .store
            .sessions(Some(readings.patient.id))?
            .into_iter()
            .filter(is_the_same_test)
            .reduce(later_of)
        else {
            return Ok(None);
        };
        let record = Records { store: self.store }.record(latest.id)?;
        let stored = record.counted_values();
        let adds_a_handle = !readings.handle.is_empty() && record.setup.fitting.handle.is_empty();
        let is_the_same = stored.len() == readings.values.len()
            && stored.iter().zip(&readings.values).all(|(one, other)| (one - other).abs() < SAME_READING)
            && !adds_a_handle
            && !readings.fitting().has_another_handle_than(&record.setup.fitting);
        Ok(is_the_same.then_some(latest))
    }

    fn store_as_session(&self, readings: &Readings) -> Result<Session> {
        let Readings { test, hand, day, .. } = *readings;
        let id = SessionId::random();
        let now = self.store.clock.now();
        let noon = NaiveTime::from_hms_opt(12, 0, 0).unwrap_or_default();
        let dial_unit = if test.manual_entry.is_force() { Some(readings.unit) } else { None };
        self.store.begin_session(&NewSession {
            id,
            patient: readings.patient.id,
            protocol: test.name(),
            title: test.title(),
            hand: Some(hand),
            origin: SessionOrigin::Typed,
            started_at: if day == now.date_naive() { now } else { as_local(day.and_time(noon)) },
            operator: &self.config.operator(),
            rig: "",
            setup: &Setup { dial_unit, fitting: readings.fitting(), ..Setup::default() },
        })?;
        self.store.add_observations(id, test.measure, hand, &readings.values)?;
        self.store.set_fingerprint(id, &readings.fingerprint())?;
        self.store.change_status(id, Status::Recording, Status::Complete)?;
        Ok(self.store.session(id)?)
    }
}
