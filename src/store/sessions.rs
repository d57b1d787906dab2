//! Sessions: one run of one protocol, one imported file, or one set of typed readings.

use chrono::{DateTime, FixedOffset, NaiveDate, Utc};
use rusqlite::{Row, params};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use strum::{Display, EnumString};

use super::changes::Changed;
use super::columns::{Json, Word, json, optional_word, word};
use super::{PatientId, Result, SessionId, Store, StoreError, timestamp};
use crate::analysis::Completion;
use crate::protocol::Hand;

/// Of a session or a trial.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display, EnumString)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Status {
    Recording,
    Complete,
    /// By the operator.
    Stopped,
    /// By anything else.
    Interrupted,
}

impl Status {
    /// How a trial of this status ended, for its analysis.
    pub(crate) fn close(self) -> Completion {
        match self {
            Self::Complete | Self::Recording => Completion::Complete,
            Self::Stopped => Completion::Stopped,
            Self::Interrupted => Completion::Interrupted,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Display, EnumString)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub(crate) enum SessionOrigin {
    #[default]
    Board,
    Replay,
    Simulated,
    Import,
    /// Readings from a dial.
    Typed,
}

/// The protocol of a recording that came from a file.
pub(crate) const IMPORT_PROTOCOL: &str = "import";

/// The column allows only the first release's origins, so typed readings are stored as imports of another protocol.
impl SessionOrigin {
    fn to_stored(self) -> Self {
        if self == Self::Typed { Self::Import } else { self }
    }

    fn from_stored(stored: Self, protocol: &str) -> Self {
        if stored == Self::Import && protocol != IMPORT_PROTOCOL { Self::Typed } else { stored }
    }
}

pub(crate) struct NewSession<'a, Setup> {
    pub uuid: &'a str,
    pub patient: PatientId,
    pub protocol: &'a str,
    pub title: &'a str,
    pub hand: Option<Hand>,
    pub origin: SessionOrigin,
    pub started_at: DateTime<FixedOffset>,
    pub operator: &'a str,
    pub rig: &'a str,
    pub setup: &'a Setup,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Session {
    pub id: SessionId,
    /// The patient's code.
    pub patient: String,
    pub protocol: String,
    pub status: Status,
    pub title: String,
    pub hand: Option<Hand>,
    pub origin: SessionOrigin,
    pub simulated: bool,
    pub started_at: DateTime<FixedOffset>,
    pub operator: String,
    pub rig: String,
    pub uuid: String,
}

impl Session {
    /// By the clock of the place where it was recorded.
    pub(crate) fn day(&self) -> NaiveDate {
        self.started_at.date_naive()
    }
}

const SELECT: &str = "SELECT s.id, s.uuid, p.code, protocol, title, s.hand, status, origin, started_at, utc_offset_s, \
                      operator, rig FROM sessions s JOIN patients p ON p.id = patient_id";

fn read(row: &Row<'_>) -> rusqlite::Result<Session> {
    let utc: DateTime<Utc> = row.get("started_at")?;
    let protocol: String = row.get("protocol")?;
    let origin = SessionOrigin::from_stored(word(row, "origin")?, &protocol);
    Ok(Session {
        id: row.get("id")?,
        patient: row.get("code")?,
        protocol,
        status: word(row, "status")?,
        title: row.get("title")?,
        hand: optional_word(row, "hand")?,
        origin,
        simulated: origin == SessionOrigin::Simulated,
        started_at: FixedOffset::east_opt(row.get("utc_offset_s")?)
            .map_or(utc.fixed_offset(), |zone| utc.with_timezone(&zone)),
        operator: row.get("operator")?,
        rig: row.get("rig")?,
        uuid: row.get("uuid")?,
    })
}

impl Store {
    pub(crate) fn begin_session(&self, session: &NewSession<'_, impl Serialize>) -> Result<SessionId> {
        let NewSession { uuid, patient, protocol, title, hand, origin, started_at, operator, rig, setup } =
            *session;
        let utc = timestamp(started_at.to_utc());
        let offset_s = started_at.offset().local_minus_utc();
        let id = self.insert(
            "INSERT INTO sessions (uuid, patient_id, protocol, title, hand, status, origin, started_at, utc_offset_s, operator, rig, setup) \
             VALUES (?, ?, ?, ?, ?, 'recording', ?, ?, ?, ?, ?, ?)",
            params![uuid, patient, protocol, title, hand.map(Word), Word(origin.to_stored()), utc, offset_s, operator, rig, Json(setup)],
        )?;
        self.audit_session(SessionId(id), "created the session")?;
        Ok(SessionId(id))
    }

    pub(crate) fn move_session(&self, id: SessionId, to: PatientId) -> Result<()> {
        self.transaction(|| {
            self.audit_session(id, "moved the session to another patient")?;
            self.execute("UPDATE sessions SET patient_id = ? WHERE id = ?", params![to, id])?;
            self.note_change(Changed::Session(id), "patient_id")?;
            self.audit_session(id, "moved the session here")
        })
    }

    /// In a session that alternates hands, `hand` is the one that went first.
    pub(crate) fn set_hand(&self, id: SessionId, hand: Hand) -> Result<()> {
        self.transaction(|| {
            let former = self.session(id)?.hand;
            for trial in self.trials(id)? {
                let corrected = if trial.hand == former { hand } else { hand.other() };
                self.execute("UPDATE trials SET hand = ? WHERE id = ?", params![Word(corrected), trial.id])?;
                self.note_change(Changed::Trial(trial.id), "hand")?;
            }
            self.execute("UPDATE sessions SET hand = ? WHERE id = ?", params![Word(hand), id])?;
            self.audit_session(id, "corrected the hand")
        })
    }

    /// Newest first.
    pub(crate) fn sessions_since(&self, moment: DateTime<Utc>) -> Result<Vec<Session>> {
        // The plus sign keeps SQLite from walking every session in order of id.
        self.all(&format!("{SELECT} WHERE started_at >= ? ORDER BY +s.id DESC"), [timestamp(moment)], read)
    }

    pub(crate) fn set_fingerprint(&self, id: SessionId, fingerprint: &str) -> Result<()> {
        self.execute("UPDATE sessions SET fingerprint = ? WHERE id = ?", params![fingerprint, id])?;
        Ok(())
    }

    pub(crate) fn session_with_fingerprint(&self, fingerprint: &str) -> Result<Option<Session>> {
        self.first(&format!("{SELECT} WHERE fingerprint = ?"), [fingerprint], read)
    }

    /// Changes the status only if it is still `from`. Returns whether it did.
    pub(crate) fn change_status(&self, id: SessionId, from: Status, to: Status) -> Result<bool> {
        Ok(self.execute(
            "UPDATE sessions SET status = ? WHERE id = ? AND status = ?",
            params![Word(to), id, Word(from)],
        )? == 1)
    }

    pub(crate) fn session(&self, id: SessionId) -> Result<Session> {
        self.first(&format!("{SELECT} WHERE s.id = ?"), [id], read)?.ok_or(StoreError::UnknownSession(id))
    }

    pub(crate) fn session_setup<Setup: DeserializeOwned>(&self, id: SessionId) -> Result<Setup> {
        self.first("SELECT setup FROM sessions WHERE id = ?", [id], |row| json(row, "setup"))?
            .ok_or(StoreError::UnknownSession(id))
    }

    /// In order of id.
    pub(crate) fn sessions(&self, patient: Option<PatientId>) -> Result<Vec<Session>> {
        match patient {
            Some(patient) => {
                self.all(&format!("{SELECT} WHERE patient_id = ? ORDER BY s.id"), [patient], read)
            }
            None => self.all(&format!("{SELECT} ORDER BY s.id"), [], read),
        }
    }

    /// Sessions that say they are recording, and interrupted ones with a trial still to analyse.
    pub(crate) fn sessions_to_recover(&self) -> Result<Vec<Session>> {
        let unanalysed = "SELECT 1 FROM trials t WHERE session_id = s.id AND NOT EXISTS (SELECT 1 FROM results WHERE trial_id = t.id)";
        self.all(&format!("{SELECT} WHERE status IN ('recording', 'interrupted') AND (status = 'recording' OR EXISTS ({unanalysed}))"), [], read)
    }

    pub(crate) fn session_with_uuid(&self, uuid: &str) -> Result<Option<Session>> {
        self.first(&format!("{SELECT} WHERE s.uuid = ?"), [uuid], read)
    }

    /// The sessions that are recording or interrupted, newest first.
    pub(crate) fn unfinished_sessions(&self, status: Status) -> Result<Vec<Session>> {
        let sql = format!(
            "{SELECT} WHERE status IN ('recording', 'interrupted') AND status = ? ORDER BY s.id DESC"
        );
        self.all(&sql, [Word(status)], read)
    }
}
