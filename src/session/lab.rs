//! A database with the settings beside it: what both front ends work on.

use std::path::Path;

use strum::IntoEnumIterator;

use crate::analysis::fatigue_model::{FatigueModel, ModelCard};
use crate::analysis::{Method, Methods};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::signal::Mains;
use crate::store::Store;

pub(crate) struct Lab {
    pub store: Store,
    pub config: Config,
}

impl Lab {
    pub(crate) fn open(database: &Path) -> Result<Self> {
        let store = Store::open(database)?;
        Ok(Self { config: Config::beside(store.path())?, store })
    }

    pub(crate) fn reload_settings(&mut self) -> Result<()> {
        self.config = Config::beside(self.store.path())?;
        Ok(())
    }

    /// The method that was asked for, or else the clinic's.
    pub(crate) fn method(&self, asked: Option<Method>) -> Method {
        asked.or(self.config.settings.method).unwrap_or_default()
    }

    pub(crate) fn methods(&self, asked: Option<Method>, notch: Option<Mains>) -> Result<Methods> {
        let method = self.method(asked);
        Ok(Methods {
            notch,
            limits: self.config.settings.signal_check,
            method,
            fatigue_model: self.fatigue_model(method)?,
        })
    }

    /// The clinic's active model for this method, or else the built-in one.
    pub(crate) fn fatigue_model(&self, method: Method) -> Result<FatigueModel> {
        match self.store.active_models()?.into_iter().find(|model| model.card.serves() == Some(method)) {
            Some(active) => Ok(active),
            None => Ok(FatigueModel::starter(method)?),
        }
    }

    /// The built-in models, then the clinic's.
    pub(crate) fn models(&self) -> Result<Vec<(ModelCard, ModelUse)>> {
        let mut cards = Vec::new();
        let mut chosen = Vec::new();
        for method in Method::iter() {
            cards.push(FatigueModel::starter(method)?.card);
            chosen.push(self.fatigue_model(method)?.card.name);
        }
        cards.extend(self.store.models()?);
        let usage = |card: &ModelCard| match card.serves().filter(|_| chosen.contains(&card.name)) {
            Some(method) if method == self.method(None) => ModelUse::InUse,
            Some(method) => ModelUse::UnderMethod(method),
            None => ModelUse::Idle,
        };
        Ok(cards.into_iter().map(|card| (card.clone(), usage(&card))).collect())
    }

    /// Returns what that means, in a sentence.
    pub(crate) fn activate_model(&self, name: &str) -> Result<String> {
        let Some((card, _)) = self.models()?.into_iter().find(|(card, _)| card.name == name) else {
            return Err(Error::Refused(format!("there is no model `{name}`. `ergograph models` lists them")));
        };
        let Some(method) = card.serves() else {
            return Err(Error::Refused(format!(
                "model {name} needs the features `{}`, which this version does not compute. Train again",
                card.features
            )));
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ModelUse {
    InUse,
    /// It would be, under another method than the clinic's.
    UnderMethod(Method),
    Idle,
}
