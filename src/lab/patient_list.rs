//! Sorts a list of patients into those who are new, those who are known, and mistakes.

use std::collections::HashMap;
use std::path::Path;
use std::str::FromStr;

use chrono::NaiveDate;
use encoding_rs::Encoding;
use serde::Serialize;

use crate::error::{ImportError, Result};
use crate::formats::sheets::patient_list::{self, Row};
use crate::formats::typed::{self, DateOrder, TypedError};
use crate::plain_text::count_of;
use crate::store::{PatientDetails, Store};

const MOST_PROBLEMS_SHOWN: usize = 20;

#[derive(Debug, Default, Serialize)]
pub(crate) struct ListOutcome {
    pub added: Vec<PatientDetails>,
    pub already_there: usize,
    pub warning: Option<String>,
}

fn word<T: FromStr>(cell: &str, what: &'static str) -> Result<Option<T>> {
    if cell.is_empty() {
        return Ok(None);
    }
    match cell.parse() {
        Ok(value) => Ok(Some(value)),
        Err(_) => Err(ImportError::Cell { cell: cell.into(), expected: what }.into()),
    }
}

fn birth_date(cell: &str, order: Option<DateOrder>) -> Result<Option<NaiveDate>> {
    if cell.is_empty() {
        return Ok(None);
    }
    match typed::date(cell, order) {
        Ok(date) => Ok(Some(date)),
        Err(error @ TypedError::EitherDate { .. }) => Err(ImportError::DateOrder(error).into()),
        Err(error) => Err(error.into()),
    }
}

fn details(row: &Row, order: Option<DateOrder>, today: NaiveDate) -> Result<PatientDetails> {
    let details = PatientDetails {
        code: row.code.clone(),
        name: row.name.clone(),
        born: birth_date(&row.born, order)?,
        sex: word(&row.sex, "female, male or other")?,
        hand: word(&row.hand, "left or right")?,
        affected: word(&row.affected, "left, right or both")?,
        goals: row.goals.clone(),
        notes: row.notes.clone(),
        ..PatientDetails::default()
    };
    details.check(today)?;
    Ok(details)
}

/// Any mistake refuses the whole list.
pub(super) fn sort(
    path: &Path,
    order: Option<DateOrder>,
    encoding: Option<&'static Encoding>,
    store: &Store,
) -> Result<ListOutcome> {
    let (rows, warning) = patient_list::read(path, encoding)?;
    let order = order.or_else(|| typed::settled_order(rows.iter().map(|row| row.born.as_str())));
    let mut outcome = ListOutcome { warning, ..ListOutcome::default() };
    let mut problems = Vec::new();
    let mut listed: HashMap<String, PatientDetails> = HashMap::new();
    for row in rows {
        let key = row.code.to_lowercase();
        let stored = store.find_patient(&row.code)?.map(|patient| patient.details);
        match (details(&row, order, store.clock.today()), stored.as_ref().or(listed.get(&key))) {
            (Err(problem), _) => problems.push(format!("line {}: {problem}", row.line)),
            (Ok(new), Some(known)) if new.name == known.name && new.born == known.born => {
                outcome.already_there += 1
            }
            (Ok(new), Some(_)) => problems.push(format!(
                "line {}: the code {} belongs to someone with another name or birth date",
                row.line, new.code
            )),
            (Ok(new), None) => {
                listed.insert(key, new.clone());
                outcome.added.push(new);
            }
        }
    }
    if problems.is_empty() {
        return Ok(outcome);
    }
    let rows = count_of(problems.len(), "row");
    problems.truncate(MOST_PROBLEMS_SHOWN);
    Err(ImportError::PatientRows { path: path.into(), rows, problems }.into())
}
