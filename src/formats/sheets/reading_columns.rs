//! What the headings of a list of readings say. One may name the hand, the test or the unit, as in `Left key pinch 2 (kg)`.

use crate::formats::table::Dialect;
use crate::signal::ForceUnit;

const WORDS_FOR_A_TRIAL: [&str; 14] = [
    "trial", "trials", "t", "try", "attempt", "reading", "readings", "value", "values", "rep", "force",
    "strength", "hand", "test",
];

pub(super) const WORDS_OF_A_TEST: [&str; 14] = [
    "grip", "pain", "free", "painfree", "pfg", "pinch", "key", "lateral", "tip", "three", "jaw", "chuck",
    "palmar", "tripod",
];

const WORDS_FOR_A_HAND: [&str; 4] = ["left", "right", "l", "r"];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Column {
    Date,
    Patient,
    /// A name or some other number of the patient's, under this heading.
    Person(String),
    Handle,
    Hand,
    Test,
    Unit,
    /// It numbers the trials of a list that has a row for each.
    TrialNumber,
    Readings {
        hand: String,
        test: String,
        unit: Option<ForceUnit>,
    },
    Ignored(String),
}

/// In lower case, with digits parted from letters and everything else dropped.
pub(super) fn words(text: &str) -> Vec<String> {
    let lower = text.to_lowercase();
    lower.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(String::from).collect()
}

impl Column {
    fn of(heading: &str) -> Self {
        let words = words(heading);
        let is_numbered = heading.contains(|c: char| c.is_ascii_digit());
        match words.join(" ").as_str() {
            "date" | "day" | "visit date" | "test date" | "date of test" | "date tested" => {
                return Self::Date;
            }
            "patient" | "code" | "patient code" | "patient id" | "mrn" => return Self::Patient,
            "hand" | "side" | "hand tested" | "hand l r" | "hand r l" | "l r" | "r l" => return Self::Hand,
            "test" | "measure" | "type" if !is_numbered => return Self::Test,
            "unit" | "units" => return Self::Unit,
            "id" | "name" | "patient name" | "surname" | "last name" | "subject" | "participant" => {
                return Self::Person(heading.into());
            }
            "handle" | "handle setting" | "handle position" | "position" | "setting" => return Self::Handle,
            "trial" | "attempt" | "rep" | "trial no" | "trial number" if !is_numbered => {
                return Self::TrialNumber;
            }
            "" if !is_numbered => return Self::Ignored(String::new()),
            _ => {}
        }
        let among = |known: &[&str]| -> Vec<&str> {
            words.iter().map(String::as_str).filter(|word| known.contains(word)).collect()
        };
        let units: Vec<ForceUnit> = words.iter().filter_map(|word| word.parse().ok()).collect();
        let hand = among(&WORDS_FOR_A_HAND);
        let test = among(&WORDS_OF_A_TEST);
        let understood = hand.len() + test.len() + units.len() + among(&WORDS_FOR_A_TRIAL).len();
        let is_a_rating = test.contains(&"pain") && !test.contains(&"free");
        let is_something_else = is_a_rating || heading.contains('%') || words == ["n"];
        if understood < words.len() || is_something_else {
            return Self::Ignored(heading.into());
        }
        Self::Readings { hand: hand.join(" "), test: test.join(" "), unit: units.first().copied() }
    }
}

fn are_headings(columns: &[Column]) -> bool {
    let names_a_hand = |column: &Column| match column {
        Column::Readings { hand, .. } => !hand.is_empty(),
        other => *other == Column::Hand,
    };
    columns.contains(&Column::Date)
        && columns.iter().any(names_a_hand)
        && columns.iter().any(|column| matches!(column, Column::Readings { .. }))
}

pub(super) fn headings_in(line: &str) -> Option<(Dialect, Vec<Column>)> {
    for dialect in [b'\t', b';', b'|', b','].map(Dialect::with_points) {
        let columns: Vec<Column> = dialect.cells(line).map(|cell| Column::of(&cell)).collect();
        if are_headings(&columns) {
            return Some((dialect, columns));
        }
    }
    None
}
