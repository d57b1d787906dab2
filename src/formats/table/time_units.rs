//! How a table writes its times.

use chrono::{NaiveDate, NaiveTime, Timelike};
use strum::{Display, EnumString};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString)]
#[strum(ascii_case_insensitive)]
pub(crate) enum TimeUnit {
    #[strum(
        to_string = "s",
        serialize = "sec",
        serialize = "secs",
        serialize = "second",
        serialize = "seconds"
    )]
    Second,
    #[strum(
        to_string = "ms",
        serialize = "msec",
        serialize = "millisec",
        serialize = "millis",
        serialize = "milliseconds"
    )]
    Millisecond,
    #[strum(
        to_string = "us",
        serialize = "µs",
        serialize = "μs",
        serialize = "usec",
        serialize = "micros",
        serialize = "microseconds"
    )]
    Microsecond,
    #[strum(to_string = "min", serialize = "minutes")]
    Minute,
}

impl TimeUnit {
    pub(crate) fn seconds(self) -> f64 {
        match self {
            Self::Second => 1.0,
            Self::Millisecond => 1e-3,
            Self::Microsecond => 1e-6,
            Self::Minute => 60.0,
        }
    }
}

/// Seconds for `12:00:01.250`, with or without an ISO date before it.
pub(crate) fn clock_seconds(cell: &str) -> Option<f64> {
    let cell = cell.contains(':').then(|| cell.trim_end_matches('Z').replace(',', "."))?;
    let (days, time) = match cell.split_once([' ', 'T']) {
        Some((date, time)) => {
            ((date.parse::<NaiveDate>().ok()? - NaiveDate::from_ymd_opt(2020, 1, 1)?).num_days(), time)
        }
        None => (0, cell.as_str()),
    };
    let time = NaiveTime::parse_from_str(time, "%H:%M:%S%.f").ok()?;
    Some(
        days as f64 * 86_400.0
            + f64::from(time.num_seconds_from_midnight())
            + f64::from(time.nanosecond()) * 1e-9,
    )
}
