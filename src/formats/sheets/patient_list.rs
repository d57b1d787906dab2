//! A list of patients, from CSV or a workbook.

use super::account::{Account, Answer};
use super::column::{CELLS_SAMPLED, Column, ColumnChoice, MeaningFrom, cells_in};
use super::grid::{Grid, Row, Sheet};
use super::headings::Heading;
use super::meaning::{Meaning, NamedHand, Particulars, Role, WhyUnused};
use super::table::Table;
use super::vocabulary::{has_any, tokens};
use crate::formats::error::excerpt;
use crate::plain_text::acts_on_a_terminal;

const MOST_ROWS_ABOVE: usize = 50;

/// Two columns of one of these cannot be joined.
const SINGLE_ROLES: [Role; 7] = [
    Role::Patient,
    Role::Name,
    Role::FamilyName,
    Role::Born,
    Role::Sex,
    Role::DominantHand,
    Role::AffectedSide,
];

/// One patient's cells, as they were typed.
pub(crate) struct ListedPatient {
    pub place: String,
    pub code: String,
    pub name: String,
    pub born: String,
    pub sex: String,
    pub hand: String,
    pub affected: String,
    pub goals: String,
    pub notes: String,
}

fn meaning_of(heading: &str) -> Meaning {
    match Meaning::of(heading) {
        Meaning::Role(Role::Hand) if heading.eq_ignore_ascii_case("hand") => {
            Meaning::Role(Role::DominantHand)
        }
        // `Side` could be the affected one.
        Meaning::Role(Role::Hand) => Meaning::UNKNOWN,
        Meaning::Readings(Particulars { hand: Some(side), test: None, unit: None, trial: None, .. }) => {
            match side {
                NamedHand::Affected => Meaning::Role(Role::AffectedSide),
                NamedHand::Dominant => Meaning::Role(Role::DominantHand),
                _ => Meaning::UNKNOWN,
            }
        }
        Meaning::Role(
            Role::Date | Role::Test | Role::Unit | Role::Trial | Role::Handle | Role::Condition,
        )
        | Meaning::Readings(_)
        | Meaning::Pain(_)
        | Meaning::Unused(WhyUnused::OtherMeasure | WhyUnused::Derived) => Meaning::Unused(WhyUnused::Detail),
        meaning => meaning,
    }
}

/// Whether most of them are several words without a digit.
fn are_names<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let sample: Vec<&str> = cells.take(CELLS_SAMPLED).collect();
    let is_a_name = |cell: &&&str| cell.contains([' ', ',']) && !cell.contains(char::is_numeric);
    2 * sample.iter().filter(is_a_name).count() > sample.len()
}

fn columns_under(row: &Row, rows: &[Row], choices: &[ColumnChoice]) -> Vec<Column> {
    let width = rows.iter().map(|row| row.cells.len()).fold(row.cells.len(), usize::max);
    let column = |position: usize| {
        let cell = row.cell(position);
        let parts = if cell.is_empty() { Vec::new() } else { vec![cell.into()] };
        Column {
            heading: Heading { parts },
            meaning: meaning_of(cell),
            from: MeaningFrom::Sheet,
            stands_in_for: None,
        }
    };
    let mut columns: Vec<Column> = (0..width).map(column).collect();
    for choice in choices {
        for position in choice.among(&columns) {
            columns[position].take(&choice.meaning, MeaningFrom::User);
        }
    }
    // `Patient` or `Client` may hold codes or names. Beside another column of codes, it holds names.
    let codes: Vec<usize> =
        (0..width).filter(|&position| columns[position].meaning.role() == Some(Role::Patient)).collect();
    let holds_names = |&&position: &&usize| {
        let heading = row.cell(position);
        columns[position].from == MeaningFrom::Sheet
            && tokens(heading).len() == 1
            && !has_any(heading, "code|id|mrn")
            && !heading.contains('#')
            && (are_names(cells_in(rows, position))
                || (codes.len() > 1 && heading.eq_ignore_ascii_case("patient")))
    };
    if let Some(&names) = codes.iter().find(holds_names) {
        columns[names].meaning = Meaning::Role(Role::Name);
    }
    columns
}

/// How many of its cells are known headings. `Patient 7` is someone.
fn count_headings(row: &Row) -> usize {
    let is_one = |cell: &str| !cell.contains(char::is_numeric) && meaning_of(cell).role().is_some();
    row.filled().iter().filter(|(_, cell)| is_one(cell)).count()
}

/// The first row of headings. A title such as `Caseload | Patient` has fewer than the row under it.
fn first_headings(rows: &[Row], choices: &[ColumnChoice]) -> Option<usize> {
    (0..rows.len().saturating_sub(1).min(MOST_ROWS_ABOVE)).find(|&index| {
        let (row, next) = (&rows[index], &rows[index + 1]);
        let is_a_title = (row.filled().len() == 1 && next.filled().len() > 1)
            || rows[index + 1..].iter().find(|later| later.filled().len() > 1).is_some_and(|later| {
                count_headings(later) > 1 && count_headings(later) >= count_headings(row)
            });
        let has_codes = |column: &Column| column.meaning.role() == Some(Role::Patient);
        !is_a_title && columns_under(row, &[], choices).iter().any(has_codes)
    })
}

/// One for each row of headings. What stands above the first is entered as left out.
fn tables_in(sheet: &Sheet, choices: &[ColumnChoice], account: &mut Account) -> Vec<Table> {
    let Some(first) = first_headings(&sheet.rows, choices) else { return Vec::new() };
    let empty = Table { sheet: sheet.name.clone(), ..Table::default() };
    let mut titles: Vec<&Row> = sheet.rows[..first].iter().collect();
    let are_headings = |row: &Row| {
        count_headings(row) > 1
            && row.cells.iter().any(|cell| {
                !cell.contains(char::is_numeric) && meaning_of(cell).role() == Some(Role::Patient)
            })
    };
    let mut blocks = sheet.rows[first..].chunk_by(|_, next| !are_headings(next)).peekable();
    let mut tables = Vec::new();
    while let Some((headings, mut rows)) = blocks.next().and_then(<[Row]>::split_first) {
        // Lone words over the next headings, such as a ward's name, are nobody's code.
        if let Some((last, others)) = rows.split_last()
            && blocks.peek().is_some()
            && last.filled().len() == 1
        {
            titles.push(last);
            rows = others;
        }
        tables.push(Table {
            columns: columns_under(headings, rows, choices),
            rows: rows.into(),
            ..empty.clone()
        });
    }
    for title in titles {
        account.leave_out(empty.place_of_line(title.line), format!("{} is a title", excerpt(&title.text())));
    }
    tables
}

/// Beside a surname, `Name` is the given one, unless it holds the surname too.
fn whole_name(given: &str, name: &str, family: &str) -> String {
    let words = tokens(name);
    let is_in_it = |part: &str| {
        let own = tokens(part);
        own.len() < words.len() && own.iter().all(|word| words.contains(word))
    };
    let [given, family] = [given, family].map(|part| if is_in_it(part) { "" } else { part });
    [given, name, family].join(" ").split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Such as `Total | 12`. Someone may be called Sum, but then has a code before it.
fn counts_the_others(row: &Row) -> bool {
    let filled = row.filled();
    let Some(((_, first), others)) = filled.split_first() else { return false };
    has_any(first, "total|totals|subtotal|count|sum|average|mean")
        && others.iter().all(|(_, cell)| cell.starts_with(char::is_numeric))
}

fn patients_in(table: &Table, account: &mut Account) -> Vec<ListedPatient> {
    let columns_of = |role| {
        (0..table.columns.len()).filter(move |&position| table.columns[position].meaning.role() == Some(role))
    };
    let names_of = |role| columns_of(role).map(|position| table.name_of_column(position)).collect::<Vec<_>>();
    if let ([], [names, ..]) = (&names_of(Role::Patient)[..], &names_of(Role::Name)[..]) {
        account.stop(
            format!("{names} holds names. Say which column gives the code, as in A=code"),
            Answer::Column,
        );
        return Vec::new();
    }
    for role in SINGLE_ROLES {
        if let [one, other, ..] = &names_of(role)[..] {
            let what = match role {
                Role::Patient => "code".into(),
                Role::Born => "birth date".into(),
                other => Meaning::Role(other).in_words(),
            };
            account.stop(
                format!("{one} and {other} could both give the {what}. Say which is to be ignored"),
                Answer::Column,
            );
            return Vec::new();
        }
    }
    let mut patients = Vec::new();
    for row in &table.rows {
        let place = table.place_of_row(row.line);
        let cell = |role| {
            columns_of(role)
                .map(|position| row.cell(position))
                .filter(|cell| !cell.is_empty())
                .collect::<Vec<_>>()
                .join(" ")
                .replace(|letter: char| acts_on_a_terminal(letter) && letter.is_whitespace(), " ")
                .replace(acts_on_a_terminal, "")
        };
        let repeats_the_headings = table
            .columns
            .iter()
            .enumerate()
            .all(|(position, column)| column.heading.text() == row.cell(position));
        if repeats_the_headings || row.cell(0).starts_with("# ") {
            account.leave_out(place, "it is a heading or a comment");
            continue;
        }
        if counts_the_others(row) {
            account.leave_out(place, format!("{} is no patient", excerpt(&row.text())));
            continue;
        }
        if row.cells.iter().any(|cell| cell.contains(acts_on_a_terminal)) {
            account.warn(format!("Control characters were removed from {place}."));
        }
        let [given, name, family] = [Role::GivenName, Role::Name, Role::FamilyName].map(cell);
        patients.push(ListedPatient {
            place,
            code: cell(Role::Patient),
            name: whole_name(&given, &name, &family),
            born: cell(Role::Born),
            sex: cell(Role::Sex),
            hand: cell(Role::DominantHand),
            affected: cell(Role::AffectedSide),
            goals: cell(Role::Goals),
            notes: cell(Role::Notes),
        });
    }
    patients
}

/// From the sheet that is named, or else from every one that is not hidden.
pub(crate) fn read(
    grid: &Grid,
    wanted_sheet: Option<&str>,
    choices: &[ColumnChoice],
    account: &mut Account,
) -> Vec<ListedPatient> {
    let mut patients = Vec::new();
    for sheet in grid.sheets_to_read(wanted_sheet, account) {
        let tables = tables_in(sheet, choices, account);
        if tables.is_empty() {
            account.leave_out(sheet.place(), "it has no column of codes");
        }
        for table in tables {
            table.show_columns(account);
            patients.extend(patients_in(&table, account));
        }
    }
    if account.columns.is_empty() {
        account.stop("it has no row of headings with a code or an ID, and patients under it", Answer::Column);
    }
    patients
}
