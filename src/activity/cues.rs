//! The timed phases of a trial, each with its cue.

use serde::{Deserialize, Serialize};

use crate::analysis::{Direction, REST, SQUEEZE};

const COUNTDOWN_S: f64 = 3.0;
pub(super) const RELEASE_S: f64 = 2.0;

/// What ends a hold before its time cap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Until {
    Drop,
    /// Force is down to half its peak.
    Half,
    Time,
}

/// What the patient should be doing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Action {
    #[default]
    Rest,
    /// Grip or pinch, at up to this share of the maximum.
    Grip(f64),
    /// Turn as hard as possible, against resistance.
    Turn(Direction),
    Move(String),
    Anything,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Phase {
    pub cue: String,
    pub action: Action,
    pub duration_s: f64,
    pub counts_down: bool,
    pub until: Until,
    /// No rule ends it sooner than this after the pull has started.
    pub least_s: f64,
    pub repetition: Option<u32>,
}

impl Phase {
    pub(super) fn relax(duration_s: f64) -> Self {
        Self::new("RELAX", Action::Rest, duration_s)
    }

    pub(super) fn new(cue: &str, action: Action, duration_s: f64) -> Self {
        Self {
            cue: cue.into(),
            action,
            duration_s,
            counts_down: false,
            until: Until::Time,
            least_s: 0.0,
            repetition: None,
        }
    }

    pub(crate) fn label(&self) -> Option<&str> {
        match &self.action {
            Action::Rest => Some(REST),
            Action::Grip(_) | Action::Turn(_) => Some(SQUEEZE),
            Action::Move(label) => Some(label),
            Action::Anything => None,
        }
    }
}

/// A countdown before the effort, and time after it to record the release.
pub(super) fn framed(effort: impl IntoIterator<Item = Phase>) -> Vec<Phase> {
    let before = Phase { counts_down: true, ..Phase::new("GET READY", Action::Rest, COUNTDOWN_S) };
    [before].into_iter().chain(effort).chain([Phase::relax(RELEASE_S)]).collect()
}
