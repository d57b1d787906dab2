//! Readings from a dial dynamometer or a pinch gauge, typed in or taken from a spreadsheet.

use std::path::Path;

use chrono::{Datelike, Local, NaiveDate, NaiveTime};
use serde::Serialize;

use super::import::as_local;
use super::{Fitting, Lab, Setup};
use crate::analysis::{self, Grasp, Task};
use crate::error::{Error, Result};
use crate::formats::reading_list::{self, Row};
use crate::formats::typed::DateOrder;
use crate::protocol::Hand;
use crate::signal::{ForceUnit, Unit};
use crate::store::{NewSession, NewTrial, Patient, Session, SessionOrigin, Status};

const MOST_READINGS: usize = 20;
const MOST_PROBLEMS_SHOWN: usize = 20;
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

/// What a spreadsheet may leave open.
#[derive(Clone, Debug, Default)]
pub(crate) struct ListOptions {
    pub patient: Option<Patient>,
    pub grasp: Option<Grasp>,
    pub unit: Option<ForceUnit>,
    pub date_order: Option<DateOrder>,
    pub encoding: Option<&'static encoding_rs::Encoding>,
    pub dry_run: bool,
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

    fn repeats_the_test_of(&self, other: &Self) -> bool {
        self.patient.id == other.patient.id
            && self.day == other.day
            && self.hand == other.hand
            && self.grasp == other.grasp
    }

    fn problem(&self) -> Option<String> {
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

/// Every word must be known, since `grip endurance` is no grip strength.
fn grasp_named(text: &str) -> Option<Grasp> {
    let is_telling = |word: &&str| {
        !word.is_empty() && !["strength", "max", "maximal", "hand", "power", "test"].contains(word)
    };
    let words: Vec<&str> = text.split(|c: char| !c.is_alphabetic()).filter(is_telling).collect();
    match words.join(" ").trim_end_matches(" pinch") {
        "grip" | "handgrip" => Some(Grasp::Grip),
        "pain free" | "pain free grip" | "grip pain free" | "painfree" | "painfree grip" | "pfg" => {
            Some(Grasp::PainFreeGrip)
        }
        "key" | "lateral" | "pinch key" | "pinch lateral" | "key lateral" | "lateral key" => {
            Some(Grasp::KeyPinch)
        }
        "tip" | "pinch tip" | "tip to tip" => Some(Grasp::TipPinch),
        "three jaw" | "jaw" | "three jaw chuck" | "jaw chuck" | "chuck" | "palmar" | "tripod" => {
            Some(Grasp::ThreeJawPinch)
        }
        _ => None,
    }
}

impl Lab {
    /// Stores all of them or none. Readings that the day already has are not stored twice.
    pub(crate) fn add_readings(&self, sets: &[Readings]) -> Result<Stored> {
        if let Some(problem) = sets.iter().find_map(Readings::problem) {
            return Err(Error::Refused(problem));
        }
        self.store.transaction(|| self.store_readings(sets, false, Self::session_standing_for))
    }

    fn store_readings(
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
    fn session_made_from(&self, readings: &Readings) -> Result<Option<Session>> {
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
        let record = self.record(latest.id)?;
        let mut stored_n = Vec::new();
        for own in record.trials.iter().filter(|own| own.trial.excluded.is_none()) {
            if let Task::Reading { force_n, .. } = own.trial.task {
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

    /// Stores every row of a spreadsheet, or none.
    pub(crate) fn import_readings(&self, path: &Path, options: &ListOptions) -> Result<Stored> {
        let file = path.display();
        let Some(mut list) = reading_list::read(path, options.date_order, options.encoding)? else {
            return Err(Error::Refused(format!(
                "{file} has no row of headings such as date, hand, trial 1, trial 2, trial 3. Add one"
            )));
        };
        if list.rows.is_empty() {
            return Err(Error::Refused(format!("{file} has no readings under its headings")));
        }
        let lacks_unit = list.rows.iter().flat_map(|row| &row.values).any(|(_, unit)| unit.is_none());
        let lacks_patient = list.rows.iter().any(|row| row.patient.is_empty());
        let mut open = Vec::new();
        if lacks_patient && options.patient.is_none() {
            open.push(("whose readings they are", "--patient CODE"));
        }
        if lacks_unit && options.unit.is_none() {
            open.push(("whether the dial reads kgf, lbf or N", "--force-unit UNIT"));
        }
        if !open.is_empty() {
            let (questions, flags): (Vec<&str>, _) = open.into_iter().unzip();
            let message = format!("{file} does not say {}", questions.join(", nor "));
            return Err(Error::Unanswered { message, flags });
        }
        if options.grasp.is_none() {
            for row in list.rows.iter_mut().filter(|row| row.test.is_empty()) {
                row.test.clone_from(&list.titled_test);
            }
        }
        if options.grasp.is_none() && list.rows.iter().any(|row| row.test.is_empty()) {
            list.warnings.push("Readings that name no test were taken as grip strength.".into());
        }

        let mut sets: Vec<Readings> = Vec::new();
        let mut problems = Vec::new();
        for row in &list.rows {
            match self.readings_of(row, options) {
                Ok(readings)
                    if sets.iter().any(|earlier| {
                        readings.repeats_the_test_of(earlier) && readings.forces_n != earlier.forces_n
                    }) =>
                {
                    problems.push(format!("line {}: an earlier line has other readings of the same test, hand and day. Keep one", row.line));
                }
                Ok(readings) => sets.push(readings),
                Err(problem) => problems.push(format!("line {}: {problem}", row.line)),
            }
        }
        if !problems.is_empty() {
            problems.truncate(MOST_PROBLEMS_SHOWN);
            return Err(Error::Refused(format!(
                "nothing was added, since {file} needs correcting:\n{}",
                problems.join("\n")
            )));
        }
        let stored = self
            .store
            .transaction(|| self.store_readings(&sets, options.dry_run, Self::session_made_from))?;
        Ok(Stored { warnings: list.warnings, ..stored })
    }

    fn readings_of(&self, row: &Row, options: &ListOptions) -> Result<Readings> {
        let patient = match &options.patient {
            Some(patient)
                if row.patient.is_empty() || row.patient.eq_ignore_ascii_case(&patient.details.code) =>
            {
                patient.clone()
            }
            Some(patient) => {
                return Err(Error::Refused(format!(
                    "it is of {}, not {}",
                    row.patient, patient.details.code
                )));
            }
            None => self.store.patient(&row.patient)?,
        };
        let named =
            if row.test.is_empty() { options.grasp.or(Some(Grasp::Grip)) } else { grasp_named(&row.test) };
        // A heading that says only `pinch` leaves the kind open.
        let given_pinch =
            options.grasp.filter(|grasp| grasp.is_a_pinch() && row.test.eq_ignore_ascii_case("pinch"));
        let Some(grasp) = named.or(given_pinch) else {
            return Err(Error::Refused(format!(
                "`{}` is not grip, pain-free grip, or key, tip or three-jaw pinch",
                row.test
            )));
        };
        let hand =
            row.hand.parse().map_err(|_| Error::Refused(format!("`{}` is not left or right", row.hand)))?;
        let unit_of = |stated: Option<ForceUnit>| stated.or(options.unit).unwrap_or_default();
        let readings = Readings {
            patient,
            grasp,
            hand,
            forces_n: row.values.iter().map(|&(value, unit)| unit_of(unit).to_newtons(value)).collect(),
            unit: unit_of(row.values.first().and_then(|&(_, unit)| unit)),
            day: row.date,
            handle: row.handle.clone(),
        };
        match readings.problem() {
            Some(problem) => Err(Error::Refused(problem)),
            None => Ok(readings),
        }
    }
}
