//! What reports say. Start at [`ReportSubject`], which fills in a document and saves, prints or copies it.
//!
//! The screens reuse the sentences, tables and charts that reports are made of.

pub(crate) mod bands;
pub(crate) mod care;
pub(crate) mod caseload;
pub(crate) mod change;
mod change_words;
pub(crate) mod charts;
mod comparison;
pub(crate) mod day_to_day;
pub(crate) mod details;
mod discharge;
mod episode;
pub(crate) mod findings;
mod handout;
pub(crate) mod headlines;
pub(crate) mod incidents;
mod loss;
pub(crate) mod models;
mod note;
mod pain;
pub(crate) mod progress;
mod session;
pub(crate) mod sheet;
mod sides;
mod subject;
pub(crate) mod trends;
mod visit;

pub(crate) use subject::ReportSubject;
pub(crate) use visit::{ReportLength, figures_of_visit};
