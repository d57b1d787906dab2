//! Things that happened during or after a session: marks, skips, gaps and notes.

use rusqlite::params;
use serde::{Deserialize, Serialize};
use strum::{Display, EnumString};

use super::columns::{EnumText, Json, circumstance, enum_column};
use super::{Result, SessionId, Store};
use crate::circumstance::Circumstance;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display, EnumString)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub(crate) enum EventKind {
    Mark,
    Skipped,
    Gap,
    Corruption,
    Interruption,
    Resumption,
    Rate,
    Note,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Event {
    pub kind: EventKind,
    pub trial: Option<usize>,
    pub at_s: Option<f64>,
    /// The position in the protocol of what was skipped.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub step: Option<usize>,
    #[serde(serialize_with = "Circumstance::as_words")]
    pub detail: Circumstance,
}

impl Event {
    pub(crate) fn of_session(kind: EventKind, detail: Circumstance) -> Self {
        Self { kind, trial: None, at_s: None, step: None, detail }
    }
}

impl Store {
    pub(crate) fn add_event(&self, session: SessionId, event: &Event) -> Result<()> {
        let sql = "INSERT INTO events (session_id, trial_number, at_s, step, kind, detail, circumstance, created_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?)";
        self.execute(
            sql,
            params![
                self.session_number(session)?,
                event.trial.map(|number| number as i64),
                event.at_s,
                event.step.map(|position| position as i64),
                EnumText(event.kind),
                event.detail.to_string(),
                Json(&event.detail),
                self.now()
            ],
        )?;
        if event.kind == EventKind::Note { self.audit_session(session, "added a note") } else { Ok(()) }
    }

    /// Notes come last, and in the same order in every database that holds them.
    pub(crate) fn events(&self, session: SessionId) -> Result<Vec<Event>> {
        self.all(
            "SELECT * FROM events WHERE session_id = ? ORDER BY iif(kind = 'note', created_at || detail, ''), id",
            [self.session_number(session)?],
            |row| {
                let trial = row.get::<_, Option<u32>>("trial_number")?.map(|number| number as usize);
                let step = row.get::<_, Option<u32>>("step")?.map(|position| position as usize);
                Ok(Event {
                    step,
                    kind: enum_column(row, "kind")?,
                    trial,
                    at_s: row.get("at_s")?,
                    detail: circumstance(row, "detail")?.unwrap_or(Circumstance::NONE),
                })
            },
        )
    }
}
