//! A table's headings, before its rows are known: which rows belong under them, and the tables that those make.

use std::ops::Range;

use super::cells::{is_a_date, is_a_side, is_a_value, names_a_test};
use super::grid::Row;
use super::headings::{self, Heading, names_a_role, states_facts};
use super::meaning::{Meaning, NamedHand, Role, WhyUnused};
use super::table::Table;
use super::title::Title;
use super::{corner, neighbours, side_panel, turned};
use crate::formats::table::MAX_COLUMNS;

pub(super) struct Head {
    /// What stands in its corner.
    pub titles: Vec<Title>,
    line: usize,
    is_one_row: bool,
    first_date: Option<usize>,
    headings: Vec<Heading>,
    meanings: Vec<Meaning>,
    /// If it is of several tables side by side, the columns and the head of each.
    side_by_side: Vec<(Range<usize>, Head)>,
}

/// With the other columns empty, so that each keeps its letter.
fn only(columns: &Range<usize>, rows: &[Row]) -> Vec<Row> {
    let of_the_row = |row: &Row| {
        let cell =
            |position| if columns.contains(&position) { row.cell(position).into() } else { String::new() };
        Row { line: row.line, cells: (0..row.cells.len().min(columns.end)).map(cell).collect() }
    };
    rows.iter().map(of_the_row).collect()
}

fn is_a_lone_word(row: &Row) -> bool {
    matches!(row.filled()[..], [(_, cell)] if !is_a_value(cell))
}

impl Head {
    pub(super) fn of(rows: &[Row]) -> Self {
        let tables = rows.last().map(corner::tables_side_by_side).unwrap_or_default();
        if corner::have_their_own_titles(&tables, rows) {
            Self::of_several(tables, rows)
        } else {
            Self::of_one_table(rows)
        }
    }

    /// If tables stand side by side, and `labels` gives each its own `Name: …`.
    pub(super) fn under_labels(labels: &Row, rows: &[Row]) -> Option<Self> {
        let tables = corner::tables_side_by_side(rows.last()?);
        let titles: Vec<Title> = tables
            .iter()
            .flat_map(|columns| only(columns, std::slice::from_ref(labels)))
            .map(|row| Title::of(&row))
            .collect();
        if titles.iter().filter(|title| title.labels_a_person()).count() < 2 {
            return None;
        }
        let mut whole = Self::of_several(tables, rows);
        for ((_, head), title) in whole.side_by_side.iter_mut().zip(titles) {
            head.titles.insert(0, title);
        }
        Some(whole)
    }

    fn of_several(tables: Vec<Range<usize>>, rows: &[Row]) -> Self {
        let with_its_head = |columns| {
            let head = Self::of_one_table(&only(&columns, rows));
            (columns, head)
        };
        let side_by_side = tables.into_iter().map(with_its_head).collect();
        Self { side_by_side, ..Self::of_one_table(&rows[rows.len() - 1..]) }
    }

    fn of_one_table(rows: &[Row]) -> Self {
        let (rows, titles) = corner::cut(rows);
        let headings = headings::of(&rows);
        let mut head = Self {
            titles,
            line: rows[0].line,
            is_one_row: rows.len() == 1,
            first_date: headings.iter().position(|heading| heading.date().is_some()),
            meanings: neighbours::columns(&headings, &[]).into_iter().map(|column| column.meaning).collect(),
            headings,
            side_by_side: Vec::new(),
        };
        // Once the table is turned, this cell heads nothing.
        let corner = rows[0].cell(0);
        if head.labels_to_turn_by().is_some() && !corner.is_empty() && head.meanings[0].role().is_none() {
            head.titles.push(Title::of(&Row { line: head.line, cells: vec![corner.into()] }));
        }
        head
    }

    /// Whether a row is one of its own, and no title or heading.
    fn takes(&self, row: &Row) -> bool {
        let filled = row.filled();
        if let [(position, cell)] = filled[..] {
            return match self.meanings.get(position) {
                _ if cell.contains(':') && !is_a_date(cell) && position == 0 => false,
                Some(Meaning::Role(role)) if role.identifies() => {
                    !is_a_date(cell) && !names_a_test(cell) && !is_a_side(cell)
                }
                Some(Meaning::Role(Role::Date)) => is_a_date(cell),
                _ if self.has_dates_across() && position == 0 => false,
                Some(Meaning::Role(Role::Hand)) => is_a_side(cell),
                Some(Meaning::Role(Role::Test)) => {
                    Meaning::of(cell).readings().is_some_and(|said| said.test.is_some())
                }
                Some(Meaning::Unused(WhyUnused::Remarks)) => position > 0,
                _ => is_a_value(cell),
            };
        }
        let is_under =
            |position: usize, test: fn(&Meaning) -> bool| self.meanings.get(position).is_some_and(test);
        let is_dated = filled.iter().any(|&(position, cell)| {
            is_under(position, |meaning| meaning.role() == Some(Role::Date)) && is_a_date(cell)
        });
        if is_dated && !filled[0].1.ends_with(':') && filled.len() > 2 {
            return true;
        }
        let mut under_readings = filled
            .iter()
            .filter(|(position, _)| is_under(*position, |meaning| meaning.readings().is_some()))
            .peekable();
        let has_new_headings = under_readings.peek().is_some()
            && under_readings.all(|(_, cell)| {
                !is_a_value(cell)
                    && (Meaning::of(cell) != Meaning::UNKNOWN || (is_a_date(cell) && self.has_dates_across()))
            });
        let is_a_line_of_the_turned = self.has_dates_across()
            && filled.iter().any(|(_, cell)| is_a_value(cell))
            && !filled[0].1.ends_with(':');
        is_a_line_of_the_turned
            || !(states_facts(row) || (names_a_role(row) && !self.has_dates_across()) || has_new_headings)
    }

    pub(super) fn has_readings(&self) -> bool {
        self.meanings.iter().any(|meaning| meaning.readings().is_some())
    }

    pub(super) fn has_dates_across(&self) -> bool {
        self.first_date.is_some()
    }

    /// If the dates run across, how many columns come before them, and can be joined into a heading for each line.
    fn labels_to_turn_by(&self) -> Option<usize> {
        let is_a_label = |(position, meaning): (usize, &Meaning)| match meaning {
            Meaning::Role(role) => {
                matches!(role, Role::Test | Role::Hand | Role::Unit | Role::Trial | Role::Date)
            }
            Meaning::Readings(said) => {
                position == 0 && (said.test.is_some() || matches!(said.hand, Some(NamedHand::Plain(_))))
            }
            Meaning::Unused(WhyUnused::OtherMeasure) => position == 0,
            _ if self.headings[position].parts.is_empty() => true,
            other => *other == Meaning::UNKNOWN,
        };
        self.first_date.filter(|&count| {
            self.is_one_row && count > 0 && self.meanings[..count].iter().enumerate().all(is_a_label)
        })
    }

    fn table(&self, rows: &[Row], skipped_lines: &[usize]) -> Table {
        if let Some(label_count) = self.labels_to_turn_by() {
            return turned::table(self.line, &self.headings, label_count, rows, skipped_lines);
        }
        let (skipped_rows, mut rows): (Vec<Row>, Vec<Row>) =
            rows.iter().cloned().partition(|row| skipped_lines.contains(&row.line));
        let width = rows.iter().map(|row| row.cells.len()).fold(self.headings.len(), usize::max);
        let mut headings = self.headings.clone();
        headings.resize(width, Heading::default());
        let titles = side_panel::cut(self.line, &mut headings, &mut rows);
        Table {
            titles,
            columns: neighbours::columns(&headings, &rows),
            rows,
            skipped_rows,
            ..Table::default()
        }
    }

    /// One, unless several stand side by side.
    pub(super) fn tables(&self, rows: &[Row], skipped_lines: &[usize]) -> Vec<Table> {
        if self.side_by_side.is_empty() {
            return vec![self.table(rows, skipped_lines)];
        }
        let table = |(columns, head): &(Range<usize>, Head)| {
            let mut rows = only(columns, rows);
            rows.retain(|row| !row.filled().is_empty());
            Table {
                titles: head.titles.clone(),
                stands_beside_another: true,
                ..head.table(&rows, skipped_lines)
            }
        };
        self.side_by_side.iter().map(table).collect()
    }

    /// How many of the first rows are its own.
    pub(super) fn count_rows(&self, rows: &[Row], skipped_lines: &[usize]) -> usize {
        let most = if self.labels_to_turn_by().is_some() { MAX_COLUMNS } else { usize::MAX };
        // A skipped line with a date under `Date` is no title, whatever else it holds.
        let is_a_skipped_day = |row: &Row| {
            skipped_lines.contains(&row.line)
                && self
                    .meanings
                    .iter()
                    .zip(&row.cells)
                    .any(|(meaning, cell)| meaning.role() == Some(Role::Date) && is_a_date(cell))
        };
        let count = rows.iter().take(most).take_while(|row| is_a_skipped_day(row) || self.takes(row)).count();
        // Lone words at its end are the next table's titles.
        rows[..count].iter().rposition(|row| !is_a_lone_word(row)).map_or(0, |last| last + 1)
    }

    /// Its first rows. Where the dates run across, they may be in sections, each under a line such as `Grip (kg)`.
    pub(super) fn sample(&self, rows: &[Row]) -> Vec<Row> {
        if self.labels_to_turn_by().is_none() {
            return rows[..self.count_rows(rows, &[])].into();
        }
        rows.iter().filter(|row| !is_a_lone_word(row)).take_while(|row| self.takes(row)).cloned().collect()
    }
}
