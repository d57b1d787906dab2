//! `session`: putting a stored session right. Nothing here deletes anything.

use clap::Subcommand;

use super::arguments::{number_within, one_of};
use super::{Global, history, print};
use crate::analysis::Method;
use crate::error::{Error, Result};
use crate::formats::plain::read_label;
use crate::protocol;
use crate::session::Lab;
use crate::signal::LabelRun;
use crate::store::{Event, EventKind, Ratings, SessionId};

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
        #[arg(value_parser = one_of::<protocol::Hand>(), ignore_case = true)]
        hand: protocol::Hand,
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
        use Command::{Exclude, Hand, Include, Label, Move, Note, Rate, Recompute};
        let lab = global.lab()?;
        let id = match self {
            Recompute { id: None, choice, .. } => return recompute_all(&lab, choice.method, global),
            Exclude { id, .. }
            | Include { id, .. }
            | Hand { id, .. }
            | Rate { id, .. }
            | Label { id, .. }
            | Note { id, .. }
            | Move { id, .. }
            | Recompute { id: Some(id), .. } => id,
        };
        let (store, id) = (&lab.store, lab.store.session(SessionId(id))?.id);
        match self {
            Exclude { trial: Some(trial), reason, .. } => lab.exclude(id, trial, Some(&reason))?,
            Exclude { trial: None, reason, .. } => lab.exclude_session(id, &reason)?,
            Include { trial: Some(trial), .. } => lab.exclude(id, trial, None)?,
            Include { trial: None, .. } => lab.include_session(id)?,
            Hand { hand, .. } => lab.correct_hand(id, hand)?,
            Rate { trial, pain, effort, .. } => {
                store.rate_trial(store.trial(id, trial)?.id, Ratings { pain, effort })?
            }
            Label { trial, label, from, to, .. } => lab.correct_label(
                id,
                trial,
                LabelRun { start_s: from, end_s: to, label: read_label(&label), repetition: None },
            )?,
            Note { text, .. } => store.add_event(id, &Event::of_session(EventKind::Note, text))?,
            Move { patient, .. } => store.move_session(id, store.patient(&patient)?.id)?,
            Recompute { choice, .. } => lab.recompute(id, choice.method)?,
        }
        history::print_session(&lab, &lab.record(id)?, global)
    }
}

fn recompute_all(lab: &Lab, method: Option<Method>, global: &Global) -> Result<()> {
    let outcome = print::with_progress(|progress| lab.recompute_outdated(method, progress))?;
    global.answer(&outcome, || outcome.sentence())?;
    if outcome.failed.is_empty() {
        return Ok(());
    }
    Err(Error::Refused(format!("these could not be recomputed:\n{}", outcome.failed.join("\n"))))
}
