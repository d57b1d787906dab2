//! A list of patients, from CSV or a workbook.

use std::path::Path;

use super::binary::xlsx;
use super::{FileError, FormatError, dataset, source, text};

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
pub(crate) fn read(path: &Path) -> Result<(Vec<Row>, Option<String>), FileError> {
    let read = || -> Result<_, FormatError> {
        let bytes = source::read(path)?;
        let (table, warning) = match bytes.starts_with(b"PK\x03\x04") {
            true => (xlsx::sheets(&bytes)?.into_iter().next().unwrap_or_default(), None),
            false => text::decode(&bytes).map(|decoded| (decoded.text.replace('\0', ""), decoded.warning))?,
        };
        let row = |(line, cells): (usize, Vec<String>)| {
            let [code, name, given, family, born, sex, hand, affected, goals, notes] =
                cells.try_into().unwrap_or_default();
            let name = if name.is_empty() { format!("{given} {family}").trim().into() } else { name };
            Row { line, code, name, born, sex, hand, affected, goals, notes }
        };
        Ok((
            dataset::named_rows(&with_cells_on_one_line(&table)?, &COLUMNS, 1)?
                .into_iter()
                .map(row)
                .collect(),
            warning,
        ))
    };
    read().map_err(|cause| FileError::new(path, cause))
}

/// A spreadsheet quotes a cell that holds line breaks. They become spaces.
fn with_cells_on_one_line(table: &str) -> Result<String, FormatError> {
    let (mut is_quoted, mut may_open) = (false, true);
    let flatten = |letter: char| {
        let toggles = letter == '"' && (is_quoted || may_open);
        is_quoted ^= toggles;
        may_open = toggles || ",;\t|\r\n".contains(letter) || (may_open && letter == ' ');
        if is_quoted && "\r\n".contains(letter) { ' ' } else { letter }
    };
    let flat = table.chars().map(flatten).collect();
    if is_quoted {
        Err(FormatError::Invalid("a quotation mark is never closed. Save the list again".into()))
    } else {
        Ok(flat)
    }
}
