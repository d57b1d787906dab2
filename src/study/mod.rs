//! Fitting and scoring methods on labelled recordings. Start at [`Evaluation`].
//!
//! `fatigue` and `movement` cut a [`Dataset`] into `windows`, which `score` cross-validates. Nothing is ever
//! fitted on a row that it is scored on.

mod choices;
pub(crate) mod clinic;
mod controls;
mod dataset;
mod evaluation;
mod fatigue;
mod movement;
mod new_people;
pub(crate) mod papers;
mod recipe;
mod repeatability;
mod score;
mod split;
mod starter;
mod windows;

pub(crate) use dataset::Dataset;
pub(crate) use evaluation::Evaluation;
pub(crate) use recipe::{NAMED_METHODS, Recipe, StudyTask};
pub(crate) use score::Score;
pub(crate) use split::Split;
pub(crate) use starter::fit_starter;

#[cfg(test)]
mod tests;
