//! Labelled windows, ready to be split, fitted and scored.

use crate::analysis::fatigue::model::ModelInputs;
use crate::learn::Example;

/// One labelled window.
#[derive(Clone, Debug, Default)]
pub(crate) struct LabelledWindow {
    /// One per muscle where muscles are judged apart. None if the window had to be set aside.
    pub examples: Vec<Example>,
    pub class: usize,
    pub subject: usize,
    pub repetition: usize,
    /// Of a second of fatigue: how long the effort had lasted by its end.
    pub elapsed_s: f64,
    /// A window that overlaps a scored one may be trained on, but is not scored.
    pub scored: bool,
}

/// Windows with the names of their classes and subjects.
#[derive(Clone, Debug, Default)]
pub(crate) struct LabelledWindows {
    pub windows: Vec<LabelledWindow>,
    pub classes: Vec<String>,
    pub subjects: Vec<String>,
    /// Fixes shuffles, searches and restarts.
    pub seed: u64,
    pub procedure: FitProcedure,
}

/// How training rows become a model.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum FitProcedure {
    /// As the papers do: each series of training rows loses its outliers, and every test row is classified.
    #[default]
    Published,
    /// SVR rejection is already part of each row, as in a session.
    SessionFatigue(ModelInputs),
    SessionMovement,
}

impl LabelledWindows {
    /// The same windows, with outlier rejection switched off.
    pub(super) fn unscreened(mut self) -> Self {
        for example in self.windows.iter_mut().flat_map(|window| &mut window.examples) {
            example.screened.clear();
        }
        self
    }
}
