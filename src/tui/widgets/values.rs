//! What was entered in a form, and which field a refusal is about.

use std::cell::Cell;

use super::Field;
use crate::error::{Error, FormError, Result};
use crate::formats::typed;

pub(crate) struct Values<'a, Name> {
    pub(super) fields: &'a [Field<Name>],
    /// The queries that the user has answered with Enter.
    pub(super) accepted: &'a [String],
    /// The position of the field that is at fault.
    pub(super) refused: Cell<Option<usize>>,
}

impl<Name: PartialEq + Clone> Values<'_, Name> {
    pub(crate) fn text(&self, name: Name) -> String {
        self.fields.iter().find(|field| field.name == name).map_or(String::new(), Field::value)
    }

    pub(crate) fn filled(&self, name: Name) -> Option<String> {
        Some(self.text(name)).filter(|text| !text.is_empty())
    }

    /// `None` for an option such as "not stated".
    pub(crate) fn parsed<T: std::str::FromStr>(&self, name: Name) -> Option<T> {
        self.text(name).parse().ok()
    }

    /// Passes the error on, and gives this field the cursor.
    pub(crate) fn refuse(&self, name: Name, error: impl Into<Error>) -> Error {
        self.refused.set(self.fields.iter().position(|field| field.name == name));
        error.into()
    }

    /// Holds the form back with each of these doubts about a field, until the user has pressed Enter on it.
    pub(crate) fn query(&self, name: Name, doubts: impl IntoIterator<Item = String>) -> Result<()> {
        match doubts.into_iter().find(|doubt| !self.accepted.contains(doubt)) {
            Some(doubt) => Err(self.refuse(name, FormError::Query(doubt))),
            None => Ok(()),
        }
    }

    /// `None` if it was left empty.
    pub(crate) fn number(&self, name: Name) -> Result<Option<f64>> {
        self.filled(name.clone())
            .map(|text| typed::number(&text))
            .transpose()
            .map_err(|error| self.refuse(name, error))
    }

    pub(crate) fn number_within(&self, name: Name, low: f64, high: f64) -> Result<Option<f64>> {
        match self.number(name.clone())? {
            Some(number) if !(low..=high).contains(&number) => {
                Err(self.refuse(name, FormError::OutOfRange { number, low, high }))
            }
            number => Ok(number),
        }
    }

    /// The same, or so many days or weeks from today, as in `10d` or `2w`.
    pub(crate) fn date_to_come(
        &self,
        name: Name,
        today: chrono::NaiveDate,
    ) -> Result<Option<chrono::NaiveDate>> {
        let text = self.text(name.clone()).to_lowercase();
        let ahead = |(letter, days_each): (char, u64)| {
            let count: u16 = text.strip_suffix(letter)?.trim().parse().ok()?;
            today.checked_add_days(chrono::Days::new(days_each * u64::from(count)))
        };
        match [('d', 1), ('w', 7)].into_iter().find_map(ahead) {
            Some(day) => Ok(Some(day)),
            None => self.date(name),
        }
    }

    pub(crate) fn date(&self, name: Name) -> Result<Option<chrono::NaiveDate>> {
        self.filled(name.clone())
            .map(|text| typed::date(&text, None))
            .transpose()
            .map_err(|error| self.refuse(name, error))
    }
}
