//! A flag fills in what a sheet does not say. A date, a hand or a test that disagrees with a title, and fills nothing in,
//! stops the import.

use super::options::SheetOptions;
use super::titles::Heard;
use crate::formats::excerpt;
use crate::formats::sheets::account::{Account, Answer};
use crate::formats::sheets::entry::Entry;
use crate::formats::sheets::meaning::{NamedTest, Role};
use crate::formats::sheets::table::Table;
use crate::lab::Readings;
use crate::plain_text::as_sentence;

const FLAGGED: [Role; 4] = [Role::Date, Role::Hand, Role::Test, Role::Unit];

struct Disagreement {
    about: Role,
    text: String,
    is_with_a_sheets_name: bool,
}

#[derive(Default)]
pub(super) struct Flags {
    /// What some readings had from nowhere else.
    needed: Vec<Role>,
    disagreements: Vec<Disagreement>,
}

fn is_unsaid(entry: &Entry, role: Role) -> bool {
    match role {
        Role::Date => entry.occasion.day.is_none(),
        Role::Hand => entry.occasion.hand.is_none(),
        Role::Test => !matches!(entry.occasion.test, Some(NamedTest::Known(_))),
        _ => entry.values.iter().any(|(_, unit)| unit.is_none()),
    }
}

/// What was read and what the user gave, if they differ.
fn difference(readings: &Readings, options: &SheetOptions, role: Role) -> Option<(String, String)> {
    fn of<T: PartialEq + ToString>(read: T, given: Option<T>) -> Option<(String, String)> {
        given.filter(|given| *given != read).map(|given| (read.to_string(), given.to_string()))
    }
    match role {
        Role::Date => of(readings.day, options.date),
        Role::Hand => of(readings.hand?, options.hand),
        Role::Test => of(readings.test.name(), options.test.map(|test| test.name())),
        _ => of(readings.unit, options.unit),
    }
}

/// A bare `N` in a heading is too little to stand before the user's unit.
pub(super) fn check_lone_letters(table: &Table, options: &SheetOptions, account: &mut Account) {
    for (position, column) in table.columns.iter().enumerate() {
        if let Some((headed, given)) = column.meaning.readings().and_then(|said| said.unit).zip(options.unit)
            && headed != given
            && column.has_a_lone_letter_for_a_unit()
        {
            let name = table.name_of_column(position);
            account.stop(
                format!(
                    "{name} seems to be in {headed}, but you gave {given}. Say what it means, with its unit"
                ),
                Answer::Column,
            );
        }
    }
}

impl Flags {
    pub(super) fn compare(
        &mut self,
        entry: &Entry,
        readings: &Readings,
        table: &Table,
        heard: &Heard<'_>,
        options: &SheetOptions,
    ) {
        for role in FLAGGED {
            if is_unsaid(entry, role) {
                if !self.needed.contains(&role) {
                    self.needed.push(role);
                }
                continue;
            }
            let Some((read, given)) = difference(readings, options, role) else { continue };
            let Some(title) = heard.title_that_gives(role).filter(|_| !table.gives(role)) else { continue };
            let place = match title.line {
                0 => format!("the name of sheet {}", excerpt(&title.text)),
                line => format!("{}: {}", table.place_of_line(line), excerpt(&title.text)),
            };
            let text = format!("{place} gives the {role} as {read}, but you gave {given}");
            if self.disagreements.iter().rev().take(FLAGGED.len()).all(|known| known.text != text) {
                self.disagreements.push(Disagreement {
                    about: role,
                    text,
                    is_with_a_sheets_name: title.line == 0,
                });
            }
        }
    }

    pub(super) fn settle(self, account: &mut Account) {
        for Disagreement { about, text, is_with_a_sheets_name } in self.disagreements {
            if self.needed.contains(&about) {
                account.warn(as_sentence(format!("{text}, which is used only where the sheet does not say")));
            } else if about == Role::Unit {
                // A unit that is written beside the readings is not mistaken for another, as a date or a side may be.
                account.warn(as_sentence(format!("{text}. The title's unit is used")));
            } else if is_with_a_sheets_name {
                account.stop(
                    format!("{text}. Take that back, or ask for the sheet by name if yours is right"),
                    Answer::Sheet,
                );
            } else {
                account.stop(format!("{text}. Take that back, or ignore the title"), Answer::IgnoredTitles);
            }
        }
    }
}
