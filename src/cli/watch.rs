//! `watch`: follows a live session from another terminal, on screen or as JSON.

use std::time::Duration;

use clap::Args;

use super::global::Global;
use super::interactive::Display;
use super::print;
use crate::error::{Error, Result};
use crate::lab::Lab;
use crate::session::Snapshot;
use crate::store::{SessionNumber, Status};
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
            return Err(Error::Unreadable(database));
        }
        let mut lab = Lab::open(&database, global.clock())?;
        let wanted = self.id.map(SessionNumber);
        if let Some(number) = self.id {
            // An unknown session would be waited for for ever.
            lab.records().id_of_number(number)?;
        }
        if !global.json {
            tui::require_terminal()?;
            return display.run(lab, None, Route::Watch { session: wanted, patient_view: self.patient_view });
        }
        let mut shown = None::<crate::session::Snapshot>;
        loop {
            lab.refresh();
            let followed = shown.as_ref().map(|snapshot| snapshot.session).or(wanted);
            match (lab.recorder().live_snapshot(followed)?, followed) {
                (Some(snapshot), _) if Some(&snapshot) != shown.as_ref() => {
                    print::line(json_of(shown.insert(snapshot))?)?
                }
                (None, Some(number))
                    if lab.records().session(lab.records().id_of_number(number.0)?)?.status
                        != Status::Recording =>
                {
                    return Ok(());
                }
                _ => {}
            }
            std::thread::sleep(JSON_INTERVAL);
        }
    }
}

/// Scripts know the feedback as `progress`, which has the fields of every kind.
fn json_of(snapshot: &Snapshot) -> Result<serde_json::Value> {
    let mut value = serde_json::to_value(snapshot)?;
    let feedback =
        value.as_object_mut().and_then(|fields| fields.shift_remove("feedback")).unwrap_or_default();
    let fatigue = &feedback["Fatigue"];
    let movements = &feedback["Movements"];
    value["progress"] = serde_json::json!({
        "follows_fatigue": fatigue.is_object(),
        "mdf_pct": fatigue["mdf_pct"].as_array().cloned().unwrap_or_default(),
        "fatigue_probability": fatigue["probability"],
        "seeing": movements["seeing"],
        "movement_note": movements["note"],
        "right_by_wce_alone": movements["right_by_wce_alone"],
    });
    Ok(value)
}
