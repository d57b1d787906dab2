//! A rig: one board, its wiring and its calibration, saved as `rigs/<name>.toml`.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Calibration, Config, ConfigError, read_toml};
use crate::device::{self, DeviceKind, ForcePort};
use crate::signal::{MAX_RATE_HZ, Mains, Unit};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Rig {
    #[serde(skip)]
    pub name: String,
    pub port: String,
    pub device: DeviceKind,
    pub baud: Option<u32>,
    pub rate_hz: Option<f64>,
    pub channels: Vec<String>,
    pub mains_hz: Option<Mains>,
    pub notch: bool,
    pub force_port: Option<String>,
    pub force_baud: Option<u32>,
    pub force_rate_hz: Option<f64>,
    pub force_unit: Option<Unit>,
    pub lever_arm_cm: Option<f64>,
    pub calibration: Option<Calibration>,
}

const COMMENTS: [(&str, &str); 15] = [
    ("port", "The serial port. A path under /dev/serial/by-id/ survives replugging."),
    ("device", "The kind of board. `ergograph record --help` lists them."),
    ("baud", "The link's speed, if not the board's usual one."),
    ("rate_hz", "Samples per second, for a board that does not state it."),
    ("channels", "In wire order: emg_<muscle>_<unit>, force_<unit>, or - for an unused input."),
    ("mains_hz", "The local mains frequency: 50 or 60."),
    (
        "notch",
        "Add a notch at that frequency. Best left off: hum is removed without it, and it biases the spectrum.",
    ),
    ("force_port", "A dynamometer on a serial port of its own, which prints one number a line."),
    ("force_baud", "Its link's speed, if not 115200, 57600 or 9600."),
    ("force_rate_hz", "About how many lines it prints a second. It is timed all along."),
    ("force_unit", "What its numbers are: N, kg, lbf, g, V or counts."),
    (
        "lever_arm_cm",
        "From the forearm's axis to the force cell, on a rig that measures the torque of a turn.",
    ),
    ("zero_reading", "newtons = (reading - zero_reading) * newtons_per_unit"),
    ("date", "When the weights were hung. Check weekly."),
    ("nonlinearity_pct", "The worst weight's distance from the line, against the heaviest."),
];

impl Rig {
    pub(crate) fn settings(&self) -> device::PortSettings {
        device::PortSettings {
            port: self.port.clone(),
            kind: self.device,
            baud: self.baud,
            rate_hz: self.rate_hz,
            channels: self.channels.clone(),
            force_scale: self.calibration.as_ref().map(Calibration::scale),
            force_port: self.force_port.clone().map(|port| ForcePort {
                port,
                baud: self.force_baud,
                rate_hz: self.force_rate_hz,
                unit: self.force_unit.unwrap_or(Unit::Counts),
            }),
        }
    }

    pub(crate) fn reads_uncalibrated_force(&self) -> bool {
        match self.force_port {
            Some(_) => self.force_unit.is_none_or(|unit| unit.newtons().is_none()),
            None => self.channels.iter().any(|name| name == "force_counts" || name == "force_V"),
        }
    }

    /// A board that names its own channels is taken to have EMG until it is opened.
    pub(crate) fn may_have_emg(&self) -> bool {
        let is_force_or_unused = |name: &String| name.starts_with("force") || name == "-";
        self.channels.is_empty() || !self.channels.iter().all(is_force_or_unused)
    }

    pub(crate) fn notch(&self) -> Option<Mains> {
        self.mains_hz.filter(|_| self.notch)
    }

    pub(crate) fn problem(&self) -> Option<&'static str> {
        let is_usable =
            |line: &Calibration| line.newtons_per_unit.is_normal() && line.zero_reading.is_finite();
        if [self.rate_hz, self.force_rate_hz].iter().flatten().any(|hz| !(1.0..=MAX_RATE_HZ).contains(hz)) {
            Some("rate_hz and force_rate_hz must be from 1 to 200000")
        } else if self.force_port.as_ref() == Some(&self.port) {
            Some("force_port must be another port than the board's")
        } else if self.lever_arm_cm.is_some_and(|cm| !(1.0..=100.0).contains(&cm)) {
            Some("the lever arm must be from 1 to 100 cm")
        } else if self.notch && self.mains_hz.is_none() {
            Some("notch needs mains_hz")
        } else if !self.calibration.as_ref().is_none_or(is_usable) {
            Some("its calibration is not a usable line. Calibrate again")
        } else {
            None
        }
    }

    fn commented_toml(&self) -> std::io::Result<String> {
        let mut text =
            String::from("# An ergograph rig. Edit it freely; saving the rig again rewrites this file.\n");
        for line in toml::to_string(self).map_err(std::io::Error::other)?.lines() {
            if let Some((_, comment)) =
                COMMENTS.iter().find(|(key, _)| line.starts_with(&format!("{key} = ")))
            {
                text += &format!("\n# {comment}\n");
            }
            text += &format!("{line}\n");
        }
        Ok(text)
    }
}

impl Config {
    pub(crate) fn rig_names(&self) -> Vec<String> {
        self.names_in("rigs")
    }

    pub(crate) fn rig(&self, name: &str) -> Result<Rig, ConfigError> {
        let names = self.rig_names();
        if !names.iter().any(|known| known == name) {
            let hint = if names.is_empty() {
                "Set one up with `ergograph setup`".into()
            } else {
                format!("Choose from {}", names.join(", "))
            };
            return Err(ConfigError::Unknown { what: "rig", name: name.into(), hint });
        }
        let path = self.file_in("rigs", name);
        let rig = Rig { name: name.into(), ..read_toml(&path)? };
        match rig.problem() {
            Some(problem) => Err(ConfigError::Invalid { path, problem: problem.into() }),
            None => Ok(rig),
        }
    }

    /// Sessions keep their own copy of the rig that they were recorded on.
    pub(crate) fn remove_rig(&self, name: &str) -> Result<(), ConfigError> {
        let path = self.file_in("rigs", name);
        std::fs::remove_file(&path).map_err(|cause| ConfigError::Save { path, cause })
    }

    /// Returns where it was saved.
    pub(crate) fn save_rig(&self, rig: &Rig) -> Result<PathBuf, ConfigError> {
        if rig.name.is_empty() || !rig.name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c)) {
            return Err(ConfigError::RigName);
        }
        let path = self.file_in("rigs", &rig.name);
        let save = || {
            std::fs::create_dir_all(self.folder.join("rigs"))?;
            // Renaming means a full disk cannot leave half a rig behind.
            let draft = self.file_in("rigs", &format!(".{}", rig.name));
            std::fs::write(&draft, rig.commented_toml()?)?;
            std::fs::rename(draft, &path)
        };
        save().map_err(|cause| ConfigError::Save { path: path.clone(), cause })?;
        Ok(path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Weighing;

    #[test]
    fn a_saved_rig_has_comments_and_reads_back() {
        let folder = tempfile::tempdir().unwrap();
        let config = Config::beside(&folder.path().join("lab.db")).unwrap();
        let calibration = Calibration::fit(
            &[Weighing::typed(0.0, 1.0), Weighing::typed(1.0, 3.0)],
            "2026-01-02".parse().unwrap(),
        )
        .ok();
        let rig = Rig {
            name: "bench".into(),
            port: "/dev/\"x\"".into(),
            mains_hz: Some(Mains::Hz60),
            calibration,
            ..Rig::default()
        };
        let text = std::fs::read_to_string(config.save_rig(&rig).unwrap()).unwrap();
        assert!(text.contains("# The local mains frequency: 50 or 60.\nmains_hz = 60\n"), "{text}");
        assert_eq!(config.rig("bench").unwrap(), rig);
        assert!(config.save_rig(&Rig { name: "../x".into(), ..rig }).is_err());
    }
}
