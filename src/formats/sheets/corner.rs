//! The corner of headings of several rows. What stands there, over `Date` or the like, heads no column: it is a title.

use std::ops::Range;

use super::cells::{is_a_date, is_like_a_name};
use super::grid::Row;
use super::headings::{self, names_a_visit, role_of};
use super::meaning::{Meaning, Role};
use super::title::Title;
use super::vocabulary::{Word, words};

/// Each is a copy of the rows.
const MOST_TABLES_SIDE_BY_SIDE: usize = 10;

fn is_unknown(cell: &str) -> bool {
    !cell.is_empty() && !is_a_date(cell) && Meaning::of(cell) == Meaning::UNKNOWN
}

/// The rows without their corners, and those as titles.
pub(super) fn cut(rows: &[Row]) -> (Vec<Row>, Vec<Title>) {
    let mut without = rows.to_vec();
    let mut titles = Vec::new();
    let Some((lowest, upper)) = rows.split_last().filter(|(_, upper)| !upper.is_empty()) else {
        return (without, titles);
    };
    let headings = headings::of(rows);
    let is_of_readings = |cell: &str| Meaning::of(cell).readings().is_some();
    let first_readings = lowest.cells.iter().position(|cell| is_of_readings(cell)).unwrap_or(usize::MAX);
    let groups_readings = |cell: &str| {
        headings.iter().any(|heading| {
            heading.parts.split_last().is_some_and(|(own, above)| {
                above.iter().any(|part| part == cell) && (is_of_readings(own) || is_a_date(own))
            })
        })
    };
    for (index, row) in upper.iter().enumerate() {
        for (position, cell) in row.filled() {
            let is_taken = without[index].cell(position).is_empty();
            let is_a_hint = words(cell).iter().any(|word| matches!(word, Word::Order(_)));
            if is_taken || is_a_hint || names_a_visit(cell) || role_of(cell).is_some() {
                continue;
            }
            let below = || rows[index + 1..].iter().map(|lower| lower.cell(position));
            let is_over_a_role = below().any(|lower| role_of(lower).is_some_and(|role| role != Role::Trial));
            let is_a_name = position == 0 && is_like_a_name(cell) && !is_of_readings(lowest.cell(0));
            let is_alone = row.filled().iter().all(|(_, other)| *other == cell);
            let is_a_corner = if is_unknown(cell) {
                is_over_a_role && (is_alone || !groups_readings(cell))
            } else {
                is_over_a_role && position < first_readings && !groups_readings(cell)
            };
            if !is_a_corner && !is_a_name {
                continue;
            }
            titles.push(Title::of(&Row { line: row.line, cells: vec![cell.into()] }));
            if is_over_a_role || below().all(str::is_empty) {
                // A merged cell fills those that follow it.
                for covered in without[index].cells[position..].iter_mut().take_while(|other| *other == cell)
                {
                    covered.clear();
                }
            }
        }
    }
    (without, titles)
}

/// The columns of each table, if the lowest row of headings begins again further along.
pub(super) fn tables_side_by_side(lowest: &Row) -> Vec<Range<usize>> {
    let first = lowest.cells.iter().find(|cell| !cell.is_empty()).filter(|cell| role_of(cell).is_some());
    let starts: Vec<usize> =
        (0..lowest.cells.len()).filter(|&position| Some(&lowest.cells[position]) == first).collect();
    if !(2..=MOST_TABLES_SIDE_BY_SIDE).contains(&starts.len()) {
        return Vec::new();
    }
    let ends = starts.iter().copied().skip(1).chain([usize::MAX]);
    starts.iter().zip(ends).map(|(&start, end)| start..end).collect()
}

/// Whether one of them is under a title of its own that is not known words, such as a name.
pub(super) fn have_their_own_titles(tables: &[Range<usize>], rows: &[Row]) -> bool {
    rows.iter().any(|row| {
        let mut corners = tables.iter().map(|columns| row.cell(columns.start));
        let first = corners.next();
        corners.any(|corner| is_unknown(corner) && Some(corner) != first)
    })
}
