//! Patients, known by their clinic code.

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate};
use rusqlite::{Row, params};
use serde::Serialize;
use strum::{Display, EnumIter, EnumString};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::changes::Correctable;
use super::columns::{EnumText, json, optional_enum_column};
use super::{PatientId, Result, Store, StoreError};
use crate::plain_text::distinct;
use crate::signal::Hand;

const LONGEST_CODE: usize = 64;
const LONGEST_NAME: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Display, EnumString, EnumIter)]
#[serde(rename_all = "lowercase")]
#[strum(ascii_case_insensitive)]
pub(crate) enum Sex {
    #[strum(to_string = "female", serialize = "f")]
    Female,
    #[strum(to_string = "male", serialize = "m")]
    Male,
    #[strum(to_string = "other")]
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Display, EnumString, EnumIter)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub(crate) enum Side {
    #[strum(to_string = "right", serialize = "r", serialize = "rt")]
    Right,
    #[strum(to_string = "left", serialize = "l", serialize = "lt")]
    Left,
    #[strum(to_string = "both", serialize = "b", serialize = "bilateral")]
    Both,
}

impl From<Hand> for Side {
    fn from(hand: Hand) -> Self {
        match hand {
            Hand::Right => Self::Right,
            Hand::Left => Self::Left,
        }
    }
}

impl Side {
    /// `None` for both.
    pub(crate) fn hand(self) -> Option<Hand> {
        match self {
            Self::Right => Some(Hand::Right),
            Self::Left => Some(Hand::Left),
            Self::Both => None,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct PatientDetails {
    pub code: String,
    pub name: String,
    pub born: Option<NaiveDate>,
    pub sex: Option<Sex>,
    /// The dominant hand.
    pub hand: Option<Hand>,
    pub affected: Option<Side>,
    pub goals: String,
    pub notes: String,
    /// Left out of lists unless asked for.
    pub archived: bool,
    /// The change that the therapist calls meaningful for them, by the key of its measure and in its unit.
    pub thresholds: BTreeMap<String, f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Patient {
    #[serde(rename = "uuid")]
    pub id: PatientId,
    #[serde(flatten)]
    pub details: PatientDetails,
}

impl PatientDetails {
    pub(crate) fn check(&self, today: NaiveDate) -> Result<()> {
        if self.code.trim().is_empty() || self.code.chars().count() > LONGEST_CODE {
            return Err(StoreError::CodeLength(LONGEST_CODE));
        }
        if self.code.contains(char::is_control) {
            return Err(StoreError::CodeCharacters);
        }
        if self.name.chars().count() > LONGEST_NAME {
            return Err(StoreError::NameLength(LONGEST_NAME));
        }
        match self.born {
            Some(born) if born > today || born.year() < 1900 => Err(StoreError::BirthDate(born)),
            _ => Ok(()),
        }
    }

    pub(crate) fn check_visit_on(&self, day: NaiveDate) -> Result<()> {
        match self.born {
            Some(born) if day < born => Err(StoreError::BeforeBirth { day, born }),
            _ => Ok(()),
        }
    }

    pub(crate) fn code_and_name(&self) -> String {
        format!("{} {}", self.code, self.name).trim().into()
    }

    /// By the names of their columns. A threshold goes by the key of its measure.
    fn differences<'a>(&'a self, other: &'a Self) -> Vec<&'a str> {
        let fields = [
            ("code", self.code.trim() != other.code),
            ("name", self.name.trim() != other.name),
            ("born", self.born != other.born),
            ("sex", self.sex != other.sex),
            ("hand", self.hand != other.hand),
            ("affected", self.affected != other.affected),
            ("goals", self.goals != other.goals),
            ("notes", self.notes != other.notes),
            ("archived", self.archived != other.archived),
        ];
        let thresholds = distinct(self.thresholds.keys().chain(other.thresholds.keys()))
            .into_iter()
            .map(|key| (key.as_str(), self.thresholds.get(key) != other.thresholds.get(key)));
        fields.into_iter().chain(thresholds).filter(|&(_, differs)| differs).map(|(field, _)| field).collect()
    }

    pub(super) fn search_text(&self) -> String {
        fold(&format!("{} {}", self.code, self.name))
    }
}

/// Text without case or accents. Some letters have no decomposition and are mapped by name.
pub(crate) fn fold(text: &str) -> String {
    const PLAIN: [(char, &str); 9] = [
        ('ß', "ss"),
        ('ø', "o"),
        ('ł', "l"),
        ('đ', "d"),
        ('æ', "ae"),
        ('œ', "oe"),
        ('ı', "i"),
        ('ς', "σ"),
        ('’', "'"),
    ];
    let lower: String = text.nfkd().flat_map(char::to_lowercase).filter(|&c| !is_combining_mark(c)).collect();
    PLAIN.iter().fold(lower, |folded, (letter, plain)| folded.replace(*letter, plain))
}

fn read(row: &Row<'_>) -> rusqlite::Result<Patient> {
    let details = PatientDetails {
        code: row.get("code")?,
        name: row.get("name")?,
        born: row.get("born")?,
        sex: optional_enum_column(row, "sex")?,
        hand: optional_enum_column(row, "hand")?,
        affected: optional_enum_column(row, "affected")?,
        goals: row.get("goals")?,
        notes: row.get("notes")?,
        archived: row.get("archived")?,
        thresholds: if row.get_ref("thresholds")?.as_str()?.is_empty() {
            BTreeMap::new()
        } else {
            json(row, "thresholds")?
        },
    };
    Ok(Patient { id: row.get("uuid")?, details })
}

impl Store {
    pub(crate) fn add_patient(&self, details: &PatientDetails) -> Result<Patient> {
        self.transaction(|| {
            let id = PatientId(uuid::Uuid::new_v4());
            let sql = "INSERT INTO patients (uuid, code, name, search, created_at, pseudonym) \
                       VALUES (?1, ?1, '', '', ?2, 'S' || hex(randomblob(6)))";
            self.execute(sql, params![id, self.now()])?;
            self.save_details(id, details, "added the patient")
        })
    }

    pub(crate) fn update_patient(&self, id: PatientId, details: &PatientDetails) -> Result<Patient> {
        self.transaction(|| {
            let action = match (self.patient_by_id(id)?.details.archived, details.archived) {
                (false, true) => "archived the patient",
                (true, false) => "took the patient out of the archive",
                _ => "changed the patient's details",
            };
            self.save_details(id, details, action)
        })
    }

    fn save_details(&self, id: PatientId, details: &PatientDetails, action: &str) -> Result<Patient> {
        details.check(self.clock.today())?;
        let code = details.code.trim();
        if self.find_patient(code)?.is_some_and(|other| other.id != id) {
            return Err(StoreError::CodeTaken(code.into()));
        }
        let row = self.patient_row(id)?;
        let former = self.patient_by_id(id)?.details;
        let first_day: Option<NaiveDate> = self
            .first("SELECT min(day) FROM visits WHERE patient_id = ?", [row], |row| row.get(0))?
            .flatten();
        if details.born != former.born
            && let Some(day) = first_day
        {
            details.check_visit_on(day)?;
        }
        for field in details.differences(&former) {
            self.note_change(Correctable::Patient, row, field)?;
        }
        let thresholds = if details.thresholds.is_empty() {
            String::new()
        } else {
            serde_json::json!(details.thresholds).to_string()
        };
        self.execute(
            "UPDATE patients SET code = ?, name = ?, born = ?, sex = ?, hand = ?, search = ?, \
             affected = ?, goals = ?, notes = ?, archived = ?, thresholds = ? WHERE uuid = ?",
            params![
                code,
                details.name.trim(),
                details.born,
                details.sex.map(EnumText),
                details.hand.map(EnumText),
                details.search_text(),
                details.affected.map(EnumText),
                details.goals,
                details.notes,
                details.archived,
                thresholds,
                id
            ],
        )?;
        self.audit(Some(id), action)?;
        self.patient(code)
    }

    pub(crate) fn find_patient(&self, code: &str) -> Result<Option<Patient>> {
        self.first("SELECT * FROM patients WHERE code = ?", [code.trim()], read)
    }

    pub(crate) fn patient(&self, code: &str) -> Result<Patient> {
        self.find_patient(code)?.ok_or_else(|| StoreError::UnknownPatient(code.into()))
    }

    pub(crate) fn patient_by_id(&self, id: PatientId) -> Result<Patient> {
        self.first("SELECT * FROM patients WHERE uuid = ?", [id], read)?.ok_or(StoreError::PatientGone)
    }

    pub(super) fn patient_row(&self, id: PatientId) -> Result<i64> {
        self.first("SELECT id FROM patients WHERE uuid = ?", [id], |row| row.get(0))?
            .ok_or(StoreError::PatientGone)
    }

    /// The details that merges have set aside, in sentences.
    pub(crate) fn patient_conflicts(&self, id: PatientId) -> Result<Vec<String>> {
        self.all(
            "SELECT sentence FROM patient_conflicts WHERE patient_id = ?",
            [self.patient_row(id)?],
            |row| row.get(0),
        )
    }

    /// What anonymous exports call the patient.
    pub(crate) fn pseudonym(&self, id: PatientId) -> Result<String> {
        self.first("SELECT pseudonym FROM patients WHERE uuid = ?", [id], |row| row.get(0))?
            .ok_or(StoreError::PatientGone)
    }

    /// Patients whose code or name holds every word of `query`, in order of code.
    pub(crate) fn search_patients(
        &self,
        query: &str,
        with_archived: bool,
        most: Option<u32>,
    ) -> Result<Vec<Patient>> {
        let words: Vec<String> = fold(query).split_whitespace().take(8).map(String::from).collect();
        let conditions = " AND instr(search, ?)".repeat(words.len());
        let sql = format!(
            "SELECT * FROM patients WHERE (NOT archived OR {with_archived}) {conditions} ORDER BY code LIMIT {}",
            most.map_or(-1, i64::from)
        );
        self.all(&sql, rusqlite::params_from_iter(words), read)
    }
}
