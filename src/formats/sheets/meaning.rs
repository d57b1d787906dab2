//! What a column means, by its heading or by the user's word.

use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

use strum::IntoEnumIterator;

pub(crate) use super::vocabulary::NamedHand;
use super::vocabulary::{Word, words};
use crate::measure::{ManualTest, Score};
use crate::plain_text::distinct;
use crate::signal::{ForceUnit, Hand};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum NamedTest {
    Known(ManualTest),
    /// The kind is left open.
    Pinch,
}

/// What a heading, a cell or a title says of some readings.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Particulars {
    pub test: Option<NamedTest>,
    pub hand: Option<NamedHand>,
    pub unit: Option<ForceUnit>,
    pub handle: Option<String>,
    pub condition: Option<String>,
    /// As it is written.
    pub date: Option<String>,
    pub trial: Option<u32>,
    /// They are the best or the mean of trials.
    pub summary: Option<Score>,
}

/// A column that says something of each row's readings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display, strum::EnumString, strum::EnumIter)]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
pub(crate) enum Role {
    #[strum(to_string = "patient", serialize = "code")]
    Patient,
    Date,
    Hand,
    Test,
    Unit,
    Trial,
    Handle,
    Condition,
    Name,
    GivenName,
    FamilyName,
    Born,
    Sex,
    AffectedSide,
    DominantHand,
    Goals,
    Notes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub(crate) enum WhyUnused {
    #[strum(to_string = "it is to be ignored")]
    Ignored,
    #[strum(to_string = "it is not grip or pinch")]
    OtherMeasure,
    #[strum(to_string = "it is worked out from readings, and is not one")]
    Derived,
    #[strum(to_string = "it is used only in a row that has no readings in the first unit")]
    OtherUnit,
    #[strum(to_string = "its number may be that of a finger or a handle setting, and not of a trial")]
    NoTrial,
    #[strum(to_string = "it holds details that are not imported")]
    Detail,
    #[strum(to_string = "it holds remarks, which are not imported")]
    Remarks,
    #[strum(to_string = "it numbers the rows")]
    RowNumber,
    #[strum(to_string = "the headings name the hands")]
    HandsAreNamed,
    #[strum(to_string = "its meaning is not known")]
    Unknown,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Meaning {
    Role(Role),
    Readings(Particulars),
    Pain(Particulars),
    Unused(WhyUnused),
}

/// The one value, unless they disagree.
fn sole<T: PartialEq>(values: impl Iterator<Item = T>) -> Result<Option<T>, Contradiction> {
    let mut different = distinct(values);
    if different.len() > 1 { Err(Contradiction) } else { Ok(different.pop()) }
}

/// Words that name two hands, two tests or two units.
pub(super) struct Contradiction;

impl Particulars {
    pub(super) fn of(words: &[Word]) -> Result<Self, Contradiction> {
        let mut found = Self::default();
        let mut tests = Vec::new();
        let mut hands = Vec::new();
        let mut units = Vec::new();
        let mut last = Word::Filler;
        for &word in words {
            match word {
                Word::Test(test) => tests.push(test),
                Word::Side(hand) => hands.push(hand),
                Word::Unit(unit) => units.push(unit),
                Word::Condition(condition) => found.condition = Some(condition.into()),
                Word::Number(setting) if last == Word::Handle => found.handle = Some(setting.to_string()),
                Word::Number(number) => found.trial = Some(number),
                Word::Best => found.summary = found.summary.or(Some(Score::Best)),
                Word::Mean => found.summary = Some(Score::Mean),
                _ => {}
            }
            last = word;
        }
        // In `Right (affected)` the first says which.
        if hands.iter().any(|hand| matches!(hand, NamedHand::Plain(_))) {
            hands.retain(|hand| matches!(hand, NamedHand::Plain(_)));
        }
        found.hand = sole(hands.into_iter())?;
        found.unit = sole(units.into_iter())?;
        found.test = match (sole(tests.into_iter())?, words.contains(&Word::Pinch)) {
            (Some(test), true) if !test.is_a_pinch() => return Err(Contradiction),
            (Some(test), _) => Some(NamedTest::Known(test)),
            (None, true) => Some(NamedTest::Pinch),
            (None, false) => None,
        };
        // `Best of 3` is no third trial.
        if found.summary == Some(Score::Mean) || words.ends_with(&[Word::Best, Word::Number(3)]) {
            found.trial = None;
        }
        Ok(found)
    }

    /// What these leave open is taken from `wider`.
    pub(crate) fn or(self, wider: &Self) -> Self {
        Self {
            test: match (self.test, wider.test) {
                (Some(NamedTest::Pinch), Some(NamedTest::Known(kind))) if kind.is_a_pinch() => wider.test,
                (own, wider) => own.or(wider),
            },
            hand: self.hand.or(wider.hand),
            unit: self.unit.or(wider.unit),
            handle: self.handle.or_else(|| wider.handle.clone()),
            condition: self.condition.or_else(|| wider.condition.clone()),
            date: self.date.or_else(|| wider.date.clone()),
            trial: self.trial.or(wider.trial),
            summary: self.summary.or(wider.summary),
        }
    }

    /// Whether they give the date, the hand, the test or the unit.
    pub(crate) fn give(&self, role: Role) -> bool {
        match role {
            Role::Date => self.date.is_some(),
            Role::Hand => self.hand.is_some(),
            Role::Test => matches!(self.test, Some(NamedTest::Known(_))),
            Role::Unit => self.unit.is_some(),
            _ => false,
        }
    }

    /// As `--column` takes them.
    fn parts(&self) -> Vec<String> {
        let test = self.test.map(|test| match test {
            NamedTest::Known(test) => test.name().to_owned(),
            NamedTest::Pinch => "pinch".into(),
        });
        let parts = [test, self.hand.map(|hand| hand.to_string()), self.unit.map(|unit| unit.to_string())];
        parts.into_iter().flatten().collect()
    }
}

impl Role {
    /// Whether it says whose a row is.
    pub(crate) fn identifies(self) -> bool {
        matches!(self, Self::Patient | Self::Name | Self::GivenName | Self::FamilyName)
    }
}

fn role_of(words: &[Word]) -> Option<Role> {
    let has = |word| words.contains(&word);
    let is_all = |head: Word, others: &[Word]| {
        let may_go_with_it =
            |word: &Word| others.contains(word) || matches!(word, Word::Number(_) | Word::Order(_));
        has(head) && words.iter().all(|word| *word == head || may_go_with_it(word))
    };
    let is_numbered = words.iter().any(|word| matches!(word, Word::Number(_)));
    let either_side = [Hand::Left, Hand::Right].map(|hand| Word::Side(NamedHand::Plain(hand)));
    let has_either_side = either_side.into_iter().all(has);
    let of_a_hand = [Word::Hand, either_side[0], either_side[1]];
    let is_about = |side| is_all(Word::Side(side), &of_a_hand) && has_either_side && words.len() <= 4;
    Some(match words {
        // As in `Sex at birth`.
        [Word::Sex, ..] => Role::Sex,
        _ if has(Word::Born) && [Word::Place, Word::Name, Word::FamilyName].into_iter().any(has) => {
            return None;
        }
        _ if has(Word::Born) => Role::Born,
        _ if is_all(Word::Date, &[Word::Visit, Word::TestHeading, Word::Value]) => Role::Date,
        _ if is_all(Word::GivenName, &[Word::Patient]) => Role::GivenName,
        _ if is_all(Word::FamilyName, &[Word::Patient]) => Role::FamilyName,
        _ if is_all(Word::Name, &[Word::Patient]) => Role::Name,
        _ if is_all(Word::Patient, &[Word::RowNumber]) => Role::Patient,
        _ if has(Word::Handedness) || is_about(NamedHand::Dominant) => Role::DominantHand,
        _ if is_about(NamedHand::Affected) => Role::AffectedSide,
        _ if is_numbered => return None,
        _ if is_all(Word::Hand, &[Word::TestHeading]) => Role::Hand,
        [Word::Test(_) | Word::Pinch, Word::Hand] => Role::Hand,
        _ if has_either_side && words.iter().all(|word| of_a_hand.contains(word)) => Role::Hand,
        _ if is_all(Word::TestHeading, &[Word::Name]) => Role::Test,
        [Word::Pinch, Word::TestHeading] => Role::Test,
        [Word::UnitHeading] => Role::Unit,
        [Word::Handle, Word::Handle] | [Word::Handle] | [Word::Test(_), Word::Handle] => Role::Handle,
        [Word::ConditionHeading] => Role::Condition,
        [Word::Trial] | [Word::TestHeading, Word::RowNumber] => Role::Trial,
        [Word::Goals] => Role::Goals,
        [Word::Notes] => Role::Notes,
        _ => return None,
    })
}

impl Meaning {
    pub(super) const UNKNOWN: Self = Self::Unused(WhyUnused::Unknown);

    pub(super) fn of(heading: &str) -> Self {
        let words = words(heading);
        let has = |word| words.contains(&word);
        if let Some(role) = role_of(&words) {
            return Self::Role(role);
        }
        let particulars = Particulars::of(&words);
        let names_a_test_or_a_hand =
            words.iter().any(|word| matches!(word, Word::Test(_) | Word::Pinch | Word::Side(_)));
        match particulars {
            _ if has(Word::Notes) || has(Word::Staff) => Self::Unused(WhyUnused::Remarks),
            _ if has(Word::Derived) || has(Word::Norm) || has(Word::Goals) => {
                Self::Unused(WhyUnused::Derived)
            }
            _ if (has(Word::Detail) || has(Word::Visit) || has(Word::Born)) && !names_a_test_or_a_hand => {
                Self::Unused(WhyUnused::Detail)
            }
            _ if has(Word::OtherMeasure) => Self::Unused(WhyUnused::OtherMeasure),
            _ if words == [Word::RowNumber] => Self::Unused(WhyUnused::RowNumber),
            // Such as `No. of trials`.
            _ if has(Word::RowNumber) && !words.iter().any(|word| matches!(word, Word::Number(_))) => {
                Self::Unused(WhyUnused::Detail)
            }
            // A lone `n` counts something, and a lone `g` or `v` could be anything.
            _ if words.is_empty() || ["n", "g", "v", "i"].contains(&heading.to_lowercase().as_str()) => {
                Self::UNKNOWN
            }
            _ if has(Word::Pain) && has(Word::Number(100)) => Self::Unused(WhyUnused::OtherMeasure),
            _ if !words.iter().all(|word| word.is_about_readings() || *word == Word::Pain) => Self::UNKNOWN,
            Err(Contradiction) => Self::UNKNOWN,
            Ok(particulars) if has(Word::Pain) => Self::Pain(Particulars { trial: None, ..particulars }),
            // A year, or some other number that is no trial's.
            Ok(Particulars { trial: Some(0 | 21..), .. }) => Self::UNKNOWN,
            Ok(particulars) => Self::Readings(particulars),
        }
    }

    pub(crate) fn role(&self) -> Option<Role> {
        match self {
            Self::Role(role) => Some(*role),
            _ => None,
        }
    }

    pub(crate) fn readings(&self) -> Option<&Particulars> {
        match self {
            Self::Readings(particulars) => Some(particulars),
            _ => None,
        }
    }

    /// For a person to read.
    pub(crate) fn in_words(&self) -> String {
        let with = |name: &str, particulars: &Particulars| {
            let mut parts = particulars.parts();
            parts.extend(particulars.handle.as_ref().map(|handle| format!("handle {handle}")));
            parts.extend(particulars.condition.iter().chain(&particulars.date).cloned());
            if parts.is_empty() { name.to_owned() } else { format!("{name}: {}", parts.join(", ")) }
        };
        match self {
            Self::Role(role) => role.to_string().replace('-', " "),
            Self::Readings(particulars) => with("readings", particulars),
            Self::Pain(particulars) => with("pain", particulars),
            Self::Unused(reason) => format!("left out: {reason}"),
        }
    }
}

/// As `--column` takes it.
impl Display for Meaning {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let with = |name: &str, particulars: &Particulars| {
            [vec![name.to_owned()], particulars.parts()].concat().join(",")
        };
        match self {
            Self::Role(role) => role.fmt(formatter),
            Self::Readings(particulars) => with("readings", particulars).fmt(formatter),
            Self::Pain(particulars) => with("pain", particulars).fmt(formatter),
            Self::Unused(_) => formatter.write_str("ignore"),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error(
    "`{0}` is no meaning. Give a test and a hand, such as grip,left; or pain, ignore, {roles}",
    roles = Role::iter().map(|role| role.to_string()).collect::<Vec<_>>().join(", ")
)]
pub(crate) struct NoSuchMeaning(String);

impl FromStr for Meaning {
    type Err = NoSuchMeaning;

    fn from_str(text: &str) -> Result<Self, NoSuchMeaning> {
        if text.trim().eq_ignore_ascii_case("ignore") {
            return Ok(Self::Unused(WhyUnused::Ignored));
        }
        match (text.trim().parse(), Self::of(text)) {
            (Ok(role), _) => Ok(Self::Role(role)),
            (_, Self::Unused(_)) => Err(NoSuchMeaning(text.into())),
            (_, meaning) => Ok(meaning),
        }
    }
}
