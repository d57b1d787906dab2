//! Importing: recordings from files, and readings from a dial.
//!
//! Start at `batch`, which takes any files and folders, and passes each to `recording` or `sheet`.

use chrono::{DateTime, FixedOffset, Local, NaiveDateTime, NaiveTime, TimeZone};
mod batch;
mod doubts;
mod edit;
mod readings;
mod recording;
mod request;
mod sheet;

pub(crate) use batch::{FileOutcome, Outcome};
pub(crate) use readings::{Readings, check_range};
pub(crate) use recording::assess_file;
pub(crate) use request::Batch;
pub(crate) use sheet::{SheetAsRead, SheetOptions, holds_readings};

use super::Config;
use crate::store::Store;

#[derive(Clone, Copy)]
pub(crate) struct Importer<'a> {
    pub(super) store: &'a Store,
    pub(super) config: &'a Config,
}

/// The time of what has only a day.
const NOON: NaiveTime = NaiveTime::from_hms_opt(12, 0, 0).unwrap();

/// A file's or a typist's time is taken to be this computer's local time.
fn as_local(moment: NaiveDateTime) -> DateTime<FixedOffset> {
    let local = Local.from_local_datetime(&moment).earliest();
    local.unwrap_or_else(|| Local.from_utc_datetime(&moment)).fixed_offset()
}
