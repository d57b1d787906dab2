//! Cued movements in a shuffled order. The first rounds calibrate a classifier, and the later ones are scored.

mod watcher;

use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use super::Activity;
use super::behaviour::Watcher;
use super::cues::{Action, Phase, RELEASE_S};
use super::planning::{Planner, StepDefinition, StepError, TrialPlan, within};
use super::wording::movement_score;
use crate::analysis::movement::scorer::MovementScorer;
use crate::analysis::{Pipeline, Requirements, TrialAnalysis, TrialResult, is_movement};
use crate::signal::ForceUnit;

/// What fits across an 80-column screen in big letters.
const LONGEST_CUE: usize = 15;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Movements {
    pub(super) calibration_repetitions: u32,
}

impl Activity for Movements {
    fn name(&self) -> &'static str {
        "Movements"
    }

    fn requirements(&self) -> Requirements {
        Requirements::MOVEMENTS
    }

    fn watcher(&self, pipeline: &Pipeline) -> Option<Box<dyn Watcher>> {
        Some(Box::new(MovementScorer::new(self.calibration_repetitions, pipeline.method)))
    }

    fn score(&self, trial: &mut TrialAnalysis<'_>) {
        let mut scorer = MovementScorer::new(self.calibration_repetitions, trial.pipeline.method);
        scorer.catch_up(&trial.screened.measured, trial.instructions.cues);
        trial.result.movement = Some(scorer.result());
        trial.reason_codes.movement_problem = scorer.problem();
    }

    fn headline(&self, result: &TrialResult, _unit: ForceUnit) -> String {
        let (correct, scored) =
            result.movement.as_ref().map_or((0, 0), |movement| (movement.correct, movement.scored));
        format!("{correct} of {scored} recognised")
    }

    fn outcome(&self, result: &TrialResult, _unit: ForceUnit) -> Vec<String> {
        result.movement.iter().map(movement_score).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a label and a cue")]
struct CuedMovement {
    label: String,
    cue: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MovementsStep {
    movements: Vec<CuedMovement>,
    calibration_repetitions: u32,
    scored_repetitions: u32,
    prepare_s: f64,
    act_s: f64,
    sustain_s: f64,
    say: String,
}

impl StepDefinition for MovementsStep {
    type Activity = Movements;

    fn check(&self) -> Result<(), StepError> {
        within("the number of movements", self.movements.len() as f64, 2.0, 12.0)?;
        within("calibration_repetitions", self.calibration_repetitions, 1.0, 20.0)?;
        within("scored_repetitions", self.scored_repetitions, 1.0, 50.0)?;
        within("prepare_s", self.prepare_s, 1.0, 30.0)?;
        within("act_s", self.act_s, 0.2, 2.0)?;
        within("sustain_s", self.sustain_s, 1.0, 10.0)?;
        for CuedMovement { label, cue } in &self.movements {
            let uses = self.movements.iter().filter(|other| other.label == *label).count();
            if uses > 1 || !is_movement(label) || cue.chars().count() > LONGEST_CUE {
                return Err(StepError::Movement { label: label.clone(), longest_cue: LONGEST_CUE });
            }
        }
        Ok(())
    }

    /// Each round has every movement once, in an order that the patient cannot foresee.
    fn trials(&self, planner: &mut Planner) -> Vec<TrialPlan<Movements>> {
        let mut phases = Vec::new();
        for round in 1..=self.calibration_repetitions + self.scored_repetitions {
            let mut order: Vec<&CuedMovement> = self.movements.iter().collect();
            order.shuffle(&mut planner.random);
            for CuedMovement { label, cue } in order {
                let movement = Phase::new(cue, Action::Move(label.clone()), self.act_s + self.sustain_s);
                let pair = [Phase::relax(self.prepare_s), movement];
                phases.extend(pair.map(|phase| Phase { repetition: Some(round), ..phase }));
            }
        }
        phases.push(Phase::relax(RELEASE_S));
        let movements = Movements { calibration_repetitions: self.calibration_repetitions };
        vec![planner.trial(movements.name(), &self.say, movements, phases, 0.0)]
    }
}
