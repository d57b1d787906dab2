//! The files a clinic may edit. They live beside the database: settings, measures, rigs and protocols. Start at [`Config`].

mod calibration;
mod error;
mod files;
mod measures;
mod protocols;
mod rig;
mod settings;

use std::path::{Path, PathBuf};

pub(crate) use calibration::{Calibration, Weighing};
pub(crate) use error::ConfigError;
pub(crate) use files::put_back;
pub(crate) use rig::Rig;
use serde::de::DeserializeOwned;
pub(crate) use settings::{Paper, Settings};

use crate::formats::text;
use crate::store::login_name;

const SETTINGS_NAME: &str = "ergograph.toml";
const MEASURES_NAME: &str = "measures.toml";

#[derive(Clone, Debug)]
pub(crate) struct Config {
    folder: PathBuf,
    pub settings: Settings,
}

impl Config {
    pub(crate) fn beside(database: &Path) -> Result<Self, ConfigError> {
        let folder = database.parent().unwrap_or(Path::new("")).to_owned();
        let path = folder.join(SETTINGS_NAME);
        let settings = if path.exists() { read_toml(&path)? } else { Settings::default() };
        if let Some(problem) = settings.problem() {
            return Err(ConfigError::Invalid { path, problem: problem.into() });
        }
        Ok(Self { folder, settings })
    }

    pub(crate) fn operator(&self) -> String {
        self.settings.operator.clone().unwrap_or_else(login_name)
    }

    /// The names of the TOML files in a subfolder, sorted.
    fn names_in(&self, subfolder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.folder.join(subfolder)).into_iter().flatten().flatten();
        let stem =
            |entry: std::fs::DirEntry| Some(entry.file_name().to_str()?.strip_suffix(".toml")?.to_owned());
        let mut names: Vec<String> = entries.filter_map(stem).filter(|name| !name.starts_with('.')).collect();
        names.sort();
        names
    }

    fn file_in(&self, subfolder: &str, name: &str) -> PathBuf {
        self.folder.join(subfolder).join(format!("{name}.toml"))
    }
}

fn read_toml<T: DeserializeOwned>(path: &Path) -> Result<T, ConfigError> {
    toml::from_str(&text::read(path)?)
        .map_err(|error| ConfigError::Invalid { path: path.into(), problem: error.to_string() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::BUILT_IN;

    #[test]
    fn files_saved_on_windows_are_read_and_a_clinics_protocol_replaces_ours() {
        let folder = tempfile::tempdir().unwrap();
        let utf16: Vec<u8> =
            "\u{FEFF}clinic = \"Hôpital\"\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        std::fs::write(folder.path().join("ergograph.toml"), utf16).unwrap();
        std::fs::create_dir(folder.path().join("protocols")).unwrap();
        let edited =
            format!("\u{FEFF}{}", BUILT_IN[0].replace("Grip to fatigue", "Ours").replace('\n', "\r\n"));
        std::fs::write(folder.path().join("protocols/mine.toml"), edited).unwrap();
        std::fs::write(folder.path().join("protocols/broken.toml"), "name = ").unwrap();
        let config = Config::beside(&folder.path().join("lab.db")).unwrap();
        assert_eq!(config.settings.clinic, "Hôpital");
        assert_eq!(config.protocol("grip-fatigue").unwrap().title, "Ours");
        assert!(config.protocols().1[0].to_string().contains("broken.toml is not valid"));
    }
}
