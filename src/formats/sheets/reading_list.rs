//! A spreadsheet of readings from a dial: a row for each date and hand, and a column for each trial. Start at [`read`].

use std::path::Path;

use chrono::NaiveDate;
use unicode_normalization::UnicodeNormalization;

use super::reading_columns::{Column, WORDS_OF_A_TEST, headings_in, words};
use super::spreadsheet::{self, with_cells_on_one_line};
use crate::formats::error::{Question, excerpt};
use crate::formats::table::lines;
use crate::formats::typed::{self, DateOrder, TypedError};
use crate::formats::{FileError, FormatError};
use crate::signal::ForceUnit;

/// Title rows may stand above the headings.
const MOST_ROWS_ABOVE: usize = 50;

const WORDS_FOR_A_SUMMARY: [&str; 7] = ["total", "sum", "mean", "average", "max", "min", "sd"];

const MARKS_OF_NO_READING: [&str; 7] = ["", "-", "–", "na", "n/a", "nt", "x"];

/// One hand's readings of one test on one day. The words are as they were typed, and may be empty.
#[derive(Debug, PartialEq)]
pub(crate) struct Row {
    pub line: usize,
    pub date: NaiveDate,
    pub patient: String,
    pub hand: String,
    pub test: String,
    pub handle: String,
    pub values: Vec<(f64, Option<ForceUnit>)>,
}

#[derive(Debug, Default)]
pub(crate) struct ReadingList {
    pub rows: Vec<Row>,
    /// The test that a title above the headings names, if one does.
    pub titled_test: String,
    pub warnings: Vec<String>,
}

struct Table {
    /// The words of the rows above the headings.
    title: Vec<String>,
    columns: Vec<Column>,
    /// Each with its line number.
    rows: Vec<(usize, Vec<String>)>,
}

impl Table {
    fn find(sheet: &str) -> Result<Option<Self>, FormatError> {
        // This turns full-width letters and digits into plain ones.
        let text: String = with_cells_on_one_line(sheet)?.nfkc().collect();
        let mut filled = (1..)
            .zip(lines(&text, 0..text.len()))
            .filter(|(_, line)| !line.is_blank() && !line.text.starts_with('#'));
        let mut title = Vec::new();
        let mut found = None;
        for (_, line) in filled.by_ref().take(MOST_ROWS_ABOVE) {
            found = headings_in(line.text);
            if found.is_some() {
                break;
            }
            title.extend(words(line.text));
        }
        let Some((dialect, columns)) = found else { return Ok(None) };
        let rows = filled
            .map(|(number, line)| (number, dialect.cells(line.text).map(String::from).collect::<Vec<_>>()));
        let is_a_rule = |cells: &[String]| !cells.iter().any(|cell| cell.contains(char::is_alphanumeric));
        let is_a_summary =
            |cells: &[String]| WORDS_FOR_A_SUMMARY.contains(&words(&cells[0]).join(" ").as_str());
        let rows = rows.filter(|(_, cells)| !is_a_rule(cells) && !is_a_summary(cells)).collect();
        let mut table = Self { title, columns, rows };
        table.take_row_of_units();
        table.share_units();
        Ok(Some(table))
    }

    /// A first row with no number in it, and a unit under every trial, belongs to the headings.
    fn take_row_of_units(&mut self) {
        let Some((_, cells)) = self.rows.first() else { return };
        if cells.concat().contains(|c: char| c.is_ascii_digit()) {
            return;
        }
        let mut columns = self.columns.clone();
        for (column, cell) in columns.iter_mut().zip(cells) {
            if let Column::Readings { unit, .. } = column {
                match words(cell).concat().parse() {
                    Ok(stated) if unit.is_none_or(|headed| headed == stated) => *unit = Some(stated),
                    _ => return,
                }
            }
        }
        self.columns = columns;
        self.rows.remove(0);
    }

    /// People write the unit once: over a test's first trial, or in the title.
    fn share_units(&mut self) {
        // A lone N or G in a title is more likely an initial.
        let mut titled = self
            .title
            .iter()
            .filter_map(|word| word.parse().ok())
            .filter(|unit| matches!(unit, ForceUnit::Kgf | ForceUnit::Lbf));
        let titled_unit = titled.next().filter(|&first| titled.all(|other| other == first));
        let headed = self.columns.clone();
        for column in &mut self.columns {
            if let Column::Readings { test, unit: unit @ None, .. } = column {
                let of_its_test = |other: &Column| match other {
                    Column::Readings { test: other_test, unit, .. } if other_test == test => *unit,
                    _ => None,
                };
                *unit = headed.iter().find_map(of_its_test).or(titled_unit);
            }
        }
    }

    fn titled_test(&self) -> String {
        if !self.title.iter().any(|word| word == "grip" || word == "pinch") {
            return String::new();
        }
        let of_a_test = self.title.iter().map(String::as_str).filter(|word| WORDS_OF_A_TEST.contains(word));
        of_a_test.collect::<Vec<_>>().join(" ")
    }

    /// Why a row cannot be read without a guess, if that is so.
    fn doubt_about(&self, cells: &[String]) -> Option<String> {
        if cells.iter().skip(self.columns.len()).any(|cell| !cell.is_empty()) {
            return Some("it has more cells than there are headings. Give each trial a column".into());
        }
        let mut follows_readings = false;
        for (position, (column, cell)) in self.columns.iter().zip(cells).enumerate() {
            match column {
                Column::Readings { .. } => follows_readings = true,
                Column::Ignored(heading)
                    if heading.is_empty() && follows_readings && typed::number(cell).is_ok() =>
                {
                    return Some(format!(
                        "{} stands under no heading. Give each trial one, such as `left 2`",
                        excerpt(cell)
                    ));
                }
                Column::Person(heading) if !cell.is_empty() && !self.columns.contains(&Column::Patient) => {
                    let mut people = self.rows.iter().filter_map(|(_, cells)| cells.get(position));
                    if people.find(|first| !first.is_empty()) != Some(cell) {
                        return Some(format!(
                            "the column {} names several people. Add a column `patient` with their codes",
                            excerpt(heading)
                        ));
                    }
                }
                _ => {}
            }
        }
        None
    }

    /// People write the date, the patient, the test and the unit once for both hands.
    fn filled_down(&self) -> Vec<(usize, Vec<String>)> {
        let mut rows = self.rows.clone();
        for (position, column) in self.columns.iter().enumerate() {
            if !matches!(
                column,
                Column::Date | Column::Patient | Column::Test | Column::Unit | Column::Handle
            ) {
                continue;
            }
            let mut above = String::new();
            for cell in rows.iter_mut().filter_map(|(_, cells)| cells.get_mut(position)) {
                if cell.is_empty() {
                    cell.clone_from(&above);
                } else {
                    above.clone_from(cell);
                }
            }
        }
        rows
    }

    fn has_one_column_of_readings(&self) -> bool {
        self.columns.iter().filter(|column| matches!(column, Column::Readings { .. })).count() == 1
    }

    fn cell<'a>(&self, cells: &'a [String], wanted: &Column) -> &'a str {
        let position = self.columns.iter().position(|column| column == wanted);
        position.and_then(|position| cells.get(position)).map_or("", String::as_str)
    }

    fn read(&self, order: Option<DateOrder>) -> Result<Vec<Row>, FormatError> {
        let dates = self.rows.iter().map(|(_, cells)| self.cell(cells, &Column::Date));
        let order = order.or(typed::settled_order(dates));
        let mut rows: Vec<Row> = Vec::new();
        for (line, cells) in &self.filled_down() {
            let problem = |problem: String| FormatError::Line { line: *line, problem };
            if let Some(doubt) = self.doubt_about(cells) {
                return Err(problem(doubt));
            }
            let date = typed::date(self.cell(cells, &Column::Date), order).map_err(|error| match error {
                TypedError::EitherDate { .. } => FormatError::Ambiguous(vec![Question::new(
                    format!("{error}, or give --date-order dmy|mdy"),
                    "--date-order ORDER",
                )]),
                other => problem(other.to_string()),
            })?;
            for row in self.split(*line, date, cells).map_err(problem)? {
                self.add(row, &mut rows);
            }
        }
        Ok(rows)
    }

    /// A row for each filled cell of readings.
    fn split(&self, line: usize, date: NaiveDate, cells: &[String]) -> Result<Vec<Row>, String> {
        let row_unit = match self.cell(cells, &Column::Unit) {
            "" => None,
            text => Some(text.parse().map_err(|_| format!("{} is not kgf, lbf, N or g", excerpt(text)))?),
        };
        let own_or = |cell_text: &str, column: Column| {
            if cell_text.is_empty() { self.cell(cells, &column).to_owned() } else { cell_text.to_owned() }
        };
        let may_be_a_list = self.has_one_column_of_readings() && !self.columns.contains(&Column::TrialNumber);
        let mut rows = Vec::new();
        for (column, cell) in self.columns.iter().zip(cells) {
            let Column::Readings { hand, test, unit } = column else { continue };
            if MARKS_OF_NO_READING.contains(&cell.to_lowercase().as_str()) {
                continue;
            }
            let digits = cell.trim_end_matches(char::is_alphabetic);
            let (digits, cell_unit) = match cell[digits.len()..].parse::<ForceUnit>() {
                Ok(unit) => (digits, Some(unit)),
                Err(_) => (cell.as_str(), None),
            };
            let values = if may_be_a_list { typed::readings(digits) } else { lone_number(digits) };
            let values = values.map_err(|error| error.to_string())?;
            rows.push(Row {
                line,
                date,
                patient: self.cell(cells, &Column::Patient).into(),
                handle: self.cell(cells, &Column::Handle).into(),
                hand: spelt_out(&own_or(hand, Column::Hand)),
                test: own_or(test, Column::Test).to_lowercase(),
                values: values.into_iter().map(|value| (value, cell_unit.or(row_unit).or(*unit))).collect(),
            });
        }
        Ok(rows)
    }

    /// The trials of one test join up: along a line, or down a list with a row for each.
    fn add(&self, row: Row, rows: &mut Vec<Row>) {
        let spans_lines = self.columns.contains(&Column::TrialNumber)
            || (self.has_one_column_of_readings() && row.values.len() == 1);
        let same_day =
            rows.iter_mut().rev().take_while(|other| other.date == row.date && other.patient == row.patient);
        let mut joinable = same_day.filter(|other| spans_lines || other.line == row.line);
        match joinable
            .find(|other| other.hand == row.hand && other.test == row.test && other.handle == row.handle)
        {
            Some(other) => other.values.extend(row.values),
            None => rows.push(row),
        }
    }
}

fn spelt_out(hand: &str) -> String {
    match words(hand).concat().as_str() {
        "l" | "left" => "left".into(),
        "r" | "right" => "right".into(),
        _ => hand.into(),
    }
}

/// A space in a number would mark thousands, which no dial shows, so it parts readings.
fn lone_number(cell: &str) -> Result<Vec<f64>, TypedError> {
    match typed::number(cell) {
        Ok(value) if !cell.trim().contains(' ') => Ok(vec![value]),
        _ => typed::readings(cell),
    }
}

/// `None` if the file has no headings for a date, a hand and readings.
pub(crate) fn read(
    path: &Path,
    order: Option<DateOrder>,
    encoding: Option<&'static encoding_rs::Encoding>,
) -> Result<Option<ReadingList>, FileError> {
    let read = || {
        let spreadsheet = spreadsheet::read(path, encoding)?;
        let mut tables = Vec::new();
        for sheet in &spreadsheet.sheets {
            tables.extend(Table::find(sheet)?);
        }
        let Some(table) = tables.first() else { return Ok(None) };
        let mut warnings = Vec::from_iter(spreadsheet.warning);
        if tables.len() > 1 {
            warnings.push("Several sheets hold readings, and only the first was read. Save each of the others as a file.".into());
        }
        for column in &table.columns {
            if let Column::Ignored(heading) = column
                && !heading.is_empty()
            {
                warnings.push(format!("The column {} was ignored.", excerpt(heading)));
            }
        }
        Ok(Some(ReadingList { rows: table.read(order)?, titled_test: table.titled_test(), warnings }))
    };
    read().map_err(|cause| FileError::new(path, cause))
}

/// Whether a file is such a list, and not a recording.
pub(crate) fn is_one(path: &Path, encoding: Option<&'static encoding_rs::Encoding>) -> bool {
    const LARGEST_LIST_BYTES: u64 = 1 << 20;
    if !path.metadata().is_ok_and(|file| file.is_file() && file.len() < LARGEST_LIST_BYTES) {
        return false;
    }
    let Ok(spreadsheet) = spreadsheet::read(path, encoding) else { return false };
    spreadsheet.sheets.iter().any(|sheet| matches!(Table::find(sheet), Ok(Some(_))))
}
