//! Finding, adding, changing and erasing patients.

use super::patient_list::{self, ListOptions, ListOutcome};
use super::same_person::may_be_one_person;
use crate::error::Result;
use crate::formats::sheets::grid::Grid;
use crate::measure::Measure;
use crate::store::{Erasure, ImportNumber, Patient, PatientDetails, PatientId, Store};

#[derive(Clone, Copy)]
pub(crate) struct Patients<'a> {
    pub(super) store: &'a Store,
}

impl Patients<'_> {
    pub(crate) fn by_code(&self, code: &str) -> Result<Patient> {
        Ok(self.store.patient(code)?)
    }

    pub(crate) fn by_id(&self, id: PatientId) -> Result<Patient> {
        Ok(self.store.patient_by_id(id)?)
    }

    /// Those whose code or name holds every word of `query`, in order of code.
    pub(crate) fn search(&self, query: &str, with_archived: bool, most: Option<u32>) -> Result<Vec<Patient>> {
        Ok(self.store.search_patients(query, with_archived, most)?)
    }

    /// The archived ones too.
    pub(crate) fn everyone(&self) -> Result<Vec<Patient>> {
        self.search("", true, None)
    }

    pub(crate) fn are_none(&self) -> Result<bool> {
        Ok(self.search("", true, Some(1))?.is_empty())
    }

    /// Those who may be the same person.
    pub(crate) fn like(&self, new: &PatientDetails) -> Result<Vec<Patient>> {
        let mut patients = self.everyone()?;
        patients.retain(|known| may_be_one_person(new, &known.details));
        Ok(patients)
    }

    /// What anonymous exports call the patient.
    pub(crate) fn pseudonym(&self, id: PatientId) -> Result<String> {
        Ok(self.store.pseudonym(id)?)
    }

    pub(crate) fn add(&self, details: &PatientDetails) -> Result<Patient> {
        Ok(self.store.add_patient(details)?)
    }

    /// Who in a list is new. Nothing is stored.
    pub(crate) fn read_list(&self, grid: &Grid, options: &ListOptions) -> Result<ListOutcome> {
        patient_list::sort(grid, options, self.store)
    }

    /// Adds all of them or none, as one import that can be undone.
    pub(crate) fn add_all(&self, new: &[PatientDetails]) -> Result<Option<ImportNumber>> {
        if new.is_empty() {
            return Ok(None);
        }
        self.store.transaction(|| {
            let added: Vec<PatientId> =
                new.iter().map(|details| Ok(self.add(details)?.id)).collect::<Result<_>>()?;
            Ok(Some(self.store.note_import(&[], &[], &added)?))
        })
    }

    pub(crate) fn update(&self, id: PatientId, details: &PatientDetails) -> Result<Patient> {
        Ok(self.store.update_patient(id, details)?)
    }

    pub(crate) fn set_archived(&self, patient: &Patient, archived: bool) -> Result<Patient> {
        self.update(patient.id, &PatientDetails { archived, ..self.by_id(patient.id)?.details })
    }

    /// With no size, the usual thresholds apply again.
    pub(crate) fn set_threshold(
        &self,
        id: PatientId,
        measure: Measure,
        size: Option<f64>,
    ) -> Result<Patient> {
        let mut details = self.by_id(id)?.details;
        match size {
            Some(size) => details.thresholds.insert(measure.to_string(), size),
            None => details.thresholds.remove(measure.key()),
        };
        self.update(id, &details)
    }

    /// The details that merges have set aside, in sentences.
    pub(crate) fn conflicts(&self, id: PatientId) -> Result<Vec<String>> {
        Ok(self.store.patient_conflicts(id)?)
    }

    pub(crate) fn erase(&self, patient: &Patient) -> Result<Erasure> {
        Ok(self.store.erase_patient(patient)?)
    }
}
