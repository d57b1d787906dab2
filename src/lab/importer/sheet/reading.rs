//! Goes through a file's sheets and their tables. Nothing is stored.

use std::path::{Path, PathBuf};

use super::flags::{self, Flags};
use super::options::SheetOptions;
use super::people::Directory;
use super::sets::{Refusal, Sets, readings_of};
use super::titles::Heard;
use crate::error::{Error, ImportError, Result};
use crate::formats::excerpt;
use crate::formats::sheets::account::{Account, Answer};
use crate::formats::sheets::cells::is_like_a_name;
use crate::formats::sheets::column::MeaningFrom;
use crate::formats::sheets::entries::{self, Surroundings};
use crate::formats::sheets::entry::Person;
use crate::formats::sheets::grid::{Grid, Sheet};
use crate::formats::sheets::meaning::{Meaning, NamedTest, Particulars, Role, WhyUnused};
use crate::formats::sheets::table::Table;
use crate::formats::sheets::tables::{self, Division};
use crate::formats::sheets::title::Title;
use crate::lab::{Importer, Readings};
use crate::plain_text::distinct;
use crate::store::{Patient, Store};

const ROWS_SAMPLED: usize = 100;

/// A meaning that the user gave, to be remembered.
pub(super) struct GivenMeaning {
    pub headings: String,
    pub position: usize,
    pub meaning: String,
}

pub(crate) struct SheetAsRead {
    pub path: PathBuf,
    pub account: Account,
    /// Each with the place of its first row.
    pub sets: Vec<(String, Readings)>,
    pub(super) given_meanings: Vec<GivenMeaning>,
}

impl SheetAsRead {
    pub(crate) fn check(&self) -> Result<()> {
        Error::unless_settled(&self.path, &self.account)
    }
}

/// Whether a file is a list of readings, and not a recording.
pub(crate) fn holds_readings(path: &Path, encoding: Option<&'static encoding_rs::Encoding>) -> bool {
    const LARGEST_BYTES: u64 = 1 << 20;

    if !path.metadata().is_ok_and(|file| file.is_file() && file.len() < LARGEST_BYTES) {
        return false;
    }
    let Ok(grid) = Grid::read(path, encoding) else { return false };
    let is_a_list = |table: &Table| {
        let said = || table.columns.iter().filter_map(|column| column.meaning.readings());
        let dates = table.columns.iter().position(|column| column.meaning.role() == Some(Role::Date));
        // A logger may put the date on every sample.
        let is_a_log = dates.is_some_and(|position| {
            let days = distinct(table.cells_in(position).map(|cell| cell.split([' ', 'T']).next()));
            table.rows.len() > ROWS_SAMPLED / 2 && days.len() == 1 && !table.says_whose_each_row_is()
        });
        let is_dated = dates.is_some() || said().any(|said| said.date.is_some());
        is_dated
            && !is_a_log
            && table.has_readings()
            && (table.has(Role::Hand) || said().any(|said| said.hand.is_some()))
    };
    let opening = |sheet: &Sheet| Sheet {
        rows: sheet.rows.iter().take(ROWS_SAMPLED).cloned().collect(),
        name: String::new(),
        is_hidden: false,
    };
    grid.sheets.iter().any(|sheet| tables::divide(&opening(sheet), &[]).tables.iter().any(is_a_list))
}

struct Reader<'a> {
    store: &'a Store,
    options: &'a SheetOptions,
    directory: &'a Directory,
    account: Account,
    sets: Sets,
    flags: Flags,
    /// A title has had a whole table left out.
    has_left_a_table_out: bool,
    given_meanings: Vec<GivenMeaning>,
    /// For each of the user's choices, whether it has found a column.
    choices_met: Vec<bool>,
    /// The first name in a column that stood for the user's patient, whose record has none.
    unchecked_name: Option<String>,
}

impl<'a> Reader<'a> {
    /// With several sheets, each may be another person's. Those that are read come with their tables.
    fn choose_sheets<'g>(&mut self, grid: &'g Grid) -> Vec<(&'g Sheet, Division)> {
        let mut divided = Vec::new();
        for sheet in grid.sheets_to_read(self.options.sheet.as_deref(), &mut self.account) {
            let mut division = tables::divide(sheet, &self.options.skipped_lines);
            for table in &mut division.tables {
                self.give_meanings(table);
            }
            divided.push((sheet, division));
        }
        let has_readings = |division: &Division| division.tables.iter().any(Table::has_readings);
        if divided.iter().any(|(_, division)| has_readings(division)) {
            for (sheet, _) in divided.extract_if(.., |(_, division)| !has_readings(division)) {
                self.account.leave_out(sheet.place(), "no readings were found in it");
            }
        }
        let Some(wanted) = self.options.patient.as_ref().filter(|_| divided.len() > 1) else {
            return divided;
        };
        let whose = |sheet: &Sheet| self.directory.mentioned_in(&sheet.name);
        let is_theirs = |sheet: &Sheet| whose(sheet).iter().any(|patient| patient.id == wanted.id);
        let has_their_own = divided.iter().any(|(sheet, _)| is_theirs(sheet));
        let is_anothers = |sheet: &Sheet| !is_theirs(sheet) && (has_their_own || !whose(sheet).is_empty());
        for (sheet, _) in divided.extract_if(.., |(sheet, _)| is_anothers(sheet)) {
            self.account.leave_out(sheet.place(), format!("it is not named for {}", wanted.details.code));
        }
        for (sheet, division) in divided.iter().filter(|_| !has_their_own) {
            if !Title::of_text(&sheet.name).unexplained.is_empty() && !division.says_whose_it_is() {
                self.account.stop(
                    format!(
                        "{} is one of several, and may be someone else's. Say which sheet to read",
                        sheet.place()
                    ),
                    Answer::Sheet,
                );
            }
        }
        divided
    }

    fn give_meanings(&mut self, table: &mut Table) {
        let headings = table.digest_of_headings();
        // Without them the user is only asked again.

        for (position, meaning) in self.store.remembered_meanings(&headings).unwrap_or_default() {
            if let (Some(column), Ok(meaning)) = (table.columns.get_mut(position as usize), meaning.parse()) {
                column.take(&meaning, MeaningFrom::Memory);
            }
        }
        for (choice, is_met) in self.options.columns.iter().zip(&mut self.choices_met) {
            for position in choice.among(&table.columns) {
                table.columns[position].take(&choice.meaning, MeaningFrom::User);
                self.given_meanings.push(GivenMeaning {
                    headings: headings.clone(),
                    position,
                    meaning: choice.meaning.to_string(),
                });
                *is_met = true;
            }
        }
    }

    /// Whatever it is called, a column that names someone else is not passed over unless the user says so this time.
    fn check_for_other_patients(&mut self, table: &Table, expected: Option<&Patient>) {
        let Some(expected) = expected.filter(|_| !table.says_whose_each_row_is()) else { return };
        for (position, column) in table.columns.iter().enumerate() {
            let names_another = |cell: &&str| {
                cell.contains(char::is_alphabetic)
                    && self.directory.called(cell).iter().any(|other| other.id != expected.id)
            };
            let has_names = || {
                distinct(table.cells_in(position).filter(|cell| is_like_a_name(cell)).take(ROWS_SAMPLED))
                    .len()
                    > 1
            };
            if column.meaning == Meaning::Unused(WhyUnused::Ignored)
                && column.from == MeaningFrom::Memory
                && has_names()
            {
                let name = table.name_of_column(position);
                self.account.stop(format!("{name} was ignored last time, but now seems to name several people. Say what it means"), Answer::Column);
            }
            if matches!(column.meaning, Meaning::Unused(_))
                && column.from != MeaningFrom::User
                && let Some(cell) = column
                    .heading
                    .parts
                    .iter()
                    .map(String::as_str)
                    .chain(table.cells_in(position))
                    .find(names_another)
            {
                let name = table.name_of_column(position);
                self.account.stop(format!("{name} holds {}, who is another patient. Say what it means, or that it is to be ignored", excerpt(cell)), Answer::Column);
            }
        }
    }

    /// The same headings may stand over another test, or another unit.
    fn check_memory(&mut self, table: &Table, heard: &Heard<'a>) {
        let given = Particulars {
            test: self.options.test.map(NamedTest::Known),
            unit: self.options.unit,
            ..Particulars::default()
        };
        for (position, column) in
            table.columns.iter().enumerate().filter(|(_, column)| column.from == MeaningFrom::Memory)
        {
            let Some(remembered) = column.meaning.readings() else { continue };
            let today = heard.particulars.clone().or(&given).or(remembered);
            let meant = remembered.clone().or(&today);
            if (meant.test, meant.unit, meant.hand) != (today.test, today.unit, today.hand) {
                let name = table.name_of_column(position);
                self.account.stop(format!("{name} was `{}` last time, which a title or a flag now contradicts. Say what it means", column.meaning), Answer::Column);
            }
        }
    }

    fn patient_of(
        &mut self,
        person: &Person,
        heard: &Heard<'a>,
    ) -> std::result::Result<Option<&'a Patient>, ImportError> {
        let expected = heard.patient.or(self.options.patient.as_ref());
        let patient = self.directory.identify(person, expected)?;
        let Some((found, expected)) = patient.zip(expected) else { return Ok(patient) };
        if found.id != expected.id {
            return Err(ImportError::OtherPatient {
                found: found.details.code_and_name(),
                wanted: expected.details.code_and_name(),
            });
        }
        let is_unchecked = person.code.is_empty() && !person.name.is_empty() && found.details.name.is_empty();
        if is_unchecked && *self.unchecked_name.get_or_insert_with(|| person.name.clone()) != person.name {
            return Err(ImportError::SeveralNames);
        }
        Ok(patient)
    }

    fn read_table(&mut self, table: &Table, heard: &Heard<'a>) {
        let options = self.options;
        let subject =
            if table.sheet.is_empty() { "it".into() } else { format!("sheet {}", excerpt(&table.sheet)) };
        table.show_columns(&mut self.account);
        self.check_for_other_patients(table, heard.patient.or(options.patient.as_ref()));
        self.check_memory(table, heard);
        flags::check_lone_letters(table, options, &mut self.account);
        let surroundings = Surroundings {
            particulars: heard.particulars.clone(),
            date_order: options.date_order,
            missing: options.missing.clone(),
            keeps_doubtful: options.keeps_doubtful,
        };
        // A row of a turned table is no line.
        let skip = table.lines_of_columns.is_none().then_some(Answer::SkippedLines);
        for mut entry in entries::read(table, &surroundings, &mut self.account) {
            let place = table.place_of_row(entry.line);
            if let Some(reason) =
                heard.is_of_another_measure.as_ref().filter(|_| entry.occasion.test.is_none())
            {
                self.account.leave_out(format!("part of {place}"), reason);
                continue;
            }
            let person = &mut entry.occasion.person;
            for (own, titled) in [
                (&mut person.affected_side, &heard.sides.affected_side),
                (&mut person.dominant_hand, &heard.sides.dominant_hand),
            ] {
                if own.is_empty() {
                    own.clone_from(titled);
                }
            }
            let patient = self
                .patient_of(&entry.occasion.person, heard)
                .map_err(|error| vec![Refusal::OfItsRow(error)]);
            match patient.and_then(|patient| {
                readings_of(&entry, patient, heard.test_is_left_open, options, &mut self.account)
            }) {
                Ok(readings) => {
                    self.flags.compare(&entry, &readings, table, heard, options);
                    self.sets.add(place, readings, self.store.clock.today(), &mut self.account);
                }
                Err(refusals) => {
                    for refusal in refusals {
                        match refusal {
                            Refusal::Unsaid(what, answer) => {
                                self.account.stop(format!("{subject} does not say {what}"), answer)
                            }
                            Refusal::Remark(text) => {
                                self.account.stop(format!("{place}: {text}"), skip.unwrap_or(Answer::Column))
                            }
                            Refusal::OfItsRow(error) => self.account.stop(format!("{place}: {error}"), skip),
                        }
                    }
                }
            }
        }
    }

    fn read_sheet(&mut self, sheet: &Sheet, division: &Division) {
        let options = self.options;
        let place_of =
            |line: usize| Table { sheet: sheet.name.clone(), ..Table::default() }.place_of_line(line);
        for row in sheet.rows.iter().filter(|row| options.skipped_lines.contains(&row.line)) {
            self.account.leave_out(place_of(row.line), "it is to be skipped");
        }
        let mut heard = Heard::of_a_sheet(sheet, division, self.directory, options, &mut self.account);
        let earlier_count = self.sets.all.len();
        for table in &division.tables {
            // The user has left out one of several people side by side.
            if table.stands_beside_another && !table.has_readings() {
                table.show_columns(&mut self.account);
                continue;
            }
            heard.listen_above(table, &mut self.account);
            match heard.why_left_out(table) {
                Some(reason) => {
                    self.has_left_a_table_out = true;
                    if table.titles.iter().any(|title| title.is_skipped) {
                        self.account.warn("The rows under a skipped title are left out with it.");
                    }
                    for line in table.lines() {
                        self.account.leave_out(place_of(line), &reason);
                    }
                }
                None => self.read_table(table, &heard),
            }
        }
        let units = distinct(self.sets.all[earlier_count..].iter().map(|(_, readings)| readings.unit));
        let none = Table { sheet: sheet.name.clone(), ..Table::default() };
        for footnote in &division.footnotes {
            heard.listen_below(footnote, division.tables.last().unwrap_or(&none), &units, &mut self.account);
        }
    }
}

impl Importer<'_> {
    /// Its problems are in the account, so that it can be shown even if it cannot be stored.
    pub(crate) fn read_sheet(&self, path: &Path, grid: &Grid, options: &SheetOptions) -> Result<SheetAsRead> {
        let directory = Directory::of(self.store.search_patients("", true, None)?);
        let mut reader = Reader {
            store: self.store,
            options,
            directory: &directory,
            account: Account::default(),
            sets: Sets::default(),
            flags: Flags::default(),
            has_left_a_table_out: false,
            given_meanings: Vec::new(),
            choices_met: vec![false; options.columns.len()],
            unchecked_name: None,
        };
        for (sheet, division) in reader.choose_sheets(grid) {
            reader.read_sheet(sheet, &division);
        }
        let Reader { mut account, sets, flags, has_left_a_table_out, given_meanings, choices_met, .. } =
            reader;
        flags.settle(&mut account);
        for (choice, _) in options
            .columns
            .iter()
            .zip(choices_met)
            .filter(|(choice, is_met)| !is_met && choice.position.is_none())
        {
            account.stop(format!("it has no column {}", excerpt(&choice.heading)), None);
        }
        sets.query_slips(options.keeps_doubtful, &mut account);
        if has_left_a_table_out && sets.all.is_empty() && account.problems.is_empty() {
            account.stop("it has no readings of grip or pinch besides those that are left out. If a title is not meant of them, give its line to --ignore-title, or say which test each column is of", None);
        } else if account.columns.is_empty() && account.problems.is_empty() {
            account.stop(
                "it has no row of headings such as date, hand, trial 1, trial 2, trial 3. Add one",
                None,
            );
        } else if !account.columns.is_empty()
            && account.columns.iter().all(|column| column.meaning.readings().is_none())
        {
            account.stop("no column is known to hold readings. Say which do, with their test and hand, as in HEADING=grip,left", Answer::Column);
        } else if sets.all.is_empty() && account.problems.is_empty() {
            account.stop("it has no readings under its headings", None);
        }
        Ok(SheetAsRead { path: path.into(), account, sets: sets.all, given_meanings })
    }
}
