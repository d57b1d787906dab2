//! Lists that people keep by hand: of readings, of patients and of recordings.
//!
//! A file is read as a [`grid`]. [`tables`] finds the headings in it, each [`column`] is given a [`meaning`], and
//! [`entries`] reads the rows. Whatever is not used, or is in doubt, goes into the [`account`].

pub(crate) mod account;
pub(crate) mod cells;
pub(crate) mod column;
mod corner;
pub(crate) mod dataset;
pub(crate) mod entries;
pub(crate) mod entry;
pub(crate) mod grid;
mod head;
mod headings;
pub(crate) mod meaning;
mod names;
mod neighbours;
pub(crate) mod patient_list;
mod remarks;
mod row_context;
mod side_panel;
pub(crate) mod table;
pub(crate) mod tables;
pub(crate) mod title;
mod turned;
mod vocabulary;
