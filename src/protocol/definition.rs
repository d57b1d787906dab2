//! A protocol as its TOML file states it, checked before it is ever run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::analysis::{Direction, Grasp, is_movement};

/// The text of each built-in protocol, in the order they are offered.
pub(crate) const BUILT_IN: [&str; 15] = [
    include_str!("../../protocols/grip-fatigue.toml"),
    include_str!("../../protocols/forearm-rotation.toml"),
    include_str!("../../protocols/grip-strength.toml"),
    include_str!("../../protocols/grip-endurance.toml"),
    include_str!("../../protocols/grip-30s.toml"),
    include_str!("../../protocols/grip-repeated.toml"),
    include_str!("../../protocols/grip-submaximal.toml"),
    include_str!("../../protocols/rotation-hold.toml"),
    include_str!("../../protocols/pain-free-grip.toml"),
    include_str!("../../protocols/key-pinch.toml"),
    include_str!("../../protocols/tip-pinch.toml"),
    include_str!("../../protocols/three-jaw-pinch.toml"),
    include_str!("../../protocols/wrist-motions.toml"),
    include_str!("../../protocols/hand-gestures.toml"),
    include_str!("../../protocols/free.toml"),
];
/// What fits across an 80-column screen in big letters.
const LONGEST_CUE: usize = 15;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ProtocolError {
    #[error("{0}")]
    Syntax(#[from] toml::de::Error),
    #[error("step {step}: {field} must be from {low} to {high}, not {value}")]
    Range { step: usize, field: &'static str, low: f64, high: f64, value: f64 },
    #[error("{0}")]
    Invalid(String),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Protocol {
    pub name: String,
    pub title: String,
    #[serde(default)]
    pub summary: String,
    #[serde(default)]
    pub position: String,
    #[serde(default)]
    pub electrodes: Vec<String>,
    #[serde(default)]
    pub safety: Vec<String>,
    /// Whether to offer pain and effort ratings after each trial.
    #[serde(default)]
    pub ratings: bool,
    pub steps: Vec<Block>,
}

/// One entry of `steps`. It may stand for several trials.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) enum Block {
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

#[derive(Deserialize)]
struct Guidance {
    safety: BTreeMap<String, String>,
    electrodes: BTreeMap<String, String>,
}

impl Protocol {
    /// Parses and checks a definition, and spells out the texts it refers to by key.
    pub(crate) fn parse(text: &str) -> Result<Self, ProtocolError> {
        let mut protocol: Self = toml::from_str(text)?;
        let guidance: Guidance = toml::from_str(include_str!("guidance.toml"))?;
        spell_out(&mut protocol.safety, &guidance.safety)?;
        spell_out(&mut protocol.electrodes, &guidance.electrodes)?;
        protocol.checked()
    }

    fn checked(self) -> Result<Self, ProtocolError> {
        if self.name.is_empty() || !self.name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)) {
            return Err(ProtocolError::Invalid("name may hold only letters, digits, - and _".into()));
        }
        if self.steps.is_empty() {
            return Err(ProtocolError::Invalid("there are no steps".into()));
        }
        (1..).zip(&self.steps).try_for_each(|(step, block)| block.check(step))?;
        if self.steps.iter().take_while(|block| !matches!(block, Block::Mvc { .. })).any(Block::has_target) {
            return Err(ProtocolError::Invalid("a hold with a target needs an mvc step before it".into()));
        }
        Ok(self)
    }

    /// The same test at another target, or with its recovery set.
    pub(crate) fn varied(
        mut self,
        new_target_pct: Option<f64>,
        with_recovery: bool,
    ) -> Result<Self, ProtocolError> {
        if (new_target_pct.is_some() && !self.has_target()) || (with_recovery && !self.has_series()) {
            return Err(ProtocolError::Invalid(format!(
                "{} has no {}",
                self.name,
                if with_recovery && !self.has_series() { "recovery set" } else { "target" }
            )));
        }
        for block in &mut self.steps {
            match block {
                Block::Hold { target_pct: Some(target_pct), .. } => {
                    *target_pct = new_target_pct.unwrap_or(*target_pct)
                }
                Block::Repeated { recovery, .. } => *recovery |= with_recovery,
                _ => {}
            }
        }
        // Holds at different targets must not share a line in a history.
        self.title.extend(self.target_pct().map(|target_pct| format!(" at {target_pct} %")));
        self.checked()
    }

    fn target_pct(&self) -> Option<f64> {
        self.steps
            .iter()
            .find_map(|block| if let Block::Hold { target_pct, .. } = block { *target_pct } else { None })
    }

    pub(crate) fn has_target(&self) -> bool {
        self.target_pct().is_some()
    }

    pub(crate) fn runs_to_half(&self) -> bool {
        self.steps.iter().any(|block| matches!(block, Block::Hold { until: Until::Half, .. }))
    }

    pub(crate) fn has_series(&self) -> bool {
        self.steps.iter().any(|block| matches!(block, Block::Repeated { .. }))
    }

    /// The usual ways to run it, for a menu.
    pub(crate) fn variants(&self) -> Vec<Self> {
        let mut targets: Vec<Option<f64>> = vec![self.target_pct()];
        targets.extend(
            [25.0, 50.0, 75.0]
                .map(Some)
                .into_iter()
                .filter(|usual| self.has_target() && *usual != self.target_pct()),
        );
        let plain = targets.into_iter().map(|target| self.clone().varied(target, false));
        let with_recovery = Self {
            title: format!("{} with recovery", self.title),
            summary: format!("{} A second set follows a long rest.", self.summary),
            ..self.clone()
        };
        plain.chain([with_recovery.varied(None, true)]).flatten().collect()
    }

    pub(crate) fn uses_force(&self) -> bool {
        self.steps.iter().any(|block| {
            matches!(
                block,
                Block::Mvc { .. }
                    | Block::Strength { .. }
                    | Block::Hold { turn: None, .. }
                    | Block::Repeated { .. }
            )
        })
    }

    pub(crate) fn has_turns(&self) -> bool {
        self.steps.iter().any(|block| matches!(block, Block::Turn { .. } | Block::Hold { turn: Some(_), .. }))
    }

    /// Whether it makes no sense with EMG alone.
    pub(crate) fn needs_force(&self) -> bool {
        let suits_emg = |block: &Block| {
            matches!(block, Block::Hold { target_pct: None, until: Until::Drop | Until::Time, .. })
        };
        self.uses_force() && !self.steps.iter().any(suits_emg)
    }

    pub(crate) fn needs_emg(&self) -> bool {
        self.steps.iter().any(|block| matches!(block, Block::Movements { .. }))
    }
}

/// The safety prompt that has this key, or else the text itself.
pub(crate) fn safety_prompt(key_or_text: &str) -> Result<String, ProtocolError> {
    let guidance: Guidance = toml::from_str(include_str!("guidance.toml"))?;
    let mut prompt = [key_or_text.to_owned()];
    spell_out(&mut prompt, &guidance.safety)?;
    Ok(prompt.concat())
}

fn spell_out(entries: &mut [String], texts: &BTreeMap<String, String>) -> Result<(), ProtocolError> {
    for entry in entries.iter_mut().filter(|entry| !entry.contains(' ')) {
        let known = || texts.keys().cloned().collect::<Vec<_>>().join(", ");
        let unknown =
            || ProtocolError::Invalid(format!("`{entry}` is neither a sentence nor one of {}", known()));
        *entry = texts.get(entry).ok_or_else(unknown)?.clone();
    }
    Ok(())
}

impl Block {
    fn has_target(&self) -> bool {
        matches!(self, Self::Hold { target_pct: Some(_), .. })
    }

    fn check(&self, step: usize) -> Result<(), ProtocolError> {
        let within = |field, value: f64, low, high| match (low..=high).contains(&value) {
            true => Ok(()),
            false => Err(ProtocolError::Range { step, field, low, high, value }),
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
            Self::Hold { max_s, target_pct, .. } => {
                target_pct.map_or(Ok(()), |target_pct| within("target_pct", target_pct, 15.0, 90.0))?;
                within("max_s", *max_s, 5.0, 900.0)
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
                movements.iter().find(is_wrong).map_or(Ok(()), |Movement { label, .. }| {
                    let rule = format!("a label of its own and a cue of at most {LONGEST_CUE} letters");
                    Err(ProtocolError::Invalid(format!("step {step}: movement `{label}` needs {rule}")))
                })
            }
            Self::SignalCheck { .. } | Self::Free {} => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn built_in_protocols_are_valid_and_survive_storage() {
        for text in BUILT_IN {
            let protocol = Protocol::parse(text).unwrap();
            assert!(protocol.safety.iter().all(|prompt| prompt.ends_with('.')));
            assert_eq!(
                serde_json::from_value::<Protocol>(serde_json::to_value(&protocol).unwrap()).unwrap(),
                protocol
            );
        }
    }

    #[test]
    fn mistakes_are_named() {
        for (from, to, expected) in [
            ("hold_s = 4", "hold_s = 400", "step 2: hold_s must be from 2 to 10, not 400"),
            ("max_s = 60", "max_s = nan", "step 3: max_s"),
            ("hold_s", "hold_secs", "unknown field `hold_secs`"),
            ("\"ecu\"", "\"ecx\"", "`ecx` is neither"),
            ("\"grip-fatigue\"", "\"../x\"", "name may hold only"),
        ] {
            let message = Protocol::parse(&BUILT_IN[0].replace(from, to)).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
