//! The things that a patient can be asked to do. Each has a folder, which says what it cues, watches, scores and shows.
//!
//! Start at [`Activity`] and `planning::StepDefinition`, which each folder implements. `strength` is a short example.

mod behaviour;
mod cues;
mod fatigue_watcher;
mod file;
mod free;
mod hold;
mod maximal_grip;
mod maximal_turn;
mod movements;
mod planning;
mod series;
mod signal_check;
mod strength;
mod task;
pub(crate) mod wording;

pub(crate) use behaviour::{Activity, Exertion, Feedback, TrialSoFar, Watcher};
pub(crate) use cues::{Action, Phase, Until};
pub(crate) use file::{FileAssessor, assess_recording, assess_uncued};
pub(crate) use hold::typical_hold_s;
pub(crate) use planning::{Planner, StepError, Variation};
pub(crate) use task::{PlannedTrial, ProtocolStep, Task};
