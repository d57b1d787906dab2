//! Which method and which fatigue model judge EMG in this clinic.

use strum::IntoEnumIterator;

use crate::analysis::fatigue::model::{FatigueModel, ModelCard};
use crate::analysis::{METHOD_VERSION, Method, Pipeline};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::signal::Mains;
use crate::store::{PatientId, Store, TrialId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ModelStatus {
    InUse,
    /// It would be, under another method than the clinic's.
    UnderMethod(Method),
    Idle,
}

#[derive(Clone, Copy)]
pub(crate) struct Models<'a> {
    pub(super) store: &'a Store,
    pub(super) config: &'a Config,
}

impl Models<'_> {
    /// The method that was asked for, or else the clinic's.
    pub(crate) fn method(&self, asked: Option<Method>) -> Method {
        asked.or(self.config.settings.method).unwrap_or_default()
    }

    pub(crate) fn pipeline(&self, asked: Option<Method>, notch: Option<Mains>) -> Result<Pipeline> {
        let method = self.method(asked);
        Ok(Pipeline {
            notch,
            limits: self.config.settings.signal_check,
            method,
            fatigue_model: self.fatigue_model(method)?,
        })
    }

    /// The clinic's active model for this method, or else the built-in one.
    pub(crate) fn fatigue_model(&self, method: Method) -> Result<FatigueModel> {
        match self.store.active_models()?.into_iter().find(|model| model.card.for_method() == Some(method)) {
            Some(active) => Ok(active),
            None => Ok(FatigueModel::starter(method)?),
        }
    }

    /// The built-in models, then the clinic's.
    pub(crate) fn all(&self) -> Result<Vec<(ModelCard, ModelStatus)>> {
        let mut cards = Vec::new();
        let mut chosen = Vec::new();
        for method in Method::iter() {
            cards.push(FatigueModel::starter(method)?.card);
            chosen.push(self.fatigue_model(method)?.card.name);
        }
        cards.extend(self.store.models()?);
        let usage = |card: &ModelCard| match card.for_method().filter(|_| chosen.contains(&card.name)) {
            Some(method) if method == self.method(None) => ModelStatus::InUse,
            Some(method) => ModelStatus::UnderMethod(method),
            None => ModelStatus::Idle,
        };
        Ok(cards.into_iter().map(|card| (card.clone(), usage(&card))).collect())
    }

    /// Returns what that means, in a sentence.
    pub(crate) fn activate(&self, name: &str) -> Result<String> {
        let Some((card, _)) = self.all()?.into_iter().find(|(card, _)| card.name == name) else {
            return Err(Error::UnknownModel(name.into()));
        };
        let Some(method) = card.for_method() else {
            return Err(Error::OutdatedModel { name: card.name, features: card.features });
        };
        self.store.set_active_model(&card)?;
        Ok(if method == self.method(None) {
            format!("New results will use {name}.")
        } else {
            format!(
                "Results will use {name} under the method {method}: give --method, or set `method` in the settings."
            )
        })
    }

    /// With the patients whom it was trained on.
    pub(crate) fn add(&self, model: &FatigueModel, patients: &[PatientId]) -> Result<()> {
        Ok(self.store.add_model(model, patients)?)
    }

    pub(crate) fn next_name(&self) -> Result<String> {
        Ok(format!("clinic-{}", self.store.models()?.len() + 1))
    }

    pub(crate) fn trained_on(&self, name: &str) -> Result<Vec<PatientId>> {
        Ok(self.store.model_patients(name)?)
    }

    /// In order of patient.
    pub(crate) fn trainable_trials(&self) -> Result<Vec<(PatientId, TrialId)>> {
        Ok(self.store.trainable_trials(METHOD_VERSION)?)
    }
}
