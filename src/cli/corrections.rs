//! `session`: putting a stored session right. Nothing here deletes anything.

use clap::Subcommand;

use super::arguments::{number_within, one_of};
use super::global::Global;
use super::{history, print};
use crate::analysis::Method;
use crate::error::{Error, Result};
use crate::formats::writers::plain::parse_label;
use crate::lab::Lab;
use crate::signal::{self, LabelRun};
use crate::store::Ratings;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Leave a trial, or with none named the whole session, out of every figure
    Exclude {
        id: i64,
        trial: Option<usize>,
        #[arg(long, allow_hyphen_values = true, value_parser = clap::builder::NonEmptyStringValueParser::new())]
        reason: String,
    },
    /// Count an excluded trial or session again
    Include { id: i64, trial: Option<usize> },
    /// Correct the hand; where hands alternated, name the one that went first
    Hand {
        id: i64,
        #[arg(value_parser = one_of::<signal::Hand>(), ignore_case = true)]
        hand: signal::Hand,
    },
    /// Record the patient's ratings of a trial, from 0 to 10
    Rate {
        id: i64,
        trial: usize,
        #[arg(long, value_parser = number_within(0.0, 10.0), required_unless_present = "effort")]
        pain: Option<f64>,
        #[arg(long, value_parser = number_within(0.0, 10.0))]
        effort: Option<f64>,
    },
    /// Correct the label of a stretch of a trial
    Label {
        id: i64,
        trial: usize,
        /// fresh, fatigued, unusable, or a movement
        label: String,
        #[arg(long, value_name = "S", value_parser = number_within(0.0, 1e7))]
        from: f64,
        #[arg(long, value_name = "S", value_parser = number_within(0.0, 1e7))]
        to: f64,
    },
    /// Add a note
    Note {
        id: i64,
        #[arg(allow_hyphen_values = true)]
        text: String,
    },
    /// File the session under another patient
    Move {
        id: i64,
        #[arg(long, value_name = "CODE")]
        patient: String,
    },
    /// Analyse it again with today's method and model, keeping the earlier results
    Recompute {
        #[arg(required_unless_present = "all")]
        id: Option<i64>,
        /// Every session whose results are from an earlier method, or from another than --method
        #[arg(long, conflicts_with = "id")]
        all: bool,
        #[command(flatten)]
        choice: super::arguments::MethodChoice,
    },
}

impl Command {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let lab = global.lab()?;
        let id = match self {
            Self::Recompute { id: None, choice, .. } => return recompute_all(&lab, choice.method, global),
            Self::Exclude { id, .. }
            | Self::Include { id, .. }
            | Self::Hand { id, .. }
            | Self::Rate { id, .. }
            | Self::Label { id, .. }
            | Self::Note { id, .. }
            | Self::Move { id, .. }
            | Self::Recompute { id: Some(id), .. } => id,
        };
        let id = lab.records().id_of_number(id)?;
        let corrections = lab.corrections();
        match self {
            Self::Exclude { trial: Some(trial), reason, .. } => {
                corrections.exclude_trial(id, trial, Some(&reason))?
            }
            Self::Exclude { trial: None, reason, .. } => corrections.exclude_session(id, &reason)?,
            Self::Include { trial: Some(trial), .. } => corrections.exclude_trial(id, trial, None)?,
            Self::Include { trial: None, .. } => corrections.include_session(id)?,
            Self::Hand { hand, .. } => corrections.correct_hand(id, hand)?,
            Self::Rate { trial, pain, effort, .. } => {
                corrections.rate(id, trial, Ratings { pain, effort })?
            }
            Self::Label { trial, label, from, to, .. } => {
                corrections.correct_label(id, trial, LabelRun::new(parse_label(&label), from..to))?
            }
            Self::Note { text, .. } => corrections.add_note(id, None, None, text)?,
            Self::Move { patient, .. } => {
                corrections.move_session(id, lab.patients().by_code(&patient)?.id)?
            }
            Self::Recompute { choice, .. } => corrections.recompute(id, choice.method)?,
        }
        history::print_session(&lab, &lab.records().record(id)?, global)
    }
}

fn recompute_all(lab: &Lab, method: Option<Method>, global: &Global) -> Result<()> {
    let outcome = print::with_progress(|progress| lab.corrections().recompute_outdated(method, progress))?;
    global.answer(&outcome, || outcome.sentence())?;
    if outcome.failed.is_empty() {
        return Ok(());
    }
    Err(Error::SomeNotRecomputed(outcome.failed))
}
