//! Labels and their values beside a table, past an empty column, as in `Name | Ng`. They are titles, and no columns.

use super::cells::is_like_a_name;
use super::column::cells_in;
use super::grid::Row;
use super::headings::{Heading, states_facts};
use super::meaning::Meaning;
use super::title::{Title, label};

/// Where the panel begins, if there is one. `top` is the row of headings.
fn start(top: &Row, rows: &[Row]) -> Option<usize> {
    let is_of_readings = |cell: &String| Meaning::of(cell).readings().is_some();
    let last_readings = top.cells.iter().rposition(is_of_readings)?;
    let column = |position| cells_in(std::slice::from_ref(top), position).chain(cells_in(rows, position));
    let is_empty = |&position: &usize| column(position).next().is_none();
    let gap = (last_readings..top.cells.len()).find(is_empty)?;
    let start = (gap..top.cells.len()).find(|position| !is_empty(position))?;
    let is_a_label = |cell: &str| label(cell.split(':').next().unwrap_or(cell)).is_some();
    let mut cells = column(start);
    let first = cells.next()?;
    // A column of the table has a label too, but values under it.
    let is_a_panel = match cells.clone().next() {
        None => {
            is_like_a_name(first)
                || (is_a_label(first) && (first.contains(':') || column(start + 1).count() == 1))
        }
        Some(_) => {
            is_a_label(first) && 2 * cells.clone().filter(|cell| is_a_label(cell)).count() >= cells.count()
        }
    };
    is_a_panel.then_some(start)
}

/// Takes it out of the headings, which are on `line`, and out of the rows.
pub(super) fn cut(line: usize, headings: &mut Vec<Heading>, rows: &mut [Row]) -> Vec<Title> {
    let lowest = |heading: &Heading| heading.parts.last().cloned().unwrap_or_default();
    let mut top = Row { line, cells: headings.iter().map(lowest).collect() };
    let Some(start) = start(&top, rows) else { return Vec::new() };
    headings.truncate(start);
    let mut titles = Vec::new();
    for row in [&mut top].into_iter().chain(rows) {
        let beside = Row { line: row.line, cells: row.cells.split_off(start.min(row.cells.len())) };
        let text = beside.text();
        if text.is_empty() {
            continue;
        }
        titles.push(if states_facts(&beside) || is_like_a_name(&text) {
            Title::of(&beside)
        } else {
            Title { line: beside.line, text, ..Title::default() }
        });
    }
    titles
}
