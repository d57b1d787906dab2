//! Whose a sheet, a table or a row is. Everything that it says of the person must agree with the record.

use std::collections::{HashMap, HashSet};

use crate::error::ImportError;
use crate::formats::excerpt;
use crate::formats::sheets::cells::may_be_the_date;
use crate::formats::sheets::entry::Person;
use crate::formats::sheets::meaning::{NamedHand, Role};
use crate::formats::sheets::title::Title;
use crate::lab::same_person::sorted_words;
use crate::signal::Hand;
use crate::store::{Patient, PatientId, Side, fold};

type Result<T> = std::result::Result<T, ImportError>;

/// Everyone in the record.
pub(super) struct Directory {
    patients: Vec<Patient>,
    by_code: HashMap<String, usize>,
    by_name: HashMap<Vec<String>, Vec<usize>>,
    words_of_names: HashSet<String>,
}

/// One may leave words out, or give some as initials.
fn names_agree(one: &str, other: &str) -> bool {
    let [one, other] = [one, other].map(sorted_words);
    let is_like = |word: &String, other: &String| {
        word == other || (word.chars().count() == 1 && other.starts_with(word.as_str()))
    };
    let is_within = |part: &[String], whole: &[String]| {
        part.iter().all(|word| whole.iter().any(|other| is_like(word, other) || is_like(other, word)))
    };
    one.iter().any(|word| other.contains(word)) && (is_within(&one, &other) || is_within(&other, &one))
}

fn disagreement(found: &str, patient: &Patient) -> ImportError {
    ImportError::OtherPatient { found: excerpt(found), wanted: patient.details.code_and_name() }
}

impl Directory {
    pub(super) fn of(patients: Vec<Patient>) -> Self {
        let mut directory = Self {
            patients: Vec::new(),
            by_code: HashMap::new(),
            by_name: HashMap::new(),
            words_of_names: HashSet::new(),
        };
        for (index, patient) in patients.iter().enumerate() {
            directory.by_code.insert(patient.details.code.to_ascii_lowercase(), index);
            directory.by_name.entry(sorted_words(&patient.details.name)).or_default().push(index);
            directory.words_of_names.extend(sorted_words(&patient.details.name));
        }
        directory.by_name.remove(&Vec::new());
        Self { patients, ..directory }
    }

    fn with_code(&self, code: &str) -> Option<&Patient> {
        self.by_code.get(&code.trim().to_ascii_lowercase()).map(|&index| &self.patients[index])
    }

    /// By code, or else by their whole name.
    pub(super) fn called(&self, text: &str) -> Vec<&Patient> {
        match self.with_code(text) {
            Some(patient) => vec![patient],
            None => self
                .by_name
                .get(&sorted_words(text))
                .into_iter()
                .flatten()
                .map(|&index| &self.patients[index])
                .collect(),
        }
    }

    /// Those whose code or whole name stands in a text. A code that is a plain word or number must be all of it.
    pub(super) fn mentioned_in(&self, text: &str) -> Vec<&Patient> {
        let exactly = self.called(text);
        if !exactly.is_empty() {
            return exactly;
        }
        let is_plainly_a_code =
            |word: &&str| word.contains(char::is_numeric) && word.contains(char::is_alphabetic);
        let mut found: Vec<&Patient> = text
            .split([' ', ',', ':', ';', '(', ')', '_'])
            .filter(is_plainly_a_code)
            .filter_map(|word| self.with_code(word))
            .collect();
        let words = sorted_words(text);
        for (name, indices) in &self.by_name {
            if name.len() > 1 && name.iter().all(|word| words.binary_search(word).is_ok()) {
                found.extend(indices.iter().map(|&index| &self.patients[index]));
            }
        }
        found
    }

    /// Whether a title without a label seems to name someone else: by its look, or by a word of a recorded name.
    pub(super) fn may_name_another(&self, title: &Title, patient: &Patient) -> bool {
        let name = &patient.details.name;
        let own = sorted_words(name);
        let is_anothers = |word: &String| {
            word.chars().count() > 1 && self.words_of_names.contains(word) && !own.contains(word)
        };
        title.names.words.iter().any(|word| sorted_words(word).iter().any(is_anothers))
            || (!name.is_empty() && title.names.likely.iter().any(|likely| !names_agree(likely, name)))
    }

    /// The one patient whom a code or a name stands for. `expected` settles a name that several have, or part of one.
    fn find<'a>(&'a self, text: &str, expected: Option<&'a Patient>) -> Result<&'a Patient> {
        let named = self.mentioned_in(text);
        let is_expected = |id: PatientId| expected.is_some_and(|patient| patient.id == id);
        match (&named[..], expected) {
            ([], Some(patient))
                if !patient.details.name.is_empty() && names_agree(text, &patient.details.name) =>
            {
                Ok(patient)
            }
            ([], Some(patient)) => Err(disagreement(text, patient)),
            ([], None) => Err(ImportError::NoSuchPatient(excerpt(text))),
            ([first, others @ ..], _) if others.iter().all(|other| other.id == first.id) => Ok(first),
            (several, Some(patient))
                if several.iter().any(|other| is_expected(other.id)) && self.called(text).len() > 1 =>
            {
                Ok(patient)
            }
            _ => Err(ImportError::SeveralPatients(excerpt(text))),
        }
    }

    /// `expected` is whom a title names, or else the user. `None` if nothing says.
    pub(super) fn identify<'a>(
        &'a self,
        person: &Person,
        expected: Option<&'a Patient>,
    ) -> Result<Option<&'a Patient>> {
        let patient = match (person.code.as_str(), person.name.as_str(), expected) {
            ("", "", None) => return Ok(None),
            ("", "", Some(patient)) => patient,
            // A record with no name cannot disagree with one.
            ("", name, Some(patient))
                if patient.details.name.is_empty() && self.mentioned_in(name).is_empty() =>
            {
                patient
            }
            ("", name, _) => self.find(name, expected)?,
            (code, ..) => self.find(code, expected)?,
        };
        let details = &patient.details;
        let is_someone_elses = || self.called(&person.name).iter().any(|other| other.id != patient.id);
        let has_another_name = if details.name.is_empty() {
            is_someone_elses()
        } else {
            !person.name.is_empty()
                && !names_agree(&person.name, &details.name)
                && fold(&person.name) != fold(&details.code)
        };
        if has_another_name {
            return Err(disagreement(&person.name, patient));
        }
        if details.born.is_some_and(|born| !may_be_the_date(&person.born, born)) {
            return Err(disagreement(&format!("someone born {}", person.born), patient));
        }
        Ok(Some(patient))
    }

    /// Whom a title names, if anyone.
    pub(super) fn named_by<'a>(
        &'a self,
        title: &Title,
        expected: Option<&'a Patient>,
    ) -> Result<Option<&'a Patient>> {
        let fact = |wanted: Role| {
            title
                .facts
                .iter()
                .filter(|(role, _)| *role == wanted)
                .map(|(_, value)| value.as_str())
                .collect::<Vec<_>>()
                .join(" ")
        };
        let name = [Role::GivenName, Role::Name, Role::FamilyName].map(fact).join(" ");
        let mut person = Person {
            code: fact(Role::Patient),
            name: name.trim().into(),
            born: fact(Role::Born),
            ..Person::default()
        };
        if person.code.is_empty() && person.name.is_empty() {
            let mut texts = title
                .unexplained
                .iter()
                .chain([&title.text])
                .filter(|text| title.unexplained.contains(text) || !self.called(text).is_empty());
            person.code = texts.find(|text| !self.mentioned_in(text).is_empty()).cloned().unwrap_or_default();
        }
        let patient = self.identify(&person, expected)?;
        Ok(patient.filter(|_| !person.code.is_empty() || !person.name.is_empty()))
    }
}

/// The record's word for a side, or else the sheet's. They must agree.
fn side_by(recorded: Option<Side>, written: &str, what: &'static str, patient: &Patient) -> Result<Hand> {
    let code = patient.details.code.clone();
    match (recorded, written.parse::<Hand>().ok()) {
        (Some(recorded), Some(written)) if recorded != written.into() => {
            Err(ImportError::OtherSide { what, code })
        }
        (recorded, written) => {
            recorded.map_or(written, Side::hand).ok_or(ImportError::NoSuchSide { what, code })
        }
    }
}

pub(super) fn hand_of(named: NamedHand, person: &Person, patient: &Patient) -> Result<Hand> {
    let affected = || side_by(patient.details.affected, &person.affected_side, "affected", patient);
    let dominant =
        || side_by(patient.details.hand.map(Side::from), &person.dominant_hand, "dominant", patient);
    match named {
        NamedHand::Plain(hand) => Ok(hand),
        NamedHand::Affected => affected(),
        NamedHand::Unaffected => affected().map(Hand::other),
        NamedHand::Dominant => dominant(),
        NamedHand::NonDominant => dominant().map(Hand::other),
    }
}
