//! `visit`: the therapist's words on a visit, and putting all its sessions right in one step.

use chrono::NaiveDate;
use clap::{Args, Subcommand};

use super::arguments::date;
use super::corrections::refile;
use super::global::Global;
use super::{history, print};
use crate::error::{CareError, OutputError, Result};
use crate::lab::{Lab, Misfiled, Refiling};
use crate::store::{NotePart, NoteVersion, Session, SessionId};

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
        let record = lab.records().of_patient(patient.id)?;
        let history = &record.history;
        let day = self.date.or(record.latest_visit());
        let sessions = match day {
            Some(day) => lab.records().sessions_on(patient.id, day)?,
            None => Vec::new(),
        };
        if sessions.is_empty() {
            if let Some(note) = day.and_then(|day| record.note_on(day)) {
                return Err(CareError::WordsAlone(note.day).into());
            }
            let days = history.iter().map(|record| record.session.day());
            return Err(OutputError::no_visit(&patient.details.code, self.date, days).into());
        }
        Ok(sessions)
    }
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Write the assessment and the plan. With neither, list every wording that they have had
    Note {
        #[command(flatten)]
        visit: WhichVisit,
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
        assessment: Option<String>,
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
        plan: Option<String>,
    },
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
            Self::Note { visit, assessment, plan } => {
                let parts = [(NotePart::Assessment, assessment), (NotePart::Plan, plan)];
                let given: Vec<_> =
                    parts.into_iter().filter_map(|(part, text)| Some((part, text?))).collect();
                return note(&lab, &visit, &given, global);
            }
            Self::SwapHands(visit) => (visit, Refiling::OtherHand),
            Self::Move { visit, to } => (visit, Refiling::Patient(lab.patients().by_code(&to)?.id)),
            Self::Date { visit, to } => (visit, Refiling::Day(to)),
        };
        let ids = visit.sessions(&lab)?;
        refile(&lab, &Misfiled::Visit(ids.clone()), refiling)?;
        let sessions: Vec<Session> =
            ids.into_iter().map(|id| lab.records().session(id)).collect::<Result<_>>()?;
        global.answer(&sessions, || history::listing(&sessions))
    }
}

fn note(lab: &Lab, visit: &WhichVisit, parts: &[(NotePart, String)], global: &Global) -> Result<()> {
    let record = lab.records().of_patient(lab.patients().by_code(&visit.patient)?.id)?;
    let patient = &record.patient;
    let day = visit.date.or(record.latest_visit()).unwrap_or(lab.clock().today());
    lab.care().write_note(patient, day, parts)?;
    if !parts.is_empty() && lab.records().sessions_on(patient.id, day)?.is_empty() {
        print::note(format!(
            "note: nothing has been measured on {day}, so that visit has these words alone."
        ));
    }
    let versions = lab.care().note_versions(patient.id, day)?;
    let in_force =
        |part| versions.iter().rfind(|version| version.part == part).map_or("", |version| &version.text);
    let value = serde_json::json!({
        "date": day, "assessment": in_force(NotePart::Assessment), "plan": in_force(NotePart::Plan), "versions": versions,
    });
    let line = |NoteVersion { part, text, author, written_at, .. }: &NoteVersion| {
        let at = written_at.with_timezone(&chrono::Local).format("%Y-%m-%d %H:%M");
        format!("\n{at}, {author}, {part}: {text}")
    };
    global.answer(&value, || match (parts, &versions[..]) {
        ([], []) => format!("Nothing has been written on the visit of {day}"),
        ([], _) => {
            format!("The visit of {day}, oldest first:{}", versions.iter().map(line).collect::<String>())
        }
        _ => format!("Saved with the visit of {day}"),
    })
}
