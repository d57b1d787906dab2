//! `session`: putting a stored session right. Nothing here deletes anything.

use chrono::NaiveDate;
use clap::Subcommand;

use super::arguments::{date, number_within, one_of};
use super::global::Global;
use super::{history, print};
use crate::analysis::Method;
use crate::error::{Error, Result};
use crate::formats::writers::plain::parse_label;
use crate::lab::{Lab, Misfiled, Refiling};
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
    /// Correct the date
    Date {
        id: i64,
        #[arg(value_parser = date)]
        date: NaiveDate,
    },
    /// Record the patient's ratings of a trial from 0 to 10, or with none named the pain of the whole test
    Rate {
        id: i64,
        trial: Option<usize>,
        #[arg(long, value_parser = number_within(0.0, 10.0), required_unless_present = "effort")]
        pain: Option<f64>,
        #[arg(long, value_parser = number_within(0.0, 10.0), requires = "trial")]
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
            | Self::Date { id, .. }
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
                corrections.set_exclusion(id, trial, Some(&reason))?
            }
            Self::Exclude { trial: None, reason, .. } => corrections.exclude_session(id, &reason)?,
            Self::Include { trial: Some(trial), .. } => corrections.set_exclusion(id, trial, None)?,
            Self::Include { trial: None, .. } => refile(&lab, &Misfiled::Session(id), Refiling::Included)?,
            Self::Hand { hand, .. } => refile(&lab, &Misfiled::Session(id), Refiling::Hand(hand))?,
            Self::Date { date, .. } => refile(&lab, &Misfiled::Session(id), Refiling::Day(date))?,
            Self::Rate { trial: None, pain, .. } => corrections.rate_pain(id, pain.unwrap_or_default())?,
            Self::Rate { trial: Some(trial), pain, effort, .. } => {
                corrections.rate(id, trial, Ratings { pain, effort })?
            }
            Self::Label { trial, label, from, to, .. } => {
                corrections.correct_label(id, trial, LabelRun::new(parse_label(&label), from..to))?
            }
            Self::Note { text, .. } => corrections.add_note(id, None, None, text)?,
            Self::Move { patient, .. } => {
                refile(&lab, &Misfiled::Session(id), Refiling::Patient(lab.patients().by_code(&patient)?.id))?
            }
            Self::Recompute { choice, .. } => corrections.recompute(id, choice.method)?,
        }
        history::print_session(&lab, &lab.records().record(id)?, global)
    }
}

/// It warns first of any result that is then replaced. A script is not asked, and the correction can be undone.
pub(super) fn refile(lab: &Lab, misfiled: &Misfiled, refiling: Refiling) -> Result<()> {
    for sentence in lab.corrections().replaced_if_refiled(misfiled, refiling)? {
        print::note(format!("warning: {sentence}"));
    }
    lab.corrections().refile(misfiled, refiling)
}

fn recompute_all(lab: &Lab, method: Option<Method>, global: &Global) -> Result<()> {
    let outcome = print::with_progress(|progress| lab.corrections().recompute_outdated(method, progress))?;
    global.answer(&outcome, || outcome.sentence())?;
    if outcome.failed.is_empty() {
        return Ok(());
    }
    Err(Error::SomeNotRecomputed(outcome.failed))
}
