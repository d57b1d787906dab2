//! `sessions` and `show`: list sessions, and print one.

use clap::Args;

use super::global::Global;
use super::print;
use crate::document::{Block, Table, text};
use crate::error::Result;
use crate::lab::Lab;
use crate::plain_text::or_dash;
use crate::report::{details, findings};
use crate::session::SessionRecord;
use crate::store::Session;
use crate::store::SessionOrigin;
use crate::summary::Summary;

#[derive(Args)]
pub(crate) struct Sessions {
    /// Only this patient's
    #[arg(long, value_name = "CODE")]
    patient: Option<String>,
}

pub(crate) fn listing(sessions: &[Session]) -> String {
    let row = |session: &Session| {
        let date = when(session);
        let hand = or_dash(session.hand);
        let Session { number, patient, protocol, status, origin, .. } = session;
        vec![
            number.to_string(),
            date.to_string(),
            patient.clone(),
            protocol.clone(),
            hand,
            status.to_string(),
            origin.to_string(),
        ]
    };
    print::table(&Table::new(
        ["ID", "Date", "Patient", "Protocol", "Hand", "Status", "Source"],
        sessions.iter().map(row),
    ))
}

impl Sessions {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let lab = global.lab()?;
        let patient = self.patient.map(|code| lab.patients().by_code(&code)).transpose()?;
        let sessions = lab.records().sessions(patient.map(|patient| patient.id))?;
        global.answer(&sessions, || listing(&sessions))
    }
}

#[derive(Args)]
pub(crate) struct Show {
    /// The session, as `sessions` lists it
    id: i64,
}

pub(crate) fn print_session(lab: &Lab, record: &SessionRecord, global: &Global) -> Result<()> {
    let summary = Summary::of(record);
    global.answer(&crate::export::session_json(record, &summary)?, || session_text(lab, record, &summary))
}

fn session_text(lab: &Lab, record: &SessionRecord, summary: &Summary) -> String {
    let session = &record.session;
    let unit = lab.config.settings.force_unit;
    let date = when(session);
    let mut blocks = vec![Block::Paragraph(format!(
        "Session {}: {}, {}, {date}, {}",
        session.number, session.title, session.patient, session.status
    ))];
    if session.simulated {
        blocks.push(Block::Paragraph(crate::document::SIMULATED.into()));
    }
    blocks.extend([
        Block::Bullets(findings::of_session(record, summary, unit)),
        Block::Table(details::trials(record, unit)),
        Block::Bullets(details::events(&record.events)),
    ]);
    text::blocks(&blocks, print::width())
}

impl Show {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let lab = global.lab()?;
        print_session(&lab, &lab.records().record(lab.records().id_of_number(self.id)?)?, global)
    }
}

/// Typed readings have no time of day.
fn when(session: &Session) -> String {
    if session.origin == SessionOrigin::Typed {
        session.day().to_string()
    } else {
        session.started_at.format("%Y-%m-%d %H:%M").to_string()
    }
}
