//! Models that a clinic has trained, and the trials they may be trained on.

use rusqlite::params;

use super::columns::{Json, json};
use super::{PatientId, Result, Store, TrialId, now};
use crate::analysis::fatigue_model::{FatigueModel, ModelCard};

impl Store {
    pub(crate) fn add_model(&self, model: &FatigueModel, patients: &[PatientId]) -> Result<()> {
        self.transaction(|| {
            let sql = "INSERT INTO models (name, card, model, created_at) VALUES (?, ?, ?, ?)";
            let id =
                self.insert(sql, params![model.card.name, Json(&model.card), Json(&model.model), now()])?;
            patients.iter().try_for_each(|patient| {
                self.execute("INSERT INTO model_patients VALUES (?, ?)", params![id, patient]).map(drop)
            })
        })
    }

    /// Oldest first.
    pub(crate) fn models(&self) -> Result<Vec<ModelCard>> {
        self.all("SELECT card FROM models ORDER BY id", [], |row| json(row, "card"))
    }

    pub(crate) fn active_model(&self) -> Result<Option<FatigueModel>> {
        self.first("SELECT * FROM models WHERE active", [], |row| {
            Ok(FatigueModel { card: json(row, "card")?, model: json(row, "model")? })
        })
    }

    pub(crate) fn active_model_patients(&self) -> Result<Vec<PatientId>> {
        self.all(
            "SELECT patient_id FROM model_patients JOIN models ON id = model_id WHERE active",
            [],
            |row| row.get(0),
        )
    }

    /// A name that is not stored leaves the built-in model in use.
    pub(crate) fn set_active_model(&self, name: &str) -> Result<()> {
        self.transaction(|| {
            self.execute("UPDATE models SET active = 0", [])?;
            self.execute("UPDATE models SET active = 1 WHERE name = ?", [name])?;
            self.audit(None, "chose a fatigue model")
        })
    }

    /// Trials of real people that count and have a fatigue label, analysed by this method version. In order of patient.
    pub(crate) fn trainable_trials(&self, method_version: u32) -> Result<Vec<(PatientId, TrialId)>> {
        let sql = "SELECT patient_id, t.id FROM trials t JOIN sessions s ON s.id = session_id \
                   WHERE origin != 'simulated' AND excluded IS NULL \
                   AND EXISTS (SELECT 1 FROM labels WHERE trial_id = t.id AND label IN ('fresh', 'fatigued')) \
                   AND ? = (SELECT method_version FROM results WHERE trial_id = t.id ORDER BY id DESC LIMIT 1) \
                   ORDER BY patient_id, t.id";
        self.all(sql, [method_version], |row| row.try_into())
    }
}
