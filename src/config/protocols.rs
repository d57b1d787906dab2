//! The built-in protocols, and the clinic's own files that add to them or replace them.

use std::path::Path;

use super::{Config, ConfigError, SETTINGS_NAME};
use crate::formats::text;
use crate::protocol::{BUILT_IN, Protocol};

/// One of the clinic's files that cannot be used.
struct BrokenFile {
    stem: String,
    text: String,
    problem: ConfigError,
}

impl BrokenFile {
    /// Whether it may have been meant as this protocol. Its mistake may be in the very line that would say so.
    fn may_be_named(&self, name: &str) -> bool {
        let holds_the_name = |line: &str| {
            line.split(|c: char| !c.is_alphanumeric() && !"-_".contains(c)).any(|word| word == name)
        };
        let mut lines = self.text.lines().filter(|line| !line.trim_start().starts_with('#'));
        match lines.clone().find(|line| line.trim_start().starts_with("name")) {
            _ if self.stem == name => true,
            Some(line) => holds_the_name(line),
            None => lines.any(holds_the_name),
        }
    }
}

impl Config {
    fn usable_and_broken_protocols(&self) -> (Vec<Protocol>, Vec<BrokenFile>) {
        let mut protocols: Vec<Protocol> =
            BUILT_IN.iter().filter_map(|text| Protocol::parse(text).ok()).collect();
        let mut broken = Vec::new();
        for stem in self.names_in("protocols") {
            let path = self.file_in("protocols", &stem);
            match read_protocol(&path) {
                Ok(custom) => match protocols.iter_mut().find(|protocol| protocol.name == custom.name) {
                    Some(replaced) => *replaced = custom,
                    None => protocols.push(custom),
                },
                Err(problem) => {
                    broken.push(BrokenFile { stem, text: text::read(&path).unwrap_or_default(), problem })
                }
            }
        }
        (protocols, broken)
    }

    /// The built-in protocols, then the clinic's own. One of the same name replaces a built-in one, even if it cannot be used.
    pub(crate) fn protocols(&self) -> (Vec<Protocol>, Vec<ConfigError>) {
        let (mut protocols, broken) = self.usable_and_broken_protocols();
        protocols.retain(|protocol| !broken.iter().any(|file| file.may_be_named(&protocol.name)));
        (protocols, broken.into_iter().map(|file| file.problem).collect())
    }

    /// Fails if the clinic's own file for this protocol has a mistake.
    pub(crate) fn check_protocol_file(&self, name: &str) -> Result<(), ConfigError> {
        let (_, broken) = self.usable_and_broken_protocols();
        match broken.into_iter().find(|file| file.may_be_named(name)) {
            Some(file) => Err(file.problem),
            None => Ok(()),
        }
    }

    /// The tests of one of the clinic's sets, in its order. `None` if it has no set of that name.
    pub(crate) fn test_set(&self, name: &str) -> Option<Result<Vec<Protocol>, ConfigError>> {
        let (_, entries) =
            self.settings.test_sets.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))?;
        let invalid = |entry: &str, problem: String| ConfigError::Invalid {
            path: self.folder.join(SETTINGS_NAME),
            problem: format!("the set `{name}` has `{entry}`, but {problem}"),
        };
        let test = |entry: &String| {
            let (protocol_name, variant) = entry.split_once(':').unwrap_or((entry, ""));
            let protocol = self.protocol(protocol_name).map_err(|error| invalid(entry, error.to_string()))?;
            let varied = match (variant, variant.parse()) {
                ("", _) => protocol.with_overrides(None, false),
                ("recovery", _) => protocol.with_overrides(None, true),
                (_, Ok(target_pct)) => protocol.with_overrides(Some(target_pct), false),
                (_, Err(_)) => {
                    return Err(invalid(entry, "only a target or `recovery` may follow the colon".into()));
                }
            };
            varied.map_err(|error| invalid(entry, error.to_string()))
        };
        Some(entries.iter().map(test).collect())
    }

    /// By name, or by the path of a TOML file.
    pub(crate) fn protocol(&self, name: &str) -> Result<Protocol, ConfigError> {
        if name.ends_with(".toml") {
            return read_protocol(Path::new(name));
        }
        if self.names_in("protocols").iter().any(|known| known == name) {
            return read_protocol(&self.file_in("protocols", name));
        }
        self.check_protocol_file(name)?;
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
