//! A list of patients, from CSV or a workbook.

use std::path::Path;

use encoding_rs::Encoding;

use super::dataset;
use super::spreadsheet::{self, Spreadsheet, with_cells_on_one_line};
use crate::formats::{FileError, FormatError};

/// Each column under the headings it may have.
const COLUMNS: [&str; 10] = [
    "code|id|patient_code|patient_id|patient|mrn",
    "name|full_name|patient_name",
    "first_name|given_name",
    "last_name|surname|family_name",
    "born|dob|date_of_birth|birth_date|birthdate",
    "sex|gender",
    "hand|dominant_hand|dominant|handedness",
    "affected|affected_side",
    "goals|goal",
    "notes|note",
];

/// One patient's cells, as they were typed.
pub(crate) struct Row {
    pub line: usize,
    pub code: String,
    pub name: String,
    pub born: String,
    pub sex: String,
    pub hand: String,
    pub affected: String,
    pub goals: String,
    pub notes: String,
}

/// The rows, and a warning if the encoding had to be assumed.
pub(crate) fn read(
    path: &Path,
    encoding: Option<&'static Encoding>,
) -> Result<(Vec<Row>, Option<String>), FileError> {
    let read = || -> Result<_, FormatError> {
        let Spreadsheet { sheets, warning } = spreadsheet::read(path, encoding)?;
        // A sheet of notes may come first.
        match sheets.iter().find_map(|sheet| rows(sheet).ok().filter(|rows| !rows.is_empty())) {
            Some(rows) => Ok((rows, warning)),
            None => Ok((rows(sheets.first().map_or("", String::as_str))?, warning)),
        }
    };
    read().map_err(|cause| FileError::new(path, cause))
}

fn rows(table: &str) -> Result<Vec<Row>, FormatError> {
    let row = |(line, cells): (usize, Vec<String>)| {
        let [code, name, given, family, born, sex, hand, affected, goals, notes] =
            cells.try_into().unwrap_or_default();
        let name = if name.is_empty() { format!("{given} {family}").trim().into() } else { name };
        Row { line, code, name, born, sex, hand, affected, goals, notes }
    };
    let is_a_rule = |cells: &[String]| {
        !cells[0].is_empty() && !cells.iter().any(|cell| cell.contains(char::is_alphanumeric))
    };
    let named = dataset::named_rows(&with_cells_on_one_line(table)?, &COLUMNS, 1)?;
    Ok(named.into_iter().filter(|(_, cells)| !is_a_rule(cells)).map(row).collect())
}
