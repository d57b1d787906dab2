//! What the rows above a table say of it: `Sampling rate: 1000 Hz`, `Unit = mV`.

use chrono::{NaiveDateTime, NaiveTime};

use crate::formats::table::TimeUnit;
use crate::formats::typed::{self, DateOrder, TypedError};
use crate::signal::Unit;

/// Whole keys, without spaces or marks, so that `Filter frequency` is none of them.
const RATE_KEYS: [&str; 17] = [
    "samplerate",
    "samplingrate",
    "samplingfrequency",
    "samplefrequency",
    "samplingfreq",
    "sampfreq",
    "fsamp",
    "frequency",
    "freq",
    "rate",
    "fs",
    "sr",
    "srate",
    "sfreq",
    "frecuenciademuestreo",
    "abtastrate",
    "fréquencedéchantillonnage",
];
const INTERVAL_KEYS: [&str; 5] = ["deltax", "dt", "sampleinterval", "samplinginterval", "samplingperiod"];
const DATE_KEYS: [&str; 14] = [
    "date",
    "datetime",
    "startdate",
    "starttime",
    "testdate",
    "recordingdate",
    "recorded",
    "recordedon",
    "recordedat",
    "daterecorded",
    "measurementdate",
    "acquisitiondate",
    "fecha",
    "datum",
];
const TIME_KEYS: [&str; 4] = ["time", "starttime", "hora", "zeit"];
const UNIT_KEYS: [&str; 8] =
    ["unit", "units", "measureunit", "measurementunit", "yunitlabel", "unidad", "einheit", "unité"];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Preamble {
    pub rate_hz: Option<f64>,
    pub unit: Option<Unit>,
}

/// A name without case, spaces or marks.
pub(crate) fn key(name: &str) -> String {
    name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

pub(crate) fn is_rate_key(key: &str) -> bool {
    RATE_KEYS.contains(&key) || key.strip_suffix("hz").is_some_and(|stem| RATE_KEYS.contains(&stem))
}

impl Preamble {
    /// Where rows disagree, nothing is known.
    pub(super) fn of(rows: &[Vec<String>]) -> Self {
        let said: Vec<Self> = rows.iter().map(|row| Self::of_row(row)).collect();
        Self {
            rate_hz: agreed(said.iter().filter_map(|statement| statement.rate_hz)),
            unit: agreed(said.iter().filter_map(|statement| statement.unit)),
        }
    }

    /// A row is one statement, or has one in each cell.
    pub(super) fn of_row(cells: &[String]) -> Self {
        let joined = cells.join(" ");
        let statements =
            || [joined.as_str()].into_iter().chain(cells.iter().flat_map(|cell| cell.split(';')));
        Self { rate_hz: statements().find_map(rate_hz), unit: statements().find_map(unit) }
    }
}

/// The first value after one of these keys, in the same cell or the next.
fn value_of<'a>(keys: &[&str], cells: &'a [String]) -> Option<&'a str> {
    let first = cells.first()?;
    let (name, value) = first.split_once([':', '=']).unwrap_or((first, ""));
    if !keys.contains(&key(name).as_str()) {
        return None;
    }
    [value]
        .into_iter()
        .chain(cells[1..].iter().map(String::as_str))
        .map(str::trim)
        .find(|value| !value.is_empty())
}

/// When the rows above a table say that it was recorded. `None` if they do not, or give two days.
pub(super) fn recorded_at(
    rows: &[Vec<String>],
    order: Option<DateOrder>,
) -> Option<Result<NaiveDateTime, TypedError>> {
    // A table that is parted by spaces has parted these too.
    let rejoined: Vec<Vec<String>> = rows.iter().map(|cells| vec![cells.join(" ")]).collect();
    let values = |keys: &'static [&str]| {
        rows.iter()
            .zip(&rejoined)
            .filter_map(move |(cells, whole)| value_of(keys, whole).or_else(|| value_of(keys, cells)))
    };
    let mut moments = values(&DATE_KEYS)
        .map(|text| typed::moment(text, order))
        .filter(|moment| !matches!(moment, Err(TypedError::NotADate(_))));
    let first = match moments.next()? {
        Ok(first) => first,
        doubt => return Some(doubt),
    };
    if moments.flatten().any(|other| other.date() != first.date()) {
        return None;
    }
    let time = values(&TIME_KEYS).find_map(typed::time_of_day).filter(|_| first.time() == NaiveTime::MIN);
    Some(Ok(time.map_or(first, |time| first.date().and_time(time))))
}

fn agreed<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    let first = values.next()?;
    if values.all(|value| value == first) { Some(first) } else { None }
}

fn rate_hz(statement: &str) -> Option<f64> {
    let (name, rest) = statement.split_at(statement.find(|c: char| c.is_ascii_digit())?);
    let (digits, suffix) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && !"., ".contains(c)).unwrap_or(rest.len()));
    // A value may be given once for each column.
    let value = typed::number(agreed(digits.split_whitespace()).unwrap_or(digits))
        .ok()
        .filter(|&value| value > 0.0)?;
    let name = key(name);
    let suffix = key(suffix);
    if INTERVAL_KEYS.contains(&name.as_str()) {
        let unit = if suffix.is_empty() && value < 1.0 { TimeUnit::Second } else { suffix.parse().ok()? };
        return Some(1.0 / (value * unit.seconds()));
    }
    let may_be_thousands =
        value < 10.0 && digits.trim().split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3);
    match (name.strip_suffix("khz"), suffix.as_str()) {
        (Some(stem), "") if is_rate_key(stem) => Some(1000.0 * value),
        (None, "khz") if is_rate_key(&name) => Some(1000.0 * value),
        (None, "" | "hz" | "sps" | "samplessec" | "sampless") if is_rate_key(&name) && !may_be_thousands => {
            Some(value)
        }
        _ => None,
    }
}

fn unit(statement: &str) -> Option<Unit> {
    let words: Vec<&str> =
        statement.split([' ', ':', '=', '#', '%']).filter(|word| !word.is_empty()).collect();
    let first_unit = words.iter().position(|word| word.parse::<Unit>().is_ok())?;
    if !UNIT_KEYS.contains(&key(&words[..first_unit].concat()).as_str()) {
        return None;
    }
    agreed(words[first_unit..].iter())?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(row: &str) -> Preamble {
        Preamble::of(&[row.split(',').map(|cell| cell.trim().to_owned()).collect()])
    }

    #[test]
    fn a_rate_is_taken_only_from_a_row_that_is_about_it() {
        for row in [
            "Frequency:, 2000 Hz",
            "# fs = 2000",
            "Sample rate (Hz),2000,2000",
            "Sampling Rate: 2 kHz",
            "Rate: 2,000 Hz",
            "Delta_X,0.0005",
            "dt: 0.5 ms",
        ] {
            assert_eq!(read(row).rate_hz, Some(2000.0), "{row}");
        }
        for row in [
            "Notch frequency: 50 Hz",
            "Heart rate 72",
            "Rate: 3 per minute",
            "Rate: 1.000 Hz",
            "Rate,1000,500",
        ] {
            assert_eq!(read(row).rate_hz, None, "{row}");
        }
    }

    #[test]
    fn so_is_a_unit() {
        let units =
            ["Measure unit:, V", "# units=uV", "Y_Unit_Label,Volts,Volts", "Weight: 70 kg", "Units,s,mV"]
                .map(|row| read(row).unit);
        assert_eq!(units, [Some(Unit::Volt), Some(Unit::Microvolt), Some(Unit::Volt), None, None]);
    }
}
