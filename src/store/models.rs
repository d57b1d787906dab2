//! Models that a clinic has trained, and the trials they may be trained on.

use rusqlite::params;

use super::columns::{Json, json};
use super::{PatientId, Result, Store, TrialId};
use crate::analysis::fatigue::model::{FatigueModel, ModelCard};

impl Store {
    pub(crate) fn add_model(&self, model: &FatigueModel, patients: &[PatientId]) -> Result<()> {
        self.transaction(|| {
            let sql = "INSERT INTO models (name, card, model, created_at) VALUES (?, ?, ?, ?)";
            let id = self
                .insert(sql, params![model.card.name, Json(&model.card), Json(&model.model), self.now()])?;
            for patient in patients.iter() {
                self.execute(
                    "INSERT INTO model_patients VALUES (?, ?)",
                    params![id, self.patient_row(*patient)?],
                )?;
            }
            Ok(())
        })
    }

    /// Oldest first.
    pub(crate) fn models(&self) -> Result<Vec<ModelCard>> {
        self.all("SELECT card FROM models ORDER BY id", [], |row| json(row, "card"))
    }

    /// At most one serves each method.
    pub(crate) fn active_models(&self) -> Result<Vec<FatigueModel>> {
        self.all("SELECT * FROM models WHERE active", [], |row| {
            Ok(FatigueModel { card: json(row, "card")?, model: json(row, "model")? })
        })
    }

    /// Those whom a model was trained on.
    pub(crate) fn model_patients(&self, name: &str) -> Result<Vec<PatientId>> {
        let sql = "SELECT uuid FROM model_patients JOIN models m ON m.id = model_id JOIN patients p ON p.id = patient_id WHERE m.name = ?";
        self.all(sql, [name], |row| row.get(0))
    }

    /// A model that is not stored leaves its method's built-in one in use.
    pub(crate) fn set_active_model(&self, chosen: &ModelCard) -> Result<()> {
        self.transaction(|| {
            for card in self.models()?.iter().filter(|card| card.for_method() == chosen.for_method()) {
                self.execute(
                    "UPDATE models SET active = ? WHERE name = ?",
                    params![card.name == chosen.name, card.name],
                )?;
            }
            self.audit(None, "chose a fatigue model")
        })
    }

    /// Trials of real people that count and have a fatigue label, analysed by this method version. In order of patient.
    pub(crate) fn trainable_trials(&self, method_version: u32) -> Result<Vec<(PatientId, TrialId)>> {
        let sql = "SELECT p.uuid, t.id FROM trials t JOIN sessions s ON s.id = session_id JOIN patients p ON p.id = patient_id \
                   WHERE origin != 'simulated' AND excluded IS NULL \
                   AND EXISTS (SELECT 1 FROM labels WHERE trial_id = t.id AND label IN ('fresh', 'fatigued')) \
                   AND ? = (SELECT method_version FROM results WHERE trial_id = t.id ORDER BY id DESC LIMIT 1) \
                   ORDER BY patient_id, t.id";
        self.all(sql, [method_version], |row| row.try_into())
    }
}
