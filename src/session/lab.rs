//! A database with the settings beside it: what both front ends work on.

use std::path::Path;

use crate::analysis::Methods;
use crate::analysis::fatigue_model::{FatigueModel, ModelCard};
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

    pub(crate) fn methods(&self, notch: Option<Mains>) -> Result<Methods> {
        Ok(Methods { notch, limits: self.config.settings.signal_check, fatigue_model: self.fatigue_model()? })
    }

    /// The model in use. One that this version cannot feed gives way to the built-in one.
    pub(crate) fn fatigue_model(&self) -> Result<FatigueModel> {
        let active = self.store.active_model()?.filter(|model| model.card.mismatch().is_none());
        Ok(active.map_or_else(FatigueModel::starter, Ok)?)
    }

    /// The built-in model, then the clinic's, each with whether it is in use.
    pub(crate) fn models(&self) -> Result<Vec<(ModelCard, bool)>> {
        let in_use = self.fatigue_model()?.card.name;
        let cards = [FatigueModel::starter()?.card].into_iter().chain(self.store.models()?);
        Ok(cards.map(|card| (card.name == in_use, card)).map(|(active, card)| (card, active)).collect())
    }

    pub(crate) fn activate_model(&self, name: &str) -> Result<()> {
        let found = self.models()?.into_iter().find(|(card, _)| card.name == name);
        let (card, _) = found.ok_or_else(|| {
            Error::Refused(format!("there is no model `{name}`. `ergograph models` lists them"))
        })?;
        card.mismatch()
            .map_or_else(|| Ok(self.store.set_active_model(name)?), |reason| Err(Error::Refused(reason)))
    }
}
