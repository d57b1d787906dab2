//! What a sheet's name, and its titles so far, say of the table below them.

use super::options::SheetOptions;
use super::people::Directory;
use crate::error::ImportError;
use crate::formats::excerpt;
use crate::formats::sheets::account::{Account, Answer};
use crate::formats::sheets::entry::Person;
use crate::formats::sheets::grid::Sheet;
use crate::formats::sheets::meaning::{Particulars, Role};
use crate::formats::sheets::table::Table;
use crate::formats::sheets::tables::Division;
use crate::formats::sheets::title::Title;
use crate::signal::ForceUnit;
use crate::store::Patient;

/// Enough to know a page's heading when it comes again.
const MOST_TITLES_KEPT: usize = 50;

const SKIP_OR_IGNORE: &str =
    "If it changes nothing, give its line to --ignore-title. Or else skip it, and its rows with it";

pub(super) struct Heard<'a> {
    pub patient: Option<&'a Patient>,
    pub particulars: Particulars,
    pub test_is_left_open: bool,
    /// Why readings that name no test of their own are left out.
    pub is_of_another_measure: Option<String>,
    /// A title may give the affected and the dominant side.
    pub sides: Person,
    directory: &'a Directory,
    options: &'a SheetOptions,
    said_with_the_test: Particulars,
    whole_sheet_is_of_yardsticks: bool,
    /// The numbers are goals or norms.
    is_of_yardsticks: bool,
    /// The line of a skipped title that may name someone else, until another names a patient.
    skipped_person: Option<usize>,
    /// For each of the date, the hand, the test and the unit, the last title that gave it.
    sources: Vec<(Role, Title)>,
    has_several_tables: bool,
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
        let mut name = Title::of_text(&sheet.name);
        // For a sheet that is asked for, the user's word stands before its name.
        if options.sheet.is_some() {
            name.particulars.date.take_if(|_| options.date.is_some());
            name.particulars.hand.take_if(|_| options.hand.is_some());
            name.particulars.test.take_if(|_| options.test.is_some());
        }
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
            is_of_another_measure: None,
            skipped_person: None,
            sources: Vec::new(),
            has_several_tables: division.tables.len() > 1,
            titles: Vec::new(),
            tables_passed: 0,
        };
        let names_the_patient =
            heard.take_patient(&name, options.patient.as_ref(), &sheet.place(), None, account);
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

    fn expected(&self) -> Option<&'a Patient> {
        self.patient.or(self.options.patient.as_ref())
    }

    fn names_a_stranger(&self, title: &Title) -> bool {
        self.expected().is_some_and(|patient| self.directory.may_name_another(title, patient))
    }

    /// Returns whether the title names anyone. `way_out` is what leaves its table out.
    fn take_patient(
        &mut self,
        title: &Title,
        expected: Option<&'a Patient>,
        place: &str,
        way_out: Option<Answer>,
        account: &mut Account,
    ) -> bool {
        let patient = match self.directory.named_by(title, expected) {
            Ok(Some(patient)) => patient,
            Ok(None) => return false,
            Err(error) => {
                // It may be a number of the hospital's, which the record does not have.
                let answer = way_out.or((title.line > 0).then_some(Answer::IgnoredTitles));
                let advice = if answer == Some(Answer::SkippedLines) {
                    format!(". {SKIP_OR_IGNORE}")
                } else {
                    String::new()
                };
                account.stop(format!("{place}: {error}{advice}"), answer);
                return true;
            }
        };
        if let Some(expected) = expected.filter(|expected| expected.id != patient.id) {
            let error = ImportError::OtherPatient {
                found: patient.details.code_and_name(),
                wanted: expected.details.code_and_name(),
            };
            let advice = match way_out {
                _ if self.options.patient.is_none() => "",
                Some(Answer::Column) => {
                    ". Give no patient, to read each table as its own, or ignore their columns"
                }
                Some(_) => {
                    ". Give no patient, to read each table as its own, or skip the line and its rows with it"
                }
                None => ". Give that patient instead, or none",
            };
            account.stop(format!("{place}: {error}{advice}"), way_out);
        }
        if self.patient.is_some_and(|earlier| earlier.id != patient.id) {
            self.particulars.date = None;
            self.sides = Person::default();
        }
        self.patient = Some(patient);
        self.skipped_person = None;
        true
    }

    fn take_particulars(&mut self, title: &Title) {
        if title.particulars.test.is_some() || title.leaves_the_test_open || title.names_another_measure {
            // A unit and a hand that came with one test are not another's.
            let earlier = std::mem::replace(&mut self.said_with_the_test, title.particulars.clone());
            self.particulars.test = None;
            self.particulars.unit.take_if(|_| earlier.unit.is_some());
            self.particulars.hand.take_if(|_| earlier.hand.is_some());
            self.test_is_left_open = title.leaves_the_test_open;
            // `Left wrist` under `Range of motion` is no grip either.
            if title.names_another_measure {
                self.is_of_another_measure =
                    Some(format!("it is under {}, which is not grip or pinch", excerpt(&title.text)));
            } else if title.particulars.test.is_some() || title.names_grip_or_pinch() {
                self.is_of_another_measure = None;
            }
        }
        for role in [Role::Date, Role::Hand, Role::Test, Role::Unit]
            .into_iter()
            .filter(|&role| title.particulars.give(role))
        {
            self.sources.retain(|(other, _)| *other != role);
            self.sources.push((role, title.clone()));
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

    /// The one that gives the date, the hand, the test or the unit that now holds.
    pub(super) fn title_that_gives(&self, role: Role) -> Option<&Title> {
        let (_, title) = self.sources.iter().find(|(other, _)| *other == role)?;
        self.particulars.give(role).then_some(title)
    }

    /// What is under a skipped title is not of the patient or the test before it, so it is left out too.
    fn skip(&mut self, title: &Title, table: &Table, is_the_first: bool) {
        let names_another = match self.directory.named_by(title, self.expected()) {
            Ok(Some(patient)) if self.expected().is_none_or(|expected| expected.id != patient.id) => true,
            Ok(_) => self.names_a_stranger(title),
            Err(_) => true,
        };
        let is_unexplained =
            !is_the_first && !title.unexplained.is_empty() && !self.titles.contains(&title.text);
        // In a sheet that is in sections by test, a lone word right above a table is another section.
        let is_a_section = self.particulars.test.is_some() && table.titles.last() == Some(title);
        if !table.says_whose_each_row_is() && (names_another || (is_unexplained && !is_a_section)) {
            self.skipped_person = Some(title.line);
        }
        let changes_the_test = !is_the_first
            && (title.leaves_the_test_open
                || title.particulars.test.is_some_and(|test| Some(test) != self.particulars.test));
        if title.names_another_measure
            || changes_the_test
            || (is_unexplained && !names_another && title.names.likely.is_empty())
        {
            self.particulars.test = None;
            self.is_of_another_measure = Some(under_a_skipped_title(title.line));
        }
        self.particulars.unit.take_if(|unit| title.particulars.unit.is_some_and(|other| other != *unit));
    }

    /// Takes in one title. `may_be_anothers` is whether it follows a table, and no title since has named a patient.
    fn listen_to(&mut self, title: &Title, table: &Table, may_be_anothers: &mut bool, account: &mut Account) {
        let place = table.place_of_line(title.line);
        let shown = excerpt(&title.text);
        let is_new = !self.titles.contains(&title.text);
        let way_out = match (table.stands_beside_another, self.has_several_tables) {
            (true, _) => Some(Answer::Column),
            (false, true) => Some(Answer::SkippedLines),
            (false, false) => None,
        };
        let stop = |account: &mut Account, doubt: &str| {
            let advice = match way_out {
                Some(Answer::Column) => {
                    "If it changes nothing, give its line to --ignore-title. Or else ignore its columns of readings"
                }
                Some(_) => SKIP_OR_IGNORE,
                None => "Ignore it only if it changes nothing",
            };
            account.stop(
                format!("{place}: {shown} {doubt}. {advice}"),
                way_out.unwrap_or(Answer::IgnoredTitles),
            );
        };
        let expected = self.options.patient.as_ref().or(self.patient.filter(|_| !*may_be_anothers));
        if self.take_patient(title, expected, &place, way_out, account) {
            *may_be_anothers = false;
        } else if is_new {
            let is_unexplained =
                *may_be_anothers && !title.unexplained.is_empty() && !title.names_another_measure;
            let is_in_doubt = if table.says_whose_each_row_is() {
                is_unexplained
                    && self.particulars.test.is_some()
                    && title.particulars.test.is_none()
                    && !table.gives(Role::Test)
            } else {
                is_unexplained || self.names_a_stranger(title)
            };
            if is_in_doubt {
                stop(account, "could name another person, or another test, for the rows below it");
            }
        }
        if title.says_two_things {
            stop(account, "says different things of the columns below it");
        }
        self.take_particulars(title);
        if is_new && self.titles.len() < MOST_TITLES_KEPT {
            self.titles.push(title.text.clone());
        }
        account.leave_out(place, format!("{shown} is a title"));
    }

    fn is_ignored(&self, title: &Title) -> bool {
        self.options.ignored_titles.contains(&title.line)
    }

    /// Takes in the titles between the last table and this one.
    pub(super) fn listen_above(&mut self, table: &Table, account: &mut Account) {
        let is_the_first = self.tables_passed == 0;
        self.tables_passed += 1;
        // A title such as `Week 6` may mean another day or hand, without saying which.
        let is_unclear = |title: &Title| {
            title.particulars == Particulars::default()
                && title.facts.is_empty()
                && !title.names_another_measure
                && !self.titles.contains(&title.text)
        };
        if !is_the_first
            && table
                .titles
                .iter()
                .any(|title| title.is_skipped || self.is_ignored(title) || is_unclear(title))
        {
            self.particulars = Particulars {
                test: self.particulars.test,
                unit: self.particulars.unit,
                ..Particulars::default()
            };
        }
        let mut may_be_anothers = !is_the_first;
        let mut last_heard = None;
        let mut dated: Option<&Title> = None;
        for title in &table.titles {
            let place = table.place_of_line(title.line);
            if self.is_ignored(title) {
                account
                    .leave_out(place, format!("{} is a title that is to be ignored", excerpt(&title.text)));
            } else if title.is_skipped {
                self.skip(title, table, is_the_first);
                last_heard = Some(title).filter(|title| title.heads_yardsticks).or(last_heard);
            } else {
                self.listen_to(title, table, &mut may_be_anothers, account);
                last_heard = Some(title);
                if title.particulars.date.is_some()
                    && let Some(earlier) = dated.replace(title)
                    && earlier.particulars.date != title.particulars.date
                    && !table.gives(Role::Date)
                {
                    let [one, other] = [earlier, title].map(|title| excerpt(&title.text));
                    account.stop(format!("{place}: {other} and {one}, above it, could both give the date. Say which is to be ignored"), Answer::IgnoredTitles);
                }
            }
        }
        if is_the_first || last_heard.is_some() {
            self.is_of_yardsticks =
                self.whole_sheet_is_of_yardsticks || last_heard.is_some_and(|title| title.heads_yardsticks);
        }
    }

    /// A line under the last table may say whose it is, or in which unit. `units` are those that the sheet was read in.
    pub(super) fn listen_below(
        &self,
        footnote: &Title,
        table: &Table,
        units: &[ForceUnit],
        account: &mut Account,
    ) {
        let place = table.place_of_line(footnote.line);
        let shown = excerpt(&footnote.text);
        if footnote.is_skipped {
            return;
        }
        account.leave_out(place.clone(), format!("{shown} has no readings under it"));
        if self.is_ignored(footnote) {
            return;
        }
        // Where the sheet has said whose the readings are, this is the title of a table that is still empty.
        let has_only_the_flag = self.patient.is_none() && !table.says_whose_each_row_is();
        if let Some(expected) = self.options.patient.as_ref().filter(|_| has_only_the_flag) {
            match self.directory.named_by(footnote, Some(expected)) {
                Ok(None) => {}
                Ok(Some(patient)) if patient.id == expected.id => {}
                _ => account.stop(
                    format!(
                        "{place}: {shown} names someone other than {}. Ignore it only if the readings above are not theirs",
                        expected.details.code_and_name()
                    ),
                    Answer::IgnoredTitles,
                ),
            }
        }
        if let (Some(unit), Some(read_in)) = (footnote.particulars.unit, units.first())
            && !units.contains(&unit)
            && footnote.particulars.test.is_none()
        {
            account.stop(
                format!("{place}: {shown} says {unit}, but the readings above are read as {read_in}. Ignore it only if they are"),
                Answer::IgnoredTitles,
            );
        }
    }

    /// Why none of a table is read, if none is.
    pub(super) fn why_left_out(&self, table: &Table) -> Option<String> {
        let names_a_test = table.has(Role::Test) || table.headed().any(|said| said.test.is_some());
        match self.skipped_person {
            _ if self.is_of_yardsticks => Some("it is under a title of goals or norms".into()),
            Some(line) if !table.says_whose_each_row_is() => Some(under_a_skipped_title(line)),
            _ => self.is_of_another_measure.clone().filter(|_| !names_a_test),
        }
    }
}

fn under_a_skipped_title(line: usize) -> String {
    format!("it is under the title on line {line}, which is skipped")
}
