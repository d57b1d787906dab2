//! `db` and `audit`.

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::{Args, Subcommand};
use serde_json::json;

use super::{Global, print};
use crate::error::{Error, Result};
use crate::report::details;
use crate::session::care;
use crate::store::{Health, Store};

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
                let path = global.lab()?.backup(path.or(out).as_deref())?;
                global.answer(&json!({ "path": path.to_string_lossy() }), || {
                    format!("Backed up to {}, and verified.", path.display())
                })
            }
            Self::Restore { backup, yes } => {
                let database = global.database()?;
                let question =
                    format!("Replace {} by this backup? A copy of it is kept. [y/N]", database.display());
                if !yes
                    && database.exists()
                    && std::io::stdin().is_terminal()
                    && !print::ask(&question).is_some_and(|answer| answer.eq_ignore_ascii_case("y"))
                {
                    return Err(Error::Refused("nothing was restored".into()));
                }
                let restoration = care::restore(&database, &backup)?;
                global.answer(&restoration, || {
                    let kept = restoration.replaced_kept_as.iter().chain(&restoration.settings_kept_as);
                    let opening = match restoration.erased_patients_back.join(", ").as_str() {
"" => "Restored.".to_owned(),
codes => format!("Restored. This brings back patients who had been erased: {codes}. Erase them again, unless that was meant."),
};
kept.fold(opening, |text, path| {
                        format!("{text}\nWhat it replaced is kept as {path}")
                    })
                })
            }
            Self::Merge { other } => merge(global, &other),
            Self::Compact => global
                .lab()?
                .store
                .scrub()
                .map_err(Into::into)
                .and_then(|()| global.answer(&json!({ "ok": true }), || "Compacted.".into())),
        }
    }
}

fn merge(global: &Global, other: &std::path::Path) -> Result<()> {
    let merged = global.lab()?.merge(other)?;
    if merged.sessions_still_recording > 0 {
        print::note(format!(
            "{} sessions there are still being recorded. Merge again when they have ended.",
            merged.sessions_still_recording
        ));
    }
    global.answer(&merged, || {
        let mut lines = vec![format!(
            "Patients added: {}. Sessions added: {}. Later corrections carried: {}.",
            merged.patients_added, merged.sessions_added, merged.corrections_carried
        )];
        if merged.erased_patients_left_out > 0 {
            lines
                .push(format!("Left out {} patients who were erased here.", merged.erased_patients_left_out));
        }
        if merged.erased_sessions_left_out > 0 {
            lines.push(format!(
                "Left out {} sessions that were erased here, though they are another patient's there.",
                merged.erased_sessions_left_out
            ));
        }
        lines.extend(merged.conflicts.iter().map(|conflict| format!("Conflict. {conflict}")));
        lines.join("\n")
    })
}

fn check(global: &Global) -> Result<()> {
    let health = match Store::inspect(&global.database()?)? {
        Some(store) => store.check()?,
        None => Health { ok: true, ..Health::default() },
    };
    global.answer(&health, || health.summary())?;
    if health.ok {
        Ok(())
    } else {
        Err(Error::Refused(
            "the database is damaged. Restore a backup with `ergograph db restore`, which keeps a copy of it"
                .into(),
        ))
    }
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
        let store = global.lab()?.store;
        let entries = store.audit_trail(
            self.patient.map(|code| store.patient(&code)).transpose()?.map(|patient| patient.id),
            self.last,
        )?;
        global.answer(&entries, || print::table(&details::audit(&entries)))
    }
}
