//! Gives each column of a table its meaning: by the user's word, by its heading, or for a few by what it holds.

use std::str::FromStr;

use super::cells::{is_a_date, is_a_side, is_a_value};
use super::grid::{Row, column_letter};
use super::headings::Heading;
use super::meaning::{Meaning, NamedHand, NamedTest, NoSuchMeaning, Particulars, Role, WhyUnused};
use super::vocabulary::{Word, words};
use crate::measure::{ManualTest, Measure, Score};

/// Enough to tell what kind of thing a column holds.
const CELLS_SAMPLED: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MeaningFrom {
    Sheet,
    User,
    /// The user gave it for an earlier sheet.
    Memory,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Column {
    pub heading: Heading,
    pub meaning: Meaning,
    pub from: MeaningFrom,
    /// It is left out as a summary, but is used in a row that has no trials.
    pub stands_in_for: Option<Particulars>,
}

/// The meaning that the user gives a column.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ColumnChoice {
    /// Or the column's letter.
    pub heading: String,
    /// Which of several with that heading.
    pub position: Option<usize>,
    pub meaning: Meaning,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ChoiceError {
    #[error("write it as HEADING=MEANING, such as Kraft=grip,right")]
    NoEquals,
    #[error(transparent)]
    Meaning(#[from] NoSuchMeaning),
}

impl FromStr for ColumnChoice {
    type Err = ChoiceError;

    fn from_str(text: &str) -> Result<Self, ChoiceError> {
        let (heading, meaning) = text.rsplit_once('=').ok_or(ChoiceError::NoEquals)?;
        Ok(Self { heading: heading.trim().into(), position: None, meaning: meaning.parse()? })
    }
}

impl ColumnChoice {
    /// The positions of the columns that it is for.
    pub(crate) fn among(&self, columns: &[Column]) -> Vec<usize> {
        let all = || 0..columns.len();
        if let Some(wanted) = self.position {
            return all()
                .filter(|&position| position == wanted && columns[position].heading.text() == self.heading)
                .collect();
        }
        let by_heading: Vec<usize> =
            all().filter(|&position| columns[position].heading.is_called(&self.heading)).collect();
        if by_heading.is_empty() {
            all().filter(|&position| column_letter(position) == self.heading).collect()
        } else {
            by_heading
        }
    }
}

impl Column {
    /// What the user leaves open, such as the unit, is still the heading's.
    pub(crate) fn take(&mut self, meaning: &Meaning, from: MeaningFrom) {
        let mut headed = Particulars::of(&words(&self.heading.words())).unwrap_or_default();
        headed.date = self.heading.date().cloned();
        headed.summary = None;
        headed.trial = None;
        self.meaning = match meaning.clone() {
            Meaning::Readings(given) => Meaning::Readings(given.or(&headed)),
            Meaning::Pain(given) => Meaning::Pain(given.or(&headed)),
            other => other,
        };
        self.from = from;
        self.stands_in_for = None;
    }
}

pub(super) fn cells_in(rows: &[Row], position: usize) -> impl Iterator<Item = &str> + Clone {
    rows.iter().map(move |row| row.cell(position)).filter(|cell| !cell.is_empty())
}

fn counts_up<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    (1..).zip(cells).all(|(number, cell)| cell.trim_end_matches('.').parse() == Ok(number))
}

fn meaning_of(heading: &Heading, rows: &[Row], position: usize) -> Meaning {
    let sample: Vec<&str> = cells_in(rows, position).take(CELLS_SAMPLED).collect();
    let mostly =
        |test: &dyn Fn(&str) -> bool| 2 * sample.iter().filter(|cell| test(cell)).count() > sample.len();
    let text = heading.words();
    match (Meaning::of(&text), heading.date().cloned()) {
        (_, date @ Some(_)) if text.is_empty() => {
            Meaning::Readings(Particulars { date, ..Particulars::default() })
        }
        (Meaning::Readings(said), date @ Some(_)) => Meaning::Readings(Particulars { date, ..said }),
        (Meaning::Pain(said), date @ Some(_)) => Meaning::Pain(Particulars { date, ..said }),
        (_, None) if text.is_empty() && position == 0 && mostly(&is_a_date) => Meaning::Role(Role::Date),
        (_, None) if text.is_empty() && mostly(&is_a_side) => Meaning::Role(Role::Hand),
        (_, None)
            if text.is_empty()
                && mostly(&|cell| !is_a_value(cell) && Meaning::of(cell).readings().is_some()) =>
        {
            Meaning::Role(Role::Test)
        }
        (_, None) if text.is_empty() && position == 0 && counts_up(sample.iter().copied()) => {
            Meaning::Unused(WhyUnused::RowNumber)
        }
        (Meaning::Unused(WhyUnused::RowNumber), _) if !counts_up(sample.iter().copied()) => Meaning::UNKNOWN,
        // `Visit` is a number or a date.
        (Meaning::Unused(WhyUnused::Detail), _) if words(&text) == [Word::Visit] && mostly(&is_a_date) => {
            Meaning::Role(Role::Date)
        }
        (Meaning::Readings(said), _) if mostly(&is_a_side) => match said.hand {
            Some(NamedHand::Affected) => Meaning::Role(Role::AffectedSide),
            Some(NamedHand::Dominant) => Meaning::Role(Role::DominantHand),
            _ => Meaning::UNKNOWN,
        },
        // It says yes or no.
        (Meaning::Readings(Particulars { unit: None, hand: None, trial: None, .. }), _)
            if !sample.is_empty() && sample.iter().all(|cell| ["0", "1"].contains(cell)) =>
        {
            Meaning::UNKNOWN
        }
        (Meaning::Role(Role::Sex | Role::Goals), _) => Meaning::Unused(WhyUnused::Detail),
        (Meaning::Role(Role::Notes), _) => Meaning::Unused(WhyUnused::Remarks),
        (meaning, _) => meaning,
    }
}

/// In `Right 1 | 2 | 3` the first heading holds for the trials that follow.
fn continue_trials(columns: &mut [Column]) {
    for position in 1..columns.len() {
        let before = columns[position - 1].meaning.clone();
        let only_numbers = words(&columns[position].heading.words())
            .iter()
            .all(|word| matches!(word, Word::Trial | Word::Number(_) | Word::Unit(_)));
        let Meaning::Readings(own) = &columns[position].meaning else { continue };
        let is_a_later_trial = only_numbers && own.trial.is_some_and(|trial| trial > 1);
        columns[position].meaning = match before {
            Meaning::Readings(before) if is_a_later_trial => Meaning::Readings(own.clone().or(&before)),
            Meaning::Unused(reason @ (WhyUnused::OtherMeasure | WhyUnused::Unknown)) if is_a_later_trial => {
                Meaning::Unused(reason)
            }
            _ => continue,
        };
    }
}

/// A best or a mean is used only where the trials are not given, and it is the test's own score.
fn set_summaries_aside(columns: &mut [Column]) {
    let is_a_summary = |said: &Particulars| said.summary.is_some() && said.trial.is_none();
    let trials: Vec<Particulars> = columns
        .iter()
        .filter_map(|column| column.meaning.readings())
        .filter(|said| !is_a_summary(said))
        .cloned()
        .collect();
    for column in columns {
        let Some(said) = column.meaning.readings().filter(|said| is_a_summary(said)) else { continue };
        let is_of = |trial: &&Particulars| {
            (said.test.is_none() || trial.test.is_none() || trial.test == said.test)
                && (said.hand.is_none() || trial.hand.is_none() || trial.hand == said.hand)
        };
        let score = match said.test {
            Some(NamedTest::Known(ManualTest { manual_entry, .. })) => manual_entry.score,
            Some(NamedTest::Pinch) => Score::Mean,
            None => Score::Best,
        };
        let is_the_score = said.summary == Some(score);
        if is_the_score && !trials.iter().any(|trial| is_of(&trial)) {
            continue;
        }
        let its_trial = trials.iter().filter(is_of).find(|trial| {
            is_the_score && (trial.test, trial.hand, &trial.date) == (said.test, said.hand, &said.date)
        });
        column.stands_in_for = its_trial.map(|trial| Particulars { trial: None, ..said.clone().or(trial) });
        column.meaning = Meaning::Unused(WhyUnused::Derived);
    }
}

/// A `Result` after numbered trials is no further trial, and nor is the same reading in another unit.
fn set_repetitions_aside(columns: &mut [Column]) {
    let grip = ManualTest::of(Measure::PeakForce).map(NamedTest::Known);
    for position in 0..columns.len() {
        let Some(said) = columns[position].meaning.readings() else { continue };
        let is_repeated_by_it = |earlier: &Particulars| {
            let is_in_another_unit =
                earlier.unit.is_some() && said.unit.is_some() && earlier.unit != said.unit;
            let is_alike = (said.test.is_none() || said.test == earlier.test.or(grip))
                && (said.hand.is_none() || said.hand == earlier.hand)
                && (&said.date, &said.handle, &said.condition)
                    == (&earlier.date, &earlier.handle, &earlier.condition);
            is_alike
                && ((said.trial.is_none() && earlier.trial == Some(1))
                    || (is_in_another_unit && (said.trial, said.hand) == (earlier.trial, earlier.hand)))
        };
        let its_block =
            columns[..position].iter().rev().take_while(|earlier| earlier.meaning.role().is_none());
        if its_block.filter_map(|earlier| earlier.meaning.readings()).any(is_repeated_by_it) {
            columns[position].meaning = Meaning::Unused(WhyUnused::Derived);
        }
    }
}

/// People write a unit once for each test.
pub(super) fn share_units(columns: &mut [Column]) {
    let headed: Vec<Particulars> =
        columns.iter().filter_map(|column| column.meaning.readings()).cloned().collect();
    for column in columns {
        if let Meaning::Readings(said @ Particulars { unit: None, .. }) = &mut column.meaning {
            let mut units =
                headed.iter().filter(|other| other.test == said.test).filter_map(|other| other.unit);
            said.unit = units.next().filter(|&first| units.all(|other| other == first));
        }
    }
}

pub(super) fn columns(headings: &[Heading], rows: &[Row]) -> Vec<Column> {
    let column = |(position, heading): (usize, &Heading)| Column {
        meaning: meaning_of(heading, rows, position),
        heading: heading.clone(),
        from: MeaningFrom::Sheet,
        stands_in_for: None,
    };
    let mut columns: Vec<Column> = headings.iter().enumerate().map(column).collect();
    continue_trials(&mut columns);
    set_summaries_aside(&mut columns);
    set_repetitions_aside(&mut columns);
    let mut readings = columns.iter().filter_map(|column| column.meaning.readings()).peekable();
    // Such a column may then be of handedness.
    if readings.peek().is_some() && readings.all(|said| matches!(said.hand, Some(NamedHand::Plain(_)))) {
        for column in columns.iter_mut().filter(|column| column.meaning == Meaning::Role(Role::Hand)) {
            column.meaning = Meaning::Unused(WhyUnused::HandsAreNamed);
        }
    }
    columns
}
