//! A protocol as its TOML file states it, checked before it is ever run.

use serde::{Deserialize, Serialize};

use super::block::{StepDefinition, Until};
use super::endurance;
use super::error::ProtocolError;
use super::guidance::{Guidance, spell_out};

const USUAL_TARGETS_PCT: [f64; 3] = [25.0, 50.0, 75.0];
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
    pub steps: Vec<StepDefinition>,
}

impl Protocol {
    /// Parses and checks a definition, and spells out the texts it refers to by key.
    pub(crate) fn parse(text: &str) -> Result<Self, ProtocolError> {
        let mut protocol: Self = toml::from_str(text)?;
        let guidance = Guidance::built_in()?;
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
        for (step, block) in (1..).zip(&self.steps) {
            block.check(step)?;
        }
        if self
            .steps
            .iter()
            .take_while(|block| !matches!(block, StepDefinition::Mvc { .. }))
            .any(StepDefinition::has_target)
        {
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
        if with_recovery && !self.has_series() {
            return Err(ProtocolError::Invalid(format!("{} has no recovery set", self.name)));
        }
        if new_target_pct.is_some() && !self.has_target() {
            return Err(ProtocolError::Invalid(format!("{} has no target", self.name)));
        }
        for block in &mut self.steps {
            match (block, new_target_pct) {
                (StepDefinition::Hold { target_pct: Some(target_pct), until, max_s, .. }, Some(new_pct)) => {
                    // The file's cap was set for its own target, and a lighter grip lasts longer.
                    if new_pct < *target_pct && *until != Until::Time {
                        *max_s = max_s.max(endurance::cap_s(new_pct / 100.0));
                    }
                    *target_pct = new_pct;
                }
                (StepDefinition::Repeated { recovery, .. }, _) => *recovery |= with_recovery,
                _ => {}
            }
        }
        // Holds at different targets must not share a line in a history.
        if let Some(target_pct) = self.target_pct() {
            self.title += &format!(" at {target_pct} %");
            let typical_s = endurance::typical_s(target_pct / 100.0);
            self.summary += &format!(" A typical hold at {target_pct} % lasts about {typical_s:.0} s.");
        }
        self.checked()
    }

    fn target_pct(&self) -> Option<f64> {
        self.steps.iter().find_map(|block| {
            if let StepDefinition::Hold { target_pct, .. } = block { *target_pct } else { None }
        })
    }

    pub(crate) fn has_target(&self) -> bool {
        self.target_pct().is_some()
    }

    pub(crate) fn runs_to_half(&self) -> bool {
        self.steps.iter().any(|block| matches!(block, StepDefinition::Hold { until: Until::Half, .. }))
    }

    pub(crate) fn has_series(&self) -> bool {
        self.steps.iter().any(|block| matches!(block, StepDefinition::Repeated { .. }))
    }

    /// The usual ways to run it, for a menu.
    pub(crate) fn variants(&self) -> Vec<Self> {
        let mut targets = vec![self.target_pct()];
        if let Some(stated_pct) = self.target_pct() {
            targets
                .extend(USUAL_TARGETS_PCT.into_iter().filter(|&usual_pct| usual_pct != stated_pct).map(Some));
        }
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
                StepDefinition::Mvc { .. }
                    | StepDefinition::Strength { .. }
                    | StepDefinition::Hold { turn: None, .. }
                    | StepDefinition::Repeated { .. }
            )
        })
    }

    pub(crate) fn has_turns(&self) -> bool {
        self.steps.iter().any(|block| {
            matches!(block, StepDefinition::Turn { .. } | StepDefinition::Hold { turn: Some(_), .. })
        })
    }

    /// Whether it makes no sense with EMG alone.
    pub(crate) fn needs_force(&self) -> bool {
        let suits_emg = |block: &StepDefinition| {
            matches!(block, StepDefinition::Hold { target_pct: None, until: Until::Drop | Until::Time, .. })
        };
        self.uses_force() && !self.steps.iter().any(suits_emg)
    }

    pub(crate) fn needs_emg(&self) -> bool {
        self.steps.iter().any(|block| matches!(block, StepDefinition::Movements { .. }))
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
    fn a_lighter_target_gets_time_for_a_typical_person_to_tire() {
        let cap_s = |target_pct| {
            let protocol = Protocol::parse(BUILT_IN[6]).unwrap().varied(target_pct, false).unwrap();
            let StepDefinition::Hold { max_s, .. } = protocol.steps[2] else { panic!("{protocol:?}") };
            max_s
        };
        assert_eq!([None, Some(75.0), Some(25.0), Some(15.0)].map(cap_s), [240.0, 240.0, 625.0, 900.0]);
    }

    #[test]
    fn mistakes_are_named() {
        for (from, to, expected) in [
            ("hold_s = 4", "hold_s = 400", "step 2: hold_s must be from 2 to 10, not 400"),
            ("max_s = 60", "max_s = nan", "step 3: max_s"),
            ("min_s = 15", "min_s = 61", "step 3: min_s must be from 0 to 60"),
            ("until = \"drop\"", "until = \"time\"", "takes no min_s"),
            ("hold_s", "hold_secs", "unknown field `hold_secs`"),
            ("\"ecu\"", "\"ecx\"", "`ecx` is neither"),
            ("\"grip-fatigue\"", "\"../x\"", "name may hold only"),
        ] {
            let message = Protocol::parse(&BUILT_IN[0].replace(from, to)).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
