//! A database with the settings beside it: what both front ends work on.

use std::path::Path;

use crate::analysis::Methods;
use crate::config::Config;
use crate::error::Result;
use crate::signal::Mains;
use crate::store::Store;

pub struct Lab {
    pub store: Store,
    pub config: Config,
}

impl Lab {
    pub fn open(database: &Path) -> Result<Self> {
        let store = Store::open(database)?;
        Ok(Self { config: Config::beside(store.path())?, store })
    }

    pub fn methods(&self, notch: Option<Mains>) -> Result<Methods> {
        Ok(Methods { limits: self.config.settings.signal_check, ..Methods::built_in(notch)? })
    }
}
