//! Recordings in delimited text. Start at `any_table`.

pub(crate) mod any_table;
pub(crate) mod long_table;
#[cfg(test)]
mod long_tests;
mod ordinary;
pub(crate) mod preamble;
mod row_batches;
pub(crate) mod timing;
