//! `measure import`, `patient import` and `imports`: a clinic's own lists, shown before they are stored, and undone.

use std::path::PathBuf;

use chrono::NaiveDate;
use clap::{Args, Subcommand};
use serde_json::json;

use super::arguments::{date, encoding, number_within, one_of, test_of_force};
use super::global::Global;
use super::print;
use crate::document::{Block, Table, text};
use crate::error::{Error, Result};
use crate::formats::sheets::account::Account;
use crate::formats::sheets::column::ColumnChoice;
use crate::formats::sheets::grid::Grid;
use crate::formats::typed::DateOrder;
use crate::lab::{Lab, ListOptions, SheetOptions};
use crate::measure::ManualTest;
use crate::plain_text::count_of;
use crate::report::sheet;
use crate::signal::{ForceUnit, Hand};
use crate::store::{Import, ImportNumber};

/// A dry run shows them all.
const SETS_SHOWN: usize = 12;
const IMPORTS_LISTED: u32 = 50;

#[derive(Args)]
pub(crate) struct List {
    /// CSV, .xlsx, .xls or .ods; - is standard input
    file: PathBuf,
    /// The one sheet of a workbook to read
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// What a column holds, by its heading or its letter: patient, name, born, date, hand, pain, ignore, or a test and a hand such as grip,left
    #[arg(long, value_name = "HEADING=MEANING", allow_hyphen_values = true)]
    column: Vec<ColumnChoice>,
    /// How to read a date such as 03/04/2024
    #[arg(long, value_name = "ORDER", value_parser = one_of::<DateOrder>(), ignore_case = true)]
    date_order: Option<DateOrder>,
    /// The text's encoding, such as windows-1251 [default: UTF-8, UTF-16 or windows-1252]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static encoding_rs::Encoding>,
    /// Show how it is read, and store nothing
    #[arg(long)]
    pub dry_run: bool,
}

/// It is part of the result, unless that is JSON or a refusal.
fn show(blocks: &[Block], account: &Account, global: &Global) -> Result<()> {
    print::warnings(&account.warnings);
    let shown = text::blocks(blocks, print::width());
    match (account.problems.is_empty(), global.json) {
        (true, true) => {}
        (true, false) => print::line(shown)?,
        (false, _) => print::note(shown.trim_end()),
    }
    Ok(())
}

fn how_to_undo(import: Option<ImportNumber>) -> String {
    import.map_or(String::new(), |ImportNumber(number)| {
        format!("\nTo undo this, run `ergograph imports undo {number}`.")
    })
}

impl List {
    pub(super) fn import_patients(self, lab: &Lab, global: &Global) -> Result<()> {
        let grid = Grid::read(&self.file, self.encoding)?;
        let options = ListOptions { date_order: self.date_order, sheet: self.sheet, columns: self.column };
        let mut list = lab.patients().read_list(&grid, &options)?;
        show(&sheet::account(&list.account), &list.account, global)?;
        Error::unless_settled(&self.file, &list.account)?;
        if !self.dry_run {
            list.import = lab.patients().add_all(&list.added)?;
        }
        let verb = if self.dry_run { "Would add" } else { "Added" };
        global.answer(&list, || {
            format!(
                "\n{verb} {}; {} already there{}",
                count_of(list.added.len(), "patient"),
                list.already_there,
                how_to_undo(list.import)
            )
        })
    }
}

#[derive(Args)]
pub(crate) struct SheetOfReadings {
    #[command(flatten)]
    pub list: List,
    /// Whose readings they are, if the sheet does not say. Of a workbook, their own sheet is read
    #[arg(long, value_name = "CODE")]
    patient: Option<String>,
    /// The test, if the sheet does not say [default: grip]
    #[arg(long, value_parser = test_of_force(), ignore_case = true)]
    test: Option<ManualTest>,
    /// kgf, lbf, N or g, if the sheet does not say
    #[arg(long, value_name = "UNIT", visible_alias = "force-unit")]
    units: Option<ForceUnit>,
    /// The day, if the sheet does not say
    #[arg(long, value_parser = date)]
    date: Option<NaiveDate>,
    /// The hand, if the sheet does not say
    #[arg(long, value_parser = one_of::<Hand>(), ignore_case = true)]
    hand: Option<Hand>,
    /// Lines to leave out, such as 7,12. What stands under a skipped title is left out with it
    #[arg(long, value_name = "LINES", value_delimiter = ',')]
    skip_line: Vec<usize>,
    /// Lines of titles that say nothing of whose the readings are, or of their test, hand, day or unit
    #[arg(long, value_name = "LINES", value_delimiter = ',')]
    ignore_title: Vec<usize>,
    /// Numbers that stand for no reading, such as 99
    #[arg(long, value_name = "NUMBER", value_delimiter = ',', allow_hyphen_values = true, value_parser = number_within(-1e9, 1e9))]
    missing: Vec<f64>,
    /// Store readings and dates that look like slips, once you have checked them
    #[arg(long)]
    keep_doubtful: bool,
}

impl SheetOfReadings {
    pub(super) fn run(self, lab: &Lab, global: &Global) -> Result<()> {
        let List { file, sheet, column, date_order, encoding, dry_run } = self.list;
        let options = SheetOptions {
            patient: self.patient.map(|code| lab.patients().by_code(&code)).transpose()?,
            test: self.test,
            unit: self.units,
            date: self.date,
            hand: self.hand,
            date_order,
            sheet,
            columns: column,
            skipped_lines: self.skip_line,
            ignored_titles: self.ignore_title,
            missing: self.missing,
            keeps_doubtful: self.keep_doubtful,
        };
        let read = lab.importer().read_sheet(&file, &Grid::read(&file, encoding)?, &options)?;
        let most_sets = if dry_run && read.account.problems.is_empty() { usize::MAX } else { SETS_SHOWN };
        show(&sheet::blocks(&read, most_sets), &read.account, global)?;
        let stored = lab.importer().store_sheet(&read, dry_run)?;
        if !global.json {
            return print::line(format!("\n{}{}", stored.sentences(dry_run), how_to_undo(stored.import)));
        }
        let mut value = json!(stored);
        for (key, field) in json!(read.account).as_object().into_iter().flatten() {
            value[key] = field.clone();
        }
        print::json(&value)
    }
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List the latest imports of readings and of patients
    List,
    /// Remove all that one of them added
    Undo {
        id: i64,
        /// Even if some of it has been corrected since
        #[arg(long)]
        yes: bool,
    },
}

impl Command {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let lab = global.lab()?;
        match self {
            Self::List => {
                let imports = lab.importer().imports(IMPORTS_LISTED)?;
                let row = |import: &Import| {
                    vec![
                        import.number.0.to_string(),
                        sheet::when(import, lab.clock()),
                        import.operator.clone(),
                        sheet::added_by(import),
                    ]
                };
                global.answer(&imports, || {
                    print::table(&Table::new(["ID", "When", "By", "Added"], imports.iter().map(row)))
                })
            }
            Self::Undo { id, yes } => {
                let import = lab.importer().undo(ImportNumber(id), yes)?;
                global.answer(&import, || format!("Removed {}.", sheet::added_by(&import)))
            }
        }
    }
}
