//! Adds the patients of a list: all of them, or none.

use std::path::Path;
use std::str::FromStr;

use serde::Serialize;

use super::Lab;
use crate::error::{Error, Result};
use crate::formats::patient_list::{self, Row};
use crate::formats::typed::{self, DateOrder, TypedError};
use crate::store::PatientDetails;

const MOST_PROBLEMS_SHOWN: usize = 20;

#[derive(Debug, Default, Serialize)]
pub(crate) struct ListOutcome {
    pub added: Vec<PatientDetails>,
    pub already_there: usize,
    pub warning: Option<String>,
}

fn word<T: FromStr>(cell: &str, what: &str) -> Result<Option<T>> {
    (!cell.is_empty())
        .then(|| cell.parse().map_err(|_| Error::Refused(format!("`{cell}` is not {what}"))))
        .transpose()
}

fn details(row: &Row, order: Option<DateOrder>) -> Result<PatientDetails> {
    let born = (!row.born.is_empty()).then(|| typed::date(&row.born, order)).transpose().map_err(
        |error| match error {
            TypedError::EitherDate { .. } => Error::Refused(format!("{error}, or give --date-order dmy|mdy")),
            other => other.into(),
        },
    )?;
    let details = PatientDetails {
        code: row.code.clone(),
        name: row.name.clone(),
        born,
        sex: word(&row.sex, "female, male or other")?,
        hand: word(&row.hand, "left or right")?,
        affected: word(&row.affected, "left, right or both")?,
        goals: row.goals.clone(),
        notes: row.notes.clone(),
        archived: false,
    };
    Ok(details.check().map(|()| details)?)
}

impl Lab {
    pub(crate) fn import_patients(
        &self,
        path: &Path,
        order: Option<DateOrder>,
        encoding: Option<&'static encoding_rs::Encoding>,
        dry_run: bool,
    ) -> Result<ListOutcome> {
        let (rows, warning) = patient_list::read(path, encoding)?;
        let order = order.or_else(|| typed::settled_order(rows.iter().map(|row| row.born.as_str())));
        let (mut outcome, mut problems) = (ListOutcome { warning, ..ListOutcome::default() }, Vec::new());
        let mut listed = std::collections::HashMap::new();
        for row in rows {
            let key = row.code.to_lowercase();
            let known = self
                .store
                .find_patient(&row.code)?
                .map(|patient| patient.details)
                .or(listed.get(&key).cloned());
            match (details(&row, order), known) {
                (Err(problem), _) => problems.push(format!("line {}: {problem}", row.line)),
                (Ok(new), Some(known)) if (&new.name, new.born) == (&known.name, known.born) => {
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
        if !problems.is_empty() {
            let shown = problems[..problems.len().min(MOST_PROBLEMS_SHOWN)].join("\n");
            return Err(Error::Refused(format!(
                "no patient was added, since {} rows of {} need correcting:\n{shown}",
                problems.len(),
                path.display()
            )));
        }
        self.store.transaction(|| {
            outcome
                .added
                .iter()
                .filter(|_| !dry_run)
                .try_for_each(|details| self.store.add_patient(details).map(drop))
        })?;
        Ok(outcome)
    }
}
