//! How each patient's unaffected hand changed from visit to visit. It is derived, and kept only to save time.
//!
//! Triggers remove a patient's rows when their record changes, so no row is ever out of date.

use rusqlite::params;

use super::columns::Json;
use super::{PatientId, Result, Store};

impl Store {
    /// Those with one affected hand, in any episode, whose changes have not been worked out by this version.
    pub(crate) fn patients_to_retest(&self, version: u32) -> Result<Vec<PatientId>> {
        let sql = "SELECT uuid FROM patients p WHERE (affected IN ('left', 'right') OR id IN (SELECT patient_id FROM episodes WHERE side != 'both')) \
                   AND NOT EXISTS (SELECT 1 FROM retested_patients WHERE patient_id = p.id AND version = ?)";
        self.all(sql, [version], |row| row.get(0))
    }

    /// Call it before reading their records. A change from now on then keeps [`Self::keep_retests`] from keeping anything.
    pub(crate) fn begin_retests(&self, patients: &[PatientId]) -> Result<()> {
        self.transaction(|| {
            for &patient in patients {
                let row = self.patient_row(patient)?;
                self.execute("DELETE FROM retests WHERE patient_id = ?", [row])?;
                self.execute(
                    "INSERT OR REPLACE INTO retested_patients (patient_id, version) VALUES (?, 0)",
                    [row],
                )?;
            }
            Ok(())
        })
    }

    /// Each procedure comes with its changes. The standing is for the caseload.
    pub(crate) fn keep_retests(
        &self,
        patient: PatientId,
        version: u32,
        retests: &[(String, Vec<f64>)],
        standing: &impl serde::Serialize,
    ) -> Result<()> {
        self.transaction(|| {
            let row = self.patient_row(patient)?;
            let sql =
                "UPDATE retested_patients SET version = ?, standing = ? WHERE patient_id = ? AND version = 0";
            if self.execute(sql, params![version, Json(standing), row])? == 0 {
                return Ok(());
            }
            for (procedure, changes) in retests {
                let bytes: Vec<u8> = changes.iter().flat_map(|change| change.to_le_bytes()).collect();
                self.execute(
                    "INSERT INTO retests VALUES (?, ?, ?, ?)",
                    params![version, procedure, row, bytes],
                )?;
            }
            Ok(())
        })
    }

    pub(crate) fn retested_procedures(&self, version: u32) -> Result<Vec<String>> {
        self.all("SELECT DISTINCT procedure FROM retests WHERE version = ?", [version], |row| row.get(0))
    }

    /// A list of changes for each patient.
    pub(crate) fn retests(&self, version: u32, procedure: &str) -> Result<Vec<Vec<f64>>> {
        let sql = "SELECT changes FROM retests WHERE version = ? AND procedure = ?";
        self.all(sql, params![version, procedure], |row| {
            Ok(row.get_ref(0)?.as_blob()?.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect())
        })
    }
}
