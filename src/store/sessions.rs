//! Sessions: one run of one protocol, one imported file, or one set of typed readings.

use chrono::{DateTime, FixedOffset, NaiveDate, Utc};
use rusqlite::{Row, params};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use strum::{Display, EnumString};

use super::changes::Correctable;
use super::columns::{EnumText, Json, enum_column, json, optional_enum_column};
use super::visits::{IMPORT_PROTOCOL, Visit};
use super::{PatientId, Result, SessionId, SessionNumber, Store, StoreError, timestamp};
use crate::analysis::Completion;
use crate::signal::Hand;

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
    pub(crate) fn completion(self) -> Completion {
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

/// Typed values have no rig, so this one can mark those of the demo.
pub(crate) const RIG_OF_MADE_UP_VALUES: &str = "demo";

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
    pub id: SessionId,
    pub patient: PatientId,
    pub protocol: &'a str,
    pub title: &'a str,
    pub hand: Option<Hand>,
    pub origin: SessionOrigin,
    pub started_at: DateTime<FixedOffset>,
    pub operator: &'a str,
    pub rig: &'a str,
    pub setup: &'a Setup,
    /// The session before it in one plan, whose visit it joins whatever the clock says.
    pub follows: Option<SessionId>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Session {
    #[serde(rename = "id")]
    pub number: SessionNumber,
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
    #[serde(rename = "uuid")]
    pub id: SessionId,
    /// The rating of the test as a whole, from 0 to 10.
    pub pain: Option<f64>,
    /// How many corrections its results do not follow yet.
    #[serde(skip)]
    pub unanalysed_corrections: u32,
    #[serde(skip)]
    pub patient_id: PatientId,
    #[serde(skip)]
    pub visit: Visit,
    #[serde(skip)]
    stored_at_us: i64,
}

impl Session {
    /// That of its visit.
    pub(crate) fn day(&self) -> NaiveDate {
        self.visit.day
    }

    /// Oldest first, and the same in every database that holds the sessions.
    pub(crate) fn order(&self) -> (DateTime<FixedOffset>, i64, SessionId) {
        (self.started_at, self.stored_at_us, self.id)
    }

    /// Whether it entered the record after the other did, whatever dates they bear.
    pub(crate) fn was_stored_after(&self, other: &Self) -> bool {
        (self.stored_at_us, self.id) > (other.stored_at_us, other.id)
    }
}

const SELECT: &str = "SELECT s.id, s.uuid, p.code, protocol, title, s.hand, status, origin, started_at, utc_offset_s, \
                      operator, rig, pain, unanalysed_corrections, stored_at_us, p.uuid AS patient_uuid, v.uuid AS visit_uuid, day \
                      FROM sessions s JOIN patients p ON p.id = s.patient_id JOIN visits v ON v.id = visit_id";

fn read(row: &Row<'_>) -> rusqlite::Result<Session> {
    let utc: DateTime<Utc> = row.get("started_at")?;
    let protocol: String = row.get("protocol")?;
    let origin = SessionOrigin::from_stored(enum_column(row, "origin")?, &protocol);
    let rig: String = row.get("rig")?;
    let is_made_up = origin == SessionOrigin::Typed && rig == RIG_OF_MADE_UP_VALUES;
    Ok(Session {
        number: row.get("id")?,
        patient: row.get("code")?,
        protocol,
        status: enum_column(row, "status")?,
        title: row.get("title")?,
        hand: optional_enum_column(row, "hand")?,
        origin,
        simulated: origin == SessionOrigin::Simulated || is_made_up,
        started_at: FixedOffset::east_opt(row.get("utc_offset_s")?)
            .map_or(utc.fixed_offset(), |zone| utc.with_timezone(&zone)),
        operator: row.get("operator")?,
        rig,
        id: row.get("uuid")?,
        pain: row.get("pain")?,
        unanalysed_corrections: row.get("unanalysed_corrections")?,
        patient_id: row.get("patient_uuid")?,
        visit: Visit { id: row.get("visit_uuid")?, day: row.get("day")? },
        stored_at_us: row.get("stored_at_us")?,
    })
}

impl Store {
    pub(crate) fn begin_session(&self, session: &NewSession<'_, impl Serialize>) -> Result<()> {
        let NewSession {
            id,
            patient,
            protocol,
            title,
            hand,
            origin,
            started_at,
            operator,
            rig,
            setup,
            follows,
        } = *session;
        let offset_s = started_at.offset().local_minus_utc();
        self.transaction(|| {
            self.patient_by_id(patient)?.details.check_visit_on(started_at.date_naive())?;
            let patient = self.patient_row(patient)?;
            let has_its_own_date = protocol == IMPORT_PROTOCOL || origin == SessionOrigin::Typed;
            let visit = self.visit_row_for(patient, has_its_own_date, started_at, follows)?;
            // A clock that stands still, or is set back, must not put it before the last.
            let last_us = self.first("SELECT max(stored_at_us) FROM sessions", [], |row| row.get::<_, Option<i64>>(0))?.flatten();
            let stored_at_us = self.clock.now().timestamp_micros().max(last_us.unwrap_or(0).saturating_add(1));
            self.execute(
                "INSERT INTO sessions (uuid, patient_id, visit_id, protocol, title, hand, status, origin, started_at, utc_offset_s, \
                 stored_at_us, operator, rig, setup) VALUES (?, ?, ?, ?, ?, ?, 'recording', ?, ?, ?, ?, ?, ?, ?)",
                params![
                    id, patient, visit, protocol, title, hand.map(EnumText), EnumText(origin.to_stored()), timestamp(started_at), offset_s,
                    stored_at_us, operator, rig, Json(setup)
                ],
            )?;
            self.audit_session(id, "created the session")
        })
    }

    pub(crate) fn move_session(&self, id: SessionId, to: PatientId) -> Result<()> {
        self.transaction(|| {
            self.patient_by_id(to)?.details.check_visit_on(self.session(id)?.day())?;
            self.audit_session(id, "moved the session to another patient")?;
            self.execute(
                "UPDATE sessions SET patient_id = ? WHERE uuid = ?",
                params![self.patient_row(to)?, id],
            )?;
            self.note_change(Correctable::Session, self.session_number(id)?.0, "patient_id")?;
            self.audit_session(id, "moved the session here")
        })
    }

    pub(super) fn session_number(&self, id: SessionId) -> Result<SessionNumber> {
        self.first("SELECT id FROM sessions WHERE uuid = ?", [id], |row| row.get(0))?
            .ok_or(StoreError::SessionGone)
    }

    pub(crate) fn session_numbered(&self, number: SessionNumber) -> Result<Session> {
        self.first(&format!("{SELECT} WHERE s.id = ?"), [number], read)?
            .ok_or(StoreError::UnknownSession(number))
    }

    /// Those that were planned with it, under whichever patient they now are.
    pub(crate) fn sessions_of_plan(&self, session: &Session, plan: &str) -> Result<Vec<SessionId>> {
        const TWO_DAYS_US: i64 = 2 * 86_400_000_000;
        let sql = "SELECT uuid FROM sessions WHERE stored_at_us BETWEEN ?1 - ?2 AND ?1 + ?2 AND origin != 'import' \
                   AND setup ->> '$.visit.uuid' = ?3";
        self.all(sql, params![session.stored_at_us, TWO_DAYS_US, plan], |row| row.get(0))
    }

    pub(crate) fn sessions_reusing_the_maximum_of(&self, id: SessionId) -> Result<Vec<SessionId>> {
        let sql = "SELECT uuid FROM sessions WHERE visit_id = (SELECT visit_id FROM sessions WHERE uuid = ?1) \
                   AND setup ->> '$.reused_maximum.session' = ?1";
        self.all(sql, [id], |row| row.get(0))
    }

    pub(crate) fn set_setup(&self, id: SessionId, setup: &impl Serialize) -> Result<()> {
        self.execute("UPDATE sessions SET setup = ? WHERE uuid = ?", params![Json(setup), id])?;
        Ok(())
    }

    /// Newest first.
    pub(crate) fn sessions_since(&self, moment: DateTime<FixedOffset>) -> Result<Vec<Session>> {
        self.all(
            &format!("{SELECT} WHERE started_at >= ? ORDER BY started_at DESC"),
            [timestamp(moment)],
            read,
        )
    }

    pub(crate) fn set_fingerprint(&self, id: SessionId, fingerprint: &str) -> Result<()> {
        self.execute("UPDATE sessions SET fingerprint = ? WHERE uuid = ?", params![fingerprint, id])?;
        Ok(())
    }

    pub(crate) fn complete_typed_session(
        &self,
        id: SessionId,
        fingerprint: &str,
        pain: Option<f64>,
    ) -> Result<()> {
        self.execute(
            "UPDATE sessions SET status = 'complete', fingerprint = ?, pain = ? WHERE uuid = ?",
            params![fingerprint, pain, id],
        )?;
        Ok(())
    }

    /// Of one test and hand, in one visit.
    pub(crate) fn typed_sessions(
        &self,
        patient: PatientId,
        day: NaiveDate,
        hand: Option<Hand>,
        test: &str,
    ) -> Result<Vec<Session>> {
        let visit = "SELECT id FROM visits WHERE patient_id = ? AND day = ?";
        let sql = format!(
            "{SELECT} WHERE visit_id = ({visit}) AND origin = 'import' AND s.hand IS ? AND protocol = ?"
        );
        self.all(&sql, params![self.patient_row(patient)?, day, hand.map(EnumText), test], read)
    }

    pub(crate) fn sessions_with_fingerprint(&self, fingerprint: &str) -> Result<Vec<Session>> {
        self.all(&format!("{SELECT} WHERE fingerprint = ?"), [fingerprint], read)
    }

    /// Changes the status only if it is still `from`. Returns whether it did.
    pub(crate) fn change_status(&self, id: SessionId, from: Status, to: Status) -> Result<bool> {
        Ok(self.execute(
            "UPDATE sessions SET status = ? WHERE uuid = ? AND status = ?",
            params![EnumText(to), id, EnumText(from)],
        )? == 1)
    }

    pub(crate) fn session(&self, id: SessionId) -> Result<Session> {
        self.find_session(id)?.ok_or(StoreError::SessionGone)
    }

    pub(crate) fn session_setup<Setup: DeserializeOwned>(&self, id: SessionId) -> Result<Setup> {
        self.first("SELECT setup FROM sessions WHERE uuid = ?", [id], |row| json(row, "setup"))?
            .ok_or(StoreError::SessionGone)
    }

    /// In order of number.
    pub(crate) fn sessions(&self, patient: Option<PatientId>) -> Result<Vec<Session>> {
        match patient {
            Some(patient) => self.all(&format!("{SELECT} WHERE p.uuid = ? ORDER BY s.id"), [patient], read),
            None => self.all(&format!("{SELECT} ORDER BY s.id"), [], read),
        }
    }

    /// Sessions that say they are recording, and interrupted ones with a trial still to analyse.
    pub(crate) fn sessions_to_recover(&self) -> Result<Vec<Session>> {
        let unanalysed = "SELECT 1 FROM trials t WHERE session_id = s.id AND NOT EXISTS (SELECT 1 FROM results WHERE trial_id = t.id)";
        self.all(&format!("{SELECT} WHERE status IN ('recording', 'interrupted') AND (status = 'recording' OR EXISTS ({unanalysed}))"), [], read)
    }

    pub(crate) fn sessions_with_unanalysed_corrections(&self) -> Result<Vec<Session>> {
        self.all(&format!("{SELECT} WHERE unanalysed_corrections > 0"), [], read)
    }

    pub(crate) fn find_session(&self, id: SessionId) -> Result<Option<Session>> {
        self.first(&format!("{SELECT} WHERE s.uuid = ?"), [id], read)
    }

    /// The sessions that are recording or interrupted, newest first.
    pub(crate) fn unfinished_sessions(&self, status: Status) -> Result<Vec<Session>> {
        let sql = format!(
            "{SELECT} WHERE status IN ('recording', 'interrupted') AND status = ? ORDER BY +stored_at_us DESC"
        );
        self.all(&sql, [EnumText(status)], read)
    }
}
