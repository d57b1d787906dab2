//! Whose a row is, and of which day, hand and test. People write these once for several rows, and once for each block of columns.

use std::collections::HashMap;

use chrono::Datelike;

use super::account::{Account, Answer};
use super::cells;
use super::column::cells_in;
use super::grid::Row;
use super::meaning::Role;
use super::table::Table;
use super::vocabulary::{Word, words};
use crate::formats::error::excerpt;
use crate::formats::typed::{self, DateOrder};

const DITTO_MARKS: [&str; 4] = ["\"", "''", "〃", "ditto"];

/// What a row says of whose it is, as it is written. Any of it may be empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Person {
    pub code: String,
    pub name: String,
    pub born: String,
    pub affected_side: String,
    pub dominant_hand: String,
}

pub(super) struct Context<'a> {
    columns_by_role: HashMap<Role, Vec<usize>>,
    /// Those that name or number the visit.
    visit_columns: Vec<usize>,
    /// The position of the first column of readings.
    first_readings: usize,
    /// For each column: the row's own cell, or the one above that still holds.
    cells: Vec<&'a str>,
    /// For each column, whether it is of people or units, and holds more than one.
    varies: Vec<bool>,
    last_line: usize,
    /// The last row held only a name, or the like, for those below.
    last_was_a_label: bool,
    has_its_own_date: bool,
}

impl<'a> Context<'a> {
    pub(super) fn new(table: &Table, readings: &[usize], account: &mut Account) -> Self {
        let mut columns_by_role: HashMap<Role, Vec<usize>> = HashMap::new();
        for (position, column) in table.columns.iter().enumerate() {
            let Some(role) = column.meaning.role() else { continue };
            let of_the_role = columns_by_role.entry(role).or_default();
            let is_in_one_block =
                |&earlier: &usize| !readings.iter().any(|other| (earlier..position).contains(other));
            if let Some(earlier) = of_the_role.last().copied().filter(is_in_one_block) {
                let [one, other] = [earlier, position].map(|position| table.name_of_column(position));
                account.stop(
                    format!("{one} and {other} could both give the {role}. Say which is to be ignored"),
                    Answer::Column,
                );
            }
            of_the_role.push(position);
        }
        let first_readings = readings.first().copied().unwrap_or(0);
        let visit_columns = (0..table.columns.len())
            .filter(|&position| {
                table.columns[position].meaning.role().is_none()
                    && words(&table.columns[position].heading.text()).contains(&Word::Visit)
            })
            .collect();
        let varies = |position: usize| {
            let role = table.columns[position].meaning.role();
            let mut cells = table
                .cells_in(position)
                .chain(cells_in(&table.skipped_rows, position))
                .filter(|cell| !DITTO_MARKS.contains(cell));
            let Some(first) = cells.next() else { return false };
            match role {
                Some(Role::Unit) => cells.any(|cell| cell != first && words(cell) != words(first)),
                Some(role) if role.identifies() => cells.any(|cell| !cell.eq_ignore_ascii_case(first)),
                _ => false,
            }
        };
        Self {
            varies: (0..table.columns.len()).map(varies).collect(),
            last_was_a_label: false,
            columns_by_role,
            visit_columns,
            first_readings,
            cells: vec![""; table.columns.len()],
            last_line: 0,
            has_its_own_date: false,
        }
    }

    fn columns_of(&self, role: Role) -> &[usize] {
        self.columns_by_role.get(&role).map_or(&[], Vec::as_slice)
    }

    pub(super) fn move_to(&mut self, row: &'a Row) {
        let own = |position: usize| {
            Some(row.cell(position)).filter(|cell| !DITTO_MARKS.contains(cell)).unwrap_or_default()
        };
        let is_given = |role: Role| self.columns_of(role).iter().any(|&position| !own(position).is_empty());
        let identifying = || {
            self.columns_by_role
                .iter()
                .filter(|(role, _)| role.identifies())
                .flat_map(|(_, positions)| positions)
        };
        let follows_a_gap = row.line != self.last_line + 1;
        // An empty line may part one person from the next.
        let is_another_person = identifying().any(|&position| {
            (follows_a_gap && !self.last_was_a_label)
                || (!own(position).is_empty() && own(position) != self.cells[position])
        });
        let is_another_visit = self
            .visit_columns
            .iter()
            .any(|&position| !own(position).is_empty() && own(position) != self.cells[position]);
        let has_its_own_date = is_given(Role::Date);
        let is_a_later_trial = self
            .columns_of(Role::Trial)
            .iter()
            .any(|&position| !words(own(position)).contains(&Word::Number(1)));
        let last_test_given =
            self.columns_of(Role::Test).iter().copied().rfind(|&position| !own(position).is_empty());
        let is_of_the_same_day =
            !self.columns_of(Role::Date).is_empty() && !has_its_own_date && !follows_a_gap;
        for (&role, positions) in &self.columns_by_role {
            for &position in positions {
                let still_holds = match role {
                    _ if DITTO_MARKS.contains(&row.cell(position)) => true,
                    // Of several units, each holds only for the test or the day that it was written with.
                    Role::Unit if self.varies[position] => {
                        last_test_given.is_none()
                            && !is_another_person
                            && (!self.columns_of(Role::Test).is_empty() || is_of_the_same_day)
                    }
                    Role::Test | Role::Unit => true,
                    _ if is_another_person => false,
                    Role::Date | Role::Condition => !has_its_own_date && !follows_a_gap && !is_another_visit,
                    Role::Hand => {
                        is_a_later_trial
                            || (!has_its_own_date && last_test_given.is_some_and(|test| test > position))
                    }
                    Role::Trial => false,
                    _ => true,
                };
                if !own(position).is_empty() || !still_holds {
                    self.cells[position] = own(position);
                }
            }
        }
        for &position in self.visit_columns.iter().filter(|&&position| !own(position).is_empty()) {
            self.cells[position] = own(position);
        }
        self.last_line = row.line;
        self.last_was_a_label = row.cells.iter().skip(self.first_readings).all(String::is_empty);
        self.has_its_own_date = has_its_own_date;
    }

    /// Of several like columns, the one in the block of the readings at `position`.
    pub(super) fn beside(&self, columns: &[usize], position: usize) -> Option<usize> {
        let before = columns.iter().rfind(|&&other| other < position);
        let after = columns.iter().find(|&&other| other > position);
        let lead_their_blocks = *columns.first()? < self.first_readings;
        if lead_their_blocks { before.or(after) } else { after.or(before) }.copied()
    }

    /// What holds for the readings at `position`. It may be empty.
    pub(super) fn value(&self, role: Role, position: usize) -> &'a str {
        self.beside(self.columns_of(role), position).map_or("", |column| self.cells[column])
    }

    pub(super) fn person(&self, position: usize) -> Person {
        let value = |role| self.value(role, position);
        let name = [Role::GivenName, Role::Name, Role::FamilyName].map(value).join(" ");
        Person {
            code: value(Role::Patient).into(),
            name: name.split_whitespace().collect::<Vec<_>>().join(" "),
            born: value(Role::Born).into(),
            affected_side: value(Role::AffectedSide).into(),
            dominant_hand: value(Role::DominantHand).into(),
        }
    }

    /// Whether the table is of several people, and nothing says which of them the row is of.
    pub(super) fn has_lost_the_person(&self, position: usize) -> bool {
        let roles = [Role::Patient, Role::Name, Role::GivenName, Role::FamilyName];
        roles.iter().all(|&role| self.value(role, position).is_empty())
            && roles.iter().flat_map(|&role| self.columns_of(role)).any(|&column| self.varies[column])
    }

    pub(super) fn has_its_own_date(&self) -> bool {
        self.has_its_own_date
    }

    pub(super) fn numbers_trials(&self) -> bool {
        [Role::Trial, Role::Test].into_iter().any(|role| !self.columns_of(role).is_empty())
    }
}

/// The user's, or else what a heading says, or else what the dates themselves show.
pub(super) fn dates_order(
    table: &Table,
    given: Option<DateOrder>,
    keeps_doubtful: bool,
    account: &mut Account,
) -> Option<DateOrder> {
    let mut dates: Vec<&str> =
        table.columns.iter().filter_map(|column| column.heading.date()).map(String::as_str).collect();
    let mut headed = None;
    for (position, column) in
        table.columns.iter().enumerate().filter(|(_, column)| column.meaning.role() == Some(Role::Date))
    {
        dates.extend(table.cells_in(position));
        for word in words(&column.heading.text()) {
            if let Word::Order(order) = word {
                headed = Some(order);
            }
        }
    }
    dates.dedup();
    let is_year_first = |cell: &&str| {
        cell.split('-').next().is_some_and(|year| year.len() == 4 && year.parse::<u16>().is_ok())
    };
    let (year_first, others): (Vec<&str>, Vec<&str>) = dates.into_iter().partition(is_year_first);
    let tidied: Vec<String> = others.into_iter().map(cells::tidied_date).collect();
    let shown = typed::settled_order(tidied.iter().map(String::as_str));
    if shown.is_some() && !keeps_doubtful && may_have_been_swapped(&year_first, &tidied) {
        account.stop(
            "some dates are text, and the others could all be read either way round. A spreadsheet may have swapped their days and months. Check them",
            Answer::KeepDoubtful,
        );
    }
    let only_in =
        |order| tidied.iter().find(|text| typed::settled_order([text.as_str()].into_iter()) == Some(order));
    if given.or(headed).or(shown).is_none()
        && let Some((day_first, month_first)) = only_in(DateOrder::Dmy).zip(only_in(DateOrder::Mdy))
    {
        account.stop(
            format!(
                "{} has its day first, but {} its month. Correct one, or say which order is right",
                excerpt(day_first),
                excerpt(month_first)
            ),
            Answer::DateOrder,
        );
    }
    given.or(headed).or(shown)
}

/// A spreadsheet that expects the month first takes 3/6 for 6 March, and leaves 13/6 as text.
fn may_have_been_swapped(converted: &[&str], left_as_text: &[String]) -> bool {
    let converted: Vec<_> = converted.iter().filter_map(|cell| cells::date(cell, None).ok()).collect();
    converted.iter().all(|date| date.day() <= 12)
        && converted.iter().any(|date| date.day() != date.month())
        && left_as_text.iter().all(|text| typed::date(text, None).is_ok() || !cells::is_a_date(text))
}
