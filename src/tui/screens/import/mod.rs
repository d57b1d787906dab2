//! Importing: choose a file, see and assign its channels or columns, and answer what it leaves open.

pub(crate) mod form;
pub(crate) mod picker;
pub(crate) mod preview;
pub(crate) mod sheet;
mod sheet_answers;
pub(crate) mod undoing;
