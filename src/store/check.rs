//! Verifying a database: SQLite's own structure, every chunk's checksum, and every stored result.

use serde::Serialize;

use super::columns::json;
use super::{Result, Store, samples};
use crate::analysis::TrialResult;
use crate::plain_text::count_of;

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
        let [patients, sessions] = [(self.patients, "patient"), (self.sessions, "session")]
            .map(|(count, noun)| count_of(count as usize, noun));
        let counts = format!("{state}: {patients}, {sessions}, {} samples.", self.samples);
        [&[counts], &self.problems[..]].concat().join("\n")
    }
}

impl Store {
    /// Reads one consistent state, so it can run during a recording.
    pub(crate) fn check(&self) -> Result<Health> {
        let _reading = self.connection.unchecked_transaction()?;
        let mut health = Health::default();
        for sql in [
            "SELECT * FROM pragma_integrity_check WHERE integrity_check != 'ok'",
            "SELECT 'a row of ' || \"table\" || ' has lost its ' || parent FROM pragma_foreign_key_check",
        ] {
            health.problems.extend(self.all(sql, [], |row| row.get(0))?);
        }
        self.check_samples(&mut health)?;
        self.check_results(&mut health)?;
        let sql = "SELECT (SELECT count(*) FROM patients), (SELECT count(*) FROM sessions)";
        let (patients, sessions) = self.first(sql, [], |row| row.try_into())?.unwrap_or_default();
        Ok(Health { ok: health.problems.is_empty(), patients, sessions, ..health })
    }

    fn check_samples(&self, health: &mut Health) -> Result<()> {
        let sql = "SELECT session_id, number, chunks.* FROM chunks JOIN trials ON id = trial_id ORDER BY trial_id, channel, first_sample";
        let mut last_place = String::new();
        let mut expected_first = 0;
        self.all(sql, [], |row| {
            let [session, number, channel, first, count] =
                ["session_id", "number", "channel", "first_sample", "samples"]
                    .map(|column| row.get::<_, i64>(column));
            let place =
                format!("session {}, trial {}, channel {}", session?, number?, channel?.saturating_add(1));
            let first = first?;
            if place != last_place {
                expected_first = 0;
            }
            if samples::decode(row).is_err() {
                health.problems.push(format!("{place}: the samples from {first} fail their checksum"));
            } else if first != expected_first {
                health.problems.push(format!("{place}: the samples from {first} follow a missing chunk"));
            }
            let count = count?;
            health.samples = health.samples.saturating_add_signed(count);
            expected_first = first.saturating_add(count);
            last_place = place;
            Ok(())
        })?;
        Ok(())
    }

    fn check_results(&self, health: &mut Health) -> Result<()> {
        let sql = "SELECT session_id, number, result FROM results JOIN trials ON trials.id = trial_id";
        self.all(sql, [], |row| {
            if json::<TrialResult>(row, "result").is_err() {
                let session: i64 = row.get("session_id")?;
                let number: i64 = row.get("number")?;
                health.problems.push(format!("session {session}, trial {number}: a result cannot be read"));
            }
            Ok(())
        })?;
        Ok(())
    }
}
