//! Divides a sheet into tables. A new one begins at each row of headings, and after each title among the rows.

use std::borrow::Cow;

use super::cells::{is_a_value, plain};
use super::grid::{Row, Sheet};
use super::head::Head;
use super::headings::{self, states_facts};
use super::table::Table;
use super::title::Title;
use super::turned;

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
        self.tables.first().is_some_and(|table| {
            table.says_whose_each_row_is() || table.titles.iter().any(Title::labels_a_person)
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    /// Headings that are known to be of readings.
    Readings,
    /// Any row of words over numbers, for the user to explain.
    AnyHeadings,
}

/// The headings that the rows begin with, and how many rows they take.
fn head_of(rows: &[Row], wanted: Wanted) -> Option<(Head, usize)> {
    if wanted == Wanted::Readings && states_facts(&rows[0]) {
        let height = headings::height(&rows[1..])?;
        return Some((Head::under_labels(&rows[0], &rows[1..=height])?, height + 1));
    }
    let height = headings::height(rows)?;
    let head = Head::of(&rows[..height]);
    let body = &rows[height..];
    let sample = head.sample(&body[..body.len().min(MOST_ROWS_ABOVE)]);
    let is_wanted = match wanted {
        // What stands over such headings must not pass for a title, whatever it makes of them.
        Wanted::Readings if height > 1 && Head::of(&rows[height - 1..height]).has_readings() => true,
        Wanted::Readings if sample.is_empty() => head.has_readings() && !head.has_dates_across(),
        Wanted::Readings => head.tables(&sample, &[]).iter().any(Table::has_readings),
        Wanted::AnyHeadings => sample.iter().any(|row| row.cells.iter().any(|cell| is_a_value(cell))),
    };
    if is_wanted { Some((head, height)) } else { None }
}

/// Enough of the first rows to find headings in.
fn without_skipped<'a>(rows: &'a [Row], skipped_lines: &[usize]) -> Cow<'a, [Row]> {
    if skipped_lines.is_empty() {
        return rows.into();
    }
    rows.iter().filter(|row| !skipped_lines.contains(&row.line)).take(MOST_ROWS_ABOVE).cloned().collect()
}

fn divide_for(mut rows: &[Row], skipped_lines: &[usize], wanted: Wanted) -> Division {
    let mut division = Division::default();
    let mut head: Option<Head> = None;
    while let Some(row) = rows.first() {
        let count = head.as_ref().map_or(0, |head| head.count_rows(rows, skipped_lines));
        if let Some(head) = head.as_ref().filter(|_| count > 0) {
            for mut table in head.tables(&rows[..count], skipped_lines) {
                table.titles.splice(..0, division.footnotes.drain(..));
                division.tables.push(table);
            }
            rows = &rows[count..];
            continue;
        }
        if skipped_lines.contains(&row.line) {
            division.footnotes.push(Title { is_skipped: true, ..Title::of(row) });
            rows = &rows[1..];
            continue;
        }
        // Any headings end the table above them, whether or not their words are known.
        let may_end_a_table = head.is_some() && row.filled().len() > 1 && !states_facts(row);
        let ahead = without_skipped(rows, skipped_lines);
        let found = head_of(&ahead, wanted)
            .or_else(|| if may_end_a_table { head_of(&ahead, Wanted::AnyHeadings) } else { None });
        match found.filter(|_| head.is_none() || row.filled().len() > 1 || row.cell(0).is_empty()) {
            Some((found, height)) => {
                division.footnotes.extend(found.titles.iter().cloned());
                head = Some(found);
                let last_line = ahead[height - 1].line;
                rows = &rows[rows.partition_point(|row| row.line <= last_line)..];
            }
            None if head.is_none() && division.footnotes.len() >= MOST_ROWS_ABOVE + skipped_lines.len() => {
                break;
            }
            None => {
                division.footnotes.push(Title::of(row));
                rows = &rows[1..];
            }
        }
    }
    division
}

/// `Right dominant` over one table and `Left affected` over the next do say which hand each is of.
fn take_paired_sides_as_tested(tables: &mut [Table]) {
    let side = |table: &Table| table.titles.last()?.side_of_the_person;
    for index in 1..tables.len() {
        let is_of_one_person =
            tables[index].titles.iter().all(|title| title.unexplained.is_empty() && !title.labels_a_person());
        let pair = &mut tables[index - 1..=index];
        if is_of_one_person && side(&pair[0]).zip(side(&pair[1])).is_some_and(|(one, other)| one != other) {
            for title in pair.iter_mut().filter_map(|table| table.titles.last_mut()) {
                title.particulars.hand = title.side_of_the_person;
            }
        }
    }
}

/// `skipped_lines` give no headings and no readings, but still part the tables: what is under a skipped title is not
/// of the one before it.
pub(crate) fn divide(sheet: &Sheet, skipped_lines: &[usize]) -> Division {
    let in_plain_letters =
        |row: &Row| Row { line: row.line, cells: row.cells.iter().map(|cell| plain(cell)).collect() };
    let rows: Vec<Row> = sheet.rows.iter().map(in_plain_letters).collect();
    let mut division = divide_for(&rows, skipped_lines, Wanted::Readings);
    if division.tables.is_empty() {
        division = divide_for(&rows, skipped_lines, Wanted::AnyHeadings);
    }
    take_paired_sides_as_tested(&mut division.tables);
    let line_of_dates = |table: &Table| table.lines_of_columns.as_ref()?.first().copied();
    for sections in division
        .tables
        .chunk_by_mut(|one, next| line_of_dates(one).is_some() && line_of_dates(one) == line_of_dates(next))
    {
        turned::share_pain(sections);
    }
    for table in &mut division.tables {
        table.sheet.clone_from(&sheet.name);
    }
    division
}
