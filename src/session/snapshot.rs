//! Everything a screen shows of a live session, copied out so that drawing never holds up recording.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::monitor::{EmgTrace, ForceGauge};
use crate::activity::{Feedback, Task};
use crate::analysis::TrialResult;
use crate::protocol::View;
use crate::store::{SessionNumber, Status};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FinishedTrial {
    pub title: String,
    pub task: Task,
    pub status: Status,
    pub result: TrialResult,
}

/// Why the next trial will not start by itself, nor at the main key.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Pause {
    FailedCheck,
    HighPain(f64),
    NoMvc,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    pub session: SessionNumber,
    /// Their code.
    pub patient: String,
    #[serde(default)]
    pub patient_name: String,
    pub protocol: String,
    /// How to seat the patient.
    #[serde(default)]
    pub position: String,
    pub simulated: bool,
    pub asks_for_ratings: bool,
    /// The rating of the test as a whole, once it has been given.
    #[serde(default)]
    pub test_pain: Option<f64>,
    /// The fatigue model, and what it was trained on.
    pub model: String,
    pub view: View,
    pub pause: Option<Pause>,
    pub lost_samples: u64,
    pub force: Option<ForceGauge>,
    pub emg: Vec<EmgTrace>,
    #[serde(default)]
    pub feedback: Feedback,
    pub last_trial: Option<Arc<FinishedTrial>>,
    /// Trouble that needs someone's attention now.
    pub alarm: Option<String>,
    /// The board or the dynamometer has gone, and nothing starts until it is back.
    #[serde(default)]
    pub is_reconnecting: bool,
    /// How the session ended, once it has.
    pub ended: Option<Status>,
}
