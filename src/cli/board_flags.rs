//! The flags that say which board to record from, over a saved rig.

use clap::Args;

use super::arguments::{mains, number_within, one_of, unit_for};
use crate::config::{Config, Rig};
use crate::device::DeviceKind;
use crate::error::{Error, Result};
use crate::signal::{ChannelKind, MAX_RATE_HZ, Mains, Unit};

#[derive(Args)]
#[command(next_help_heading = "Board")]
pub(crate) struct Board {
    /// The serial port, such as /dev/ttyACM0
    #[arg(long, value_name = "PATH")]
    port: Option<String>,
    /// The kind of board [default: native]
    #[arg(long, value_name = "KIND", value_parser = one_of::<DeviceKind>())]
    device: Option<DeviceKind>,
    /// The link's speed [default: the board's usual one]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(300..=12_000_000))]
    baud: Option<u32>,
    /// Samples per second, for a board that does not state it
    #[arg(long, value_name = "HZ", value_parser = number_within(1.0, MAX_RATE_HZ))]
    rate: Option<f64>,
    /// The inputs in wire order, such as emg_ed_mV,force_N; - leaves one out
    #[arg(long, value_name = "A,B", value_delimiter = ',', allow_hyphen_values = true)]
    channels: Vec<String>,
    /// Add a 50 or 60 Hz notch. Hum is removed without one, and with less harm to the spectrum
    #[arg(long, value_name = "HZ", value_parser = mains)]
    notch: Option<Mains>,
    /// Take force from a second serial port, which prints one number a line
    #[arg(long, value_name = "PATH")]
    force_port: Option<String>,
    /// About how many lines it prints a second [default: it is timed]
    #[arg(long, value_name = "HZ", value_parser = number_within(1.0, MAX_RATE_HZ))]
    force_rate: Option<f64>,
    /// What its numbers are: N, kg, lbf, g, V or counts [default: counts]
    #[arg(long, value_name = "UNIT", value_parser = unit_for(ChannelKind::Force, "N, kg, lbf, g, V or counts"))]
    force_unit: Option<Unit>,
    /// Its link's speed [default: 115200, 57600 and 9600 are tried]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(300..=12_000_000))]
    force_baud: Option<u32>,
    /// From the forearm's axis to the force cell, for the torque of a turn
    #[arg(long, value_name = "CM", value_parser = number_within(1.0, 100.0))]
    lever_arm_cm: Option<f64>,
    /// A saved rig; the flags above override it [default: the only one, if no port is given]
    #[arg(long, value_name = "NAME")]
    pub rig: Option<String>,
}

impl Board {
    pub(crate) fn rig(&self, config: &Config) -> Result<Rig> {
        let saved = match (&self.rig, &self.port, config.rig_names().as_slice()) {
            (Some(name), ..) | (None, None, [name]) => config.rig(name)?,
            _ => Rig::default(),
        };
        self.over(saved)
    }

    pub(crate) fn over(&self, saved: Rig) -> Result<Rig> {
        // A calibration belongs to one sensor, and to the numbers that it was made on.
        let is_another_sensor = (self.force_port.is_some() && saved.force_port.is_none())
            || self.force_unit.is_some_and(|unit| unit != saved.force_unit.unwrap_or(Unit::Counts));
        let rig = Rig {
            port: self.port.clone().unwrap_or(saved.port),
            device: self.device.unwrap_or(saved.device),
            baud: self.baud.or(saved.baud),
            rate_hz: self.rate.or(saved.rate_hz),
            channels: if self.channels.is_empty() { saved.channels } else { self.channels.clone() },
            mains_hz: self.notch.or(saved.mains_hz),
            notch: self.notch.is_some() || saved.notch,
            force_port: self.force_port.clone().or(saved.force_port),
            force_baud: self.force_baud.or(saved.force_baud),
            force_rate_hz: self.force_rate.or(saved.force_rate_hz),
            force_unit: self.force_unit.or(saved.force_unit),
            lever_arm_cm: self.lever_arm_cm.or(saved.lever_arm_cm),
            calibration: if is_another_sensor { None } else { saved.calibration },
            name: saved.name,
        };
        if rig.force_port.is_none()
            && (self.force_rate.is_some() || self.force_unit.is_some() || self.force_baud.is_some())
        {
            return Err(Error::Usage(
                "--force-rate, --force-unit and --force-baud describe a --force-port. Give that too".into(),
            ));
        }
        if let Some(problem) = rig.problem() {
            return Err(Error::Usage(problem.into()));
        }
        match rig.device {
            _ if rig.port.is_empty() && rig.force_port.is_none() => Err(Error::Usage("say which board, with --port PATH or --rig NAME. `ergograph devices` lists both".into())),
            DeviceKind::Text if rig.rate_hz.is_none() || rig.channels.is_empty() => Err(Error::Usage(
                "text lines state neither rate nor units. Give --rate HZ and --channels, such as emg_ed_counts,force_counts".into(),
            )),
            _ => Ok(rig),
        }
    }
}
