//! A table whose dates run across is turned, so that they run down its first column and each line is a column.

use std::collections::HashMap;

use super::grid::Row;
use super::headings::Heading;
use super::meaning::Meaning;
use super::neighbours;
use super::table::Table;

/// The `headings` are on `line`. Their first `label_count` stand over the labels of the lines, and the rest are dates.
pub(super) fn table(
    line: usize,
    headings: &[Heading],
    label_count: usize,
    rows: &[Row],
    skipped_lines: &[usize],
) -> Table {
    let mut turned_headings = vec![Heading { parts: vec!["Date".into()] }];
    let mut kept = Vec::new();
    let mut labels = vec![""; label_count];
    for row in rows {
        // A label holds for the lines below, until one to its left changes.
        if let Some(first) = (0..label_count).find(|&position| !row.cell(position).is_empty()) {
            for (position, label) in labels.iter_mut().enumerate().skip(first) {
                *label = row.cell(position);
            }
        } else {
            labels.fill("");
        }
        if !skipped_lines.contains(&row.line) {
            kept.push(row);
            turned_headings.push(Heading {
                parts: labels.iter().filter(|label| !label.is_empty()).map(|&label| label.into()).collect(),
            });
        }
    }
    let width = kept.iter().map(|row| row.cells.len()).fold(headings.len(), usize::max);
    let turn = |position: usize| {
        let date = headings.get(position).map(Heading::text).unwrap_or_default();
        // With no date, it must not take that of the one before.
        let date = if date.is_empty() { "?".into() } else { date };
        Row {
            line: position + 1,
            cells: [date].into_iter().chain(kept.iter().map(|row| row.cell(position).into())).collect(),
        }
    };
    let turned: Vec<Row> = (label_count..width)
        .map(turn)
        .filter(|row| row.cells[1..].iter().any(|cell| !cell.is_empty()))
        .collect();
    let columns = neighbours::columns(&turned_headings, &turned);
    let lines = [line].into_iter().chain(kept.iter().map(|row| row.line)).collect();
    Table { columns, rows: turned, lines_of_columns: Some(lines), ..Table::default() }
}

/// The sections under one row of dates are tables of their own. One line of pain, before or after them all, is of each.
pub(super) fn share_pain(sections: &mut [Table]) {
    let mut pains = sections.iter().enumerate().flat_map(|(index, table)| {
        let is_of_pain = |&position: &usize| matches!(table.columns[position].meaning, Meaning::Pain(_));
        (0..table.columns.len()).filter(is_of_pain).map(move |position| (index, position))
    });
    let (Some((index, position)), None) = (pains.next(), pains.next()) else { return };
    let is_last = index + 1 == sections.len() && position + 1 == sections[index].columns.len();
    let is_first = index == 0 && !sections[0].has_readings();
    let may_be_of_several_people = sections.iter().skip(1).flat_map(|table| &table.titles).any(|title| {
        !title.facts.is_empty() || (!title.unexplained.is_empty() && !title.names_another_measure)
    });
    if sections.len() == 1 || !(is_first || is_last) || may_be_of_several_people {
        return;
    }
    let source = &mut sections[index];
    let Some(line) = source.lines_of_columns.as_mut().map(|lines| lines.remove(position)) else { return };
    let column = source.columns.remove(position);
    let ratings: HashMap<usize, String> =
        source.rows.iter_mut().map(|row| (row.line, row.cells.remove(position))).collect();
    source.rows.retain(|row| row.cells[1..].iter().any(|cell| !cell.is_empty()));
    for table in sections.iter_mut().filter(|table| table.has_readings()) {
        table.columns.push(column.clone());
        table.lines_of_columns.get_or_insert_default().push(line);
        for row in &mut table.rows {
            let rating = ratings.get(&row.line);
            row.cells.push(rating.cloned().unwrap_or_default());
        }
    }
}
