//! What the clinic has learned of each measure's day-to-day variation, from all its patients' unaffected hands.

use super::Config;
use super::digests::Digests;
use crate::error::Result;
use crate::plain_text::distinct;
use crate::session::SessionRecord;
use crate::store::Store;
use crate::summary::Summary;
use crate::summary::change::Thresholds;
use crate::summary::day_to_day::{ClinicLimit, Procedure, RETEST_VERSION};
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
        let fresh = Digests::work_out(self.store, &self.store.patients_to_retest(RETEST_VERSION)?)?;
        let procedures = match wanted {
            Some(wanted) => wanted,
            None => self.every_procedure(&fresh)?,
        };
        let mut all = Vec::new();
        for procedure in procedures {
            let key = serde_json::to_string(&procedure)?;
            let mut by_patient = self.store.retests(RETEST_VERSION, &key)?;
            let of_the_fresh =
                fresh.all.iter().flat_map(|digest| &digest.retests).filter(|(its_key, _)| *its_key == key);
            by_patient.extend(of_the_fresh.map(|(_, changes)| changes.clone()));
            all.push(Retested { procedure, by_patient });
        }
        fresh.keep(self.store);
        Ok(all)
    }

    /// But for those of a measure that the clinic no longer defines.
    fn every_procedure(&self, fresh: &Digests) -> Result<Vec<Procedure>> {
        let mut keys = self.store.retested_procedures(RETEST_VERSION)?;
        keys.extend(fresh.all.iter().flat_map(|digest| &digest.retests).map(|(key, _)| key.clone()));
        keys.sort();
        keys.dedup();
        let read = |key: &String| {
            let Procedure::<String> { measure, qualifiers, test, is_on_a_dial } =
                serde_json::from_str(key).ok()?;
            Some(Procedure { measure: self.config.measure(&measure).ok()?, qualifiers, test, is_on_a_dial })
        };
        Ok(keys.iter().filter_map(read).collect())
    }
}
