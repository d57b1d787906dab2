//! `visit`: putting every session of a visit right in one step.

use chrono::NaiveDate;
use clap::{Args, Subcommand};

use super::arguments::date;
use super::corrections::refile;
use super::global::Global;
use super::history;
use crate::error::{OutputError, Result};
use crate::lab::{Lab, Refiling};
use crate::store::{Session, SessionId};
use crate::summary::visit::latest_day;

#[derive(Args)]
pub(crate) struct WhichVisit {
    #[arg(long, value_name = "CODE")]
    patient: String,
    /// [default: the latest visit]
    #[arg(long, value_parser = date)]
    date: Option<NaiveDate>,
}

impl WhichVisit {
    fn sessions(&self, lab: &Lab) -> Result<Vec<SessionId>> {
        let patient = lab.patients().by_code(&self.patient)?;
        let history = lab.records().history(patient.id)?;
        let sessions = match self.date.or_else(|| latest_day(&history)) {
            Some(day) => lab.records().sessions_on(patient.id, day)?,
            None => Vec::new(),
        };
        if sessions.is_empty() {
            let days = history.iter().map(|record| record.session.day());
            return Err(OutputError::no_visit(&patient.details.code, self.date, days).into());
        }
        Ok(sessions)
    }
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// File every test of the left hand under the right, and the reverse
    SwapHands(WhichVisit),
    /// File the visit under another patient
    Move {
        #[command(flatten)]
        visit: WhichVisit,
        #[arg(long, value_name = "CODE")]
        to: String,
    },
    /// File the visit under another day
    Date {
        #[command(flatten)]
        visit: WhichVisit,
        #[arg(long, value_name = "DATE", value_parser = date)]
        to: NaiveDate,
    },
}

impl Command {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let lab = global.lab()?;
        let (visit, refiling) = match self {
            Self::SwapHands(visit) => (visit, Refiling::OtherHand),
            Self::Move { visit, to } => (visit, Refiling::Patient(lab.patients().by_code(&to)?.id)),
            Self::Date { visit, to } => (visit, Refiling::Day(to)),
        };
        let ids = visit.sessions(&lab)?;
        refile(&lab, &ids, refiling)?;
        let sessions: Vec<Session> =
            ids.into_iter().map(|id| lab.records().session(id)).collect::<Result<_>>()?;
        global.answer(&sessions, || history::listing(&sessions))
    }
}
