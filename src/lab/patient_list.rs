//! Sorts a list of patients into those who are new, those who are known, and mistakes.

use std::collections::HashMap;

use std::str::FromStr;

use serde::Serialize;

use crate::error::{Error, ImportError, Result};
use crate::formats::sheets::account::{Account, Answer};
use crate::formats::sheets::column::ColumnChoice;
use crate::formats::sheets::grid::Grid;
use crate::formats::sheets::patient_list::{self, ListedPatient};
use crate::formats::typed::{self, DateOrder, TypedError};

use crate::store::{ImportNumber, PatientDetails, Store};

#[derive(Debug, Default, Serialize)]
pub(crate) struct ListOutcome {
    pub added: Vec<PatientDetails>,
    pub already_there: usize,
    pub warning: Option<String>,
    #[serde(flatten)]
    pub account: Account,
    /// What undoes it. `None` if nothing was stored.
    pub import: Option<ImportNumber>,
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

fn details(row: &ListedPatient, order: Option<DateOrder>) -> Result<PatientDetails> {
    Ok(PatientDetails {
        code: row.code.clone(),
        name: row.name.clone(),
        born: if row.born.is_empty() { None } else { Some(typed::date(&row.born, order)?) },
        sex: word(&row.sex, "female, male or other")?,
        hand: word(&row.hand, "left or right")?,
        affected: word(&row.affected, "left, right or both")?,
        goals: row.goals.clone(),
        notes: row.notes.clone(),
        ..PatientDetails::default()
    })
}

/// What the user says of a list.
#[derive(Default)]
pub(crate) struct ListOptions {
    pub date_order: Option<DateOrder>,
    pub sheet: Option<String>,
    pub columns: Vec<ColumnChoice>,
}

/// Its mistakes are in the account.
pub(super) fn sort(grid: &Grid, options: &ListOptions, store: &Store) -> Result<ListOutcome> {
    let mut outcome = ListOutcome { warning: grid.warning.clone(), ..ListOutcome::default() };
    let account = &mut outcome.account;
    let rows = patient_list::read(grid, options.sheet.as_deref(), &options.columns, account);
    let order = options.date_order.or_else(|| typed::settled_order(rows.iter().map(|row| row.born.as_str())));
    let mut listed: HashMap<String, PatientDetails> = HashMap::new();
    for row in rows {
        let key = row.code.to_lowercase();
        let stored = store.find_patient(&row.code)?.map(|patient| patient.details);
        let place = &row.place;
        let new = match details(&row, order) {
            Ok(new) => new,
            Err(problem @ Error::Typed(TypedError::EitherDate { .. })) => {
                account.stop(format!("{place}: {problem}"), Answer::DateOrder);
                continue;
            }
            Err(problem) => {
                account.stop(
                    format!("{place}: {problem}. Correct it, or say that its column is to be ignored"),
                    Answer::Column,
                );
                continue;
            }
        };
        match (new.check(store.clock.today()), stored.as_ref().or(listed.get(&key))) {
            (Err(problem), _) => account.stop(format!("{place}: {problem}"), None),
            (Ok(()), Some(known)) if new.name == known.name && new.born == known.born => {
                outcome.already_there += 1
            }
            (Ok(()), Some(_)) => account.stop(
                format!("{place}: the code {} belongs to someone with another name or birth date", new.code),
                None,
            ),
            (Ok(()), None) => {
                listed.insert(key, new.clone());
                outcome.added.push(new);
            }
        }
    }
    Ok(outcome)
}
