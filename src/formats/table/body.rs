//! The rows of a table, read into columns.

use std::ops::Range;

use rayon::prelude::*;

use super::cells::{Dialect, Line, lines};
use super::clock::clock_seconds;
use crate::formats::FormatError;
use crate::formats::error::excerpt;
use crate::formats::large_buffer::prefer_huge_pages;

/// Small enough for a part's columns to reuse the memory of the last.
const PART_BYTES: usize = 1 << 18;

/// A last line is cut off only if it is shorter than every one of this many before it.
const LINES_TO_COMPARE: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Number,
    /// A time of day such as `12:00:01.250`, read as seconds.
    Clock,
    Text,
    Skip,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Column {
    /// An empty cell is `NaN`.
    pub numbers: Vec<f64>,
    /// Each change of text, with the row where it happens.
    pub texts: Vec<(usize, String)>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Body {
    pub columns: Vec<Column>,
    pub rows: usize,
    pub warnings: Vec<String>,
}

impl Body {
    /// Reads `range` of `text`. Blank rows and `#` comments are skipped; cells beyond `roles` must be empty.
    pub(crate) fn read(
        text: &str,
        mut range: Range<usize>,
        dialect: Dialect,
        roles: &[Role],
    ) -> Result<Self, FormatError> {
        let mut body = Self { columns: vec![Column::default(); roles.len()], ..Self::default() };
        if let Some((line, why)) = unusable_last_line(text, range.clone(), dialect, roles) {
            body.warnings.push(format!("The last line, {}, {why} and was left out.", excerpt(line.text)));
            range.end = line.offset;
        }
        let expected_rows = expected_rows(text, range.clone()).min(range.len() / roles.len().max(1));
        for (column, _) in body.columns.iter_mut().zip(roles).filter(|(_, role)| **role == Role::Number) {
            // A guess that cannot be had does no harm: the column grows as it must.
            let _ = column.numbers.try_reserve_exact(expected_rows);
            prefer_huge_pages(&mut column.numbers);
        }
        // A few parts at a time, so that no more than those is ever held twice.
        for batch in parts(text, range).chunks(8 * rayon::current_num_threads()) {
            let read_part = |part: &Range<usize>| Self::read_part(text, part.clone(), dialect, roles);
            // Collected in order first, so that the error is always the earliest one.
            let parts = batch.par_iter().map(read_part).collect::<Vec<_>>();
            body.append(&parts.into_iter().collect::<Result<Vec<_>, _>>()?);
        }
        Ok(body)
    }

    fn append(&mut self, parts: &[Self]) {
        self.columns.par_iter_mut().enumerate().for_each(|(position, column)| {
            let mut rows_before = self.rows;
            for part in parts {
                column.numbers.extend_from_slice(&part.columns[position].numbers);
                part.columns[position]
                    .texts
                    .iter()
                    .for_each(|(row, text)| column.note_text(rows_before + row, text));
                rows_before += part.rows;
            }
        });
        self.rows += parts.iter().map(|part| part.rows).sum::<usize>();
    }

    fn read_part(
        text: &str,
        range: Range<usize>,
        dialect: Dialect,
        roles: &[Role],
    ) -> Result<Self, FormatError> {
        let mut part = Self { columns: vec![Column::default(); roles.len()], ..Self::default() };
        let expected_rows = expected_rows(text, range.clone()).min(range.len() / roles.len().max(1));
        part.columns.iter_mut().for_each(|column| column.numbers.reserve(expected_rows));
        let most_cells = 16 * range.len() + (1 << 16);
        for line in lines(text, range).filter(|line| !line.is_blank() && !is_comment(line)) {
            line.check_length()?;
            if part.rows * roles.len() > most_cells {
                return Err(line
                    .error(text, "the rows are far shorter than the headings. Check the delimiter".into()));
            }
            part.read_row(line.text, dialect, roles).map_err(|problem| line.error(text, problem))?;
        }
        Ok(part)
    }

    fn read_row(&mut self, line: &str, dialect: Dialect, roles: &[Role]) -> Result<(), String> {
        let mut rest = line;
        for (position, (column, &role)) in self.columns.iter_mut().zip(roles).enumerate() {
            if role == Role::Number
                && let Some((value, used)) = dialect.quick_number(rest.as_bytes())
            {
                column.numbers.push(value);
                rest = rest.get(used + 1..).unwrap_or_default();
                continue;
            }
            let (cell, after) = dialect.first_cell(rest);
            rest = after.unwrap_or_default();
            let unreadable = |what: &str| {
                format!(
                    "{} in column {} is not {what}. Correct or empty that cell",
                    excerpt(&cell),
                    position + 1
                )
            };
            match role {
                Role::Number => {
                    column.numbers.push(dialect.number(&cell).ok_or_else(|| unreadable("a number"))?)
                }
                Role::Clock => column.numbers.push(clock_seconds(&cell).ok_or_else(|| unreadable("a time"))?),
                Role::Text => column.note_text(self.rows, &cell),
                Role::Skip => {}
            }
        }
        if !rest.is_empty()
            && dialect.cells(rest).any(|cell| dialect.number(&cell).is_some_and(|value| !value.is_nan()))
        {
            return Err(format!(
                "it has more than the table's {} cells. Check the delimiter and the decimal mark",
                roles.len()
            ));
        }
        self.rows += 1;
        Ok(())
    }
}

impl Column {
    fn note_text(&mut self, row: usize, text: &str) {
        if self.texts.last().is_none_or(|(_, last)| last != text) {
            self.texts.push((row, text.into()));
        }
    }

    pub(crate) fn text_at(&self, row: usize) -> &str {
        let changes = self.texts.partition_point(|(start, _)| *start <= row);
        changes.checked_sub(1).map_or("", |latest| &self.texts[latest].1)
    }
}

/// Judged by the first lines, and a little generous.
fn expected_rows(text: &str, range: Range<usize>) -> usize {
    let (count, end) = lines(text, range.clone())
        .take(50)
        .fold((0, 0), |(count, _), line| (count + 1, line.offset + line.text.len()));
    range.len() * count / (end + 1).saturating_sub(range.start).max(1) * 21 / 20
}

fn is_comment(line: &Line) -> bool {
    line.text.starts_with('#') && !line.text.starts_with("#N")
}

/// Splits a range at line ends.
fn parts(text: &str, range: Range<usize>) -> Vec<Range<usize>> {
    let (mut parts, mut start) = (Vec::new(), range.start);
    while start < range.end {
        let earliest = (start + PART_BYTES).min(range.end);
        let line_end = memchr::memchr2(b'\n', b'\r', &text.as_bytes()[earliest..range.end]);
        let end = line_end.map_or(range.end, |length| earliest + length + 1);
        parts.push(start..end);
        start = end;
    }
    parts
}

/// A last line that is a footer, or that stops short of the lines before it and has no line ending.
fn unusable_last_line<'a>(
    text: &'a str,
    range: Range<usize>,
    dialect: Dialect,
    roles: &[Role],
) -> Option<(Line<'a>, &'static str)> {
    let tail_start = text.floor_char_boundary(range.end.saturating_sub(1 << 16).max(range.start));
    let tail: Vec<Line> =
        lines(text, tail_start..range.end).filter(|line| !line.is_blank() && !is_comment(line)).collect();
    let (&last, earlier) = tail.split_last().filter(|(_, earlier)| !earlier.is_empty())?;
    let cells: Vec<_> = dialect.cells(last.text).collect();
    let numeric = || cells.iter().zip(roles).filter(|(_, role)| **role == Role::Number).map(|(cell, _)| cell);
    if numeric()
        .next()
        .is_some_and(|cell| cell.starts_with(char::is_alphabetic) && dialect.number(cell).is_none())
    {
        return Some((last, "is not data"));
    }
    // How many cells are filled, and the last one's decimals. A separator at the end shows nothing.
    let shape = |line: &Line| {
        let cells: Vec<_> = dialect.cells(line.text).collect();
        let width = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let decimals = cells[..width]
            .last()
            .and_then(|cell| cell.rsplit_once(['.', ',']))
            .map_or(0, |(_, decimals)| decimals.len());
        (width, decimals)
    };
    // The first line of the tail may have lost its start.
    let whole = &earlier[usize::from(tail_start > range.start).min(earlier.len() - 1)..];
    let usual = || whole.iter().rev().take(LINES_TO_COMPARE).map(shape);
    let (width, decimals) = shape(&last);
    let ends_in_number = width == cells.len() && roles.get(width.wrapping_sub(1)) == Some(&Role::Number);
    let is_short = usual().all(|(full_width, _)| cells.len() < full_width)
        || (ends_in_number
            && usual().all(|own| own.0 == width && own.1 > decimals && Some(own) == usual().next()))
        || numeric().any(|cell| dialect.number(cell).is_none());
    (last.offset + last.text.len() == text.len() && is_short).then_some((last, "is cut off"))
}
