//! What a sheet's name, and its titles so far, say of the table below them.

use super::options::SheetOptions;
use super::people::{Directory, names_agree};
use crate::error::ImportError;
use crate::formats::excerpt;
use crate::formats::sheets::account::{Account, Answer};
use crate::formats::sheets::entry::Person;
use crate::formats::sheets::grid::Sheet;
use crate::formats::sheets::meaning::{NamedTest, Particulars, Role};
use crate::formats::sheets::table::Table;
use crate::formats::sheets::tables::Division;
use crate::formats::sheets::title::Title;
use crate::plain_text::distinct;
use crate::store::Patient;

/// Enough to know a page's heading when it comes again.
const MOST_TITLES_KEPT: usize = 50;

pub(super) struct Heard<'a> {
    pub patient: Option<&'a Patient>,
    pub particulars: Particulars,
    pub test_is_left_open: bool,
    /// The numbers are goals or norms.
    pub is_of_yardsticks: bool,
    /// A title may give the affected and the dominant side.
    pub sides: Person,
    directory: &'a Directory,
    options: &'a SheetOptions,
    said_with_the_test: Particulars,
    whole_sheet_is_of_yardsticks: bool,
    names_several_tests: bool,
    titles: Vec<String>,
    tables_passed: usize,
}

impl<'a> Heard<'a> {
    pub(super) fn of_a_sheet(
        sheet: &Sheet,
        division: &Division,
        directory: &'a Directory,
        options: &'a SheetOptions,
        account: &mut Account,
    ) -> Self {
        let name = Title::of_text(&sheet.name);
        let titles = division.tables.iter().flat_map(|table| &table.titles);
        let mut heard = Self {
            patient: None,
            particulars: Particulars::default(),
            test_is_left_open: false,
            is_of_yardsticks: false,
            sides: Person::default(),
            directory,
            options,
            said_with_the_test: Particulars::default(),
            whole_sheet_is_of_yardsticks: name.heads_yardsticks && options.sheet.is_none(),
            names_several_tests: distinct(titles.filter_map(|title| title.particulars.test)).len() > 1,
            titles: Vec::new(),
            tables_passed: 0,
        };
        let names_the_patient = heard.take_patient(&name, options.patient.as_ref(), &sheet.place(), account);
        let is_vouched_for = names_the_patient || options.sheet.is_some() || division.says_whose_it_is();
        if options.patient.is_some()
            && !is_vouched_for
            && (name.is_like_a_code() || heard.names_a_stranger(&name))
        {
            account.stop(
                format!(
                    "{} seems to be named for someone else. If it is not, ask for it by name",
                    sheet.place()
                ),
                Answer::Sheet,
            );
        }
        heard.take_particulars(&name);
        heard
    }

    fn names_a_stranger(&self, title: &Title) -> bool {
        let expected = self.patient.or(self.options.patient.as_ref());
        title.likely_name.as_ref().zip(expected).is_some_and(|(name, patient)| {
            !patient.details.name.is_empty() && !names_agree(name, &patient.details.name)
        })
    }

    /// Returns whether the title names anyone.
    fn take_patient(
        &mut self,
        title: &Title,
        expected: Option<&'a Patient>,
        place: &str,
        account: &mut Account,
    ) -> bool {
        let patient = match self.directory.named_by(title, expected) {
            Ok(Some(patient)) => patient,
            Ok(None) => return false,
            Err(error) => {
                account.stop(format!("{place}: {error}"), (title.line > 0).then_some(Answer::SkippedLines));
                return true;
            }
        };
        if let Some(expected) = expected.filter(|expected| expected.id != patient.id) {
            let error = ImportError::OtherPatient {
                found: patient.details.code_and_name(),
                wanted: expected.details.code_and_name(),
            };
            account.stop(format!("{place}: {error}"), None);
        }
        if self.patient.is_some_and(|earlier| earlier.id != patient.id) {
            self.particulars.date = None;
            self.sides = Person::default();
        }
        self.patient = Some(patient);
        true
    }

    fn take_particulars(&mut self, title: &Title) {
        if title.particulars.test.is_some() || title.leaves_the_test_open {
            // A unit and a hand that came with one test are not another's.
            let earlier = std::mem::replace(&mut self.said_with_the_test, title.particulars.clone());
            self.particulars.test = None;
            self.particulars.unit.take_if(|_| earlier.unit.is_some());
            self.particulars.hand.take_if(|_| earlier.hand.is_some());
            self.test_is_left_open = title.leaves_the_test_open;
        }
        self.particulars = title.particulars.clone().or(&self.particulars);
        for (role, value) in &title.facts {
            match role {
                Role::AffectedSide => self.sides.affected_side.clone_from(value),
                Role::DominantHand => self.sides.dominant_hand.clone_from(value),
                _ => {}
            }
        }
    }

    /// Takes in the titles between the last table and this one.
    pub(super) fn listen_above(
        &mut self,
        table: &Table,
        follows_a_skipped_line: bool,
        account: &mut Account,
    ) {
        let is_the_first = self.tables_passed == 0;
        self.tables_passed += 1;
        // A title such as `Week 6` may mean another day or hand, without saying which.
        let is_unclear = |title: &Title| {
            title.particulars == Particulars::default()
                && title.facts.is_empty()
                && !self.titles.contains(&title.text)
        };
        if !is_the_first && (follows_a_skipped_line || table.titles.iter().any(is_unclear)) {
            self.particulars = Particulars {
                test: self.particulars.test,
                unit: self.particulars.unit,
                ..Particulars::default()
            };
        }
        if is_the_first || !table.titles.is_empty() {
            self.is_of_yardsticks = self.whole_sheet_is_of_yardsticks
                || table.titles.last().is_some_and(|title| title.heads_yardsticks);
        }
        let mut may_be_anothers = !is_the_first;
        for title in &table.titles {
            let place = table.place_of_line(title.line);
            let shown = excerpt(&title.text);
            let is_new = !self.titles.contains(&title.text);
            let expected = self.options.patient.as_ref().or(self.patient.filter(|_| !may_be_anothers));
            if self.take_patient(title, expected, &place, account) {
                may_be_anothers = false;
            } else if is_new
                && !table.says_whose_each_row_is()
                && (self.names_a_stranger(title) || (may_be_anothers && !title.unexplained.is_empty()))
            {
                account.stop(
                    format!(
                        "{place}: {shown} could name another person, or another test, for the rows below it"
                    ),
                    Answer::SkippedLines,
                );
            }
            if title.says_two_things {
                account.stop(
                    format!("{place}: {shown} says different things of the columns below it"),
                    Answer::SkippedLines,
                );
            }
            self.take_particulars(title);
            if is_new && self.titles.len() < MOST_TITLES_KEPT {
                self.titles.push(title.text.clone());
            }
            account.leave_out(place, format!("{shown} is a title"));
        }
    }

    /// What the titles say. The user's test stands before that of a whole sheet's title, but not before one of several.
    pub(super) fn beside_the_flags(&self, account: &mut Account) -> Particulars {
        let mut particulars = self.particulars.clone();
        if let Some((titled, given)) = particulars.unit.zip(self.options.unit)
            && titled != given
        {
            account.warn(format!("A title says {titled}, which stands before the {given} that you gave."));
        }
        if let (Some(NamedTest::Known(titled)), Some(given)) = (particulars.test, self.options.test)
            && titled != given
            && !self.names_several_tests
        {
            account.warn(format!(
                "A title says {}, but it is read as {}, as you asked.",
                titled.name(),
                given.name()
            ));
            particulars.test = None;
        }
        particulars
    }
}
