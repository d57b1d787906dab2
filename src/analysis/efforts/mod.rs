//! Finds when the patient worked, and whether that was the effort asked for. Start at `screening`.

pub(crate) mod attempt;
mod contraction;
pub(crate) mod onset;
pub(crate) mod screening;
pub(crate) mod series;
