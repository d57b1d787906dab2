//! Fitting and scoring methods on labelled recordings. Nothing is ever fitted on a row it is scored on.

pub(crate) mod clinic;
mod corpus;
mod fatigue;
mod method;
mod movement;
pub(crate) mod papers;
mod repeatability;
mod score;
mod split;
mod starter;

pub(crate) use corpus::Corpus;
pub(crate) use method::{Evaluation, Goal, NAMED_METHODS, Recipe};
pub(crate) use score::Score;
pub(crate) use split::Split;
pub(crate) use starter::fit_starter;

use crate::analysis::fatigue_model::Inputs;
use crate::learn::Example;

/// One labelled window.
#[derive(Clone, Debug, Default)]
pub(crate) struct Case {
    /// One per muscle where muscles are judged apart. None if the window had to be set aside.
    pub examples: Vec<Example>,
    pub class: usize,
    pub subject: usize,
    pub repetition: usize,
    /// A window that overlaps a scored one may be trained on, but is not scored.
    pub scored: bool,
}

/// Windows with the names of their classes and subjects.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cases {
    pub cases: Vec<Case>,
    pub classes: Vec<String>,
    pub subjects: Vec<String>,
    /// Fixes shuffles, searches and restarts.
    pub seed: u64,
    pub fitting: Fitting,
}

/// How training rows become a model.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Fitting {
    /// As the papers do: each series of training rows loses its outliers, and every test row is classified.
    #[default]
    Published,
    /// SVR rejection is already part of each row, as in a session.
    SessionFatigue(Inputs),
    SessionMovement,
}

impl Cases {
    /// The same windows, with outlier rejection switched off.
    fn unscreened(mut self) -> Self {
        self.cases
            .iter_mut()
            .flat_map(|case| &mut case.examples)
            .for_each(|example| example.screened.clear());
        self
    }
}

#[cfg(test)]
mod tests;
