//! The files a clinic may edit. They live beside the database: settings, rigs and protocols. Start at [`Config`].

mod calibration;
mod error;
mod files;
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
use crate::protocol::{BUILT_IN, Protocol};
use crate::store::{Store, login_name};

const SETTINGS_NAME: &str = "ergograph.toml";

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

    /// The file is replaced whole or not at all, and whoever may use the database may use it.
    pub(crate) fn save_settings(&self, settings: &Settings, store: &Store) -> Result<(), ConfigError> {
        let path = self.folder.join(SETTINGS_NAME);
        let invalid = |problem: String| ConfigError::Invalid { path: path.clone(), problem };
        if let Some(problem) = settings.problem() {
            return Err(invalid(problem.into()));
        }
        let old = if path.exists() { text::read(&path)? } else { String::new() };
        // Editing a file of another shape could panic.
        toml::from_str::<Settings>(&old).map_err(|error| invalid(error.to_string()))?;
        let new = settings.written_into(&old).map_err(|error| invalid(error.to_string()))?;
        let save = || {
            let mut draft = tempfile::NamedTempFile::new_in(&self.folder)?;
            std::io::Write::write_all(&mut draft, new.as_bytes())?;
            store.share_like_database(draft.as_file());
            draft.as_file().sync_all()?;
            draft.persist(&path)?;
            Ok(())
        };
        save().map_err(|cause| ConfigError::Save { path: path.clone(), cause })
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

    /// The built-in protocols, then the clinic's own. One of the same name replaces a built-in one.
    pub(crate) fn protocols(&self) -> (Vec<Protocol>, Vec<ConfigError>) {
        let mut protocols: Vec<Protocol> =
            BUILT_IN.iter().filter_map(|text| Protocol::parse(text).ok()).collect();
        let mut problems = Vec::new();
        for name in self.names_in("protocols") {
            match read_protocol(&self.file_in("protocols", &name)) {
                Ok(custom) => match protocols.iter_mut().find(|protocol| protocol.name == custom.name) {
                    Some(replaced) => *replaced = custom,
                    None => protocols.push(custom),
                },
                Err(problem) => problems.push(problem),
            }
        }
        (protocols, problems)
    }

    /// By name, or by the path of a TOML file.
    pub(crate) fn protocol(&self, name: &str) -> Result<Protocol, ConfigError> {
        if name.ends_with(".toml") {
            return read_protocol(Path::new(name));
        }
        if self.names_in("protocols").iter().any(|known| known == name) {
            return read_protocol(&self.file_in("protocols", name));
        }
        let (protocols, _) = self.protocols();
        let hint = format!(
            "Choose from {}",
            protocols.iter().map(|protocol| protocol.name.as_str()).collect::<Vec<_>>().join(", ")
        );
        let found = protocols.into_iter().find(|protocol| protocol.name == name);
        found.ok_or(ConfigError::Unknown { what: "protocol", name: name.into(), hint })
    }
}

fn read_protocol(path: &Path) -> Result<Protocol, ConfigError> {
    Protocol::parse(&text::read(path)?)
        .map_err(|error| ConfigError::Invalid { path: path.into(), problem: error.to_string() })
}

fn read_toml<T: DeserializeOwned>(path: &Path) -> Result<T, ConfigError> {
    toml::from_str(&text::read(path)?)
        .map_err(|error| ConfigError::Invalid { path: path.into(), problem: error.to_string() })
}

#[cfg(test)]
mod tests {
    use super::*;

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
