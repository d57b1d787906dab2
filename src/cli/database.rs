//! `db` and `audit`: care of the database, and who did what in it.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use serde_json::json;

use super::global::Global;
use super::{print, shell};
use crate::error::{Error, Result};
use crate::lab::maintenance;
use crate::plain_text::count_of;
use crate::report::details;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Verify the structure, and every sample's checksum. It changes nothing
    Check,
    /// Write a verified copy, with the settings, rigs and protocols; safe during a recording
    Backup {
        /// A new file, or a folder [default: a dated file beside the database]
        path: Option<PathBuf>,
        /// The same as PATH
        #[arg(long, value_name = "PATH", conflicts_with = "path")]
        out: Option<PathBuf>,
    },
    /// Verify a backup, keep a copy of the database, then replace it
    Restore {
        backup: PathBuf,
        /// Do not ask
        #[arg(long)]
        yes: bool,
        /// Erase again any erased patient whom the backup brings back
        #[arg(long)]
        erase_again: bool,
    },
    /// Add another database's patients, sessions and corrections to this one
    Merge { other: PathBuf },
    /// Rewrite the file without its free space, and empty its log
    Compact,
}

impl Command {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        match self {
            Self::Check => check(global),
            Self::Backup { path, out } => {
                let path = global.lab()?.maintenance().backup(path.or(out).as_deref())?;
                global.answer(&json!({ "path": path.to_string_lossy() }), || {
                    format!("Backed up to {}, and verified.", path.display())
                })
            }
            Self::Restore { backup, yes, erase_again } => restore(global, &backup, yes, erase_again),
            Self::Merge { other } => merge(global, &other),
            Self::Compact => {
                global.lab()?.maintenance().compact()?;
                global.answer(&json!({ "ok": true }), || "Compacted.".into())
            }
        }
    }
}

fn agrees(question: &str) -> bool {
    print::ask(question).is_some_and(|answer| answer.eq_ignore_ascii_case("y"))
}

fn restore(global: &Global, backup: &Path, is_confirmed: bool, erase_again: bool) -> Result<()> {
    let database = global.database()?;
    let may_ask = !is_confirmed && std::io::stdin().is_terminal();
    if may_ask && database.exists() {
        let question = format!("Replace {} by this backup? A copy of it is kept. [y/N]", database.display());
        if !agrees(&question) {
            return Err(Error::RestoreDeclined);
        }
    }
    let restoration = maintenance::restore(&database, backup, global.clock())?;
    let mut text = String::from("Restored.");
    let mut erased_again = Vec::new();
    for patient in &restoration.returned {
        let who = patient.details.code_and_name();
        if erase_again
            || (may_ask
                && agrees(&format!("This brought back {who}, who had been erased. Erase them again? [y/N]")))
        {
            let erasure = global.lab()?.patients().erase(patient)?;
            text +=
                &format!("\n{who} had been erased, and is erased again. {}", erasure.sentences().join(" "));
            erased_again.push(&patient.details.code);
        } else {
            text += &format!(
                "\nThis brings back {who}, who had been erased. To erase them again, run `ergograph patient erase {}`.",
                shell::quoted(&patient.details.code)
            );
        }
    }
    for path in restoration.replaced_kept_as.iter().chain(&restoration.settings_kept_as) {
        text += &format!("\nWhat it replaced is kept as {path}");
    }
    let mut value = json!(restoration);
    value["erased_again"] = json!(erased_again);
    global.answer(&value, || text)
}

fn merge(global: &Global, other: &Path) -> Result<()> {
    let merged = global.lab()?.maintenance().merge(other)?;
    if merged.sessions_still_recording > 0 {
        print::note(format!(
            "Sessions there that are still being recorded: {}. Merge again when they have ended.",
            merged.sessions_still_recording
        ));
    }
    global.answer(&merged, || {
        let mut lines = vec![format!(
            "Patients added: {}. Sessions added: {}. Later corrections carried: {}.",
            merged.patients_added, merged.sessions_added, merged.corrections_carried
        )];
        if merged.erased_patients_left_out > 0 {
            lines.push(format!(
                "Left out {}, erased here.",
                count_of(merged.erased_patients_left_out, "patient")
            ));
        }
        if merged.erased_sessions_left_out > 0 {
            lines.push(format!(
                "Left out {}, erased here though filed under another patient there.",
                count_of(merged.erased_sessions_left_out, "session")
            ));
        }
        lines.extend(merged.conflicts.iter().map(|conflict| format!("Conflict. {conflict}")));
        lines.join("\n")
    })
}

fn check(global: &Global) -> Result<()> {
    let health = maintenance::check(&global.database()?, global.clock())?;
    global.answer(&health, || health.summary())?;
    if health.ok { Ok(()) } else { Err(Error::Damaged) }
}

#[derive(Args)]
pub(crate) struct Audit {
    /// Only what concerns this patient
    #[arg(long, value_name = "CODE")]
    patient: Option<String>,
    /// How many entries, newest first
    #[arg(long, value_name = "N", default_value_t = 200)]
    last: u32,
}

impl Audit {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let lab = global.lab()?;
        let patient = self.patient.map(|code| lab.patients().by_code(&code)).transpose()?;
        let entries = lab.records().audit_trail(patient.map(|patient| patient.id), self.last)?;
        global.answer(&entries, || print::table(&details::audit(&entries)))
    }
}
