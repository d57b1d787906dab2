//! A clinic's record, and everything that can be done to it. The front ends reach the database only through here.
//!
//! Start at [`Lab`], which hands out one small service for each kind of work.

mod care;
mod caseload;
mod corrections;
pub(crate) mod demo;
mod digests;
pub(crate) mod doctor;
mod importer;
pub(crate) mod maintenance;
mod models;
mod patient_list;
mod patients;
mod reassess;
mod recorder;
mod records;
mod refiling;
mod retests;
mod same_person;
#[cfg(test)]
pub(crate) mod test_session;

use std::path::Path;

use crate::clock::Clock;
use crate::config::{Config, Settings};
use crate::error::Result;
use crate::store::Store;
use care::Care;
use corrections::Corrections;
use importer::Importer;
use maintenance::Maintenance;
use models::Models;
use patients::Patients;
use recorder::Recorder;
use retests::Retests;

pub(crate) use care::NewGoal;
pub(crate) use caseload::{Caseload, CaseloadFilter, CaseloadOrder, CaseloadRow};
pub(crate) use importer::{
    Batch, FileOutcome, Outcome, Readings, SheetAsRead, SheetOptions, assess_file, holds_readings,
};
pub(crate) use models::ModelStatus;
pub(crate) use patient_list::ListOptions;
pub(crate) use recorder::{LastVisit, last_fitting};
pub(crate) use records::Records;
pub(crate) use refiling::{Misfiled, Refiling};
pub(crate) use retests::Retested;

/// A database, with the settings beside it.
pub(crate) struct Lab {
    store: Store,
    pub config: Config,
}

impl Lab {
    pub(crate) fn open(database: &Path, clock: Clock) -> Result<Self> {
        let store = Store::open(database, clock)?;
        Ok(Self { config: Config::beside(store.path())?, store })
    }

    /// Opens the database again if this connection no longer shows it as it is. If that fails, it is tried next time.
    pub(crate) fn refresh(&mut self) {
        if self.store.is_out_of_date()
            && let Ok(store) = Store::open(self.store.path(), self.store.clock)
        {
            self.store = store;
        }
    }

    pub(crate) fn clock(&self) -> Clock {
        self.store.clock
    }

    pub(crate) fn database(&self) -> &Path {
        self.store.path()
    }

    /// They apply from the next [`Self::reload_settings`].
    pub(crate) fn save_settings(&self, settings: &Settings) -> Result<()> {
        Ok(self.config.save_settings(settings, &self.store)?)
    }

    pub(crate) fn reload_settings(&mut self) -> Result<()> {
        self.config = Config::beside(self.store.path())?;
        Ok(())
    }

    pub(crate) fn patients(&self) -> Patients<'_> {
        Patients { store: &self.store }
    }

    pub(crate) fn care(&self) -> Care<'_> {
        Care { store: &self.store, config: &self.config }
    }

    pub(crate) fn records(&self) -> Records<'_> {
        Records { store: &self.store }
    }

    pub(crate) fn recorder(&self) -> Recorder<'_> {
        Recorder { store: &self.store, config: &self.config }
    }

    pub(crate) fn importer(&self) -> Importer<'_> {
        Importer { store: &self.store, config: &self.config }
    }

    pub(crate) fn corrections(&self) -> Corrections<'_> {
        Corrections { store: &self.store, config: &self.config }
    }

    pub(crate) fn models(&self) -> Models<'_> {
        Models { store: &self.store, config: &self.config }
    }

    pub(crate) fn retests(&self) -> Retests<'_> {
        Retests { store: &self.store, config: &self.config }
    }

    pub(crate) fn maintenance(&self) -> Maintenance<'_> {
        Maintenance { store: &self.store, config: &self.config }
    }

    #[cfg(test)]
    pub(crate) fn store(&self) -> &Store {
        &self.store
    }
}
