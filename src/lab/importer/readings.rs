//! Stores typed values, such as the readings of a dial or a goniometer, each set as a session.

use chrono::{Datelike, NaiveDate};
use serde::Serialize;

use super::{NOON, as_local};
use crate::error::{ImportError, Result};
use crate::lab::{Importer, Records};
use crate::measure::{ManualTest, Score, Unmeasured};
use crate::plain_text::{in_a_sentence, or_dash};
use crate::session::{Fitting, SessionRecord, Setup};
use crate::signal::{ForceUnit, Hand};
use crate::store::fold;
use crate::store::{
    NewSession, Observed, Patient, RIG_OF_MADE_UP_VALUES, Session, SessionId, SessionOrigin, StoreError,
};
use crate::summary::{Figure, FigureUnit};

const MOST_READINGS: usize = 20;

/// An earlier year is a slip of the keys.
const EARLIEST_YEAR: i32 = 1970;
/// Readings that differ by less are the same ones, in another unit.
const SAME_READING: f64 = 0.05;
/// The same for values that have only one unit.
const SAME_VALUE: f64 = 1e-9;

/// One hand's readings of one test.
#[derive(Clone, Debug)]
pub(crate) struct Readings {
    pub patient: Patient,
    pub test: ManualTest,
    /// `None` for a questionnaire.
    pub hand: Option<Hand>,
    /// In the measure's own unit.
    pub values: Vec<f64>,
    /// Why there are none.
    pub unmeasured: Option<Unmeasured>,
    /// What the dial was read in, if they are forces.
    pub unit: ForceUnit,
    pub day: NaiveDate,
    pub handle: String,
    pub condition: String,
    /// Of the test as a whole.
    pub pain: Option<f64>,
}

#[derive(Debug, Default, Serialize)]
pub(crate) struct Stored {
    /// How many sets of readings were new.
    pub added: usize,
    pub already_there: usize,
    /// A session for each set, new or not. A dry run has only those that were there.
    pub sessions: Vec<Session>,
}

/// `value` is in the measure's own unit, and `unit` is what a force was typed in.
pub(crate) fn check_range(test: ManualTest, value: f64, unit: ForceUnit) -> Result<()> {
    if test.manual_entry.admits(value) {
        return Ok(());
    }
    let figure_unit = FigureUnit::of_typed(test);
    let digits = |value| Figure::new(test.measure, None, value, figure_unit).digits(unit);
    let [least, most] = test.manual_entry.range;
    Err(ImportError::ImpossibleReading {
        reading: figure_unit.after_a_change(&digits(value), unit),
        test: in_a_sentence(test.title()),
        range: figure_unit.after_a_change(&format!("{} to {}", digits(least), digits(most)), unit),
    }
    .into())
}

impl Readings {
    /// Its test, and its hand if it has one.
    pub(crate) fn name(&self) -> String {
        match self.hand {
            Some(hand) => format!("{}, {hand}", self.test.title()),
            None => self.test.title().into(),
        }
    }

    /// It stays with their session, whatever is corrected there.
    fn fingerprint(&self) -> String {
        let values: Vec<String> = self
            .values
            .iter()
            .map(|value| format!("{value:.1}"))
            .chain(self.unmeasured.map(|why| why.to_string()))
            .collect();
        let text = format!(
            "{} {} {} {} {}",
            self.patient.id.0,
            self.day,
            or_dash(self.hand),
            self.test.name(),
            values.join(" ")
        );
        format!("{:032x}", xxhash_rust::xxh3::xxh3_128(text.as_bytes()))
    }

    fn setup(&self) -> Setup {
        let fitting = Fitting { handle: self.handle.clone(), ..Fitting::default() };
        Setup { fitting, condition: self.condition.trim().into(), ..Setup::default() }
    }

    /// Whether they were taken under that condition, and not at another handle setting.
    pub(super) fn is_made_as(&self, setup: &Setup) -> bool {
        setup.has_the_condition(&self.condition)
            && !self.setup().fitting.has_another_handle_than(&setup.fitting)
    }

    /// With all the digits that they were typed with, to be typed over.
    pub(crate) fn as_typed(&self) -> String {
        let unit = FigureUnit::of_typed(self.test);
        let number = |&value: &f64| ((unit.convert(value, self.unit) * 1e3).round() / 1e3).to_string();
        self.values.iter().map(number).collect::<Vec<_>>().join(" ")
    }

    /// As reports print them, with their unit.
    pub(crate) fn shown(&self, values: &[f64]) -> String {
        let unit = FigureUnit::of_typed(self.test);
        let digits: Vec<String> = values
            .iter()
            .map(|&value| Figure::new(self.test.measure, None, value, unit).digits(self.unit))
            .collect();
        unit.after(&digits.join(", "), self.unit)
    }

    pub(super) fn has_the_values(&self, values: &[f64]) -> bool {
        let tolerance = if self.test.manual_entry.is_force() { SAME_READING } else { SAME_VALUE };
        values.len() == self.values.len()
            && values.iter().zip(&self.values).all(|(one, other)| (one - other).abs() < tolerance)
    }

    /// The same for readings of one patient, day, hand and test that are made alike.
    pub(super) fn occasion(&self) -> String {
        let condition: Vec<String> = fold(&self.condition).split_whitespace().map(String::from).collect();
        format!(
            "{} {} {} {} {:?} {condition:?}",
            self.patient.id.0,
            self.day,
            or_dash(self.hand),
            self.test.name(),
            self.setup().fitting.handle_or_the_usual()
        )
    }

    pub(super) fn check(&self, today: NaiveDate) -> Result<()> {
        self.check_values()?;
        self.check_day(today)
    }

    pub(crate) fn check_values(&self) -> Result<()> {
        if !(1..=MOST_READINGS).contains(&(self.values.len() + self.unmeasured.iter().len())) {
            return Err(ImportError::ReadingCount(MOST_READINGS).into());
        }
        if self.test.manual_entry.score == Score::Single && self.values.len() > 1 {
            return Err(ImportError::OneValue(self.test.title()).into());
        }
        self.values.iter().try_for_each(|&value| check_range(self.test, value, self.unit))
    }

    pub(crate) fn check_day(&self, today: NaiveDate) -> Result<()> {
        if self.day > today {
            return Err(StoreError::FutureDate(self.day).into());
        }
        self.patient.details.check_visit_on(self.day)?;
        if self.day.year() < EARLIEST_YEAR {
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
        self.store.transaction(|| {
            let mut stored = Stored::default();
            for readings in sets {
                let Some(session) = self.session_standing_for(readings)? else {
                    stored.added += 1;
                    stored.sessions.push(self.store_as_session(readings, &self.config.operator())?);
                    continue;
                };
                stored.already_there += 1;
                if let Some(pain) = readings.pain.filter(|&pain| session.pain != Some(pain)) {
                    self.store.rate_pain(session.id, pain)?;
                }
                stored.sessions.push(self.store.session(session.id)?);
            }
            Ok(stored)
        })
    }

    /// Importing a list again must not undo an exclusion, a move or a correction.
    pub(super) fn session_made_from(&self, readings: &Readings) -> Result<Option<Session>> {
        for session in self.store.sessions_with_fingerprint(&readings.fingerprint())? {
            if readings.is_made_as(&self.store.session_setup(session.id)?) {
                return Ok(Some(session));
            }
        }
        self.session_standing_for(readings)
    }

    /// The latest session of that test, hand, day, handle setting and condition.
    pub(super) fn latest_like(&self, readings: &Readings) -> Result<Option<SessionRecord>> {
        let mut latest: Option<SessionRecord> = None;
        for session in self.store.typed_sessions(
            readings.patient.id,
            readings.day,
            readings.hand,
            readings.test.name(),
        )? {
            let record = Records { store: self.store }.record(session.id)?;
            if readings.is_made_as(&record.setup)
                && latest.as_ref().is_none_or(|latest| session.was_stored_after(&latest.session))
            {
                latest = Some(record);
            }
        }
        Ok(latest)
    }

    /// That session, if it says just the same.
    pub(super) fn session_standing_for(&self, readings: &Readings) -> Result<Option<Session>> {
        let Some(record) = self.latest_like(readings)? else { return Ok(None) };
        let adds_a_handle = !readings.handle.is_empty() && record.setup.fitting.handle.is_empty();
        let adds_nothing = readings.unmeasured.is_some() || readings.has_the_values(&record.counted_values());
        Ok(if adds_nothing && !adds_a_handle { Some(record.session) } else { None })
    }

    pub(super) fn store_as_session(&self, readings: &Readings, operator: &str) -> Result<Session> {
        self.store_from_rig(readings, operator, "")
    }

    /// They are marked as simulated wherever they are shown.
    pub(crate) fn store_as_made_up(&self, readings: &Readings, operator: &str) -> Result<Session> {
        self.store_from_rig(readings, operator, RIG_OF_MADE_UP_VALUES)
    }

    fn store_from_rig(&self, readings: &Readings, operator: &str, rig: &str) -> Result<Session> {
        let Readings { test, hand, day, .. } = *readings;
        let id = SessionId::random();
        let now = self.store.clock.now();

        let dial_unit = if test.manual_entry.is_force() { Some(readings.unit) } else { None };
        self.store.begin_session(&NewSession {
            id,
            patient: readings.patient.id,
            protocol: test.name(),
            title: test.title(),
            hand,
            origin: SessionOrigin::Typed,
            started_at: if day == now.date_naive() { now } else { as_local(day.and_time(NOON)) },
            operator,
            rig,
            setup: &Setup { dial_unit, ..readings.setup() },
            follows: None,
        })?;
        let values: Vec<Observed> = readings
            .values
            .iter()
            .copied()
            .map(Observed::Measured)
            .chain(readings.unmeasured.map(Observed::Unmeasured))
            .collect();
        self.store.add_observations(id, test.measure, hand, &values)?;
        self.store.complete_typed_session(id, &readings.fingerprint(), readings.pain)?;
        Ok(self.store.session(id)?)
    }
}
