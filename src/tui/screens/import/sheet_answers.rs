//! The two forms over a sheet's preview: what a column means, and what the sheet does not say.

use std::cell::RefCell;
use std::rc::Rc;

use strum::IntoEnumIterator;

use crate::error::{FormError, Result};
use crate::formats::sheets::account::{Answer, ShownColumn};
use crate::formats::sheets::column::ColumnChoice;
use crate::formats::sheets::grid::Grid;
use crate::formats::sheets::meaning::{Meaning, NamedHand, NamedTest, Particulars, Role, WhyUnused};
use crate::formats::typed::{self, DateOrder};
use crate::lab::SheetOptions;
use crate::measure::ManualTest;
use crate::plain_text::or_empty;
use crate::signal::{ForceUnit, Hand};
use crate::tui::screen::Next;
use crate::tui::widgets::{Field, Form, Values};

const AS_STATED: &str = "as the sheet says";
const READINGS: &str = "readings";
const PAIN: &str = "pain";
const IGNORE: &str = "ignore";
const KEEP: &str = "keep them";
const HANDS: [NamedHand; 6] = [
    NamedHand::Plain(Hand::Right),
    NamedHand::Plain(Hand::Left),
    NamedHand::Affected,
    NamedHand::Unaffected,
    NamedHand::Dominant,
    NamedHand::NonDominant,
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum About {
    Meaning,
    Test,
    Hand,
    Unit,
}

fn or_as_stated<Name>(
    name: Name,
    label: &str,
    options: impl Iterator<Item = impl ToString>,
    current: Option<impl ToString>,
) -> Field<Name> {
    Field::choice(
        name,
        label,
        [AS_STATED.to_owned()].into_iter().chain(options.map(|option| option.to_string())),
    )
    .preset(current)
}

fn tests() -> impl Iterator<Item = &'static str> {
    ManualTest::forces().map(ManualTest::name)
}

pub(super) fn meaning_form(column: &ShownColumn, options: Rc<RefCell<SheetOptions>>) -> Form<About> {
    let roles = Role::iter()
        .filter(|role| !matches!(role, Role::Sex | Role::Goals | Role::Notes))
        .map(|role| role.to_string());
    let (kind, said) = match &column.meaning {
        Meaning::Role(role) => (role.to_string(), Particulars::default()),
        Meaning::Readings(said) => (READINGS.into(), said.clone()),
        Meaning::Pain(said) => (PAIN.into(), said.clone()),
        Meaning::Unused(_) => (IGNORE.into(), Particulars::default()),
    };
    let test = match said.test {
        Some(NamedTest::Known(test)) => Some(test.name()),
        _ => None,
    };
    let fields = vec![
        Field::choice(
            About::Meaning,
            "It holds",
            [READINGS, PAIN, IGNORE].map(String::from).into_iter().chain(roles),
        )
        .preset(Some(kind))
        .hint("This is remembered for the next sheet with the same headings."),
        or_as_stated(About::Test, "Of the test", tests(), test)
            .hint("This and the next two are for readings."),
        or_as_stated(About::Hand, "Of the hand", HANDS.iter(), said.hand),
        or_as_stated(About::Unit, "In the unit", ForceUnit::iter(), said.unit),
    ];
    let ShownColumn { heading, position, .. } = column.clone();
    let introduction = format!("Its first cell is `{}`.", column.example);
    let form = Form::new(format!("What {} means: {heading}", column.place), fields, move |values, _| {
        let said = Particulars {
            test: ManualTest::try_from(values.text(About::Test)).ok().map(NamedTest::Known),
            hand: HANDS.into_iter().find(|hand| hand.to_string() == values.text(About::Hand)),
            unit: values.parsed(About::Unit),
            ..Particulars::default()
        };
        let meaning = match (values.parsed(About::Meaning), values.text(About::Meaning).as_str()) {
            (Some(role), _) => Meaning::Role(role),
            (None, READINGS) => Meaning::Readings(said),
            (None, PAIN) => Meaning::Pain(said),
            (None, _) => Meaning::Unused(WhyUnused::Ignored),
        };
        options.borrow_mut().columns.push(ColumnChoice {
            heading: heading.clone(),
            position: Some(position),
            meaning,
        });
        Ok(Next::Back)
    });
    form.introduced(introduction)
}

fn listed(numbers: &[impl ToString]) -> String {
    numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
}

fn numbers(values: &Values<'_, Answer>, field: Answer) -> Result<Vec<f64>> {
    typed::numbers(&values.text(field)).map_err(|error| values.refuse(field, error))
}

fn lines(values: &Values<'_, Answer>, field: Answer) -> Result<Vec<usize>> {
    let lines = numbers(values, field)?;
    if lines.iter().any(|line| line.fract() != 0.0 || *line < 1.0) {
        return Err(values.refuse(field, FormError::NoLineNumber));
    }
    Ok(lines.into_iter().map(|line| line as usize).collect())
}

pub(super) fn answers_form(grid: &Grid, options: Rc<RefCell<SheetOptions>>) -> Form<Answer> {
    let now = options.borrow().clone();
    let mut fields = vec![
        Field::text(
            Answer::Patient,
            "Patient's code",
            or_empty(now.patient.map(|patient| patient.details.code)),
        )
        .hint("Leave it empty for a sheet of several patients."),
        or_as_stated(Answer::Unit, "The dial reads", ForceUnit::iter(), now.unit),
        or_as_stated(Answer::Test, "Test", tests(), now.test.map(ManualTest::name)),
        or_as_stated(Answer::Hand, "Hand", Hand::iter(), now.hand),
        Field::optional_text(Answer::Date, "Date", now.date)
            .hint("Only if the sheet gives none. Year first."),
        or_as_stated(Answer::DateOrder, "Order of dates", DateOrder::iter(), now.date_order)
            .hint("For a date such as 03/04/2024: dmy is day first."),
        Field::text(Answer::SkippedLines, "Lines to leave out", listed(&now.skipped_lines))
            .hint("Such as 7 12."),
        Field::text(Answer::IgnoredTitles, "Titles to ignore", listed(&now.ignored_titles))
            .hint("Their lines. The readings under them are still read."),
        Field::text(Answer::Missing, "Means no reading", listed(&now.missing)).hint("A number such as 99."),
        Field::choice(Answer::KeepDoubtful, "Likely slips", ["query them", KEEP])
            .preset(now.keeps_doubtful.then_some(KEEP)),
    ];
    if grid.sheets.len() > 1 {
        fields.push(or_as_stated(
            Answer::Sheet,
            "Sheet to read",
            grid.sheets.iter().map(|sheet| &sheet.name),
            now.sheet,
        ));
    }
    Form::new("What the sheet does not say", fields, move |values, env| {
        let patient =
            values.filled(Answer::Patient).map(|code| env.lab.patients().by_code(&code)).transpose();
        let answered = SheetOptions {
            patient: patient.map_err(|error| values.refuse(Answer::Patient, error))?,
            test: ManualTest::try_from(values.text(Answer::Test)).ok(),
            unit: values.parsed(Answer::Unit),
            date: values.date(Answer::Date)?,
            hand: values.parsed(Answer::Hand),
            date_order: values.parsed(Answer::DateOrder),
            sheet: values.filled(Answer::Sheet).filter(|name| name != AS_STATED),
            columns: options.borrow().columns.clone(),
            skipped_lines: lines(values, Answer::SkippedLines)?,
            ignored_titles: lines(values, Answer::IgnoredTitles)?,
            missing: numbers(values, Answer::Missing)?,
            keeps_doubtful: values.text(Answer::KeepDoubtful) == KEEP,
        };
        options.replace(answered);
        Ok(Next::Back)
    })
}
