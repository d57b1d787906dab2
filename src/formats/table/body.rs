//! The rows of a table, read into columns.

use std::ops::Range;

use rayon::prelude::*;

use super::Role;
use super::cells::{Dialect, Line, lines, past_line_ending};
use super::last_line::unusable_last_line;
use super::time_units::clock_seconds;
use crate::formats::FormatError;
use crate::formats::draft::channel::within_reason;
use crate::formats::error::excerpt;

/// Small enough for a part's columns to reuse the memory of the last.
const PART_BYTES: usize = 1 << 17;
const LINES_TO_JUDGE_BY: usize = 50;
/// Fewer empty rows together are only spacing.
const FEWEST_EMPTY_ROWS_FOR_A_GAP: usize = 5;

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
    /// Before each of these rows, this many empty ones were skipped. Short runs are kept only at either end.
    empty_runs: Vec<(usize, usize)>,
}

impl Body {
    /// Reads `range` of `text`. Blank rows and `#` comments are skipped; cells beyond `roles` must be empty.
    pub(crate) fn read(
        text: &str,
        range: Range<usize>,
        dialect: Dialect,
        roles: &[Role],
    ) -> Result<Self, FormatError> {
        let (range, warning) = Self::without_unusable_end(text, range, dialect, roles);
        let mut body = Self::with_room_for(text, &range, roles);
        body.warnings.extend(warning);
        // A few parts at a time, so that no more than those is ever held twice.
        for batch in split_at_line_ends(text, range, 8 * rayon::current_num_threads() * PART_BYTES) {
            body.append(&Self::read_in_parts(text, batch, dialect, roles)?);
        }
        Ok(body)
    }

    /// The range up to a last line that is no row, with a warning if there is such a line.
    pub(crate) fn without_unusable_end(
        text: &str,
        range: Range<usize>,
        dialect: Dialect,
        roles: &[Role],
    ) -> (Range<usize>, Option<String>) {
        match unusable_last_line(text, range.clone(), dialect, roles) {
            Some((line, why)) => (
                range.start..line.offset,
                Some(format!("The last line, {}, {why} and was left out.", excerpt(line.text))),
            ),
            None => (range, None),
        }
    }

    /// Consecutive parts of the range, read on every core.
    pub(crate) fn read_in_parts(
        text: &str,
        range: Range<usize>,
        dialect: Dialect,
        roles: &[Role],
    ) -> Result<Vec<Self>, FormatError> {
        let ranges = split_at_line_ends(text, range, PART_BYTES);
        let parts: Vec<_> =
            ranges.into_par_iter().map(|part| Self::read_part(text, part, dialect, roles)).collect();
        // They are in order, so the error is always the earliest one.
        parts.into_iter().collect()
    }

    /// The room is judged by the first lines, and is a little generous.
    fn with_room_for(text: &str, range: &Range<usize>, roles: &[Role]) -> Self {
        let opening: Vec<Line<'_>> = lines(text, range.clone()).take(LINES_TO_JUDGE_BY).collect();
        let opening_bytes: usize = opening.iter().map(|line| line.text.len().max(roles.len()) + 1).sum();
        let rows = range.len() * opening.len() / opening_bytes.max(1) * 21 / 20;
        let mut columns = vec![Column::default(); roles.len()];
        for (column, _) in columns.iter_mut().zip(roles).filter(|(_, role)| **role == Role::Number) {
            // Room that cannot be had does no harm: the column grows as it must.
            let _ = column.numbers.try_reserve_exact(rows);
        }
        Self { columns, ..Self::default() }
    }

    /// Adds a later part's texts and its count of rows, but not its numbers.
    pub(crate) fn append_texts(&mut self, part: &Self) {
        for (column, more) in self.columns.iter_mut().zip(&part.columns) {
            for (row, text) in &more.texts {
                column.note_text(self.rows + row, text);
            }
        }
        for &(row, count) in &part.empty_runs {
            self.note_empty_rows(self.rows + row, count);
        }
        self.rows += part.rows;
    }

    /// Forgets its texts and its count of rows, but not its numbers.
    pub(crate) fn clear_texts(&mut self) {
        for column in &mut self.columns {
            column.texts.clear();
        }
        self.empty_runs.clear();
        self.rows = 0;
    }

    /// The long runs of empty rows between samples: the row that each comes before, and its length.
    pub(crate) fn empty_stretches(&self) -> Vec<(usize, usize)> {
        let is_a_gap = |&(row, count): &(usize, usize)| {
            (1..self.rows).contains(&row) && count >= FEWEST_EMPTY_ROWS_FOR_A_GAP
        };
        self.empty_runs.iter().copied().filter(is_a_gap).collect()
    }

    fn note_empty_rows(&mut self, before_row: usize, count: usize) {
        match self.empty_runs.last_mut() {
            Some((row, earlier)) if *row == before_row => *earlier += count,
            Some(run) if run.0 > 0 && run.1 < FEWEST_EMPTY_ROWS_FOR_A_GAP => *run = (before_row, count),
            _ => self.empty_runs.push((before_row, count)),
        }
    }

    fn append(&mut self, parts: &[Self]) {
        self.columns.par_iter_mut().enumerate().for_each(|(position, column)| {
            for part in parts {
                column.numbers.extend_from_slice(&part.columns[position].numbers);
            }
        });
        for part in parts {
            self.append_texts(part);
        }
    }

    fn read_part(
        text: &str,
        range: Range<usize>,
        dialect: Dialect,
        roles: &[Role],
    ) -> Result<Self, FormatError> {
        let mut part = Self::with_room_for(text, &range, roles);
        // Rows are padded to the headings' width, which must not let a small file fill the memory.
        let most_cells = 16 * range.len() + (1 << 16);
        let mut offset = range.start;
        while offset < range.end {
            if let Some(length) = part.read_plain_row(&text.as_bytes()[offset..range.end], dialect, roles) {
                offset += length;
                continue;
            }
            for column in &mut part.columns {
                column.numbers.truncate(part.rows);
            }
            let Some(line) = lines(text, offset..range.end).next() else { break };
            offset = past_line_ending(text.as_bytes(), offset + line.text.len());
            if line.is_blank() {
                part.note_empty_rows(part.rows, 1);
            }
            if !line.holds_data() {
                continue;
            }
            line.check_length()?;
            if part.rows * roles.len() > most_cells {
                return Err(line
                    .error(text, "the rows are far shorter than the headings. Check the delimiter".into()));
            }
            part.read_row(line.text, dialect, roles).map_err(|problem| line.error(text, problem))?;
        }
        Ok(part)
    }

    /// The quick way, for a row of plain decimals whose texts are those of the row before. Returns its length.
    /// Any other row gives `None`, and may leave some of its numbers in the columns.
    #[inline]
    fn read_plain_row(&mut self, bytes: &[u8], dialect: Dialect, roles: &[Role]) -> Option<usize> {
        if roles.first() != Some(&Role::Number) {
            return None;
        }
        let mut used = 0;
        for (position, column) in self.columns.iter_mut().enumerate() {
            if position > 0 {
                if bytes.get(used) != Some(&dialect.delimiter) {
                    return None;
                }
                used += 1;
            }
            let rest = &bytes[used..];
            let role = *roles.get(position)?;
            if role == Role::Number {
                let (value, length) = dialect.leading_decimal(rest)?;
                column.numbers.push(value);
                used += length;
                continue;
            }
            let (_, last_text) = column.texts.last()?;
            if role != Role::Text || !rest.starts_with(last_text.as_bytes()) {
                return None;
            }
            used += last_text.len();
        }
        let ending = match bytes[used..] {
            [b'\r', b'\n', ..] => 2,
            [b'\n' | b'\r', ..] => 1,
            _ => return None,
        };
        self.rows += 1;
        Some(used + ending)
    }

    fn read_row(&mut self, line: &str, dialect: Dialect, roles: &[Role]) -> Result<(), String> {
        let mut rest = line;
        for (position, (column, &role)) in self.columns.iter_mut().zip(roles).enumerate() {
            if role == Role::Number
                && let Some((value, used)) = dialect.leading_decimal(rest.as_bytes())
                && rest.as_bytes().get(used).is_none_or(|&next| next == dialect.delimiter)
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
                Role::Number => column
                    .numbers
                    .push(within_reason(dialect.number(&cell).ok_or_else(|| unreadable("a number"))?)),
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

/// Into pieces of about this size.
fn split_at_line_ends(text: &str, range: Range<usize>, bytes: usize) -> Vec<Range<usize>> {
    let mut pieces = Vec::new();
    let mut start = range.start;
    while start < range.end {
        let earliest = (start + bytes).min(range.end);
        let line_end = memchr::memchr2(b'\n', b'\r', &text.as_bytes()[earliest..range.end]);
        let end = match line_end {
            Some(length) => past_line_ending(text.as_bytes(), earliest + length).min(range.end),
            None => range.end,
        };
        pieces.push(start..end);
        start = end;
    }
    pieces
}
