//! `db`.

use clap::Subcommand;

use super::Global;
use crate::error::{Error, Result};

#[derive(Subcommand)]
pub enum Command {
    /// Verify the structure, and every sample's checksum
    Check,
}

impl Command {
    pub fn run(self, global: &Global) -> Result<()> {
        match self {
            Self::Check => check(global),
        }
    }
}

fn check(global: &Global) -> Result<()> {
    let health = global.lab()?.store.check()?;
    let sound = format!("The database is sound: {} patients, {} sessions, {} samples.", health.patients, health.sessions, health.samples);
    global.answer(&health, || if health.ok { sound } else { health.problems.join("\n") })?;
    if health.ok { Ok(()) } else { Err(Error::Refused("the database is damaged. Keep a copy of it, then restore a backup with `ergograph db restore`".into())) }
}
