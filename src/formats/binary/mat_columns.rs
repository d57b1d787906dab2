//! A MATLAB array as columns, with the names, units and rate that the variables round it give.

use super::bytes::check_channel_count;
use super::mat_elements::{Value, Variable};
use crate::formats::FormatError;
use crate::formats::delimited::preamble::{is_rate_key, key};
use crate::formats::table::{Heading, TimeUnit};

const NAME_KEYS: [&str; 10] = [
    "name",
    "labels",
    "label",
    "names",
    "titles",
    "channels",
    "channelnames",
    "channellabels",
    "chnames",
    "muscles",
];

/// These may be the frequency of something else, such as the mains.
const VAGUE_RATE_KEYS: [&str; 3] = ["freq", "frequency", "rate"];

/// A `frequency` up to this, beside another rate further out, is that of the mains or a filter.
const MOST_OTHER_FREQUENCY_HZ: f64 = 60.0;
const UNIT_KEYS: [&str; 2] = ["units", "unit"];

pub(super) struct Column {
    pub name: String,
    pub unit: String,
    pub rate_hz: Option<f64>,
    pub values: Vec<f64>,
}

/// A dotted name's structure, and its last part.
pub(super) fn split(name: &str) -> (&str, &str) {
    name.rsplit_once('.').unwrap_or(("", name))
}

/// Those in the same structure as `name`, then those in the structures round it.
fn in_scope<'a>(variables: &'a [Variable], name: &str) -> Vec<&'a Variable> {
    let encloses =
        |scope: &str| scope.is_empty() || name.strip_prefix(scope).is_some_and(|rest| rest.starts_with('.'));
    let mut visible: Vec<&Variable> =
        variables.iter().filter(|variable| encloses(split(&variable.name).0)).collect();
    visible.sort_by_key(|variable| std::cmp::Reverse(split(&variable.name).0.len()));
    visible
}

impl Variable {
    pub(super) fn key(&self) -> String {
        key(split(&self.name).1)
    }

    pub(super) fn numbers(&self) -> &[f64] {
        match &self.value {
            Value::Numbers { values, .. } => values,
            Value::Texts(_) => &[],
        }
    }

    pub(super) fn texts(&self) -> &[String] {
        match &self.value {
            Value::Numbers { .. } => &[],
            Value::Texts(texts) => texts,
        }
    }

    /// Its longer side, which is time, and its shorter.
    pub(super) fn shape(&self) -> (usize, usize) {
        match &self.value {
            Value::Numbers { rows, values } => {
                (*rows.max(&(values.len() / rows)), *rows.min(&(values.len() / rows)))
            }
            Value::Texts(_) => (0, 0),
        }
    }

    pub(super) fn column(&self, position: usize) -> Vec<f64> {
        let (length, count) = self.shape();
        match &self.value {
            Value::Numbers { rows, values } if *rows == length => {
                values[position * length..][..length].to_vec()
            }
            _ => self.numbers().iter().skip(position).step_by(count).copied().collect(),
        }
    }
}

/// The nearest structure that states one decides.
fn rate_hz(array: &Variable, position: usize, scope: &[&Variable]) -> Option<f64> {
    let levels = || scope.chunk_by(|one, other| structure(one) == structure(other));
    let is_vague = |level: &[&Variable], rate_hz: f64| {
        rate_hz <= MOST_OTHER_FREQUENCY_HZ
            && level
                .iter()
                .any(|variable| variable.key().starts_with("freq") && variable.numbers() == [rate_hz])
    };
    let stated = || levels().filter_map(|level| Some((level, rate_stated_by(level, array, position)?)));
    stated()
        .find(|&(level, rate_hz)| !is_vague(level, rate_hz))
        .or_else(|| stated().next())
        .map(|(_, rate_hz)| rate_hz)
}

/// One that names the array, such as `fs_emg`, outranks a plain `fs`. It may have a number for each column.
fn rate_stated_by(scope: &[&Variable], array: &Variable, position: usize) -> Option<f64> {
    let scalars = || {
        scope.iter().filter_map(|variable| match variable.numbers() {
            &[only] => Some((variable.key(), only)),
            each if each.len() == array.shape().1 => Some((variable.key(), *each.get(position)?)),
            _ => None,
        })
    };
    let first_word = key(split(&array.name).1.split('_').next().unwrap_or_default());
    let names_it = |key: &str| {
        [array.key(), first_word.clone()]
            .iter()
            .any(|prefix| key.strip_prefix(prefix).or(key.strip_suffix(prefix)).is_some_and(is_rate_key))
    };
    let stated = scalars()
        .find(|(key, _)| names_it(key))
        .or_else(|| scalars().find(|(key, _)| is_rate_key(key) && !VAGUE_RATE_KEYS.contains(&key.as_str())))
        .or_else(|| scalars().find(|(key, _)| is_rate_key(key)));
    // BIOPAC's exports give the interval.
    let by_interval = || {
        let unit: TimeUnit =
            scope.iter().find(|variable| variable.key() == "isiunits")?.texts().first()?.parse().ok()?;
        Some(1.0 / (scalars().find(|(key, _)| key == "isi")?.1 * unit.seconds()))
    };
    stated.map(|(_, rate_hz)| rate_hz).or_else(by_interval)
}

pub(super) fn structure(variable: &Variable) -> &str {
    split(&variable.name).0
}

pub(super) fn columns(
    array: &Variable,
    variables: &[Variable],
    arrays: &[&Variable],
) -> Result<Vec<Column>, FormatError> {
    let signals = || arrays.iter().filter(|other| !is_called_time(&other.name));
    let is_signal = !is_called_time(&array.name);
    let is_lone = is_signal && signals().count() == 1;
    let is_lone_in_its_structure =
        is_signal && signals().filter(|other| structure(other) == structure(array)).count() == 1;
    let scope = in_scope(variables, &array.name);
    let count = check_channel_count(array.shape().1)?;
    let texts = |keys: &[&str], fits: &dyn Fn(usize) -> bool| {
        let found = scope
            .iter()
            .find(|variable| keys.contains(&variable.key().as_str()) && fits(variable.texts().len()));
        // Among several arrays, a lone text could be about any of them.
        let is_its_own =
            |text: &Variable| is_lone || (is_lone_in_its_structure && structure(text) == structure(array));
        found.filter(|text| is_its_own(text) || text.texts().len() > 1).map(|text| text.texts())
    };
    // A lone `name` at the top of a file may be the person's.
    let name_keys = &NAME_KEYS[usize::from(structure(array).is_empty())..];
    let names = texts(name_keys, &|length| length == count);
    let units = texts(&UNIT_KEYS, &|length| length == count || length == 1);

    let column = |position: usize| {
        let name = match names {
            Some(names) if array.key().contains("emg") => format!("EMG {}", names[position]),
            Some(names) => names[position].clone(),
            None if count == 1 => array.name.clone(),
            None => format!("{} {}", array.name, position + 1),
        };
        let unit = match units {
            Some(units) => units[position % units.len()].clone(),
            None => Heading::new(&array.name, "").unit,
        };
        Column { name, unit, rate_hz: rate_hz(array, position, &scope), values: array.column(position) }
    };
    Ok((0..count).map(column).collect())
}

pub(super) fn is_called_time(name: &str) -> bool {
    Heading::new(split(name).1, "").is_time()
}
