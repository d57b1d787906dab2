//! Reads the rows of a table, whose columns have their meanings, into sets of readings. Start at [`read`].

use chrono::NaiveDate;

use super::account::{Account, Answer};
use super::cells::{self, Contents};
use super::column::{CELLS_SAMPLED, Column, MeaningFrom, share_tests, share_units};
use super::entry::{Entry, Occasion};
use super::grid::Row;
use super::meaning::{Meaning, NamedTest, Particulars, Role, WhyUnused};
use super::remarks::Remarks;
use super::row_context::{Context, dates_order};
use super::table::Table;
use super::vocabulary::{Word, names_the_non_dominant_hand, with_d_as_dominant, words};
use crate::formats::error::excerpt;
use crate::formats::typed::{DateOrder, TypedError};
use crate::measure::{ManualTest, Measure, Score};

/// Without trial numbers, more rows of one day than this may be of several people or visits.
const MOST_UNNUMBERED_ROWS: usize = 5;

const MOST_TESTS_A_DAY: usize = 100;

/// What is known of a table besides its own cells.
#[derive(Clone, Debug, Default)]
pub(crate) struct Surroundings {
    /// From its titles.
    pub particulars: Particulars,
    pub date_order: Option<DateOrder>,
    /// Numbers that stand for no reading.
    pub missing: Vec<f64>,
    pub keeps_doubtful: bool,
}

/// Why a cell, and so its row, cannot be read.
enum Fault {
    /// The row is left out.
    NoReadings(String),
    Problem(String, Answer),
    /// It is the same for every row.
    OfTheHeadings(String),
}

fn unreadable(text: impl ToString) -> Fault {
    Fault::Problem(text.to_string(), Answer::SkippedLines)
}

struct Reader<'a> {
    table: &'a Table,
    columns: Vec<Column>,
    surroundings: &'a Surroundings,
    order: Option<DateOrder>,
    context: Context<'a>,
    remarks: Remarks<'a>,
    /// A column of hands has `ND`.
    d_is_dominant: bool,
    /// The positions of the columns of readings.
    readings: Vec<usize>,
    commas_may_part_readings: bool,
    has_a_row_for_each_trial: bool,
}

/// What a cell of the hand, the test, the unit or the trial says. One such as `Grip R (kg)` may say several things.
fn particulars_in(cell: &str, role: Role) -> Result<Particulars, Fault> {
    let expected = match role {
        Role::Hand => "left or right",
        Role::Test => "grip, pain-free grip, or key, tip or three-jaw pinch",
        Role::Unit => "kgf, lbf, N or g",
        _ => "the number of a trial",
    };
    let refusal = || unreadable(format!("{} is not {expected}", excerpt(cell)));
    let words = words(cell);
    let said = match Meaning::of(cell) {
        _ if role == Role::Unit && matches!(words[..], [Word::Unit(_)]) => {
            Particulars::of(&words).map_err(|_| refusal())?
        }
        Meaning::Readings(said) => said,
        Meaning::Pain(_) => return Err(Fault::NoReadings(format!("{} is not grip or pinch", excerpt(cell)))),
        Meaning::Unused(reason @ (WhyUnused::OtherMeasure | WhyUnused::Derived | WhyUnused::Detail)) => {
            return Err(Fault::NoReadings(format!("{}: {reason}", excerpt(cell))));
        }
        _ => return Err(refusal()),
    };
    let is_only_a_summary = said.summary.is_some() && said.test.is_none();
    match role {
        _ if is_only_a_summary || said.summary == Some(Score::Mean) => {
            Err(Fault::NoReadings(format!("{}: {}", excerpt(cell), WhyUnused::Derived)))
        }
        Role::Hand if said.hand.is_none() => Err(refusal()),
        Role::Test if said.test.is_none() && said.hand.is_none() => Err(refusal()),
        Role::Unit if said.unit.is_none() => Err(refusal()),
        Role::Trial if said.trial.is_none() => Err(refusal()),
        _ => Ok(said),
    }
}

fn is_a_summary(cell: &str) -> bool {
    let words = words(cell);
    !words.is_empty()
        && words.iter().any(|word| {
            matches!(
                word,
                Word::Derived
                    | Word::Norm
                    | Word::Mean
                    | Word::Best
                    | Word::Goals
                    | Word::Notes
                    | Word::OtherMeasure
            )
        })
        && words.iter().all(|word| !matches!(word, Word::Unknown))
}

impl Reader<'_> {
    /// A row such as `Total` has no date of its own. One that has may be of a patient called Max.
    fn summary_in(&self, row: &Row) -> Option<String> {
        let is_a_yardstick = |(column, cell): &(&Column, &String)| {
            matches!(column.meaning, Meaning::Unused(WhyUnused::Detail | WhyUnused::Unknown))
                && words(&column.heading.text()).iter().all(|word| *word != Word::Detail)
                && matches!(words(cell)[..], [Word::Norm | Word::Goals])
        };
        let yardstick =
            self.columns.iter().zip(&row.cells).find(is_a_yardstick).map(|(_, cell)| cell.as_str());
        if let Some(cell) = yardstick.or_else(|| self.remarks.summary_in(row)) {
            return Some(format!("{} is no test", excerpt(cell)));
        }
        let has_a_date = self
            .columns
            .iter()
            .zip(&row.cells)
            .any(|(column, cell)| column.meaning.role() == Some(Role::Date) && cells::is_a_date(cell));
        if has_a_date {
            return None;
        }
        let may_label_it = |column: &Column| match column.meaning {
            Meaning::Role(role) if role.identifies() => self.table.has(Role::Date) || role == Role::Patient,
            Meaning::Role(Role::Date)
            | Meaning::Unused(
                WhyUnused::Unknown | WhyUnused::RowNumber | WhyUnused::Detail | WhyUnused::Ignored,
            ) => true,
            _ => false,
        };
        let (_, cell) = self
            .columns
            .iter()
            .zip(&row.cells)
            .find(|(column, cell)| may_label_it(column) && is_a_summary(cell))?;
        Some(format!("{} is no test of grip or pinch", excerpt(cell)))
    }

    /// Everything that the row, the column and the titles say of one cell of readings.
    fn particulars(&self, position: usize, headed: &Particulars) -> Result<Particulars, Fault> {
        let given = |role| Some(self.context.value(role, position)).filter(|cell| !cell.is_empty());
        let mut of_the_row = Particulars {
            handle: given(Role::Handle).map(String::from),
            condition: given(Role::Condition).map(String::from),
            date: given(Role::Date).map(String::from),
            ..Particulars::default()
        };
        for role in [Role::Hand, Role::Test, Role::Unit, Role::Trial] {
            let said = match given(role) {
                Some(cell) if self.d_is_dominant => particulars_in(&with_d_as_dominant(cell), role)?,
                Some(cell) => particulars_in(cell, role)?,
                None => continue,
            };
            of_the_row = of_the_row.or(&said);
        }
        if let (Some(NamedTest::Known(one)), Some(NamedTest::Known(other))) = (of_the_row.test, headed.test)
            && one != other
        {
            return Err(unreadable(format!(
                "the row is of {}, but the column of {}",
                one.name(),
                other.name()
            )));
        }
        if self.table.has(Role::Date) && of_the_row.date.is_none() && headed.date.is_none() {
            return Err(unreadable("it has no date"));
        }
        let unit = of_the_row.unit.or(headed.unit);
        let trial = of_the_row.trial.or(headed.trial);
        Ok(Particulars { unit, trial, ..headed.clone().or(&of_the_row) }.or(&self.surroundings.particulars))
    }

    fn day(&self, cell: &str) -> Result<NaiveDate, Fault> {
        cells::date(cell, self.order).map_err(|error| match error {
            TypedError::EitherDate { .. } => {
                Fault::Problem(format!("{error}, or say which comes first"), Answer::DateOrder)
            }
            other => unreadable(other),
        })
    }

    /// The highest in the columns of pain that fit its test and hand. Of several blocks, those beside it.
    fn pain(&self, row: &Row, position: usize, said: &Particulars) -> Result<Option<f64>, Fault> {
        let fits = |of: &Particulars| {
            let filled = of.clone().or(said);
            (filled.test, filled.hand, &filled.date) == (said.test, said.hand, &said.date)
                && (said.condition.is_none() || filled.condition == said.condition)
        };
        let mut fitting: Vec<usize> = (0..self.columns.len())
            .filter(|&other| matches!(&self.columns[other].meaning, Meaning::Pain(of) if fits(of)))
            .collect();
        let Some(nearest) = self.context.beside(&fitting, position) else { return Ok(None) };
        fitting.retain(|&other| {
            !self.readings.iter().any(|between| (other.min(nearest)..other.max(nearest)).contains(between))
        });
        let mut ratings = Vec::new();
        for cell in fitting.into_iter().map(|other| row.cell(other)) {
            match cells::pain(cell) {
                Some(pain) => ratings.push(pain),
                None if matches!(
                    cells::contents(cell, false),
                    Ok(Contents::Nothing | Contents::Unmeasured(_))
                ) => {}
                None if cell.parse().is_ok_and(|number| self.surroundings.missing.contains(&number)) => {}
                None => {
                    return Err(Fault::Problem(
                        format!("{} is not a pain from 0 to 10", excerpt(cell)),
                        Answer::Column,
                    ));
                }
            }
        }
        Ok(ratings.into_iter().reduce(f64::max))
    }

    /// Whether the nearest column before it that names anything names what is not a grip.
    fn follows_another_test(&self, position: usize) -> bool {
        let is_no_grip = |column: &Column| match &column.meaning {
            Meaning::Unused(WhyUnused::OtherMeasure) => Some(true),
            Meaning::Readings(said) => {
                Some(said.test? != NamedTest::Known(ManualTest::of(Measure::PeakForce)?))
            }
            _ => None,
        };
        self.columns[..position].iter().rev().find_map(is_no_grip).unwrap_or(false)
    }

    /// `None` if the cell is empty.
    fn entry(&self, row: &Row, position: usize) -> Result<Option<Entry>, Fault> {
        let column = &self.columns[position];
        let Some(headed) = column.meaning.readings().or(column.stands_in_for.as_ref()) else {
            return Ok(None);
        };
        let may_be_a_list =
            self.commas_may_part_readings && headed.trial.is_none() && !self.table.has(Role::Trial);
        let contents = cells::contents(row.cell(position), may_be_a_list);
        if contents == Ok(Contents::Nothing) {
            return Ok(None);
        }
        let said = self.particulars(position, headed)?;
        if self.context.has_lost_the_person(position) {
            return Err(unreadable(
                "it does not say whose it is, and a name is not carried past an empty line",
            ));
        }
        let (values, unmeasured) = match contents.map_err(unreadable)? {
            Contents::Nothing => return Ok(None),
            Contents::Unmeasured(why) => (Vec::new(), Some(why)),
            Contents::Readings(mut values, unit) => {
                values.retain(|value| !self.surroundings.missing.contains(value));
                if values.is_empty() {
                    return Ok(None);
                }
                (values.into_iter().map(|value| (value, unit.or(said.unit))).collect(), None)
            }
        };
        let sets_rows_apart = |column: &Column| {
            matches!(column.meaning, Meaning::Unused(WhyUnused::Unknown | WhyUnused::Detail))
        };
        let details = (0..self.columns.len())
            .filter(|&other| sets_rows_apart(&self.columns[other]))
            .map(|other| row.cell(other).into());
        Ok(Some(Entry {
            line: row.line,
            pain: self.pain(row, position, &said)?,
            occasion: Occasion {
                person: self.context.person(position),
                day: said.date.as_deref().map(|cell| self.day(cell)).transpose()?,
                test: said.test,
                hand: said.hand,
                handle: said.handle.unwrap_or_default(),
                condition: said.condition.unwrap_or_default(),
            },
            values,
            unmeasured,
            may_be_no_grip: self.follows_another_test(position),
            remark: None,
            trials: Vec::from_iter(said.trial),
            position,
            details: details.collect(),
        }))
    }

    /// A heading that comes again, with other headings between, is of something that the sheet does not name.
    fn begins_another_block(&self, earlier: usize, position: usize) -> bool {
        let is_the_same = |other: usize| self.columns[other].heading == self.columns[position].heading;
        is_the_same(earlier) && !(earlier..position).all(is_the_same)
    }

    /// Trials are numbered, or have one heading. `Right arm` beside `Right (kg)` is something else.
    fn may_be_another_measure(&self, earlier: usize, position: usize) -> bool {
        let [one, other] = [earlier, position].map(|position| &self.columns[position]);
        let trial = |column: &Column| column.meaning.readings().and_then(|said| said.trial);
        let without_its_unit = |column: &Column| {
            let mut words = words(&column.heading.words());
            words.retain(|word| !matches!(word, Word::Unit(_)));
            words
        };
        other.from == MeaningFrom::Sheet
            && one.from == MeaningFrom::Sheet
            && trial(one).is_none()
            && trial(other).is_none_or(|trial| trial == 1)
            && without_its_unit(one) != without_its_unit(other)
    }

    /// Adds what only a summary, or a column in another unit, gives.
    fn add_stand_ins(&self, row: &Row, entries: &mut Vec<Entry>) {
        let own_count = entries.len();
        let mut positions: Vec<usize> = (0..self.columns.len())
            .filter(|&position| self.columns[position].stands_in_for.is_some())
            .collect();
        let is_a_trial =
            |position: usize| self.columns[position].meaning == Meaning::Unused(WhyUnused::OtherUnit);
        positions.sort_by_key(|&position| !is_a_trial(position));
        for position in positions {
            // A formula over empty cells gives 0, or an error.
            let Ok(Some(entry)) = self.entry(row, position) else { continue };
            let is_unmeasured = is_a_trial(position) && entry.unmeasured.is_some();
            if !is_unmeasured && entry.values.iter().all(|&(value, _)| value <= 0.0) {
                continue;
            }
            match entries.iter().position(|earlier| earlier.occasion == entry.occasion) {
                None => entries.push(entry),
                Some(index)
                    if index >= own_count
                        && is_a_trial(position)
                        && !entries[index].is_in_another_unit_than(&entry) =>
                {
                    entries[index].add(entry)
                }
                Some(_) => {}
            }
        }
    }

    /// The cells of one occasion are its trials.
    fn entries_of(&self, row: &Row) -> Result<Vec<Entry>, Fault> {
        if let Some(reason) = self.summary_in(row) {
            return Err(Fault::NoReadings(reason));
        }
        let mut entries: Vec<Entry> = Vec::new();
        for &position in &self.readings {
            let Some(entry) = self.entry(row, position)? else { continue };
            match entries.iter_mut().find(|earlier| earlier.occasion == entry.occasion) {
                Some(earlier)
                    if earlier.shares_a_trial_with(&entry)
                        || earlier.is_in_another_unit_than(&entry)
                        || self.begins_another_block(earlier.position, position) =>
                {
                    let name = self.table.name_of_column(position);
                    return Err(Fault::Problem(
                        format!("{name} repeats a trial of the same test, hand and day"),
                        Answer::Column,
                    ));
                }
                Some(earlier) if self.may_be_another_measure(earlier.position, position) => {
                    let [one, other] =
                        [earlier.position, position].map(|position| self.table.name_of_column(position));
                    return Err(Fault::OfTheHeadings(format!(
                        "{one} and {other} do not look like trials of one test. Say what each means, or which is to be ignored"
                    )));
                }
                Some(earlier) => earlier.add(entry),
                None => entries.push(entry),
            }
        }
        self.add_stand_ins(row, &mut entries);
        if let Some(remark) = self.remarks.of_the_readings_in(row) {
            for entry in &mut entries {
                entry.remark = Some(remark.clone());
            }
        }
        if entries.is_empty() { Err(Fault::NoReadings("it has no readings".into())) } else { Ok(entries) }
    }

    /// Whether a row's readings are further trials of an earlier row's.
    fn continues(&self, earlier: &Entry, entry: &Entry) -> bool {
        let has_other_details =
            earlier.details.iter().zip(&entry.details).any(|(one, other)| !other.is_empty() && one != other);
        if earlier.occasion != entry.occasion || has_other_details || earlier.shares_a_trial_with(entry) {
            return false;
        }
        // With several columns of readings, an empty date may have been forgotten.
        let is_of_that_day =
            self.readings.len() == 1 || self.context.has_its_own_date() || self.has_a_row_for_each_trial;
        let is_numbered = !entry.trials.is_empty();
        let has_one_trial = entry.values.len() <= 1 && entry.trials.len() <= 1;
        has_one_trial
            && if is_numbered {
                self.context.numbers_trials()
            } else {
                is_of_that_day && earlier.values.len() < MOST_UNNUMBERED_ROWS
            }
    }
}

pub(crate) fn read(table: &Table, surroundings: &Surroundings, account: &mut Account) -> Vec<Entry> {
    table.check_unused_columns(account);
    let mut columns = table.columns.clone();
    share_tests(&mut columns);
    share_units(&mut columns);
    let readings: Vec<usize> =
        (0..columns.len()).filter(|&position| columns[position].meaning.readings().is_some()).collect();
    let order = dates_order(table, surroundings.date_order, surroundings.keeps_doubtful, account);
    let commas_may_part_readings =
        cells::commas_may_part_readings(readings.iter().flat_map(|&position| table.cells_in(position)));
    let mut reader = Reader {
        commas_may_part_readings,
        has_a_row_for_each_trial: table.has_a_row_for_each_trial(),
        context: Context::new(table, &readings, account),
        remarks: Remarks::of(table),
        d_is_dominant: (0..columns.len())
            .filter(|&position| matches!(columns[position].meaning.role(), Some(Role::Hand | Role::Test)))
            .any(|position| table.cells_in(position).take(CELLS_SAMPLED).any(names_the_non_dominant_hand)),
        table,
        columns,
        surroundings,
        order,
        readings,
    };
    let mut entries: Vec<Entry> = Vec::new();
    // Those from here on are of the latest patient and day.
    let mut first_open = 0;
    let mut skipped_rows = table.skipped_rows.iter().peekable();
    for row in &table.rows {
        while let Some(skipped) = skipped_rows.next_if(|skipped| skipped.line < row.line) {
            reader.context.move_to(skipped);
        }
        reader.context.move_to(row);
        let found = match reader.entries_of(row) {
            Ok(found) => found,
            Err(Fault::NoReadings(reason)) => {
                account.leave_out(table.place_of_row(row.line), reason);
                continue;
            }
            Err(Fault::OfTheHeadings(text)) => {
                account.stop(text, Answer::Column);
                continue;
            }
            Err(Fault::Problem(text, answer)) => {
                let can_be_given = answer != Answer::SkippedLines || table.lines_of_columns.is_none();
                account.stop(
                    format!("{}: {text}", table.place_of_row(row.line)),
                    Some(answer).filter(|_| can_be_given),
                );
                continue;
            }
        };
        let is_open = |earlier: &Entry| {
            found.iter().any(|entry| {
                entry.occasion.person == earlier.occasion.person && entry.occasion.day == earlier.occasion.day
            })
        };
        if !entries.last().is_some_and(is_open) {
            first_open = entries.len();
        }
        for entry in found {
            match entries[first_open..]
                .iter_mut()
                .rev()
                .take(MOST_TESTS_A_DAY)
                .find(|earlier| reader.continues(earlier, &entry))
            {
                Some(earlier) => earlier.add(entry),
                None => entries.push(entry),
            }
        }
    }
    entries
}
