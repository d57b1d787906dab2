//! Where a running test stands.

use serde::{Deserialize, Serialize};

use crate::activity::Action;
use crate::signal::Hand;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Stage {
    /// For the operator.
    #[default]
    Waiting,
    /// The next trial starts by itself when the rest is over.
    Resting,
    Running,
    /// No trial is left in this turn, but the last can still be repeated.
    Done,
}

/// What to show the patient and the operator.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct View {
    pub stage: Stage,
    pub step_number: usize,
    pub step_count: usize,
    pub title: String,
    pub hand: Hand,
    pub cue: String,
    pub say: String,
    pub action: Action,
    pub remaining_s: Option<f64>,
    /// The patient should see the seconds left.
    pub counts_down: bool,
    /// Time into the running trial.
    pub elapsed_s: f64,
    pub can_repeat: bool,
    /// The next trial is a hold at a share of MVC, and there is none.
    pub lacks_mvc: bool,
    /// What follows this session in its visit.
    #[serde(default, rename = "sequel")]
    pub next_test: Option<String>,
    /// The other hand has its turn now, and this test goes on afterwards.
    #[serde(default)]
    pub is_between_turns: bool,
}
