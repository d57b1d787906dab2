//! Arguments that several commands share.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use encoding_rs::Encoding;

use crate::analysis::Method;
use strum::IntoEnumIterator;

use crate::config::{Config, Rig};
use crate::device::DeviceKind;
use crate::error::{Error, Result};
use crate::formats::table::TimeUnit;
use crate::formats::{ReadOptions, typed};
use crate::output::{Destination, remote};
use crate::signal::{ChannelKind, MAX_RATE_HZ, Mains, Unit};

/// One of an enum's names, which `--help` then lists.
pub(crate) fn one_of<T>() -> impl TypedValueParser<Value = T>
where
    T: IntoEnumIterator + Display + FromStr<Err = strum::ParseError> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(T::iter().map(|choice| choice.to_string())).try_map(|name| name.parse::<T>())
}

pub(crate) fn number_within(
    low: f64,
    high: f64,
) -> impl Fn(&str) -> std::result::Result<f64, String> + Clone {
    move |text| {
        let number = typed::number(text).map_err(|error| error.to_string())?;
        if (low..=high).contains(&number) {
            Ok(number)
        } else {
            Err(format!("it must be from {low} to {high}"))
        }
    }
}

pub(crate) fn mains(text: &str) -> std::result::Result<Mains, &'static str> {
    text.parse().unwrap_or(0u8).try_into()
}

#[derive(Args)]
pub(crate) struct MethodChoice {
    /// wavelets decides by packet energies and WCE alone; default adds further signs [default: the clinic's setting]
    #[arg(long, value_parser = one_of::<Method>())]
    pub method: Option<Method>,
}

pub(crate) fn encoding(text: &str) -> std::result::Result<&'static Encoding, &'static str> {
    let name = text.to_lowercase();
    let spellings = [
        name.clone(),
        name.replace('_', "-"),
        name.replace(['-', '_'], ""),
        name.replace("cp932", "sjis"),
        name.replace("mac-roman", "mac"),
        name.replace("macroman", "mac"),
    ];
    let found = spellings.iter().find_map(|spelling| Encoding::for_label_no_replacement(spelling.as_bytes()));
    found.ok_or(
        "use a name such as utf-8, utf-16le, windows-1250, windows-1251, macintosh, shift_jis, gbk or euc-kr",
    )
}

fn unit_for(
    kind: ChannelKind,
    choices: &'static str,
) -> impl Fn(&str) -> std::result::Result<Unit, String> + Clone {
    move |text| text.parse().ok().filter(|unit: &Unit| unit.suits(kind)).ok_or(format!("use {choices}"))
}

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
    /// What its numbers are: N, kg, lbf or counts [default: counts]
    #[arg(long, value_name = "UNIT", value_parser = unit_for(ChannelKind::Force, "N, kg, lbf or counts"))]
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
            calibration: saved.calibration.filter(|_| !is_another_sensor),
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

#[derive(Args)]
#[command(next_help_heading = "What a file may leave open")]
pub(crate) struct Reading {
    /// Samples per second
    #[arg(long, value_name = "HZ", value_parser = number_within(0.001, MAX_RATE_HZ))]
    rate: Option<f64>,
    /// The EMG channels, by name or number
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    emg: Vec<String>,
    /// The force channel, by name or number
    #[arg(long, value_name = "CHANNEL")]
    force: Option<String>,
    /// V, mV, uV or counts
    #[arg(long, value_name = "UNIT", value_parser = unit_for(ChannelKind::Emg, "V, mV, uV or counts"))]
    emg_unit: Option<Unit>,
    /// N, kg, lbf or counts
    #[arg(long, value_name = "UNIT", value_parser = unit_for(ChannelKind::Force, "N, kg, lbf or counts"))]
    force_unit: Option<Unit>,
    /// s, ms, us or min
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,
    /// The decimal mark
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"])]
    decimal: Option<String>,
    /// Which of a file's blocks, runs or sheets to read [default: 1]
    #[arg(long, value_name = "N")]
    block: Option<usize>,
    /// How to read a date such as 03/04/2024
    #[arg(long, value_name = "ORDER", value_parser = one_of::<crate::formats::typed::DateOrder>(), ignore_case = true)]
    date_order: Option<crate::formats::typed::DateOrder>,
    /// The text's encoding, such as windows-1251 or shift_jis [default: UTF-8, UTF-16 or windows-1252]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
    /// A name for every channel in order, such as emg_ed_mV,force_N; - leaves one out
    #[arg(long, value_name = "A,B", value_delimiter = ',', allow_hyphen_values = true)]
    channels: Vec<String>,
}

impl Reading {
    pub(crate) fn options(&self) -> ReadOptions {
        ReadOptions {
            rate_hz: self.rate,
            channels: self.channels.clone(),
            emg: self.emg.clone(),
            force: self.force.clone(),
            emg_unit: self.emg_unit,
            force_unit: self.force_unit,
            time_unit: self.time_unit,
            decimal_comma: self.decimal.as_ref().map(|mark| mark == "comma"),
            only_chosen: false,
            block: self.block,
            date_order: self.date_order,
            encoding: self.encoding,
        }
    }
}

#[derive(Args)]
pub(crate) struct Output {
    /// Where to write; - is standard output
    #[arg(long, value_name = "PATH", default_value = "-")]
    out: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    overwrite: bool,
}

impl Output {
    pub(crate) fn refuse_terminal(&self, is_binary: bool) -> Result<()> {
        if is_binary
            && self.destination().is_standard_output()
            && std::io::IsTerminal::is_terminal(&std::io::stdout())
        {
            return Err(Error::Usage("this format is not text. Give --out FILE".into()));
        }
        Ok(())
    }

    pub(crate) fn destination(&self) -> Destination {
        Destination { path: self.out.clone(), overwrite: self.overwrite }
    }

    /// The format that the file name's ending suggests.
    pub(crate) fn implied<Format: IntoEnumIterator + Copy>(
        &self,
        extension: fn(Format) -> &'static str,
    ) -> Option<Format> {
        Format::iter().find(|&format| {
            self.out.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension(format)))
        })
    }

    /// Says where the file went.
    pub(crate) fn confirm(&self, global: &super::Global) -> Result<()> {
        if self.destination().is_standard_output() {
            return Ok(());
        }
        let scp = remote::scp_line(&self.out);
        let value = serde_json::json!({ "path": self.out.to_string_lossy(), "scp": scp });
        global.answer(&value, || format!("Saved as {}", self.out.display()))?;
        if !global.json && (remote::is_over_ssh() || std::io::IsTerminal::is_terminal(&std::io::stderr())) {
            super::print::note(format!("To fetch it, run this on your own computer:\n{scp}"));
        }
        Ok(())
    }
}
