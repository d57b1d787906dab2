//! The flags that answer what a file leaves open.

use clap::Args;
use encoding_rs::Encoding;

use super::arguments::{encoding, number_within, one_of, unit_for};
use crate::formats::ReadOptions;
use crate::formats::table::TimeUnit;
use crate::formats::typed::DateOrder;
use crate::signal::{ChannelKind, MAX_RATE_HZ, Unit};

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
    /// N, kg, lbf, g, V or counts
    #[arg(long, value_name = "UNIT", value_parser = unit_for(ChannelKind::Force, "N, kg, lbf, g, V or counts"))]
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
    #[arg(long, value_name = "ORDER", value_parser = one_of::<DateOrder>(), ignore_case = true)]
    date_order: Option<DateOrder>,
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
            hand: None,
            is_dated: false,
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
