//! A recording among a MATLAB file's variables: long arrays are channels, and short ones may describe them.

use super::mat_elements::{Value, Variable, Workspace};
use super::{check_channel_count, damaged};
use crate::formats::error::excerpt;
use crate::formats::preamble::{is_rate_key, key};
use crate::formats::table::{Heading, TimeUnit};
use crate::formats::timing::{self, Stamps, TimeColumn, Timing};
use crate::formats::{Draft, DraftChannel, FormatError, ReadOptions};
use crate::signal::ChannelKind;

/// Beside a long array, one shorter than this holds settings.
const SHORTEST_SIGNAL: usize = 32;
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
const WORDS_FOR_A_TRIAL: [&str; 5] = ["trial", "run", "rep", "set", "session"];
const UNIT_KEYS: [&str; 2] = ["units", "unit"];

struct Column {
    name: String,
    unit: String,
    rate_hz: Option<f64>,
    values: Vec<f64>,
}

/// A dotted name's structure, and its last part.
fn split(name: &str) -> (&str, &str) {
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
    fn key(&self) -> String {
        key(split(&self.name).1)
    }

    fn numbers(&self) -> &[f64] {
        match &self.value {
            Value::Numbers { values, .. } => values,
            Value::Texts(_) => &[],
        }
    }

    fn texts(&self) -> &[String] {
        match &self.value {
            Value::Numbers { .. } => &[],
            Value::Texts(texts) => texts,
        }
    }

    /// Its longer side, which is time, and its shorter.
    fn shape(&self) -> (usize, usize) {
        match &self.value {
            Value::Numbers { rows, values } => {
                (*rows.max(&(values.len() / rows)), *rows.min(&(values.len() / rows)))
            }
            Value::Texts(_) => (0, 0),
        }
    }

    fn column(&self, position: usize) -> Vec<f64> {
        let (length, count) = self.shape();
        match &self.value {
            Value::Numbers { rows, values } if *rows == length => {
                values[position * length..][..length].to_vec()
            }
            _ => self.numbers().iter().skip(position).step_by(count).copied().collect(),
        }
    }
}

/// One that names the array, such as `fs_emg`, outranks a plain `fs`.
fn rate_hz(array: &Variable, scope: &[&Variable]) -> Option<f64> {
    let scalars = || {
        scope.iter().filter_map(|variable| {
            Some((variable.key(), *<&[f64; 1]>::try_from(variable.numbers()).ok()?.first()?))
        })
    };
    let first_word = key(split(&array.name).1.split('_').next().unwrap_or_default());
    let names_it = |key: &str| {
        [array.key(), first_word.clone()]
            .iter()
            .any(|own| key.strip_prefix(own).or(key.strip_suffix(own)).is_some_and(is_rate_key))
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

fn structure(variable: &Variable) -> &str {
    split(&variable.name).0
}

fn columns(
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
    let rate_hz = rate_hz(array, &scope);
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
        Column { name, unit, rate_hz, values: array.column(position) }
    };
    Ok((0..count).map(column).collect())
}

fn is_called_time(name: &str) -> bool {
    Heading::new(split(name).1, "").is_time()
}

/// Arrays of one length, with the time column among them if there is one.
fn add_group(mut columns: Vec<Column>, options: &ReadOptions, draft: &mut Draft) -> Vec<usize> {
    let called_time = columns.iter().position(|column| is_called_time(&column.name));
    let is_unnamed = Heading::new(&columns[0].name, &columns[0].unit).kind() == ChannelKind::Other;
    let rising =
        (columns.len() > 1 && is_unnamed && timing::rises_like_time(&columns[0].values)).then_some(0);
    let mut timing = Timing::default();
    if let Some(position) = called_time.or(rising) {
        let Column { name, unit, values, rate_hz } = columns.remove(position);
        let stamps = Stamps::Elapsed(Heading::new(split(&name).1, &unit).time_unit());
        let is_of_force_alone = columns
            .iter()
            .all(|column| Heading::new(&column.name, &column.unit).kind() == ChannelKind::Force);
        let times = TimeColumn {
            name: &name,
            times: &values,
            stamps,
            stated_hz: rate_hz,
            has_unbroken_counter: false,
            is_of_force_alone,
        };
        timing = times.timing(options, draft);
    }
    let first = draft.channels.len();
    for Column { name, unit, rate_hz, values } in columns {
        draft.channels.push(DraftChannel::described(
            &name,
            &unit,
            timing.rate_hz.or(rate_hz),
            timing.clock.fill_gaps(values),
        ));
    }
    (first..draft.channels.len()).collect()
}

pub(super) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Draft, FormatError> {
    let Workspace { variables, has_unread, is_cut_short, .. } = Workspace::read(bytes)?;
    let mut draft = Draft::default();
    if is_cut_short {
        draft.warnings.push("The file is cut short, so its last variable is missing.".into());
    }
    let unread = "tables, objects, or complex, sparse or many-dimensional arrays, which are not read";
    let groups = match labchart_block(&variables, options, &mut draft)? {
        Some(columns) => columns.into_iter().map(|column| vec![column]).collect(),
        None => groups(&variables, options, &mut draft)?,
    };
    match (groups.is_empty(), has_unread) {
        (true, true) => {
            return Err(FormatError::Invalid(format!(
                "it holds only {unread}. Save plain arrays, or use writetable"
            )));
        }
        (false, true) => draft.warnings.push(format!("It also holds {unread}.")),
        _ => {}
    }
    let signals: Vec<usize> =
        groups.into_iter().flat_map(|group| add_group(group, options, &mut draft)).collect();
    draft.assume_lone_signal(&signals, options);
    draft.assume_emg_by_unit(options);
    Ok(draft)
}

/// Structures with the same signals in each, or named like `trial2`, are separate recordings.
fn keep_one_trial(
    arrays: &mut Vec<&Variable>,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<(), FormatError> {
    let mut structures: Vec<(&str, Vec<String>)> = Vec::new();
    for &array in arrays.iter().filter(|array| !structure(array).is_empty() && !is_called_time(&array.name)) {
        match structures.iter_mut().find(|(name, _)| *name == structure(array)) {
            Some((_, signals)) => signals.push(array.key()),
            None => structures.push((structure(array), vec![array.key()])),
        }
    }
    let Some((first, signals)) = structures.first() else { return Ok(()) };
    let is_named_so = WORDS_FOR_A_TRIAL.iter().any(|word| key(split(first).1).starts_with(word));
    let are_alike = structures.len() > 1 && structures.iter().all(|(_, others)| others == signals);
    if are_alike && (signals.len() > 1 || is_named_so) {
        let chosen = structures[draft.choose_block(structures.len(), options)?].0;
        draft.warnings.push(format!("Its structures count as blocks. This one is {}.", excerpt(chosen)));
        arrays.retain(|array| [chosen, ""].contains(&structure(array)));
    }
    Ok(())
}

/// The arrays by length, longest first. Lengths that no rate explains are separate recordings, and one is chosen.
fn groups(
    variables: &[Variable],
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<Vec<Vec<Column>>, FormatError> {
    let longest = variables.iter().map(|variable| variable.shape().0).max().unwrap_or(0);
    let mut arrays: Vec<&Variable> = variables
        .iter()
        .filter(|variable| variable.shape().0 >= SHORTEST_SIGNAL.min(longest).max(2))
        .collect();
    check_channel_count(arrays.len().max(1))?;
    keep_one_trial(&mut arrays, options, draft)?;
    let timed: Vec<&str> =
        arrays.iter().filter(|array| is_called_time(&array.name)).map(|array| structure(array)).collect();
    // Arrays share a clock if they are of one length, and not in structures with a time each.
    let clock = |array: &Variable| {
        (
            std::cmp::Reverse(array.shape().0),
            timed.iter().position(|own| *own == structure(array)).filter(|_| timed.len() > 1),
        )
    };
    arrays.sort_by_key(|array| clock(array));
    let mut groups: Vec<Vec<Column>> = Vec::new();
    for alike in arrays.chunk_by(|a, b| clock(a) == clock(b)) {
        let own: Result<Vec<Vec<Column>>, FormatError> =
            alike.iter().map(|array| columns(array, variables, &arrays)).collect();
        groups.push(own?.into_iter().flatten().collect());
    }
    let duration_s = |group: &Vec<Column>| match group.iter().find(|column| is_called_time(&column.name)) {
        Some(time) => Some(time.values.last()? - time.values.first()?),
        None => Some(group[0].values.len() as f64 / group[0].rate_hz?),
    };
    let lasts_as_long = |group: &Vec<Column>| {
        duration_s(group)
            .zip(duration_s(&groups[0]))
            .is_some_and(|(own, first)| (own / first - 1.0).abs() < 0.02)
    };
    if groups.len() < 2 || groups.iter().all(lasts_as_long) {
        return Ok(groups);
    }
    let chosen = groups.swap_remove(draft.choose_block(groups.len(), options)?);
    draft.warnings.push(format!(
        "Arrays of different lengths count as blocks. This one starts with {}.",
        excerpt(&chosen[0].name)
    ));
    Ok(vec![chosen])
}

/// LabChart puts every channel of every block end to end in `data`, and says where each lies.
fn labchart_block(
    variables: &[Variable],
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<Option<Vec<Column>>, FormatError> {
    let find = |name: &str| variables.iter().find(|variable| variable.name == name);
    let [Some(data), Some(starts), Some(ends), Some(rates), Some(titles)] =
        ["data", "datastart", "dataend", "samplerate", "titles"].map(find)
    else {
        return Ok(None);
    };
    let count = check_channel_count(titles.texts().len())?;
    let block = draft.choose_block(starts.numbers().len() / count, options)?;
    let mut columns = Vec::new();
    for (channel, title) in titles.texts().iter().enumerate() {
        let own = |table: &Variable| table.numbers().get(block * count + channel).copied().unwrap_or(-1.0);
        if own(starts) as usize == 0 {
            continue;
        }
        let stored = data
            .numbers()
            .get(own(starts) as usize - 1..own(ends) as usize)
            .ok_or_else(|| damaged("a channel lies outside its data"))?;
        // A 16-bit export says how to scale it.
        let (offset, factor) = find("scaleoffset")
            .zip(find("scaleunits"))
            .map_or((0.0, 1.0), |(offsets, factors)| (own(offsets), own(factors)));
        let unit_number = find("unittextmap").map_or(0, |map| own(map) as usize);
        let unit = find("unittext").and_then(|units| units.texts().get(unit_number.checked_sub(1)?));
        columns.push(Column {
            name: title.clone(),
            unit: unit.cloned().unwrap_or_default(),
            rate_hz: Some(own(rates)),
            values: stored.iter().map(|value| (value + offset) * factor).collect(),
        });
    }
    Ok(Some(columns))
}
