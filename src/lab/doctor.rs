//! Looks for what keeps a lab PC from recording. It opens no port and changes nothing.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use chrono::NaiveDate;
use rustix::fs::Access;
use serde::Serialize;

use crate::clock::Clock;
use crate::config::Config;
use crate::device::list_ports;
use crate::store::Store;

/// A backup needs as much room as the database.
const LOW_SPACE_MB: u64 = 500;
/// About an hour of recording.
const NO_SPACE_MB: u64 = 20;
const CALIBRATION_DAYS: i64 = 7;
const OTHERS_MAY_READ_OR_WRITE: u32 = 0o006;
const NO_USB_PORT: &str = "No USB serial port was found. Check that the cable carries data, that brltty has not claimed the adapter, \
                           and that you are in the dialout group.";
/// Programs that get in a board's way, each with what to do.
const INTERFERING: [(&str, &str); 2] = [
    (
        "brltty",
        "It takes CH340, CP210x and FTDI adapters for braille displays, so ports vanish. Unless someone here uses braille, have it removed.",
    ),
    (
        "ModemManager",
        "It disturbs a new ttyACM port for some seconds. A udev rule that sets ID_MM_DEVICE_IGNORE for the board stops that.",
    ),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Level {
    Ok,
    Warning,
    Problem,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct CheckResult {
    pub level: Level,
    pub topic: String,
    pub detail: String,
}

fn check(level: Level, topic: impl Into<String>, detail: impl Into<String>) -> CheckResult {
    CheckResult { level, topic: topic.into(), detail: detail.into() }
}

pub(crate) fn examine(database: &Path, locale_is_utf8: bool, clock: Clock) -> Vec<CheckResult> {
    let locale = if locale_is_utf8 {
        check(Level::Ok, "locale", "UTF-8")
    } else {
        check(
            Level::Warning,
            "locale",
            "It is not UTF-8, so screens fall back to ASCII. Try: export LANG=C.UTF-8",
        )
    };
    [storage(database, clock), vec![locale], equipment(database, clock)].concat()
}

fn storage(database: &Path, clock: Clock) -> Vec<CheckResult> {
    let folder = database.ancestors().skip(1).find(|folder| folder.is_dir()).unwrap_or(Path::new("."));
    let mut checks = vec![check_database(database, folder, clock)];
    if let Ok(disk) = rustix::fs::statvfs(folder) {
        let free_mb = disk.f_bavail.saturating_mul(disk.f_frsize) / 1_000_000;
        let warning = format!("Only {free_mb} MB is free. Free some before recording.");
        checks.push(match free_mb {
            ..NO_SPACE_MB => check(Level::Problem, "disk space", warning),
            NO_SPACE_MB..LOW_SPACE_MB => check(Level::Warning, "disk space", warning),
            LOW_SPACE_MB.. => check(Level::Ok, "disk space", format!("{free_mb} MB free")),
        });
    }
    checks
}

fn check_database(database: &Path, folder: &Path, clock: Clock) -> CheckResult {
    let may_write = |path: &Path| rustix::fs::access(path, Access::WRITE_OK).is_ok();
    let shown = database.display();
    let found = |level, detail: String| check(level, "database", detail);
    if !may_write(folder) {
        return found(
            Level::Problem,
            format!("You may not write to {}. Choose another --db, or join its group.", folder.display()),
        );
    }
    let Ok(file) = database.metadata() else {
        return found(Level::Ok, format!("{shown} will be created on first use."));
    };
    if !may_write(database) {
        return found(Level::Problem, format!("You may not write to {shown}. Join its group."));
    }
    match Store::inspect(database, clock) {
        Err(error) => found(Level::Problem, error.to_string()),
        Ok(_) if file.mode() & OTHERS_MAY_READ_OR_WRITE != 0 => found(
            Level::Warning,
            format!("Every user of this computer can open {shown}. Run chmod o-rw on it."),
        ),
        Ok(_) => found(Level::Ok, shown.to_string()),
    }
}

fn usb_ports() -> Vec<CheckResult> {
    let (usb, others): (Vec<_>, Vec<_>) = list_ports().into_iter().partition(|port| !port.product.is_empty());
    if !usb.is_empty() {
        return usb.iter().map(|port| check_port(&port.path, &port.path, &port.product)).collect();
    }
    let mut advice = NO_USB_PORT.to_owned();
    if !others.is_empty() {
        let paths: Vec<&str> = others.iter().take(4).map(|port| port.path.as_str()).collect();
        advice += &format!(" Other ports: {}", paths.join(" "));
    }
    vec![check(Level::Warning, "ports", advice)]
}

/// Ports, saved rigs, and the programs known to interfere with them.
pub(crate) fn equipment(database: &Path, clock: Clock) -> Vec<CheckResult> {
    let mut checks = usb_ports();
    for (program, advice) in INTERFERING {
        if processes().any(|(_, name)| name == program) {
            checks.push(check(Level::Warning, program, advice));
        }
    }
    match Config::beside(database) {
        Ok(config) => {
            checks.extend(rigs(&config, clock.today()));
            let (_, problems) = config.protocols();
            for problem in problems {
                checks.push(check(Level::Problem, "protocol", problem.to_string()));
            }
            if let Err(problem) = config.own_measures() {
                checks.push(check(Level::Problem, "measures", problem.to_string()));
            }
            for warning in config.encoding_warnings() {
                checks.push(check(Level::Warning, "settings", warning));
            }
        }
        Err(error) => checks.push(check(Level::Problem, "settings", error.to_string())),
    }
    checks
}

fn rigs(config: &Config, today: NaiveDate) -> Vec<CheckResult> {
    if config.rig_names().is_empty() {
        return vec![check(Level::Warning, "rigs", "None is saved yet. Run `ergograph setup`.")];
    }
    let mut checks = Vec::new();
    for name in config.rig_names() {
        let topic = format!("rig {name}");
        match config.rig(&name) {
            Err(error) => checks.push(check(Level::Problem, topic, error.to_string())),
            Ok(rig) => {
                if !rig.port.is_empty() {
                    checks.push(check_port(&topic, &rig.port, &format!("{} on {}", rig.device, rig.port)));
                }
                if let Some(port) = &rig.force_port {
                    checks.push(check_port(&topic, port, &format!("force on {port}")));
                }
                let age_days =
                    rig.calibration.as_ref().map(|calibration| (today - calibration.date).num_days());
                let advice = match age_days {
                    Some(days) if days > CALIBRATION_DAYS => format!(
                        "Force was calibrated {days} days ago. Check it weekly with `ergograph calibrate`."
                    ),
                    None if rig.reads_uncalibrated_force() => {
                        "Force is not calibrated. Run `ergograph calibrate`.".into()
                    }
                    _ => continue,
                };
                checks.push(check(Level::Warning, topic, advice));
            }
        }
    }
    checks
}

fn check_port(topic: &str, path: &str, about: &str) -> CheckResult {
    let Ok(device) = Path::new(path).canonicalize() else {
        return check(Level::Warning, topic, format!("{path} is not there. Plug the board in."));
    };
    if rustix::fs::access(&device, Access::READ_OK | Access::WRITE_OK).is_err() {
        return check(
            Level::Problem,
            topic,
            format!(
                "You may not open {path}. Ask for membership of its group (usually dialout), then log in again."
            ),
        );
    }
    let holds = |process: &Path| {
        process
            .join("fd")
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .any(|fd| fd.path().read_link().is_ok_and(|target| target == device))
    };
    if let Some((process, name)) = processes().find(|(process, _)| holds(process)) {
        let id = process.file_name().unwrap_or_default().display();
        return check(
            Level::Warning,
            topic,
            format!("{path} is in use by {name} (process {id}). Close that before recording."),
        );
    }
    let timer = Path::new("/sys/bus/usb-serial/devices")
        .join(device.file_name().unwrap_or_default())
        .join("latency_timer");
    match std::fs::read_to_string(&timer).ok().and_then(|text| text.trim().parse::<u32>().ok()) {
        Some(ms @ 2..) => check(
            Level::Warning,
            topic,
            format!(
                "{about}. Its {ms} ms latency timer makes data arrive in clumps; nothing is lost. Write 1 to {}.",
                timer.display()
            ),
        ),
        _ => check(Level::Ok, topic, about),
    }
}

/// Each process's folder and name.
fn processes() -> impl Iterator<Item = (PathBuf, String)> {
    let folders = std::fs::read_dir("/proc").into_iter().flatten().flatten().map(|entry| entry.path());
    folders.filter(|folder| !folder.is_symlink()).filter_map(|folder| {
        Some((folder.clone(), std::fs::read_to_string(folder.join("comm")).ok()?.trim().into()))
    })
}
