//! How a clinic's sheet was read, shown before anything of it is stored.

use crate::clock::Clock;
use crate::document::{Block, Table};
use crate::formats::sheets::account::{Account, ShownColumn};
use crate::lab::{Readings, SheetAsRead};
use crate::plain_text::{capitalised, count_of, distinct, or_dash, or_empty};
use crate::store::Import;

pub(crate) fn columns(account: &Account) -> Table {
    let row = |column: &ShownColumn| {
        let source = if column.is_remembered { " (as last time)" } else { "" };
        let place = column.place.trim_start_matches("column ").to_owned();
        vec![place, column.heading.clone(), column.example.clone(), column.meaning.in_words() + source]
    };
    Table::new(["", "Heading", "First cell", "Read as"], account.columns.iter().map(row))
}

fn set_row((place, readings): &(String, Readings)) -> Vec<String> {
    let mut test = vec![readings.test.name().to_owned(), or_dash(readings.hand)];
    if !readings.handle.is_empty() {
        test.push(format!("handle {}", readings.handle));
    }
    if !readings.condition.is_empty() {
        test.push(readings.condition.clone());
    }
    let values = readings.unmeasured.map_or_else(|| readings.shown(&readings.values), |why| why.to_string());
    vec![
        place.clone(),
        readings.patient.details.code.clone(),
        readings.day.to_string(),
        test.join(", "),
        values,
        or_empty(readings.pain),
    ]
}

/// The first `most` of them.
pub(crate) fn sets(sheet: &SheetAsRead, most: usize) -> Table {
    Table::new(
        ["From", "Patient", "Date", "Test", "Readings", "Pain"],
        sheet.sets.iter().take(most).map(set_row),
    )
}

/// How many sets there are, of whom, and over which days.
pub(crate) fn extent(sheet: &SheetAsRead) -> Option<String> {
    let all = || sheet.sets.iter().map(|(_, readings)| readings);
    let days =
        distinct([all().map(|readings| readings.day).min()?, all().map(|readings| readings.day).max()?]);
    let patients: std::collections::BTreeSet<_> = all().map(|readings| readings.patient.id).collect();
    let whose = if patients.len() == 1 {
        all().next()?.patient.details.code_and_name()
    } else {
        count_of(patients.len(), "patient")
    };
    let when = match days[..] {
        [first, last] => format!("from {first} to {last}"),
        _ => format!("on {}", days[0]),
    };
    Some(format!("{} of readings of {whose}, {when}.", count_of(sheet.sets.len(), "set")))
}

/// The columns, and the rows and sheets that are left out. Rows that go for one reason are told together.
pub(crate) fn account(account: &Account) -> Vec<Block> {
    let mut blocks = Vec::new();
    if !account.columns.is_empty() {
        blocks.push(Block::Table(columns(account)));
    }
    let mut left_out = Vec::new();
    for alike in account.left_out.chunk_by(|one, other| one.reason == other.reason) {
        let places: Vec<&str> = alike.iter().map(|part| part.place.as_str()).collect();
        left_out.push(format!("{}: {}.", capitalised(&places.join("; ")), alike[0].reason));
    }
    if !left_out.is_empty() {
        blocks.extend([Block::Heading("Left out".into()), Block::Bullets(left_out)]);
    }
    blocks
}

pub(crate) fn blocks(sheet: &SheetAsRead, most_sets: usize) -> Vec<Block> {
    let mut blocks = account(&sheet.account);
    if let Some(extent) = extent(sheet) {
        let which = if sheet.sets.len() > most_sets {
            format!(" These are the first {most_sets}.")
        } else {
            String::new()
        };
        blocks.extend([Block::Paragraph(extent + &which), Block::Table(sets(sheet, most_sets))]);
    }
    blocks
}

/// What an import added.
pub(crate) fn added_by(import: &Import) -> String {
    let what = match import.patients {
        0 => format!("{} of readings", count_of(import.sessions as usize, "set")),
        patients => count_of(patients as usize, "patient"),
    };
    format!("{what} ({})", import.codes)
}

pub(crate) fn when(import: &Import, clock: Clock) -> String {
    import.at.with_timezone(&clock.now().timezone()).format("%Y-%m-%d %H:%M").to_string()
}
