//! Writers of recordings.

pub(crate) mod edf;
pub(crate) mod plain;
