//! One entry of a protocol's `steps`, and the limits of its numbers.

use serde::{Deserialize, Serialize};

use super::endurance::LONGEST_HOLD_S;
use super::error::ProtocolError;
use crate::analysis::{Direction, Grasp, TEST_HOLD_S, is_movement};

/// What fits across an 80-column screen in big letters.
const LONGEST_CUE: usize = 15;

/// One entry of `steps`. It may stand for several trials.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) enum StepDefinition {
    SignalCheck {
        say: Option<String>,
    },
    Mvc {
        repeat: u32,
        #[serde(default)]
        both_hands: bool,
        hold_s: f64,
        /// Before the next trial.
        rest_s: f64,
        say: String,
    },
    /// Brief pinches or pain-free grips.
    Strength {
        grasp: Grasp,
        repeat: u32,
        hold_s: f64,
        rest_s: f64,
        say: String,
    },
    /// Brief maximal turns against resistance, in one direction.
    Turn {
        direction: Direction,
        repeat: u32,
        hold_s: f64,
        rest_s: f64,
        say: String,
    },
    Hold {
        repeat: u32,
        /// With it, a turn is held and not a grip.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        turn: Option<Direction>,
        /// A percentage of MVC. Without it the hold is maximal.
        target_pct: Option<f64>,
        until: Until,
        /// The least length of a hold that ends by a rule, from the start of its pull.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        min_s: Option<f64>,
        max_s: f64,
        rest_s: f64,
        say: String,
    },
    Repeated {
        squeezes: u32,
        squeeze_s: f64,
        pause_s: f64,
        /// Whether a second set follows, after `recovery_rest_s`.
        recovery: bool,
        recovery_rest_s: f64,
        say: String,
    },
    Movements {
        movements: Vec<Movement>,
        calibration_repetitions: u32,
        scored_repetitions: u32,
        prepare_s: f64,
        act_s: f64,
        sustain_s: f64,
        say: String,
    },
    Free {},
}

/// What ends a hold before its time cap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Until {
    Drop,
    /// Force is down to half its peak.
    Half,
    Time,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Movement {
    pub label: String,
    pub cue: String,
}

impl StepDefinition {
    pub(super) fn has_target(&self) -> bool {
        matches!(self, Self::Hold { target_pct: Some(_), .. })
    }

    /// How long a hold lasts before a rule may end it. Unless its file says, a maximal one lasts until it can be scored.
    pub(super) fn least_s(&self) -> f64 {
        match self {
            Self::Hold { min_s: Some(min_s), .. } => *min_s,
            Self::Hold { target_pct: None, .. } => TEST_HOLD_S,
            _ => 0.0,
        }
    }

    pub(super) fn check(&self, step: usize) -> Result<(), ProtocolError> {
        let within = |field, value: f64, low, high| {
            if (low..=high).contains(&value) {
                Ok(())
            } else {
                Err(ProtocolError::Range { step, field, low, high, value })
            }
        };
        if let Self::Mvc { repeat, rest_s, .. }
        | Self::Strength { repeat, rest_s, .. }
        | Self::Turn { repeat, rest_s, .. }
        | Self::Hold { repeat, rest_s, .. } = self
        {
            within("repeat", f64::from(*repeat), 1.0, 20.0)?;
            within("rest_s", *rest_s, 0.0, 7200.0)?;
        }
        match self {
            Self::Strength { grasp: Grasp::Grip, .. } => {
                Err(ProtocolError::Invalid(format!("step {step}: a maximal grip is a step of the kind mvc")))
            }
            Self::Mvc { hold_s, .. } | Self::Strength { hold_s, .. } | Self::Turn { hold_s, .. } => {
                within("hold_s", *hold_s, 2.0, 10.0)
            }
            Self::Hold { turn: Some(_), target_pct: Some(_), .. } => Err(ProtocolError::Invalid(format!(
                "step {step}: a turn is held at its maximum, and takes no target"
            ))),
            Self::Hold { until: Until::Time, min_s: Some(_), .. } => Err(ProtocolError::Invalid(format!(
                "step {step}: a hold that runs until time lasts max_s, and takes no min_s"
            ))),
            Self::Hold { min_s, max_s, target_pct, .. } => {
                if let Some(target_pct) = *target_pct {
                    within("target_pct", target_pct, 15.0, 90.0)?;
                }
                within("max_s", *max_s, 5.0, LONGEST_HOLD_S)?;
                within("min_s", min_s.unwrap_or(0.0), 0.0, *max_s)
            }
            Self::Repeated { squeezes, squeeze_s, pause_s, recovery_rest_s, .. } => {
                within("squeezes", f64::from(*squeezes), 6.0, 60.0)?;
                within("squeeze_s", *squeeze_s, 2.0, 10.0)?;
                within("pause_s", *pause_s, 1.0, 60.0)?;
                within("recovery_rest_s", *recovery_rest_s, 0.0, 7200.0)
            }
            Self::Movements {
                movements,
                calibration_repetitions,
                scored_repetitions,
                prepare_s,
                act_s,
                sustain_s,
                ..
            } => {
                within("the number of movements", movements.len() as f64, 2.0, 12.0)?;
                within("calibration_repetitions", f64::from(*calibration_repetitions), 1.0, 20.0)?;
                within("scored_repetitions", f64::from(*scored_repetitions), 1.0, 50.0)?;
                within("prepare_s", *prepare_s, 1.0, 30.0)?;
                within("act_s", *act_s, 0.2, 2.0)?;
                within("sustain_s", *sustain_s, 1.0, 10.0)?;
                let is_wrong = |movement: &&Movement| {
                    let uses = movements.iter().filter(|other| other.label == movement.label).count();
                    uses > 1 || !is_movement(&movement.label) || movement.cue.chars().count() > LONGEST_CUE
                };
                let Some(Movement { label, .. }) = movements.iter().find(is_wrong) else { return Ok(()) };
                let rule = format!("a label of its own and a cue of at most {LONGEST_CUE} letters");
                Err(ProtocolError::Invalid(format!("step {step}: movement `{label}` needs {rule}")))
            }
            Self::SignalCheck { .. } | Self::Free {} => Ok(()),
        }
    }
}
