//! A table that repeats a unit on every line, as in `0.1,88.2 lbs` or `0.1,88.2,lbs`.

use super::TimeUnit;
use super::cells::{Dialect, lines};
use crate::formats::FormatError;
use crate::signal::Unit;

pub(crate) const CHANGE_OF_UNIT: &str = "the unit changes here. Split the file there";
const LINES_SAMPLED: usize = 60;

pub(crate) struct InlineUnits {
    dialect: Dialect,
    /// Each with its number's column, once the units are taken out.
    pub by_column: Vec<(usize, String)>,
}

/// In one spelling.
fn unit_in(word: &str) -> Option<String> {
    match (word.parse::<Unit>(), word.parse::<TimeUnit>()) {
        (Ok(unit), _) => Some(unit.to_string()),
        (_, Ok(_)) => Some(word.to_lowercase()),
        _ => None,
    }
}

/// The cells without their units, and the units by column.
fn split(dialect: Dialect, line: &str) -> (Vec<String>, Vec<(usize, String)>) {
    let is_a_number =
        |text: &str| text.contains(char::is_numeric) && text.trim().replace(',', ".").parse::<f64>().is_ok();
    let mut cells: Vec<String> = Vec::new();
    let mut units = Vec::new();
    for cell in dialect.cells(line) {
        let digits = cell.trim_end_matches(char::is_alphabetic);
        match unit_in(&cell[digits.len()..]) {
            Some(unit) if is_a_number(digits) => {
                units.push((cells.len(), unit));
                cells.push(digits.trim().into());
            }
            // A unit's own column stays, empty, under its heading.
            Some(unit) if digits.is_empty() && cells.last().is_some_and(|last| is_a_number(last)) => {
                units.push((cells.len() - 1, unit));
                cells.push(String::new());
            }
            _ => cells.push(cell.into()),
        }
    }
    (cells, units)
}

impl InlineUnits {
    /// `None` unless most of the opening's later lines have the same.
    pub(crate) fn of(text: &str) -> Option<Self> {
        let opening: Vec<&str> = lines(text, 0..text.len())
            .filter(|line| !line.is_blank())
            .take(LINES_SAMPLED)
            .filter(|line| line.check_length().is_ok())
            .map(|line| line.text)
            .collect();
        let late = &opening[opening.len() / 2..];
        let found_by = |dialect: Dialect| {
            let (_, by_column) = split(dialect, late.first()?);
            let agreeing = late.iter().filter(|line| split(dialect, line).1 == by_column).count();
            if !by_column.is_empty() && 2 * agreeing > late.len() {
                Some(Self { dialect, by_column })
            } else {
                None
            }
        };
        // With no heading, `1,5 N` is one number. Under a heading with a comma it is two.
        let has_commas_above = opening.first().is_some_and(|first| {
            first.contains(',') && !first.starts_with(|c: char| c.is_ascii_digit() || c == '-')
        });
        let delimiters = if has_commas_above { *b",\t; " } else { *b"\t;, " };
        delimiters.map(Dialect::with_points).into_iter().find_map(found_by)
    }

    /// The same lines without the units, with tabs between their cells.
    pub(crate) fn taken_out_of(&self, text: &str) -> Result<String, FormatError> {
        let mut bare = String::new();
        for line in lines(text, 0..text.len()) {
            line.check_length()?;
            let (cells, units) = split(self.dialect, line.text);
            let is_another = |(column, unit): &(usize, String)| {
                self.by_column.iter().any(|(its_column, its_unit)| its_column == column && its_unit != unit)
            };
            if units.iter().any(is_another) {
                return Err(line.error(text, CHANGE_OF_UNIT.into()));
            }
            bare += &cells.join("\t");
            bare.push('\n');
        }
        // A last line without its ending may have been cut off.
        if !text.ends_with(['\n', '\r']) {
            bare.pop();
        }
        Ok(bare)
    }
}
