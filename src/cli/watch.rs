//! `watch`: follows a live session from another terminal, on screen or as JSON.

use std::time::Duration;

use clap::Args;

use super::global::Global;
use super::interactive::Display;
use super::print;
use crate::error::{Error, Result};
use crate::lab::Lab;
use crate::store::{SessionId, Status};
use crate::tui::{self, Route};

const JSON_INTERVAL: Duration = Duration::from_millis(25);

#[derive(Args)]
pub(crate) struct Watch {
    /// The session to follow [default: the newest live one, waiting for one if need be]
    id: Option<i64>,
    /// Show only the cue and the force bar
    #[arg(long)]
    patient_view: bool,
}

impl Watch {
    /// With `--json` it prints a line per change until the session ends.
    pub(crate) fn run(self, global: &Global, display: &Display) -> Result<()> {
        let database = global.database()?;
        if rustix::fs::access(&database, rustix::fs::Access::READ_OK).is_err() {
            return Err(Error::Refused(format!(
                "{} is missing, or you may not read it. Check --db and your groups",
                database.display()
            )));
        }
        let lab = Lab::open(&database)?;
        let wanted = self.id.map(SessionId);
        if let Some(id) = wanted {
            // An unknown session would be waited for for ever.
            lab.records().session(id)?;
        }
        if !global.json {
            tui::require_terminal()?;
            return display.run(lab, None, Route::Watch { session: wanted, patient_view: self.patient_view });
        }
        let mut shown = None::<crate::session::Snapshot>;
        loop {
            let followed = shown.as_ref().map(|snapshot| snapshot.session).or(wanted);
            match (lab.recorder().live_snapshot(followed)?, followed) {
                (Some(snapshot), _) if Some(&snapshot) != shown.as_ref() => {
                    print::line(serde_json::to_string(shown.insert(snapshot))?)?
                }
                (None, Some(id)) if lab.records().session(id)?.status != Status::Recording => return Ok(()),
                _ => {}
            }
            std::thread::sleep(JSON_INTERVAL);
        }
    }
}
