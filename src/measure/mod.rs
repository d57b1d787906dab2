//! Every measure's name, formula, source, limits and threshold, and how it is typed in. They are data, in `measures.toml`.

mod clinic;
mod definition;
mod key;

#[cfg(test)]
pub(crate) use definition::Catalogue;
pub(crate) use definition::{Better, ClinicMeasure, Score, Unmeasured};
pub(crate) use key::{ManualTest, Measure};
