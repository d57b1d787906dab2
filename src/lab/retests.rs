//! What the clinic has learned of each measure's day-to-day variation, from all its patients' unaffected hands.

use super::{Config, Records};
use crate::error::Result;
use crate::plain_text::distinct;
use crate::session::SessionRecord;
use crate::store::{PatientId, Store};
use crate::summary::Summary;
use crate::summary::change::Thresholds;
use crate::summary::day_to_day::{self, ClinicLimit, Procedure, RETEST_VERSION};
use crate::summary::trend::{self, TrendPoint};

/// One procedure's changes between visits, in a list for each patient.
pub(crate) struct Retested {
    pub procedure: Procedure,
    pub by_patient: Vec<Vec<f64>>,
}

impl Retested {
    pub(crate) fn limit(&self) -> Option<ClinicLimit> {
        ClinicLimit::of(&self.procedure, &self.by_patient)
    }
}

/// A patient's changes, by the JSON of each procedure.
type PatientsRetests = (PatientId, Vec<(String, Vec<f64>)>);

#[derive(Clone, Copy)]
pub(crate) struct Retests<'a> {
    pub(super) store: &'a Store,
    pub(super) config: &'a Config,
}

impl Retests<'_> {
    /// What the changes within these sessions are judged by.
    pub(crate) fn thresholds<'r>(
        &self,
        sessions: impl IntoIterator<Item = &'r SessionRecord>,
    ) -> Result<Thresholds> {
        let mut wanted = Vec::new();
        for record in sessions.into_iter().filter(|record| !record.session.simulated) {
            let figures = Summary::of(record).figures;
            let followed = figures.iter().filter(|figure| trend::is_followed(figure.measure));
            wanted.extend(followed.map(|figure| Procedure::of(&TrendPoint::of(record, figure))));
        }
        let retested = if wanted.is_empty() { Vec::new() } else { self.of(Some(distinct(wanted)))? };
        let clinic =
            retested.iter().filter_map(|retested| Some((retested.procedure.clone(), retested.limit()?)));
        Ok(Thresholds {
            most_important_n: self.config.settings.meaningful_change_n(),
            clinic: clinic.collect(),
        })
    }

    /// Every procedure that an unaffected hand has done twice.
    pub(crate) fn all(&self) -> Result<Vec<Retested>> {
        self.of(None)
    }

    fn of(&self, wanted: Option<Vec<Procedure>>) -> Result<Vec<Retested>> {
        let patients = self.store.patients_to_retest(RETEST_VERSION)?;
        // Keeping them only saves time, so a database that cannot be written to gives the same answer.
        let can_keep =
            !patients.is_empty() && !self.store.is_read_only() && self.store.begin_retests(&patients).is_ok();
        let fresh: Vec<PatientsRetests> =
            patients.into_iter().map(|patient| self.work_out(patient)).collect::<Result<_>>()?;
        let procedures = match wanted {
            Some(wanted) => wanted,
            None => self.every_procedure(&fresh)?,
        };
        let mut all = Vec::new();
        for procedure in procedures {
            let key = serde_json::to_string(&procedure)?;
            let mut by_patient = self.store.retests(RETEST_VERSION, &key)?;
            let of_the_fresh =
                fresh.iter().flat_map(|(_, retests)| retests).filter(|(its_key, _)| *its_key == key);
            by_patient.extend(of_the_fresh.map(|(_, changes)| changes.clone()));
            all.push(Retested { procedure, by_patient });
        }
        if can_keep {
            let _ = self.store.transaction(|| {
                fresh.iter().try_for_each(|(patient, retests)| {
                    self.store.keep_retests(*patient, RETEST_VERSION, retests)
                })
            });
        }
        Ok(all)
    }

    fn work_out(&self, patient: PatientId) -> Result<PatientsRetests> {
        // One patient's damaged record must not keep every other from their report.
        let history = Records { store: self.store }.history(patient).unwrap_or_default();
        let mut retests = Vec::new();
        for (procedure, changes) in day_to_day::retests(&history) {
            retests.push((serde_json::to_string(&procedure)?, changes));
        }
        Ok((patient, retests))
    }

    fn every_procedure(&self, fresh: &[PatientsRetests]) -> Result<Vec<Procedure>> {
        let mut keys = self.store.retested_procedures(RETEST_VERSION)?;
        keys.extend(fresh.iter().flat_map(|(_, retests)| retests).map(|(key, _)| key.clone()));
        keys.sort();
        keys.dedup();
        Ok(keys.iter().filter_map(|key| serde_json::from_str(key).ok()).collect())
    }
}
