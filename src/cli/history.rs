//! `sessions` and `show`.

use clap::Args;

use super::{Global, print};
use crate::error::Result;
use crate::report::{self, Block, Table, details, findings, text};
use crate::session::{Lab, SessionRecord};
use crate::store::{Session, SessionId};
use crate::summary::Summary;

#[derive(Args)]
pub(crate) struct Sessions {
    /// Only this patient's
    #[arg(long, value_name = "CODE")]
    patient: Option<String>,
}

pub(crate) fn listing(sessions: &[Session]) -> String {
    let row = |session: &Session| {
        let (date, hand) = (
            session.started_at.format("%Y-%m-%d %H:%M"),
            session.hand.map_or("-".into(), |hand| hand.to_string()),
        );
        let Session { id, patient, protocol, status, origin, .. } = session;
        vec![
            id.to_string(),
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
        let store = global.lab()?.store;
        let sessions = store
            .sessions(self.patient.map(|code| store.patient(&code)).transpose()?.map(|patient| patient.id))?;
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
    let (session, unit) = (&record.session, lab.config.settings.force_unit);
    let date = session.started_at.format("%Y-%m-%d %H:%M");
    let mut blocks = vec![Block::Paragraph(format!(
        "Session {}: {}, {}, {date}, {}",
        session.id, session.title, session.patient, session.status
    ))];
    blocks.extend(session.simulated.then(|| Block::Paragraph(report::SIMULATED.into())));
    blocks.extend([
        Block::Points(findings::of_session(record, summary, unit)),
        Block::Table(details::trials(record, unit)),
        Block::Points(details::events(&record.events)),
    ]);
    text::blocks(&blocks, print::width())
}

impl Show {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let lab = global.lab()?;
        print_session(&lab, &lab.record(SessionId(self.id))?, global)
    }
}
