//! Importing: recordings from files, and readings from a dial.
//!
//! Start at `batch`, which takes any files and folders, and passes each to `recording` or `reading_list`.

use chrono::{DateTime, FixedOffset, Local, NaiveDateTime, TimeZone};
mod batch;
mod reading_list;
mod readings;
mod recording;

pub(crate) use batch::{Batch, FileOutcome, Outcome};
pub(crate) use reading_list::ListOptions;
pub(crate) use readings::Readings;
pub(crate) use recording::assess_file;

use super::Config;
use crate::store::Store;

#[derive(Clone, Copy)]
pub(crate) struct Importer<'a> {
    pub(super) store: &'a Store,
    pub(super) config: &'a Config,
}

/// A file's or a typist's time is taken to be this computer's local time.
fn as_local(moment: NaiveDateTime) -> DateTime<FixedOffset> {
    let local = Local.from_local_datetime(&moment).earliest();
    local.unwrap_or_else(|| Local.from_utc_datetime(&moment)).fixed_offset()
}
