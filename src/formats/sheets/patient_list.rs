//! A list of patients, from CSV or a workbook.

use super::account::{Account, Answer};
use super::column::{Column, ColumnChoice, MeaningFrom};
use super::grid::{Grid, Row, Sheet};
use super::headings::Heading;
use super::meaning::{Meaning, NamedHand, Particulars, Role, WhyUnused};
use super::table::Table;

const MOST_ROWS_ABOVE: usize = 50;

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

fn columns_under(row: &Row, width: usize, choices: &[ColumnChoice]) -> Vec<Column> {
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
    // Beside a column that is called the code or the ID, `Patient` holds names.
    let codes: Vec<usize> =
        (0..width).filter(|&position| columns[position].meaning.role() == Some(Role::Patient)).collect();
    if codes.len() > 1
        && let Some(&names) = codes.iter().find(|&&position| columns[position].heading.is_called("patient"))
    {
        columns[names].meaning = Meaning::Role(Role::Name);
    }
    for choice in choices {
        for position in choice.among(&columns) {
            columns[position].take(&choice.meaning, MeaningFrom::User);
        }
    }
    columns
}

/// The rows under the first headings that name a column of codes.
fn table_in(sheet: &Sheet, choices: &[ColumnChoice]) -> Option<Table> {
    let width = sheet.rows.iter().map(|row| row.cells.len()).max()?;
    for (index, row) in sheet.rows.iter().enumerate().take(MOST_ROWS_ABOVE) {
        let is_a_title =
            row.filled().len() == 1 && sheet.rows.get(index + 1).is_some_and(|next| next.filled().len() > 1);
        let table = Table {
            sheet: sheet.name.clone(),
            columns: columns_under(row, width, choices),
            ..Table::default()
        };
        if !is_a_title && table.has(Role::Patient) && index + 1 < sheet.rows.len() {
            return Some(Table { rows: sheet.rows[index + 1..].into(), ..table });
        }
    }
    None
}

fn patients_in(table: &Table, account: &mut Account) -> Vec<ListedPatient> {
    let columns_of = |role| {
        (0..table.columns.len()).filter(move |&position| table.columns[position].meaning.role() == Some(role))
    };
    if let [one, other, ..] = columns_of(Role::Patient)
        .map(|position| table.name_of_column(position))
        .collect::<Vec<_>>()
        .as_slice()
    {
        account.stop(
            format!("{one} and {other} could both give the code. Say which is to be ignored"),
            Answer::Column,
        );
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
        let [given, whole, family] = [Role::GivenName, Role::Name, Role::FamilyName].map(cell);
        // Beside a surname, `Name` is the given one, unless it holds the surname too.
        let name = [given, whole.clone(), family]
            .into_iter()
            .enumerate()
            .filter(|(index, part)| !part.is_empty() && (*index == 1 || !whole.contains(part.as_str())));
        patients.push(ListedPatient {
            place,
            code: cell(Role::Patient),
            name: name.map(|(_, part)| part).collect::<Vec<_>>().join(" "),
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
        match table_in(sheet, choices) {
            Some(table) => {
                table.show_columns(account);
                patients.extend(patients_in(&table, account));
            }
            None => account.leave_out(sheet.place(), "it has no column of codes"),
        }
    }
    if account.columns.is_empty() {
        account.stop("it has no row of headings with a code or an ID, and patients under it", Answer::Column);
    }
    patients
}
