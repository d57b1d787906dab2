//! Gives each column of a table its meaning: by the user's word, by its heading, or for a few by what it holds.

use std::str::FromStr;

use super::cells::{is_a_date, is_a_side, is_a_value};
use super::grid::{Row, column_letter};
use super::headings::Heading;
use super::meaning::{Meaning, NamedHand, NoSuchMeaning, Particulars, Role, WhyUnused};
use super::vocabulary::{Word, has_any, names_the_non_dominant_hand, with_d_as_dominant, words};

/// Enough to tell what kind of thing a column holds.
pub(super) const CELLS_SAMPLED: usize = 200;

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
    /// It is left out as a summary or a conversion, but is used in a row that has no trials.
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
    /// Whether its unit is a bare `N` or `g`, which could as well be short for something else.
    pub(crate) fn has_a_lone_letter_for_a_unit(&self) -> bool {
        let text = self.heading.words().to_lowercase();
        self.from == MeaningFrom::Sheet
            && has_any(&text, "n|g")
            && !["n)", "n]", "g)", "g]"].iter().any(|bracketed| text.contains(bracketed))
    }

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

fn meaning_of(heading: &Heading, rows: &[Row], position: usize, d_is_dominant: bool) -> Meaning {
    let sample: Vec<&str> = cells_in(rows, position).take(CELLS_SAMPLED).collect();
    let mostly =
        |test: &dyn Fn(&str) -> bool| 2 * sample.iter().filter(|cell| test(cell)).count() > sample.len();
    let text = if d_is_dominant { with_d_as_dominant(&heading.words()) } else { heading.words() };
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
        // It names the instrument.
        (Meaning::Readings(_), _)
            if text.eq_ignore_ascii_case("dynamometer") && mostly(&|cell| !is_a_value(cell)) =>
        {
            Meaning::UNKNOWN
        }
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

/// The test that the user gives a column with no heading of its own is also that of the heading that it continues.
pub(super) fn share_tests(columns: &mut [Column]) {
    for position in (1..columns.len()).rev() {
        let [before, column] = &mut columns[position - 1..=position] else { continue };
        if let (Meaning::Readings(open), Meaning::Readings(said)) = (&mut before.meaning, &column.meaning)
            && (column.heading.parts.is_empty() || column.heading == before.heading)
            && open.hand == said.hand
        {
            open.test = open.test.or(said.test);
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

/// Before they are seen beside each other.
pub(super) fn each_by_itself(headings: &[Heading], rows: &[Row]) -> Vec<Column> {
    let d_is_dominant = headings.iter().any(|heading| names_the_non_dominant_hand(&heading.words()));
    let column = |(position, heading): (usize, &Heading)| Column {
        meaning: meaning_of(heading, rows, position, d_is_dominant),
        heading: heading.clone(),
        from: MeaningFrom::Sheet,
        stands_in_for: None,
    };
    headings.iter().enumerate().map(column).collect()
}
