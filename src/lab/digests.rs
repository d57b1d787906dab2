//! What is derived from a patient's whole record and kept, so that a list of thousands need not read them all.

use super::Records;
use crate::error::Result;
use crate::store::{PatientId, Store};
use crate::summary::day_to_day::{self, RETEST_VERSION};
use crate::summary::standing::Standing;

pub(super) struct Digest {
    pub patient: PatientId,
    /// The unaffected hand's changes, by the JSON of each procedure.
    pub retests: Vec<(String, Vec<f64>)>,
    pub standing: Standing,
}

/// Those that have just been worked out.
pub(super) struct Digests {
    pub all: Vec<Digest>,
    can_keep: bool,
}

impl Digests {
    pub(super) fn work_out(store: &Store, patients: &[PatientId]) -> Result<Self> {
        // Keeping them only saves time, so a database that cannot be written to gives the same answer.
        let can_keep = !patients.is_empty() && !store.is_read_only() && store.begin_retests(patients).is_ok();
        let all = patients.iter().map(|&patient| digest(store, patient)).collect::<Result<_>>()?;
        Ok(Self { all, can_keep })
    }

    pub(super) fn keep(&self, store: &Store) {
        if self.can_keep {
            let keep = |digest: &Digest| {
                store.keep_retests(digest.patient, RETEST_VERSION, &digest.retests, &digest.standing)
            };
            let _ = store.transaction(|| self.all.iter().try_for_each(keep));
        }
    }
}

fn digest(store: &Store, patient: PatientId) -> Result<Digest> {
    let mut digest = Digest { patient, retests: Vec::new(), standing: Standing::default() };
    // One patient's damaged record must not keep every other from their report.
    let Ok(record) = (Records { store }).of_patient(patient) else { return Ok(digest) };
    for (procedure, changes) in day_to_day::retests(&record.history) {
        digest.retests.push((serde_json::to_string(&procedure)?, changes));
    }
    digest.standing = Standing::of(&record);
    Ok(digest)
}
