//! What the lines above a table, and a sheet's name, say of its readings.

use super::cells::{is_a_date, is_like_a_name};
use super::grid::Row;
use super::meaning::{Meaning, NamedHand, Particulars, Role, WhyUnused};
use super::vocabulary::{Word, words};
use crate::signal::ForceUnit;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Title {
    pub line: usize,
    pub text: String,
    /// What follows a label, as in `Patient: P2`.
    pub facts: Vec<(Role, String)>,
    /// What no label explains, and is not all words that are known. It could be a person's name.
    pub unexplained: Vec<String>,
    pub particulars: Particulars,
    /// It names several tests, or something that is no grip or pinch.
    pub leaves_the_test_open: bool,
    /// Its cells give different dates, hands, tests or units, so it may be meant as headings.
    pub says_two_things: bool,
    /// A part of it that looks like a person's name, but has no label.
    pub likely_name: Option<String>,
    /// The numbers under it are goals or norms.
    pub heads_yardsticks: bool,
}

/// What a label such as `Name` or `Therapist` stands for.
pub(super) fn label(text: &str) -> Option<Meaning> {
    let words = words(text);
    match (&words[..], Meaning::of(text)) {
        _ if words.iter().any(|word| matches!(word, Word::Number(_))) => None,
        ([Word::Side(NamedHand::Affected), Word::Hand], _) => Some(Meaning::Role(Role::AffectedSide)),
        ([Word::Side(NamedHand::Dominant), Word::Hand], _) => Some(Meaning::Role(Role::DominantHand)),
        (_, meaning @ (Meaning::Role(_) | Meaning::Unused(WhyUnused::Detail | WhyUnused::Remarks))) => {
            Some(meaning)
        }
        _ => None,
    }
}

/// `Patient P7` has no colon, but a word with a digit is no ordinary one.
fn code_after_a_label(text: &str) -> Option<&str> {
    let (first, rest) = text.split_once(' ')?;
    let code = rest.split_whitespace().next()?;
    if words(first) == [Word::Patient] && code.contains(char::is_numeric) { Some(code) } else { None }
}

impl Title {
    pub(crate) fn of_text(text: &str) -> Self {
        Self::of(&Row { line: 0, cells: vec![text.into()] })
    }

    pub(super) fn of(row: &Row) -> Self {
        let mut title = Self { line: row.line, text: row.text(), ..Self::default() };
        let cells = row.filled();
        let parts =
            cells.iter().flat_map(|(_, cell)| cell.splitn(if is_a_date(cell) { 1 } else { 2 }, [':', '=']));
        let mut parts = parts.map(str::trim).filter(|part| !part.is_empty()).peekable();
        while let Some(part) = parts.next() {
            let is_before_a_side =
                parts.peek().is_some_and(|next| matches!(words(next)[..], [Word::Side(NamedHand::Plain(_))]));
            // `Dominant` alone is a label only before a side.
            let labelled =
                label(part).or_else(|| label(&format!("{part} hand")).filter(|_| is_before_a_side));
            match (labelled, parts.peek()) {
                (Some(meaning), Some(&value)) if label(value).is_none() => {
                    parts.next();
                    title.add_fact(&meaning, value);
                }
                (Some(Meaning::Role(Role::Goals)) | None, _) => title.add_words(part),
                (Some(_), _) => {}
            }
        }
        title
    }

    /// Whether it is all of a sheet's name, and that is like a patient's code. A year is not.
    pub(crate) fn is_like_a_code(&self) -> bool {
        let is_a_year = self.text.parse::<u16>().is_ok_and(|year| (1970..2100).contains(&year));
        let is_one_word = !self.text.contains(' ')
            && self.text.ends_with(char::is_numeric)
            && self.particulars.date.is_none();
        let letters = self.text.trim_end_matches(|letter: char| letter.is_numeric() || letter == '-');
        is_one_word
            && !is_a_year
            && letters.chars().count() <= 3
            && (letters.is_empty() || !words(letters).is_empty())
    }

    fn add(&mut self, more: Particulars) {
        let joined = more.clone().or(&self.particulars);
        self.says_two_things |= joined != self.particulars.clone().or(&more);
        self.particulars = joined;
    }

    fn add_fact(&mut self, meaning: &Meaning, value: &str) {
        match meaning.role() {
            Some(Role::Date) => self.add(Particulars { date: Some(value.into()), ..Particulars::default() }),
            Some(Role::Handle) => self.particulars.handle = Some(value.into()),
            Some(Role::Condition) => self.particulars.condition = Some(value.into()),
            Some(Role::Hand | Role::Unit) => self.add_words(value),
            Some(Role::Test) => {
                self.add_words(value);
                self.leaves_the_test_open |= self.particulars.test.is_none();
            }
            Some(role) => self.facts.push((role, value.into())),
            None => {}
        }
    }

    fn add_words(&mut self, text: &str) {
        if is_a_date(text) {
            return self.add(Particulars { date: Some(text.into()), ..Particulars::default() });
        }
        if let Some(code) = code_after_a_label(text) {
            self.facts.push((Role::Patient, code.into()));
            return;
        }
        let mut words = words(text);
        let is_understood = !words.contains(&Word::Unknown);
        if !is_understood {
            self.unexplained.push(text.into());
        }
        let parts = text
            .split(" - ")
            .flat_map(|part| part.split(" for "))
            .flat_map(|part| part.split(" of "))
            .flat_map(|part| part.split(['(', ')', '–', '—']));
        if let Some(name) = parts.map(str::trim).find(|part| is_like_a_name(part)) {
            self.likely_name = Some(name.into());
        }
        self.heads_yardsticks |= is_understood
            && words.iter().any(|word| matches!(word, Word::Norm | Word::Goals))
            && !text.contains(" and ");
        // A unit after a number is some other quantity's, and a lone N or G may be an initial.
        let is_bracketed = text.contains("(N)");
        let is_another_quantity = words.contains(&Word::Detail)
            || words.windows(2).any(|pair| matches!(pair, [Word::Number(_), Word::Unit(_)]));
        words.retain(|word| match word {
            Word::Unit(ForceUnit::N | ForceUnit::Grams) => {
                !is_another_quantity && (is_understood || is_bracketed)
            }
            Word::Unit(_) => !is_another_quantity,
            // `Right wrist fracture` does not say which hand was tested.
            Word::Side(_) | Word::Condition(_) | Word::Handle => is_understood,
            _ => true,
        });
        if words.contains(&Word::OtherMeasure) || words.contains(&Word::Pain) {
            self.leaves_the_test_open = true;
            return;
        }
        match Particulars::of(&words) {
            Ok(found) => self.add(Particulars { trial: None, summary: None, ..found }),
            Err(_) => {
                self.leaves_the_test_open |=
                    words.iter().any(|word| matches!(word, Word::Test(_) | Word::Pinch))
            }
        }
    }
}
