//! What a trial is for, which decides how it is analysed.

use serde::{Deserialize, Serialize};

use crate::analysis::{Direction, Grasp, Turn, is_movement};
use crate::signal::LabelRun;

/// What other people's files call rest, in lower case.
const WORDS_FOR_REST: [&str; 13] = [
    "relax", "relaxed", "resting", "release", "pause", "break", "idle", "neutral", "none", "off", "false",
    "0", "0.0",
];

/// A classifier's size grows with the square of its classes, and its fitting with that of its examples.
const MOST_MOVEMENTS: usize = 64;

const MOST_CALIBRATION_REPETITIONS: u32 = 15;

/// What a trial is for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum Task {
    SignalCheck {
        needs_force: bool,
    },
    /// A brief maximal grip.
    Mvc,
    /// A brief pinch or pain-free grip. Only its force is judged.
    Strength {
        grasp: Grasp,
    },
    /// A force that was read from a dial and typed in. It has no samples.
    Reading {
        grasp: Grasp,
        force_n: f64,
    },
    /// A brief maximal turn of the forearm, against resistance.
    MaximalTurn(Turn),
    /// A sustained grip or turn: maximal, or at a share of MVC.
    Hold {
        target_share: Option<f64>,
        /// That share as the force that the patient was shown, in newtons or counts.
        #[serde(default)]
        target: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        turn: Option<Turn>,
    },
    /// A series of brief maximal grips.
    Repeated,
    Movements {
        calibration_repetitions: u32,
    },
    Free,
}

impl Task {
    pub(crate) fn tests_fatigue(&self) -> bool {
        self.is_a_hold() || *self == Self::Repeated
    }

    /// What a brief test of strength measures.
    pub(crate) fn grasp(&self) -> Option<Grasp> {
        match self {
            Self::Mvc => Some(Grasp::Grip),
            Self::Strength { grasp } | Self::Reading { grasp, .. } => Some(*grasp),
            _ => None,
        }
    }

    pub(crate) fn is_a_maximal_grip(&self) -> bool {
        self.grasp() == Some(Grasp::Grip)
    }

    pub(crate) fn is_a_brief_effort(&self) -> bool {
        matches!(self, Self::Mvc | Self::Strength { .. } | Self::MaximalTurn(_))
    }

    /// A brief maximal grip or turn, or a maximal hold.
    pub(crate) fn is_one_maximal_effort(&self) -> bool {
        matches!(self, Self::Mvc | Self::MaximalTurn(_) | Self::Hold { target_share: None, .. })
    }

    pub(crate) fn is_typed(&self) -> bool {
        matches!(self, Self::Reading { .. })
    }

    pub(crate) fn ignores_emg(&self) -> bool {
        matches!(self, Self::Strength { .. })
    }

    /// A free recording is taken for one, unless it turns out to be a series.
    pub(crate) fn is_a_hold(&self) -> bool {
        matches!(self, Self::Hold { .. } | Self::Free)
    }

    /// Whether both ask for the same effort, whatever force its target came to.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Hold { target_share, .. }, Self::Hold { target_share: other_share, .. }) => {
                target_share == other_share && self.turn() == other.turn()
            }
            _ => self == other,
        }
    }

    pub(crate) fn uses_force(&self) -> bool {
        !matches!(self, Self::Movements { .. } | Self::SignalCheck { needs_force: false })
            && !self.ignores_force()
    }

    /// With no lever arm, the rig's dynamometer is for gripping and says nothing of a turn.
    pub(crate) fn ignores_force(&self) -> bool {
        self.turn().is_some_and(|turn| turn.lever_arm_m.is_none())
    }

    pub(crate) fn turn(&self) -> Option<Turn> {
        match self {
            Self::MaximalTurn(turn) => Some(*turn),
            Self::Hold { turn, .. } => *turn,
            _ => None,
        }
    }

    pub(crate) fn direction(&self) -> Option<Direction> {
        self.turn().map(|turn| turn.direction)
    }

    pub(crate) fn set_lever_arm(&mut self, lever_arm_m: Option<f64>) {
        if let Self::MaximalTurn(turn) | Self::Hold { turn: Some(turn), .. } = self {
            turn.lever_arm_m = lever_arm_m;
        }
    }

    /// The force to hold, in a submaximal hold.
    pub(crate) fn target(&self) -> Option<f64> {
        match self {
            Self::Hold { target, .. } => *target,
            _ => None,
        }
    }

    /// What an imported recording's labels imply. The first half of its repetitions calibrate, up to a limit.
    ///
    /// Labels are movements only if two or more come round again; others just name the parts of a hold.
    pub(crate) fn implied_by(labels: &[LabelRun], has_emg: bool) -> Self {
        let names_a_movement =
            |label: &&str| is_movement(label) && !WORDS_FOR_REST.contains(&label.to_lowercase().as_str());
        let movements = || labels.iter().map(|run| run.label.as_str()).filter(names_a_movement);
        let mut repetitions = std::collections::HashMap::<&str, u32>::new();
        for label in movements() {
            *repetitions.entry(label).or_default() += 1;
        }
        let repeated = repetitions.values().filter(|&&count| count > 1).count();
        match movements().next() {
            Some(first) if has_emg && repeated > 1 && repetitions.len() <= MOST_MOVEMENTS => {
                Self::Movements {
                    calibration_repetitions: repetitions[first].div_ceil(2).min(MOST_CALIBRATION_REPETITIONS),
                }
            }
            _ => Self::Free,
        }
    }
}
