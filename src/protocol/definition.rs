//! A protocol as its TOML file states it, checked before it is ever run.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::error::ProtocolError;
use super::guidance::{Guidance, expand_keys};
use crate::activity::{Exertion, PlannedTrial, Planner, ProtocolStep, Until};
use crate::analysis::{EmgUse, ForceUse, Pattern, Requirements};
use crate::measure::Measure;
use crate::signal::Hand;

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

const ELECTRODES_STAY: &str = "Any electrodes stay on the first hand.";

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
    pub steps: Vec<ProtocolStep>,
}

impl Protocol {
    /// Parses and checks a definition, and spells out the texts it refers to by key.
    pub(crate) fn parse(text: &str) -> Result<Self, ProtocolError> {
        let mut protocol: Self = toml::from_str(text)?;
        let guidance = Guidance::built_in()?;
        expand_keys(&mut protocol.safety, &guidance.safety)?;
        expand_keys(&mut protocol.electrodes, &guidance.electrodes)?;
        protocol.checked()
    }

    pub(super) fn checked(self) -> Result<Self, ProtocolError> {
        if self.name.is_empty() || !self.name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)) {
            return Err(ProtocolError::Name);
        }
        if self.steps.is_empty() {
            return Err(ProtocolError::NoSteps);
        }
        for (step, definition) in (1..).zip(&self.steps) {
            definition.check().map_err(|cause| ProtocolError::Step { step, cause })?;
        }
        let is_before_a_grip =
            |trial: &PlannedTrial| trial.task.strength_measure() != Some(Measure::PeakForce);
        let mut opening = self.default_plan().into_iter().take_while(is_before_a_grip);
        if opening.any(|trial| trial.task.requirements().target_share().is_some()) {
            return Err(ProtocolError::TargetBeforeMvc);
        }
        Ok(self)
    }

    /// Its trials, in order. `seed` fixes the order of shuffled cues.
    pub(crate) fn plan(&self, hand: Hand, seed: u64, free_duration_s: Option<f64>) -> Vec<PlannedTrial> {
        let random = ChaCha8Rng::seed_from_u64(seed);
        self.trials(Planner { hand, random, uses_force: self.uses_force(), free_duration_s })
    }

    /// The same for no session in particular, to ask what it holds.
    pub(super) fn default_plan(&self) -> Vec<PlannedTrial> {
        let random = ChaCha8Rng::seed_from_u64(0);
        self.trials(Planner { hand: Hand::default(), random, uses_force: false, free_duration_s: None })
    }

    fn trials(&self, mut planner: Planner) -> Vec<PlannedTrial> {
        self.steps.iter().flat_map(|step| step.trials(&mut planner)).collect()
    }

    pub(super) fn trial_requirements(&self) -> impl Iterator<Item = Requirements> + use<> {
        self.default_plan().into_iter().map(|trial| trial.task.requirements())
    }

    pub(crate) fn exertion(&self) -> Exertion {
        self.default_plan().iter().map(|trial| trial.task.exertion()).max().unwrap_or(Exertion::Unknown)
    }

    /// Whether it measures a grip or a pinch.
    pub(crate) fn uses_force(&self) -> bool {
        self.trial_requirements()
            .any(|requirements| requirements.is_cued() && requirements.force == ForceUse::Analysed)
    }

    /// Whether it makes no sense with EMG alone.
    pub(crate) fn needs_force(&self) -> bool {
        let suits_emg = |trial: &PlannedTrial| {
            trial.task.requirements().is_maximal(Pattern::Hold) && !ends_at_half_force(trial)
        };
        self.uses_force() && !self.default_plan().iter().any(suits_emg)
    }

    pub(crate) fn needs_emg(&self) -> bool {
        self.trial_requirements().any(|requirements| requirements.pattern == Pattern::Movements)
    }

    pub(crate) fn ignores_emg(&self) -> bool {
        self.trial_requirements().all(|requirements| requirements.emg == EmgUse::Ignored)
    }

    pub(crate) fn has_rotation(&self) -> bool {
        self.trial_requirements().any(|requirements| requirements.turn.is_some())
    }

    pub(crate) fn alternates_hands(&self) -> bool {
        self.default_plan().iter().any(|trial| trial.hand != Hand::default())
    }

    /// How to seat the patient, as it is to be run.
    pub(crate) fn seating(&self) -> String {
        if self.alternates_hands() && !self.ignores_emg() {
            format!("{} {ELECTRODES_STAY}", self.position)
        } else {
            self.position.clone()
        }
    }

    pub(crate) fn has_signal_check(&self) -> bool {
        self.trial_requirements().any(|requirements| requirements.pattern == Pattern::Check)
    }

    pub(crate) fn has_series(&self) -> bool {
        self.trial_requirements().any(|requirements| requirements.pattern == Pattern::Series)
    }

    pub(crate) fn ends_at_half_force(&self) -> bool {
        self.default_plan().iter().any(ends_at_half_force)
    }

    pub(crate) fn target_pct(&self) -> Option<f64> {
        // A share times 100 is not always the percentage that the file stated.
        self.trial_requirements()
            .find_map(Requirements::target_share)
            .map(|share| (share * 1e8).round() / 1e6)
    }
}

fn ends_at_half_force(trial: &PlannedTrial) -> bool {
    trial.phases.iter().any(|phase| phase.until == Until::Half)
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
            let protocol = Protocol::parse(BUILT_IN[6]).unwrap().with_overrides(target_pct, false).unwrap();
            protocol.default_plan().last().unwrap().phases[1].duration_s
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
