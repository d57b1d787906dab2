//! What the lines above a table, and a sheet's name, say of its readings.

use super::cells::{is_a_date, is_a_value, is_like_a_name};
use super::grid::Row;
use super::meaning::{Meaning, NamedHand, Particulars, Role, WhyUnused};
use super::names::Names;
use super::vocabulary::{Word, has_any, is_among, tokens, words};
use crate::signal::{ForceUnit, Hand};

/// In a title these may as well say where the trouble is, or how the arm was held.
const JOINTS: &str = "wrist|elbow|shoulder|knee|ankle|hip";
/// Not `lateral` or `palmar`, which also name movements.
const GRIP_OR_PINCH: &str = "grip|handgrip|pinch|jamar|dynamometer|dynamometry";
const YEARS: std::ops::Range<u32> = 1970..2100;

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
    /// It names something that is no grip or pinch, as what was measured.
    pub names_another_measure: bool,
    /// Its cells give different dates, hands, tests or units, so it may be meant as headings.
    pub says_two_things: bool,
    /// The side in `Right dominant` or `Left affected`, which is not known to be the one that was tested.
    pub side_of_the_person: Option<NamedHand>,
    /// Those that have no label.
    pub names: Names,
    /// The numbers under it are goals or norms.
    pub heads_yardsticks: bool,
    /// The user has asked for its line to be left out.
    pub is_skipped: bool,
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

/// Whether a date or a side after these words is that of the readings. After `Printed` or `Writing hand` it is not.
fn introduces_readings(text: &str) -> bool {
    let fits = |word: &Word| match word {
        Word::Side(hand) => matches!(hand, NamedHand::Plain(_)) || has_any(text, GRIP_OR_PINCH),
        Word::Visit | Word::Date => true,
        other => other.is_about_readings(),
    };
    words(text).iter().all(fits) && !has_any(text, "report")
}

fn is_a_plain_side(text: &str) -> bool {
    matches!(
        words(text)[..],
        [Word::Side(NamedHand::Plain(_))] | [Word::Side(NamedHand::Plain(_)), Word::Hand]
    )
}

/// A name or a code.
fn may_be_a_person(text: &str) -> bool {
    is_like_a_name(text) || text.contains(char::is_numeric)
}

/// Whether a row's only date or side has a label such as `Printed` or `Writing hand`, and so heads no column.
pub(super) fn labels_a_date_or_a_side(row: &Row) -> bool {
    let cells: Vec<&str> = row.filled().into_iter().map(|(_, cell)| cell).collect();
    [is_a_date, is_a_plain_side].into_iter().any(|is_one| {
        let is_labelled = |pair: &[&str]| {
            let is_a_heading = Meaning::of(pair[0]).role().is_some() && !has_any(pair[0], "report");
            is_one(pair[1]) && !is_a_heading && !may_be_a_person(pair[0]) && !introduces_readings(pair[0])
        };
        cells.iter().filter(|cell| is_one(cell)).count() == 1 && cells.windows(2).any(is_labelled)
    })
}

/// `Right hand dominant` tells of the person, but `Right hand (dominant)` and `Right dominant grip` of the readings.
fn side_of_the_person(text: &str) -> Option<(Hand, (Role, Hand))> {
    let mut words = words(text);
    words.retain(|word| !matches!(word, Word::Hand | Word::Patient));
    let (hand, kind) = match words[..] {
        _ if text.contains('(') => return None,
        [Word::Side(NamedHand::Plain(hand)), Word::Side(kind)]
        | [Word::Side(kind), Word::Side(NamedHand::Plain(hand))] => (hand, kind),
        _ => return None,
    };
    let fact = match kind {
        NamedHand::Dominant => (Role::DominantHand, hand),
        NamedHand::NonDominant => (Role::DominantHand, hand.other()),
        NamedHand::Affected => (Role::AffectedSide, hand),
        NamedHand::Unaffected => (Role::AffectedSide, hand.other()),
        NamedHand::Plain(_) => return None,
    };
    Some((hand, fact))
}

/// As in `Hip fracture`, where the joint is not what was measured.
fn is_a_diagnosis(text: &str) -> bool {
    has_any(text, "diagnosis|injury|surgery|splint|fracture|repair|replacement|sprain|arthritis")
}

/// Before a name it is no millisecond.
fn without_ms(text: &str) -> String {
    text.replace("Ms ", "Mrs ").replace("Ms. ", "Mrs ")
}

/// `Wrist extension` does. `Wrist fracture`, `QuickDASH: 45` and `Grip and range of motion` do not.
fn heads_another_measure(text: &str) -> bool {
    let text = &without_ms(text);
    let all = words(text);
    let (joints, others): (Vec<String>, Vec<String>) =
        tokens(text).into_iter().partition(|token| is_among(token, JOINTS));
    let states_a_figure = all.iter().enumerate().any(|(index, word)| {
        let numbers_a_visit = all[..index].last() == Some(&Word::Visit);
        matches!(word, Word::Number(number) if !YEARS.contains(number)) && !numbers_a_visit
    });
    if states_a_figure || all.contains(&Word::Detail) || is_a_diagnosis(text) {
        return false;
    }
    let names_a_measure = words(&others.join(" ")).contains(&Word::OtherMeasure);
    if has_any(text, GRIP_OR_PINCH) {
        let lists_several = has_any(text, "and|with") || text.contains(['&', '/', ',', '+']);
        return names_a_measure && joints.is_empty() && !lists_several;
    }
    let is_only_a_joint = !joints.is_empty()
        && words(&others.join(" ")).iter().all(|word| matches!(word, Word::Value | Word::Unit(_)))
        && !has_any(text, "clinic|rehab|rehabilitation|therapy|study");
    names_a_measure || is_only_a_joint || all == [Word::Pain]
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
        let has_a_figure = parts.clone().any(is_a_value);
        // What follows a label such as `Diagnosis` is not among them.
        let mut measures = Vec::new();
        while let Some(part) = parts.next() {
            let is_before_a_side = parts.peek().is_some_and(|next| is_a_plain_side(next));
            let is_before_a_date = parts.peek().is_some_and(|next| is_a_date(next));
            // `Dominant` alone is a label only before a side.
            let labelled = label(part)
                .or_else(|| label(&format!("{part} hand")).filter(|_| is_before_a_side))
                .filter(|_| !(is_before_a_date && has_any(part, "report")));
            let labels_something_else = !is_a_date(part)
                && (is_before_a_date || (is_before_a_side && !may_be_a_person(part)))
                && !introduces_readings(part);
            match (labelled, parts.peek()) {
                (Some(meaning), Some(&value)) if label(value).is_none() => {
                    parts.next();
                    title.add_fact(&meaning, value);
                    measures.extend(Some(value).filter(|_| meaning.role() == Some(Role::Test)));
                }
                (None, _) if labels_something_else => {
                    parts.next();
                    // `Operated` is then no hand.
                    if !words(part).iter().all(|word| matches!(word, Word::Side(_) | Word::Hand | Word::Date))
                    {
                        title.add_words(part);
                        measures.push(part);
                    }
                }
                (Some(Meaning::Role(Role::Goals)) | None, _) => {
                    title.add_words(part);
                    measures.push(part);
                }
                (Some(_), _) => {}
            }
        }
        title.names_another_measure = measures.iter().any(|part| heads_another_measure(part))
            && title.particulars.test.is_none()
            && !has_a_figure;
        title
    }

    /// Whether it is all of a sheet's name, and that is like a patient's code. A year is not.
    pub(crate) fn is_like_a_code(&self) -> bool {
        let is_a_year = self.text.parse().is_ok_and(|year| YEARS.contains(&year));
        let is_one_word = !self.text.contains(' ')
            && self.text.ends_with(char::is_numeric)
            && self.particulars.date.is_none();
        let letters = self.text.trim_end_matches(|letter: char| letter.is_numeric() || letter == '-');
        is_one_word
            && !is_a_year
            && letters.chars().count() <= 3
            && (letters.is_empty() || !words(letters).is_empty())
    }

    pub(super) fn labels_a_person(&self) -> bool {
        self.facts.iter().any(|(role, _)| role.identifies())
    }

    /// Alone or among other things.
    pub(crate) fn names_grip_or_pinch(&self) -> bool {
        has_any(&self.text, GRIP_OR_PINCH)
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
        if let Some((named, (role, side))) = side_of_the_person(text) {
            self.side_of_the_person = Some(NamedHand::Plain(named));
            self.facts.push((role, side.to_string()));
            return;
        }
        let text = &without_ms(text);
        let mut words = words(text);
        let is_understood = !words.contains(&Word::Unknown);
        let is_of_readings = words.iter().all(|word| {
            word.is_about_readings() || matches!(word, Word::Visit | Word::Pain | Word::Goals | Word::Norm)
        });
        if !is_understood {
            self.unexplained.push(text.clone());
        }
        self.names.add_those_in(text);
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
            Word::Side(_) => is_of_readings,
            Word::OtherMeasure => !is_a_diagnosis(text),
            Word::Condition(_) | Word::Handle => is_understood,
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
