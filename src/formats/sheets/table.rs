//! One block of a sheet: its titles, its columns and its rows.

use super::account::{Account, Answer, ShownColumn};
use super::cells::{is_a_date, is_a_value, names_a_test};
use super::column::{Column, MeaningFrom, cells_in};
use super::grid::{Row, column_letter};
use super::meaning::{Meaning, NamedTest, Particulars, Role, WhyUnused};
use super::title::Title;
use super::vocabulary::{Word, words};
use crate::formats::error::excerpt;
use crate::formats::typed;
use crate::measure::{ManualTest, Measure};
use crate::plain_text::distinct;

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    /// Empty for a file of text.
    pub sheet: String,
    /// Those between the last table and this one.
    pub titles: Vec<Title>,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// They give no readings, but may say whose the next rows are.
    pub skipped_rows: Vec<Row>,
    pub stands_beside_another: bool,
    /// If its dates ran across, it has been turned, and each column was this line.
    pub lines_of_columns: Option<Vec<usize>>,
}

impl Table {
    fn in_its_sheet(&self, place: String) -> String {
        if self.sheet.is_empty() { place } else { format!("sheet {}, {place}", excerpt(&self.sheet)) }
    }

    pub(crate) fn place_of_line(&self, line: usize) -> String {
        self.in_its_sheet(format!("line {line}"))
    }

    pub(crate) fn place_of_row(&self, line: usize) -> String {
        match self.lines_of_columns {
            Some(_) => self.in_its_sheet(format!("column {}", column_letter(line - 1))),
            None => self.place_of_line(line),
        }
    }

    fn place_of_column(&self, position: usize) -> String {
        match self.lines_of_columns.as_ref().and_then(|lines| lines.get(position)) {
            Some(line) => format!("line {line}"),
            None => format!("column {}", column_letter(position)),
        }
    }

    /// For a sentence.
    pub(crate) fn name_of_column(&self, position: usize) -> String {
        match self.columns[position].heading.text().as_str() {
            "" => self.place_of_column(position),
            heading => format!("{}, {},", self.place_of_column(position), excerpt(heading)),
        }
    }

    /// Those of its rows, in the sheet.
    pub(crate) fn lines(&self) -> Vec<usize> {
        match &self.lines_of_columns {
            Some(lines) => lines.iter().skip(1).copied().collect(),
            None => self.rows.iter().map(|row| row.line).collect(),
        }
    }

    /// What each heading of readings says.
    pub(crate) fn headed(&self) -> impl Iterator<Item = &Particulars> {
        self.columns.iter().filter_map(|column| column.meaning.readings())
    }

    /// Whether a column or the headings give the date, the hand, the test or the unit, so that no title has to.
    pub(crate) fn gives(&self, role: Role) -> bool {
        self.has(role)
            || match role {
                // It is written once for several columns.
                Role::Unit => self.headed().any(|said| said.give(role)),
                _ => self.headed().all(|said| said.give(role)),
            }
    }

    pub(crate) fn has_readings(&self) -> bool {
        self.columns.iter().any(|column| column.meaning.readings().is_some())
    }

    pub(crate) fn has(&self, role: Role) -> bool {
        self.columns.iter().any(|column| column.meaning == Meaning::Role(role))
    }

    pub(crate) fn says_whose_each_row_is(&self) -> bool {
        self.columns.iter().enumerate().any(|(position, column)| {
            column.meaning.role().is_some_and(Role::identifies) && self.cells_in(position).next().is_some()
        })
    }

    pub(crate) fn cells_in(&self, position: usize) -> impl Iterator<Item = &str> + Clone {
        cells_in(&self.rows, position)
    }

    /// The same for any sheet with these headings, whatever dates they hold. It gives no name away.
    pub(crate) fn digest_of_headings(&self) -> String {
        let headings: Vec<String> =
            self.columns.iter().map(|column| column.heading.words().to_lowercase()).collect();
        format!("{:032x}", xxhash_rust::xxh3::xxh3_128(headings.join("\n").as_bytes()))
    }

    /// Whether each date is followed by the same number of rows without one, as when they are its trials.
    pub(super) fn has_a_row_for_each_trial(&self) -> bool {
        let Some(position) = self.columns.iter().position(|column| column.meaning.role() == Some(Role::Date))
        else {
            return false;
        };
        let counts: Vec<usize> = self
            .rows
            .chunk_by(|_, next| next.cell(position).is_empty())
            .filter(|rows| is_a_date(rows[0].cell(position)))
            .map(<[Row]>::len)
            .collect();
        counts == [3] || (counts.len() > 1 && counts.iter().all(|&count| count == counts[0]))
    }

    /// Adds its columns to the account, unless a table just like it has.
    pub(crate) fn show_columns(&self, account: &mut Account) {
        for (position, column) in self.columns.iter().enumerate() {
            let example = self.cells_in(position).next().unwrap_or_default();
            let heading = column.heading.text();
            let is_shown = |shown: &ShownColumn| {
                shown.position == position && shown.heading == heading && shown.meaning == column.meaning
            };
            if (heading.is_empty() && example.is_empty()) || account.columns.iter().any(is_shown) {
                continue;
            }
            account.columns.push(ShownColumn {
                place: self.place_of_column(position),
                position,
                heading,
                example: example.chars().take(40).collect(),
                meaning: column.meaning.clone(),
                is_remembered: column.from == MeaningFrom::Memory,
            });
        }
    }

    /// Whether a cell such as `Jamar` says only what the readings are taken for anyway.
    fn agrees_with_its_tests(&self, cell: &str) -> bool {
        let grip = ManualTest::of(Measure::PeakForce).map(NamedTest::Known);
        let named = Particulars::of(&words(cell)).ok().and_then(|said| said.test);
        let is_of = |said: &Particulars| {
            named.is_some()
                && Particulars { test: named, ..Particulars::default() }.or(said).test == said.test
        };
        named == grip || self.headed().any(is_of)
    }

    /// Whether an unknown heading is like those of the readings, which are all of one hand.
    fn may_be_the_other_hand(&self, column: &Column) -> bool {
        let hands = distinct(self.headed().map(|said| said.hand));
        let is_like_them = |word: &Word| matches!(word, Word::Side(_) | Word::Hand | Word::Unit(_));
        matches!(hands[..], [Some(_)]) && words(&column.heading.words()).iter().any(is_like_them)
    }

    /// Stops at a column that is left out, if it might change what the others mean.
    pub(super) fn check_unused_columns(&self, account: &mut Account) {
        for (position, column) in self.columns.iter().enumerate() {
            let cells = self.cells_in(position);
            let Some(first) = cells.clone().next() else { continue };
            let varies = cells.clone().any(|cell| !cell.eq_ignore_ascii_case(first));
            let has_readings =
                |columns: &[Column]| columns.iter().any(|other| other.meaning.readings().is_some());
            let follows_readings = has_readings(&self.columns[..position]);
            let is_passed_over =
                matches!(column.meaning, Meaning::Unused(_)) && column.from == MeaningFrom::Sheet;
            if is_passed_over
                && follows_readings
                && has_readings(&self.columns[position..])
                && is_a_date(first)
            {
                account.stop(format!("{} could be the date of the readings after it. Say what it means, or that it is to be ignored", self.name_of_column(position)), Answer::Column);
                continue;
            }
            let is_sex = words(&column.heading.text()).first() == Some(&Word::Sex)
                && column.from == MeaningFrom::Sheet;
            if column.meaning != Meaning::Unused(WhyUnused::Unknown) && !is_sex {
                continue;
            }
            let name = self.name_of_column(position);
            let are_measurements = cells.clone().all(|cell| typed::number(cell).is_ok())
                && cells.clone().any(|cell| cell.contains(['.', ',']));
            let is_a_tests_name = |cell: &str| words(cell).len() <= 3 && names_a_test(cell);

            if column.heading.parts.is_empty() && follows_readings && typed::number(first).is_ok() {
                account.stop(
                    format!(
                        "{} in {name} stands under no heading. Give each trial one, such as `left 2`",
                        excerpt(first)
                    ),
                    Answer::Column,
                );
            } else if is_a_value(first) && self.may_be_the_other_hand(column) {
                account.stop(
                    format!("{name} could be the other hand. Say what it means, or that it is to be ignored"),
                    Answer::Column,
                );
            } else if varies && !are_measurements && !self.says_whose_each_row_is() {
                account.stop(format!("{name} could tell several people apart. Say what it means, or that it is to be ignored"), Answer::Column);
            } else if !self.has(Role::Test)
                && cells.clone().any(is_a_tests_name)
                && (varies || !self.agrees_with_its_tests(first))
            {
                account.stop(
                    format!("{name} seems to name the test. Say what it means, or that it is to be ignored"),
                    Answer::Column,
                );
            }
        }
    }
}
