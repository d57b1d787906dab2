//! Every patient with their current episode, in one query.

use chrono::NaiveDate;
use serde::de::DeserializeOwned;

use super::columns::{EnumText, Json};
use super::{Episode, PatientId, Result, Side, Store, episodes};

/// One line of the caseload.
#[derive(Clone, Debug)]
pub(crate) struct CaseloadRow<Standing> {
    pub patient: PatientId,
    pub code: String,
    pub name: String,
    /// The code and the name, without case or accents.
    pub search_text: String,
    pub born: Option<NaiveDate>,
    pub is_archived: bool,
    pub episode: Episode,
    pub last_seen: Option<NaiveDate>,
    /// What their results come to. `None` until it has been worked out.
    pub standing: Option<Standing>,
}

impl Store {
    /// In order of code. `version` is that of the retests.
    pub(crate) fn caseload<Standing: DeserializeOwned>(
        &self,
        version: u32,
    ) -> Result<Vec<CaseloadRow<Standing>>> {
        let sql = format!(
            "SELECT {}, uuid, code, name, search, born, archived, affected, \
             (SELECT max(day) FROM visits WHERE patient_id = p.id), \
             (SELECT standing FROM retested_patients WHERE patient_id = p.id AND version = ?) \
             FROM patients p CROSS JOIN episodes e ON e.id = (SELECT id FROM episodes WHERE patient_id = p.id ORDER BY number DESC) \
             ORDER BY code",
            episodes::COLUMNS
        );
        self.all(&sql, [version], |row| {
            let mut last = episodes::read(row)?;
            let affected = row.get::<_, Option<EnumText<Side>>>(15)?.map(|side| side.0);
            let last_seen = row.get(16)?;
            Ok(CaseloadRow {
                episode: last.settle_as_last(affected, last_seen).unwrap_or(last),
                patient: row.get(9)?,
                code: row.get(10)?,
                name: row.get(11)?,
                search_text: row.get(12)?,
                born: row.get(13)?,
                is_archived: row.get(14)?,
                last_seen,
                standing: row.get::<_, Option<Json<Standing>>>(17)?.map(|standing| standing.0),
            })
        })
    }
}
