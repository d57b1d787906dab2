//! Importing: choose a file, see and assign its channels, and answer what it leaves open.

pub(crate) mod form;
pub(crate) mod picker;
pub(crate) mod preview;
