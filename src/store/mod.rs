//! All SQL. One SQLite file holds patients, sessions, raw samples and what is derived from them.
//!
//! Each file adds the methods for one table, or one job, to [`Store`]. Start at `open`; the tables are in `migrations/`.

mod account;
mod audit;
mod backup;
mod changes;
mod check;
mod chunk;
mod columns;
mod copies;
mod erase;
mod error;
mod events;
mod labels;
mod live_lock;
mod merge;
mod models;
mod open;
mod patients;
mod restore;
mod results;
mod samples;
mod sessions;
mod trials;
mod verified;

use std::path::{Path, PathBuf};

pub(crate) use account::login_name;
pub(crate) use audit::AuditEntry;
pub(crate) use check::Health;
pub(crate) use columns::{PatientId, SessionId, TrialId};
pub(crate) use copies::SettingsFile;
pub(crate) use erase::Erasure;
pub(crate) use error::StoreError;
pub(crate) use events::{Event, EventKind};
pub(crate) use labels::{Label, LabelOrigin, label_at, stretches_in_force};
pub(crate) use live_lock::LiveLock;
pub(crate) use merge::Merged;
pub(crate) use patients::{Patient, PatientDetails, Sex, Side, fold};
use rusqlite::{Connection, Params, Row};
pub(crate) use samples::{Extent, StoredChannel};
pub(crate) use sessions::{IMPORT_PROTOCOL, NewSession, Session, SessionOrigin, Status};
pub(crate) use trials::{NewTrial, Ratings, Trial};

type Result<T> = std::result::Result<T, StoreError>;

pub(crate) struct Store {
    connection: Connection,
    path: PathBuf,
    /// Who the audit trail names.
    operator: String,
}

impl Store {
    fn unchecked(connection: Connection, path: PathBuf) -> Self {
        Self { connection, path, operator: login_name() }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn is_read_only(&self) -> bool {
        self.connection.is_readonly(rusqlite::MAIN_DB).unwrap_or(false)
    }

    /// Does all of `work` or none of it. Inside another transaction it just takes part.
    pub(crate) fn transaction<T, E: From<StoreError>>(
        &self,
        work: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        if !self.connection.is_autocommit() {
            return work();
        }
        // Taking the write lock first means waiting for it, not failing half-way.
        let begun =
            rusqlite::Transaction::new_unchecked(&self.connection, rusqlite::TransactionBehavior::Immediate);
        let transaction = begun.map_err(StoreError::from)?;
        let value = work()?;
        transaction.commit().map_err(StoreError::from)?;
        Ok(value)
    }

    /// Returns how many rows changed.
    fn execute(&self, sql: &str, params: impl Params) -> Result<usize> {
        Ok(self.connection.prepare_cached(sql)?.execute(params)?)
    }

    fn insert(&self, sql: &str, params: impl Params) -> Result<i64> {
        Ok(self.connection.prepare_cached(sql)?.insert(params)?)
    }

    fn all<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        Ok(self.connection.prepare_cached(sql)?.query_map(params, read)?.collect::<rusqlite::Result<_>>()?)
    }

    fn first<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Option<T>> {
        Ok(self.connection.prepare_cached(sql)?.query_map(params, read)?.next().transpose()?)
    }
}

fn now() -> String {
    timestamp(chrono::Utc::now())
}

/// Fixed width, so that text order is time order.
fn timestamp(moment: chrono::DateTime<chrono::Utc>) -> String {
    moment.to_rfc3339_opts(chrono::SecondsFormat::Millis, true)
}

#[cfg(test)]
mod tests;
