//! The flags that every command takes, and what they decide: which database, and text or JSON.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::print;
use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::lab::Lab;
use crate::store::Session;

#[derive(Args)]
#[command(next_help_heading = "Everywhere")]
pub(super) struct Global {
    /// The database [default: in your data folder, created on first use]
    #[arg(long, global = true, env = "ERGOGRAPH_DB", value_name = "PATH")]
    db: Option<PathBuf>,
    /// Print results as JSON
    #[arg(long, global = true)]
    pub json: bool,
}

impl Global {
    pub(super) fn clock(&self) -> Clock {
        Clock::System
    }

    pub(super) fn database(&self) -> Result<PathBuf> {
        if let Some(path) = &self.db {
            return Ok(path.clone());
        }
        match directories::ProjectDirs::from("", "", "ergograph") {
            Some(folders) => Ok(folders.data_dir().join("ergograph.db")),
            None => Err(Error::Usage("you have no home folder to keep a database in. Give --db PATH".into())),
        }
    }

    /// Prints `value` with `--json`, and otherwise the text.
    pub(super) fn answer(&self, value: &impl Serialize, text: impl FnOnce() -> String) -> Result<()> {
        if self.json { print::json(value) } else { print::line(text()) }
    }

    /// Opens the database, first finishing whatever a process that died had left.
    pub(super) fn lab(&self) -> Result<Lab> {
        let lab = Lab::open(&self.database()?, self.clock())?;
        print::warnings(&lab.config.encoding_warnings());
        for note in finish_interrupted_work(&lab) {
            print::note(note);
        }
        Ok(lab)
    }
}

/// What to tell the user. Failing to recover must not keep them from their other records.
pub(super) fn finish_interrupted_work(lab: &Lab) -> Vec<String> {
    let recovered = match lab.recorder().recover() {
        Ok(sessions) => sessions
            .iter()
            .map(|Session { number, patient, .. }| {
                format!("Session {number} ({patient}) was cut short. It has been recovered and analysed.")
            })
            .collect(),
        Err(error) => vec![format!("A session that was cut short could not be recovered yet: {error}.")],
    };
    [recovered, lab.maintenance().finish_interrupted_work()].concat()
}
