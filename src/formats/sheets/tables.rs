//! Divides a sheet into tables. A new one begins at each row of headings, and after each title among the rows.

use super::cells::{is_a_date, is_a_side, is_a_value, names_a_test, plain};
use super::column;
use super::grid::{Row, Sheet};
use super::headings::{self, Heading, names_a_role, states_facts};
use super::meaning::{Meaning, Role, WhyUnused};
use super::table::Table;
use super::title::Title;
use crate::formats::table::MAX_COLUMNS;

/// Titles may stand above the first headings.
const MOST_ROWS_ABOVE: usize = 50;

#[derive(Default)]
pub(crate) struct Division {
    pub tables: Vec<Table>,
    /// What follows the last table.
    pub footnotes: Vec<Title>,
}

impl Division {
    /// Whether a column or a label does, from its first table on.
    pub(crate) fn says_whose_it_is(&self) -> bool {
        let is_labelled = |title: &Title| title.facts.iter().any(|(role, _)| role.identifies());
        self.tables
            .first()
            .is_some_and(|table| table.says_whose_each_row_is() || table.titles.iter().any(is_labelled))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    /// Headings that are known to be of readings.
    Readings,
    /// Any row of words over numbers, for the user to explain.
    AnyHeadings,
}

/// A table before its rows are known.
struct Head {
    line: usize,
    is_one_row: bool,
    first_date: Option<usize>,
    headings: Vec<Heading>,
    meanings: Vec<Meaning>,
}

impl Head {
    fn of(rows: &[Row]) -> Self {
        let headings = headings::of(rows);
        let meanings = column::columns(&headings, &[]).into_iter().map(|column| column.meaning).collect();
        Self {
            line: rows[0].line,
            is_one_row: rows.len() == 1,
            first_date: headings.iter().position(|heading| heading.date().is_some()),
            headings,
            meanings,
        }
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

    fn has_readings(&self) -> bool {
        self.meanings.iter().any(|meaning| meaning.readings().is_some())
    }

    fn has_dates_across(&self) -> bool {
        self.first_date.is_some()
    }

    fn table(&self, rows: &[Row]) -> Table {
        match self.labels_to_turn_by() {
            Some(label_count) => self.turned(rows, label_count),
            None => {
                let width = rows.iter().map(|row| row.cells.len()).fold(self.headings.len(), usize::max);
                let mut headings = self.headings.clone();
                headings.resize(width, Heading::default());
                Table { columns: column::columns(&headings, rows), rows: rows.into(), ..Table::default() }
            }
        }
    }

    /// If the dates run across, how many columns come before them, and can be joined into a heading for each line.
    fn labels_to_turn_by(&self) -> Option<usize> {
        let is_a_label = |meaning: &Meaning| {
            *meaning == Meaning::UNKNOWN
                || matches!(
                    meaning.role(),
                    Some(Role::Test | Role::Hand | Role::Unit | Role::Trial | Role::Date)
                )
        };
        self.first_date
            .filter(|&count| self.is_one_row && count > 0 && self.meanings[..count].iter().all(is_a_label))
    }

    /// With its dates down the first column, and each line as a column.
    fn turned(&self, rows: &[Row], label_count: usize) -> Table {
        let mut headings = vec![Heading { parts: vec!["Date".into()] }];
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
            headings.push(Heading {
                parts: labels.iter().filter(|label| !label.is_empty()).map(|&label| label.into()).collect(),
            });
        }
        let width = rows.iter().map(|row| row.cells.len()).fold(self.headings.len(), usize::max);
        let turn = |position: usize| {
            let date = self.headings.get(position).map(Heading::text).unwrap_or_default();
            // With no date, it must not take that of the one before.
            let date = if date.is_empty() { "?".into() } else { date };
            Row {
                line: position + 1,
                cells: [date].into_iter().chain(rows.iter().map(|row| row.cell(position).into())).collect(),
            }
        };
        let turned: Vec<Row> = (label_count..width)
            .map(turn)
            .filter(|row| row.cells[1..].iter().any(|cell| !cell.is_empty()))
            .collect();
        let columns = column::columns(&headings, &turned);
        let lines = [self.line].into_iter().chain(rows.iter().map(|row| row.line)).collect();
        Table { columns, rows: turned, lines_of_columns: Some(lines), ..Table::default() }
    }

    fn count_rows(&self, rows: &[Row]) -> usize {
        let most = if self.labels_to_turn_by().is_some() { MAX_COLUMNS } else { usize::MAX };
        let count = rows.iter().take(most).take_while(|row| self.takes(row)).count();
        // Lone words at its end are the next table's titles.
        rows[..count]
            .iter()
            .rposition(|row| !matches!(row.filled()[..], [(_, cell)] if !is_a_value(cell)))
            .map_or(0, |last| last + 1)
    }
}

/// The headings that the rows begin with, and how many rows they take.
fn head_of(rows: &[Row], wanted: Wanted) -> Option<(Head, usize)> {
    if wanted == Wanted::Readings && states_facts(&rows[0]) {
        return None;
    }
    let height = headings::height(rows)?;
    let head = Head::of(&rows[..height]);
    let body = &rows[height..];
    let sample = &body[..head.count_rows(&body[..body.len().min(MOST_ROWS_ABOVE)])];
    let is_wanted = match wanted {
        // What stands over such headings must not pass for a title, whatever it makes of them.
        Wanted::Readings if height > 1 && Head::of(&rows[height - 1..height]).has_readings() => true,
        Wanted::Readings if sample.is_empty() => head.has_readings() && !head.has_dates_across(),
        Wanted::Readings => head.table(sample).has_readings(),
        Wanted::AnyHeadings => sample.iter().any(|row| row.cells.iter().any(|cell| is_a_value(cell))),
    };
    if is_wanted { Some((head, height)) } else { None }
}

fn divide_for(mut rows: &[Row], wanted: Wanted) -> Division {
    let mut division = Division::default();
    let mut head: Option<Head> = None;
    while let Some(row) = rows.first() {
        let count = head.as_ref().map_or(0, |head| head.count_rows(rows));
        if let Some(head) = head.as_ref().filter(|_| count > 0) {
            division.tables.push(Table {
                titles: std::mem::take(&mut division.footnotes),
                ..head.table(&rows[..count])
            });
            rows = &rows[count..];
            continue;
        }
        // Any headings end the table above them, whether or not their words are known.
        let may_end_a_table = head.is_some() && row.filled().len() > 1 && !states_facts(row);
        let found = head_of(rows, wanted)
            .or_else(|| if may_end_a_table { head_of(rows, Wanted::AnyHeadings) } else { None });
        match found.filter(|_| head.is_none() || row.filled().len() > 1 || row.cell(0).is_empty()) {
            Some((found, height)) => {
                head = Some(found);
                rows = &rows[height..];
            }
            None if head.is_none() && division.footnotes.len() >= MOST_ROWS_ABOVE => break,
            None => {
                division.footnotes.push(Title::of(row));
                rows = &rows[1..];
            }
        }
    }
    division
}

/// `skipped_lines` are taken to be empty.
pub(crate) fn divide(sheet: &Sheet, skipped_lines: &[usize]) -> Division {
    let in_plain_letters =
        |row: &Row| Row { line: row.line, cells: row.cells.iter().map(|cell| plain(cell)).collect() };
    let rows: Vec<Row> =
        sheet.rows.iter().filter(|row| !skipped_lines.contains(&row.line)).map(in_plain_letters).collect();
    let mut division = divide_for(&rows, Wanted::Readings);
    if division.tables.is_empty() {
        division = divide_for(&rows, Wanted::AnyHeadings);
    }
    for table in &mut division.tables {
        table.sheet.clone_from(&sheet.name);
    }
    division
}
