//! Results, with the windows and rule labels that belong to each.

use std::ops::Range;

use rusqlite::params;

use super::columns::{EnumText, Floats, Json, json, optional_enum_column};
use super::{LabelOrigin, Result, SessionNumber, Store, TrialId};
use crate::analysis::{Assessment, ChannelWindow, Method, TrialResult, WindowRecord};
use crate::features::SpectralIndices;

impl Store {
    /// The new result comes into force; earlier ones stay.
    pub(crate) fn add_result(&self, trial: TrialId, assessment: &Assessment, model: &str) -> Result<()> {
        self.transaction(|| {
            let id = self.insert(
                "INSERT INTO results (trial_id, method_version, model, created_at, result) VALUES (?, ?, ?, ?, ?)",
                params![trial, assessment.result.method_version, model, self.now(), Json(assessment.result.clone().without_words())],
            )?;
            for WindowRecord { channel, start_s, window, change, fatigue_probability } in &assessment.windows {
                let SpectralIndices { mdf_hz, mnf_hz, fi_nsm5 } = window.indices;
                let set_aside = window.set_aside.map(EnumText);
let shares = Floats(window.band_shares);
let wce = Floats(window.wce);
                self.execute(
                    "INSERT INTO windows VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                    params![id, start_s, *channel as i64, set_aside, window.rms, mdf_hz, mnf_hz, fi_nsm5, shares, wce, change.map(Floats), fatigue_probability],
                )?;
            }
            for run in &assessment.rule_labels { self.insert_label(trial, Some(id), LabelOrigin::Rule, run)?; }
Ok(())
        })
    }

    /// The finished sessions in which a result in force is from a method before this one.
    pub(crate) fn sessions_analysed_before(&self, method_version: u32) -> Result<Vec<SessionNumber>> {
        let sql = "SELECT DISTINCT session_id FROM trials t JOIN sessions s ON s.id = session_id WHERE s.status != 'recording' \
                   AND ? > (SELECT method_version FROM results WHERE trial_id = t.id ORDER BY id DESC LIMIT 1) \
                   ORDER BY session_id";
        self.all(sql, [method_version], |row| row.get(0))
    }

    /// The finished sessions in which a result in force is by another method.
    pub(crate) fn sessions_not_analysed_by(&self, method: Method) -> Result<Vec<SessionNumber>> {
        let sql = "SELECT DISTINCT session_id FROM trials t JOIN sessions s ON s.id = session_id WHERE s.status != 'recording' \
                   AND ? != (SELECT result ->> '$.fatigue.method' FROM results WHERE trial_id = t.id ORDER BY id DESC LIMIT 1)";
        self.all(sql, [method.to_string()], |row| row.get(0))
    }

    /// Newest first.
    pub(crate) fn results(&self, trial: TrialId) -> Result<Vec<TrialResult>> {
        self.all("SELECT * FROM results WHERE trial_id = ? ORDER BY id DESC", [trial], |row| {
            json(row, "result").map(TrialResult::with_words)
        })
    }

    /// The windows of a trial's latest result that start in `seconds`, every `stride` seconds.
    pub(crate) fn windows(
        &self,
        trial: TrialId,
        seconds: Range<u32>,
        stride: u32,
    ) -> Result<Vec<WindowRecord>> {
        let sql = "SELECT * FROM windows WHERE result_id = (SELECT max(id) FROM results WHERE trial_id = ?) \
                   AND start_s >= ? AND start_s < ? AND start_s % ? = 0 ORDER BY start_s, channel";
        self.all(sql, params![trial, seconds.start, seconds.end, stride.max(1)], |row| {
            let window = ChannelWindow {
                set_aside: optional_enum_column(row, "set_aside")?,
                rms: row.get("rms")?,
                indices: SpectralIndices {
                    mdf_hz: row.get("mdf_hz")?,
                    mnf_hz: row.get("mnf_hz")?,
                    fi_nsm5: row.get("fi_nsm5")?,
                },
                band_shares: row.get::<_, Floats<_>>("band_shares")?.0,
                wce: row.get::<_, Floats<_>>("wce")?.0,
                ..ChannelWindow::default()
            };
            Ok(WindowRecord {
                channel: row.get::<_, u32>("channel")? as usize,
                start_s: row.get("start_s")?,
                window,
                // An earlier method's has fewer values, and is of no use to today's.
                change: row.get::<_, Floats<_>>("change").ok().map(|floats| floats.0),
                fatigue_probability: row.get("fatigue_probability")?,
            })
        })
    }
}
