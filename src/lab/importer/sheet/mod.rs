//! A clinic's own sheet of readings. It is read first, into something that can be shown, and then stored whole or not at all.
//!
//! `reading` goes through its sheets and tables, `titles` follows what stands above them, `people` says whose each row is,
//! `flags` holds the user's answers against the titles, `sets` checks the readings, and `storing` stores them.

mod flags;
mod options;
mod people;
mod reading;
mod sets;
mod storing;
mod titles;

pub(crate) use options::SheetOptions;
pub(crate) use reading::{SheetAsRead, holds_readings};

#[cfg(test)]
mod random_layouts;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tests_of_answers;
