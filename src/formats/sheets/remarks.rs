//! Remarks are not imported, but a few change what their row means: `Goal`, `Monthly total`, `lbs`, `key pinch`.

use super::grid::Row;
use super::meaning::{Meaning, NamedTest, Particulars, Role, WhyUnused};
use super::table::Table;
use super::vocabulary::{Word, has_any, is_among, tokens, words};
use crate::signal::ForceUnit;

/// These may stand beside `goal`, `total` or `mean` in the name of a row. `Goal met` is said of a real reading.
const KINDS_OF_SUMMARY: &str =
    "daily|weekly|monthly|yearly|annual|month|weeks|year|grand|overall|running|short|long|term|discharge|new";
/// These may stand beside a test or a hand that says what was measured. `Pinch painful` says no such thing.
const BESIDE_A_TEST: &str = "only|used|today|measured|instead|this|these|is|was|are|were|with";

/// What a remark says that its row's readings are.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Remark {
    pub text: String,
    pub said: Particulars,
}

fn words_besides(cell: &str, spellings: &str) -> Vec<Word> {
    let mut tokens = tokens(cell);
    tokens.retain(|token| !is_among(token, spellings));
    words(&tokens.join(" "))
}

/// Whether it says that its row is a goal, a norm or a sum of others.
fn names_a_summary(cell: &str) -> bool {
    let words = words_besides(cell, KINDS_OF_SUMMARY);
    let is_over_a_period = has_any(cell, KINDS_OF_SUMMARY);
    // `Normal`, `average` and `goal 40 kg` may all be said of a real reading.
    let is_one = words.contains(&Word::Goals)
        || has_any(cell, "target|targets|norm|norms|normative|predicted|total|totals|sum")
        || (is_over_a_period && words.contains(&Word::Mean));
    let fits = |(index, word): (usize, &Word)| match word {
        Word::Number(_) => index == 0 && (is_over_a_period || words.contains(&Word::Visit)),
        _ => {
            matches!(word, Word::Goals | Word::Norm | Word::Derived | Word::Mean | Word::Visit | Word::Value)
        }
    };
    is_one && words.iter().enumerate().all(fits)
}

fn said_in(cell: &str) -> Particulars {
    let words = words_besides(cell, BESIDE_A_TEST);
    let is_only_of_readings =
        words.iter().all(|word| word.is_about_readings() && !matches!(word, Word::Number(_)));
    let said = Particulars::of(&words).ok().filter(|_| is_only_of_readings).unwrap_or_default();
    // A unit after a number is some other quantity's, and a lone letter may be anything.
    let unit = words.iter().enumerate().find_map(|(index, word)| match word {
        _ if matches!(words[..index].last(), Some(Word::Number(_))) || words.contains(&Word::Detail) => None,
        Word::Unit(ForceUnit::N | ForceUnit::Grams) if !has_any(cell, "newton|newtons|grams") => None,
        Word::Unit(unit) => Some(*unit),
        _ => None,
    });
    Particulars {
        // `Pain free` and `lateral` are more often said of the patient.
        test: said.test.filter(|_| has_any(cell, "grip|pinch|pfg")),
        hand: said.hand.filter(|_| has_any(cell, "left|right")),
        unit,
        ..Particulars::default()
    }
}

/// The columns of a table in which such a remark may stand.
pub(super) struct Remarks<'a> {
    table: &'a Table,
    positions: Vec<usize>,
}

impl<'a> Remarks<'a> {
    pub(super) fn of(table: &'a Table) -> Self {
        let may_hold_one = |&position: &usize| {
            let heading = words(&table.columns[position].heading.text());
            match table.columns[position].meaning {
                // A colleague's initials may be `LB`.
                Meaning::Unused(WhyUnused::Remarks) => heading.contains(&Word::Notes),
                Meaning::Unused(WhyUnused::Detail) => heading.contains(&Word::Visit),
                Meaning::Unused(WhyUnused::Unknown) | Meaning::Role(Role::Condition | Role::Notes) => true,
                _ => false,
            }
        };
        Self { table, positions: (0..table.columns.len()).filter(may_hold_one).collect() }
    }

    fn cells<'r>(&self, row: &'r Row) -> impl Iterator<Item = (usize, &'r str)> {
        self.positions
            .iter()
            .map(|&position| (position, row.cell(position)))
            .filter(|(_, cell)| cell.contains(char::is_alphabetic))
    }

    /// The cell that says that the row is no test.
    pub(super) fn summary_in<'r>(&self, row: &'r Row) -> Option<&'r str> {
        self.cells(row).map(|(_, cell)| cell).find(|cell| names_a_summary(cell))
    }

    /// Without what may be said of just some of the row's columns.
    pub(super) fn of_the_readings_in(&self, row: &Row) -> Option<Remark> {
        let headed = || self.table.headed();
        self.cells(row).find_map(|(position, cell)| {
            let mut said = said_in(cell);
            if self.table.columns[position].meaning == Meaning::UNKNOWN {
                // It may hold initials, or the affected side.
                said.unit.take_if(|_| cell.len() <= 2 && !cell.contains(char::is_lowercase));
                said.hand = None;
            }
            said.test.take_if(|test| {
                headed().any(|other| match other.test {
                    Some(NamedTest::Known(known)) if *test == NamedTest::Pinch => known.is_a_pinch(),
                    other => other == Some(*test),
                })
            });
            said.unit.take_if(|unit| headed().any(|other| other.unit == Some(*unit)));
            said.hand.take_if(|_| self.table.gives(Role::Hand));
            (said != Particulars::default()).then(|| Remark { text: cell.into(), said })
        })
    }
}
