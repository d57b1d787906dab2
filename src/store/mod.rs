//! All SQL. One SQLite file holds patients, sessions, raw samples and what is derived from them.
//!
//! Each file adds the methods for one table, or one job, to [`Store`]. Start at `open`; the tables are in `migrations/`.

mod account;
mod audit;
mod backup;
mod caseload;
mod changes;
mod check;
mod chunk;
mod columns;
mod copies;
mod corrections;
mod episodes;
mod erase;
mod erasure_list;
mod error;
mod events;
mod exclusion;
mod file_state;
mod folders;
mod goals;
mod ids;
mod imports;
mod labels;
mod live_lock;
mod merge;
mod models;
mod observations;
mod open;
mod patients;
mod restore;
mod rests;
mod results;
mod retests;
mod samples;
mod scratch;
mod sessions;
mod trials;
mod verified;
mod visit_notes;
mod visits;

use std::path::{Path, PathBuf};

use rusqlite::{Connection, Params, Row, Transaction, TransactionBehavior};

use crate::clock::Clock;
use file_state::FileState;

pub(crate) use account::login_name;
pub(crate) use audit::AuditEntry;
pub(crate) use caseload::CaseloadRow;
pub(crate) use check::Health;
pub(crate) use copies::SettingsFile;
pub(crate) use episodes::Episode;
pub(crate) use erase::Erasure;
pub(crate) use error::StoreError;
pub(crate) use events::{Event, EventKind};
pub(crate) use exclusion::{Exclusion, ExclusionScope};
pub(crate) use goals::Goal;
pub(crate) use ids::{ImportNumber, PatientId, SessionId, SessionNumber, TrialId, VisitId};
pub(crate) use imports::Import;
pub(crate) use labels::{Label, LabelOrigin, label_at, stretches_in_force};
pub(crate) use live_lock::LiveLock;
pub(crate) use merge::Merged;
pub(crate) use observations::{Observation, Observed};
pub(crate) use patients::{Patient, PatientDetails, Sex, Side, fold};
pub(crate) use samples::{Extent, StoredChannel};
pub(crate) use sessions::{NewSession, RIG_OF_MADE_UP_VALUES, Session, SessionOrigin, Status};
pub(crate) use trials::{NewTrial, Ratings, Trial};
pub(crate) use visit_notes::{NotePart, NoteVersion, VisitNote};
pub(crate) use visits::{IMPORT_PROTOCOL, LONGEST_PAUSE, Visit};

type Result<T> = std::result::Result<T, StoreError>;

pub(crate) struct Store {
    connection: Connection,
    path: PathBuf,
    /// Who the audit trail names.
    operator: String,
    pub clock: Clock,
    /// The file is of an earlier format and may not be written to, so its small tables were upgraded in memory.
    is_upgraded_in_memory: bool,
    opened_on: FileState,
}

impl Store {
    fn unchecked(connection: Connection, path: PathBuf, clock: Clock) -> Self {
        Self {
            opened_on: FileState::of(&path),
            connection,
            path,
            operator: login_name(),
            clock,
            is_upgraded_in_memory: false,
        }
    }

    fn now(&self) -> String {
        timestamp(self.clock.now())
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn is_read_only(&self) -> bool {
        self.is_upgraded_in_memory || self.connection.is_readonly(rusqlite::MAIN_DB).unwrap_or(false)
    }

    /// Whether it must be opened again: a restore has replaced the file, or this is a snapshot and the file has changed.
    pub(crate) fn is_out_of_date(&self) -> bool {
        let now = FileState::of(&self.path);
        let is_a_snapshot =
            self.is_upgraded_in_memory || (self.is_read_only() && !self.opened_on.has_a_log());
        if is_a_snapshot { now != self.opened_on } else { now.replaces(&self.opened_on) }
    }

    /// Does all of `work` or none of it. Inside another transaction it just takes part.
    pub(crate) fn transaction<T, E: From<StoreError>>(
        &self,
        work: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        if !self.connection.is_autocommit() {
            return work();
        }
        let transaction = self.begin()?;
        let value = work()?;
        transaction.commit().map_err(StoreError::from)?;
        Ok(value)
    }

    /// A transaction of many thousands of statements. SQLite would write what undoes each of them to a file.
    pub(crate) fn long_transaction<T, E: From<StoreError>>(
        &self,
        work: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let set = |pragmas| self.connection.execute_batch(pragmas).map_err(StoreError::from);
        set("PRAGMA temp_store = MEMORY; PRAGMA cache_size = -32000")?;
        let outcome = self.transaction(work);
        set("PRAGMA temp_store = DEFAULT; PRAGMA cache_size = -2000")?;
        outcome
    }

    /// Does `work` and takes it all back, to see what it would come to.
    pub(crate) fn rehearse<T, E: From<StoreError>>(
        &self,
        work: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let _taken_back = self.begin()?;
        work()
    }

    /// Taking the write lock first means waiting for it, not failing half-way.
    fn begin(&self) -> Result<Transaction<'_>> {
        Ok(Transaction::new_unchecked(&self.connection, TransactionBehavior::Immediate)?)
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

/// Fixed width, so that text order is time order.
fn timestamp(moment: chrono::DateTime<chrono::FixedOffset>) -> String {
    moment.to_utc().to_rfc3339_opts(chrono::SecondsFormat::Millis, true)
}

#[cfg(test)]
mod tests;
