//! Lists that people keep by hand: of patients, of readings and of recordings.

pub(crate) mod dataset;
pub(crate) mod patient_list;
mod reading_columns;
pub(crate) mod reading_list;
mod spreadsheet;
