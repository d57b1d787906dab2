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

/// Words that have been emptied since do not count.
const LAST_DAY_WITH_WORDS: &str = "
    SELECT max(day) FROM visit_notes n WHERE patient_id = p.id AND text != '' AND NOT EXISTS (
        SELECT 1 FROM visit_notes WHERE (patient_id, day, part) = (p.id, n.day, n.part) AND written_at > n.written_at)";

impl Store {
    /// In order of code. `version` is that of the retests.
    pub(crate) fn caseload<Standing: DeserializeOwned>(
        &self,
        version: u32,
    ) -> Result<Vec<CaseloadRow<Standing>>> {
        let sql = format!(
            "SELECT {}, uuid, code, name, search, born, archived, affected, \
             (SELECT max(day) FROM visits WHERE patient_id = p.id), \
             (SELECT standing FROM retested_patients WHERE patient_id = p.id AND version = ?), \
             ({LAST_DAY_WITH_WORDS}) \
             FROM patients p CROSS JOIN episodes e ON e.id = (SELECT id FROM episodes WHERE patient_id = p.id AND {} ORDER BY number DESC) \
             ORDER BY code",
            episodes::COLUMNS,
            episodes::IS_IN_FORCE
        );
        self.all(&sql, [version], |row| {
            let mut last = episodes::read(row)?;
            let affected = row.get::<_, Option<EnumText<Side>>>(16)?.map(|side| side.0);
            let last_tested: Option<NaiveDate> = row.get(17)?;
            Ok(CaseloadRow {
                episode: last.settle_as_last(affected, last_tested).unwrap_or(last),
                patient: row.get(10)?,
                code: row.get(11)?,
                name: row.get(12)?,
                search_text: row.get(13)?,
                born: row.get(14)?,
                is_archived: row.get(15)?,
                last_seen: last_tested.max(row.get(19)?),
                standing: row.get::<_, Option<Json<Standing>>>(18)?.map(|standing| standing.0),
            })
        })
    }
}
