//! `goal`: a number to reach in the current episode.

use chrono::NaiveDate;
use clap::Subcommand;

use super::arguments::{TestChoice, date};
use super::global::Global;
use super::print;
use crate::document::SIMULATED;
use crate::error::{CareError, Result};
use crate::formats::typed;
use crate::lab::{Lab, NewGoal};
use crate::report::care::{goal_sentence, goal_table};
use crate::signal::ForceUnit;
use crate::store::Goal;
use crate::summary::goals::GoalProgress;

/// A target that differs by less is the same one, in another unit.
const SAME_TARGET: f64 = 0.05;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Set a goal. With no --hand it is for the affected one
    Add {
        #[arg(long, value_name = "CODE")]
        patient: String,
        #[command(flatten)]
        choice: TestChoice,
        #[arg(long, value_name = "X", value_parser = typed::number, allow_hyphen_values = true)]
        target: f64,
        /// Of a force: kgf, lbf, N or g [default: lbf if that is the clinic's unit, else kgf]
        #[arg(long, value_name = "UNIT")]
        units: Option<ForceUnit>,
        /// When it is to be met
        #[arg(long, value_name = "DATE", value_parser = date)]
        by: Option<NaiveDate>,
    },
    /// List the goals of an episode, and whether each is met
    List {
        #[arg(long, value_name = "CODE")]
        patient: String,
        /// [default: the current one]
        #[arg(long, value_name = "N")]
        episode: Option<u32>,
    },
    /// Take a goal of the current episode back
    Remove {
        #[arg(long, value_name = "CODE")]
        patient: String,
        #[command(flatten)]
        choice: TestChoice,
        /// Which one, if the test has several
        #[arg(long, value_name = "X", value_parser = typed::number, allow_hyphen_values = true)]
        target: Option<f64>,
        #[arg(long, value_name = "UNIT")]
        units: Option<ForceUnit>,
    },
}

impl Command {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let lab = global.lab()?;
        let dial_unit = lab.config.settings.force_unit.likely_dial_unit();
        match self {
            Self::Add { patient, choice, target, units, by } => {
                let new = NewGoal {
                    test: choice.test(&lab.config)?,
                    hand: choice.hand,
                    target,
                    unit: units.unwrap_or(dial_unit),
                    due: by,
                };
                add(&lab, &patient, &new, global)
            }
            Self::List { patient, episode } => list(&lab, &patient, episode, global),
            Self::Remove { patient, choice, target, units } => {
                let test = choice.test(&lab.config)?;
                let target =
                    target.map(|typed| test.manual_entry.in_stored_unit(typed, units.unwrap_or(dial_unit)));
                let is_it = |goal: &Goal| {
                    goal.test == test
                        && choice.hand.is_none_or(|hand| goal.hand == Some(hand))
                        && target.is_none_or(|target| (goal.target - target).abs() < SAME_TARGET)
                };
                remove(&lab, &patient, is_it, global)
            }
        }
    }
}

fn add(lab: &Lab, code: &str, new: &NewGoal, global: &Global) -> Result<()> {
    let patient = lab.patients().by_code(code)?;
    let before = lab.care().episode(&patient, None)?;
    let goal = lab.care().set_goal(&patient, new)?;
    if goal.episode != before.number {
        print::note(format!("note: {code} had been discharged, so this begins episode {}.", goal.episode));
    }
    let record = lab.records().of_patient(patient.id)?;
    for progress in record.goals_in(&record.current_episode()).iter().filter(|progress| progress.goal == goal)
    {
        global.answer(&progress.as_json(), || goal_sentence(progress, lab.clock().today(), new.unit))?;
    }
    Ok(())
}

fn list(lab: &Lab, code: &str, episode: Option<u32>, global: &Global) -> Result<()> {
    let record = lab.records().of_patient(lab.patients().by_code(code)?.id)?;
    let episode = lab.care().episode(&record.patient, episode)?;
    let goals = record.goals_in(&episode);
    let day = episode.discharged.unwrap_or(lab.clock().today());
    global.answer(&goals.iter().map(GoalProgress::as_json).collect::<Vec<_>>(), || {
        let is_simulated =
            goals.iter().filter_map(|goal| goal.latest.as_ref()).any(|point| point.record.session.simulated);
        print::table(&goal_table(&goals, day, lab.config.settings.force_unit))
            + if is_simulated { SIMULATED } else { "" }
    })
}

fn remove(lab: &Lab, code: &str, is_it: impl Fn(&Goal) -> bool, global: &Global) -> Result<()> {
    let record = lab.records().of_patient(lab.patients().by_code(code)?.id)?;
    let mut goals = record.goals_in(&record.current_episode());
    goals.retain(|progress| is_it(&progress.goal));
    match &goals[..] {
        [] => Err(CareError::NoSuchGoal(code.into()).into()),
        [only] => {
            lab.care().withdraw_goal(record.patient.id, &only.goal)?;
            global.answer(&only.as_json(), || "Took the goal back".into())
        }
        _ => Err(CareError::SeveralGoals(code.into()).into()),
    }
}
