//! The user's answers to what a sheet leaves open.

use chrono::NaiveDate;

use crate::formats::sheets::column::ColumnChoice;
use crate::formats::typed::DateOrder;
use crate::measure::ManualTest;
use crate::signal::{ForceUnit, Hand};
use crate::store::Patient;

/// The first five apply only where the sheet does not say.
#[derive(Clone, Debug, Default)]
pub(crate) struct SheetOptions {
    pub patient: Option<Patient>,
    pub test: Option<ManualTest>,
    pub unit: Option<ForceUnit>,
    pub date: Option<NaiveDate>,
    pub hand: Option<Hand>,
    pub date_order: Option<DateOrder>,
    /// The one sheet of a workbook to read.
    pub sheet: Option<String>,
    pub columns: Vec<ColumnChoice>,
    pub skipped_lines: Vec<usize>,
    /// The lines of titles that say nothing of the readings.
    pub ignored_titles: Vec<usize>,
    /// Numbers that stand for no reading.
    pub missing: Vec<f64>,
    /// The user has checked what looked like a slip.
    pub keeps_doubtful: bool,
}
