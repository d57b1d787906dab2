//! Verifying a database: SQLite's own structure, every chunk's checksum, and every stored result.

use serde::Serialize;

use super::columns::json;
use super::{Result, Store, samples};
use crate::analysis::TrialResult;

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Health {
    pub ok: bool,
    pub patients: u32,
    pub sessions: u32,
    pub samples: u64,
    pub problems: Vec<String>,
}

impl Health {
    pub(crate) fn summary(&self) -> String {
        let state = if self.ok { "The database is sound" } else { "The database is DAMAGED" };
        let counts = format!(
            "{state}: {} patients, {} sessions, {} samples.",
            self.patients, self.sessions, self.samples
        );
        [counts].into_iter().chain(self.problems.iter().cloned()).collect::<Vec<_>>().join("\n")
    }
}

impl Store {
    /// Reads one consistent state, so it can run during a recording.
    pub(crate) fn check(&self) -> Result<Health> {
        let _reading = self.connection.unchecked_transaction()?;
        let mut problems: Vec<String> =
            self.all("SELECT * FROM pragma_integrity_check WHERE integrity_check != 'ok'", [], |row| {
                row.get(0)
            })?;
        problems.extend(self.all(
            "SELECT 'a row of ' || \"table\" || ' has lost its ' || parent FROM pragma_foreign_key_check",
            [],
            |row| row.get(0),
        )?);
        let mut samples = 0;
        let mut next = None;
        let sql = "SELECT session_id, number, chunks.* FROM chunks JOIN trials ON id = trial_id ORDER BY trial_id, channel, first_sample";
        let faults = self.all(sql, [], |row| {
            let (session, number, channel, first): (i64, i64, i64, i64) =
                (row.get(0)?, row.get(1)?, row.get("channel")?, row.get("first_sample")?);
            let (lane, count) = ((session, number, channel), row.get::<_, u32>("samples")?);
            let expected = next
                .replace((lane, first + i64::from(count)))
                .filter(|(own, _)| *own == lane)
                .map_or(0, |(_, expected)| expected);
            samples += u64::from(count);
            let fault = [
                (samples::decode(row).is_err(), "fail their checksum"),
                (first != expected, "follow a missing chunk"),
            ]
            .into_iter()
            .find(|fault| fault.0);
            Ok(fault.map(|(_, what)| {
                format!(
                    "session {session}, trial {number}, channel {}: the samples from {first} {what}",
                    channel + 1
                )
            }))
        })?;
        let unreadable = self.all(
            "SELECT session_id, number, result FROM results JOIN trials ON trials.id = trial_id",
            [],
            |row| {
                let (session, number): (i64, i64) = (row.get(0)?, row.get(1)?);
                Ok(json::<TrialResult>(row, "result")
                    .is_err()
                    .then(|| format!("session {session}, trial {number}: a result cannot be read")))
            },
        )?;
        problems.extend(faults.into_iter().chain(unreadable).flatten());
        let counts = self.first(
            "SELECT (SELECT count(*) FROM patients), (SELECT count(*) FROM sessions)",
            [],
            |row| row.try_into(),
        )?;
        let (patients, sessions) = counts.unwrap_or_default();
        Ok(Health { ok: problems.is_empty(), patients, sessions, samples, problems })
    }
}
