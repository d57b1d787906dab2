//! Fitting and scoring methods on labelled recordings. Nothing is ever fitted on a row it is scored on.

pub(crate) mod clinic;
mod corpus;
mod fatigue;
mod method;
mod movement;
pub(crate) mod papers;
mod score;
mod split;
mod starter;

pub(crate) use corpus::Corpus;
pub(crate) use method::{Evaluation, Goal, Method, NAMED_METHODS};
pub(crate) use score::Score;
pub(crate) use split::Split;
pub(crate) use starter::fit_starter;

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
