//! Works out how a table is laid out: its delimiter, its decimal mark, and where its numbers begin.

use super::Role;
use super::cells::{Dialect, Line, lines};
use super::time_units::clock_seconds;
use crate::formats::FormatError;
use crate::formats::error::{Question, excerpt, too_many_channels};

const SAMPLED_LINES: usize = 400;
/// Each channel may bring a time column, and other columns besides.
pub(crate) const MAX_COLUMNS: usize = 4 * crate::signal::MAX_CHANNELS;

pub(crate) struct Layout {
    pub dialect: Dialect,
    /// The cells of the rows above the numbers, without the blank rows.
    pub head: Vec<Vec<String>>,
    /// Where the first row of numbers starts in the text.
    pub body_offset: usize,
    /// What each column holds, judging by its cells.
    pub roles: Vec<Role>,
    /// If no number shows which the decimal mark is. The dialect is then a guess.
    pub decimal_question: Option<Question>,
    /// The user or a number has settled the decimal mark, so more rows could not change it.
    pub is_sure_of_the_decimal_mark: bool,
}

impl Layout {
    pub(crate) fn detect(text: &str, decimal_comma: Option<bool>) -> Result<Self, FormatError> {
        let sample: Vec<Line> =
            lines(text, 0..text.len()).filter(|line| !line.is_blank()).take(SAMPLED_LINES).collect();
        sample.iter().try_for_each(Line::check_length)?;
        let rows: Vec<&str> =
            sample.iter().map(|line| line.text).filter(|line| !line.starts_with('#')).collect();
        let delimiter = delimiter(&rows, decimal_comma);
        let split = |line: &str| {
            Dialect::with_points(delimiter).cells(line).map(String::from).collect::<Vec<String>>()
        };
        let cells: Vec<Vec<String>> = sample.iter().map(|line| split(line.text)).collect();
        if let Some(width) = cells.iter().map(Vec::len).find(|&width| width > MAX_COLUMNS) {
            return Err(too_many_channels(format!("a row of {width} columns")));
        }
        let numeric_rows: Vec<&Vec<String>> =
            cells.iter().filter(|row| row.iter().any(|cell| is_value(cell))).collect();
        let roles = roles(&numeric_rows[numeric_rows.len() / 2..]);
        let filled = |row: &Vec<String>| {
            let mut numeric =
                row.iter().zip(&roles).filter(|(cell, role)| **role != Role::Text && !is_missing(cell));
            numeric.try_fold(0, |count, (cell, _)| is_value(cell).then_some(count + 1)).unwrap_or(0)
        };
        let wanted = roles.iter().filter(|&&role| role != Role::Text).count();
        let starts_body = |&row: &usize| {
            let count = filled(&cells[row]);
            count > 0 && (2 * count > wanted || cells.get(row + 1).is_none_or(|next| filled(next) > 0))
        };
        let first = (0..cells.len()).find(starts_body).ok_or(FormatError::Empty)?;
        // Under a full row of headings, a row with one spoilt cell is data, and must not pass for a heading.
        let values_in = |row: usize| cells[row].iter().filter(|cell| is_value(cell)).count();
        let is_spoilt = |&row: &usize| {
            row > 0
                && values_in(row) + 1 >= wanted.max(2)
                && values_in(row - 1) == 0
                && cells[row - 1].len() == cells[row].len()
                && cells[row - 1].iter().filter(|cell| !cell.is_empty()).count() >= wanted
        };
        let first = first.checked_sub(1).filter(is_spoilt).unwrap_or(first);
        let body_offset = sample[first].offset;
        let shown = match decimal_comma {
            Some(given) => Ok(Some(given)),
            None => uses_decimal_comma(text, body_offset, delimiter, &roles),
        };
        Ok(Self {
            dialect: Dialect { delimiter, decimal_comma: shown == Ok(Some(true)) },
            is_sure_of_the_decimal_mark: matches!(shown, Ok(Some(_))),
            decimal_question: shown.err(),
            head: cells[..first].to_vec(),
            body_offset,
            roles,
        })
    }
}

fn is_missing(cell: &str) -> bool {
    Dialect::with_points(b',').number(cell).is_some_and(f64::is_nan)
}

fn is_number(cell: &str) -> bool {
    let under = |decimal_comma| Dialect { delimiter: b'\t', decimal_comma }.number(cell);
    under(false).or_else(|| under(true)).is_some_and(|value| !value.is_nan())
}

fn is_value(cell: &str) -> bool {
    is_number(cell) || clock_seconds(cell).is_some()
}

fn delimiter(rows: &[&str], decimal_comma: Option<bool>) -> u8 {
    let late = &rows[rows.len() / 2..];
    let splits = |delimiter: u8, row: &str| Dialect::with_points(delimiter).cells(row).nth(1).is_some();
    let common =
        |delimiter: u8| late.iter().filter(|row| splits(delimiter, row)).count() * 2 >= late.len().max(1);
    if let Some(found) = [b'\t', b';', b'|'].into_iter().find(|&delimiter| common(delimiter)) {
        return found;
    }
    // `0,5` under a heading without commas is one number, not two.
    let headings =
        rows.iter().take_while(|row| !row.starts_with(|c: char| c.is_ascii_digit() || "-+\" ".contains(c)));
    let comma_is_decimal =
        decimal_comma.unwrap_or_else(|| headings.last().is_some_and(|heading| !heading.contains(',')));
    let all_numbers = |row: &&str| row.split_whitespace().all(|cell| is_number(cell) && !cell.ends_with(','));
    if common(b',') && !(comma_is_decimal && late.iter().all(all_numbers)) {
        b','
    } else if common(b' ') {
        b' '
    } else if comma_is_decimal {
        b'\t'
    } else {
        b','
    }
}

fn roles(rows: &[&Vec<String>]) -> Vec<Role> {
    let role = |column: usize| {
        let cells = || rows.iter().filter_map(|row| row.get(column)).filter(|cell| !is_missing(cell));
        let mostly =
            |test: fn(&str) -> bool| cells().filter(|cell| test(cell)).count() * 2 >= cells().count().max(1);
        if mostly(is_number) {
            Role::Number
        } else if mostly(is_value) {
            Role::Clock
        } else {
            Role::Text
        }
    };
    (0..rows.iter().map(|row| row.len()).max().unwrap_or(0)).map(role).collect()
}

/// The first cell that only one convention can read settles it. `1,234` alone never does. `None` if nothing calls for it.
fn uses_decimal_comma(
    text: &str,
    body_offset: usize,
    delimiter: u8,
    roles: &[Role],
) -> Result<Option<bool>, Question> {
    if !may_use_decimal_commas(&text[body_offset..], delimiter) {
        return Ok(None);
    }
    let mut doubtful: Option<(Line, String)> = None;
    for line in lines(text, body_offset..text.len()) {
        let cells = Dialect::with_points(delimiter).cells(line.text).zip(roles);
        for (cell, _) in cells.filter(|(cell, role)| **role == Role::Number && cell.contains([',', '.'])) {
            match [false, true]
                .map(|decimal_comma| Dialect { delimiter, decimal_comma }.number(&cell).is_some())
            {
                [true, true] => doubtful = doubtful.or_else(|| Some((line, cell.into_owned()))),
                [false, false] => {}
                [_, with_comma] => return Ok(Some(with_comma)),
            }
        }
    }
    match doubtful {
        Some((line, cell)) if cell.contains(',') || delimiter == b';' => {
            let problem = format!(
                "{} could be a decimal or thousands. Say which with --decimal point|comma",
                excerpt(&cell)
            );
            Err(Question::new(line.error(text, problem).to_string(), "--decimal MARK"))
        }
        _ => Ok(None),
    }
}

/// Between commas a decimal comma needs quotes. Between semicolons even a point may only mark thousands.
pub(crate) fn may_use_decimal_commas(rows: &str, delimiter: u8) -> bool {
    let sign = match delimiter {
        b',' => memchr::memchr(b'"', rows.as_bytes()),
        b';' => memchr::memchr2(b',', b'.', rows.as_bytes()),
        _ => memchr::memchr(b',', rows.as_bytes()),
    };
    sign.is_some()
}
