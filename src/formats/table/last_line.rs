//! Notices a last line that is no row of the table: a footer, or one that was cut off in the writing.

use std::ops::Range;

use super::Role;
use super::cells::{Dialect, Line, lines};

/// How much of the end of a text is looked at.
pub(crate) const TAIL_BYTES: usize = 1 << 16;
/// A last line is cut off only if it is shorter than every one of this many before it.
const LINES_TO_COMPARE: usize = 500;

/// A last line that is a footer, or that stops short of the lines before it and has no line ending.
pub(super) fn unusable_last_line<'a>(
    text: &'a str,
    range: Range<usize>,
    dialect: Dialect,
    roles: &[Role],
) -> Option<(Line<'a>, &'static str)> {
    let tail_start = text.floor_char_boundary(range.end.saturating_sub(TAIL_BYTES).max(range.start));
    let tail: Vec<Line> = lines(text, tail_start..range.end).filter(|line| line.holds_data()).collect();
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
    let lacks_cells = usual().all(|(full_width, _)| cells.len() < full_width);
    let (usual_width, usual_decimals) = usual().next()?;
    let lacks_digits = ends_in_number
        && usual_width == width
        && usual_decimals > decimals
        && usual().all(|other| other == (usual_width, usual_decimals));
    let has_half_a_number = numeric().any(|cell| dialect.number(cell).is_none());
    let has_no_ending = last.offset + last.text.len() == text.len();
    if has_no_ending && (lacks_cells || lacks_digits || has_half_a_number) {
        Some((last, "is cut off"))
    } else {
        None
    }
}
