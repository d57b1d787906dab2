//! A recording among a MATLAB file's variables: long arrays are channels, and short ones may describe them.

use super::bytes::{check_channel_count, damaged};
use super::mat_columns::{Column, columns, is_called_time, split, structure};
use super::mat_elements::{Variable, Workspace, is_mat};
use super::mat_layouts::{labchart_block, with_a_time_for_each_channel};
use super::mat_level_4;
use crate::formats::delimited::preamble::key;
use crate::formats::delimited::timing::{self, Stamps, TimeColumn, Timing};
use crate::formats::error::excerpt;
use crate::formats::table::{Heading, SampleClock};
use crate::formats::{Draft, DraftChannel, FormatError, ReadOptions};
use crate::signal::ChannelKind;

/// Beside a long array, one shorter than this holds settings.
const SHORTEST_SIGNAL: usize = 32;

const WORDS_FOR_A_TRIAL: [&str; 5] = ["trial", "run", "rep", "set", "session"];
/// Arrays whose durations differ by less than this share are one recording, at several rates.
const SAME_DURATION: f64 = 0.02;

/// Arrays of one length, with the time column among them if there is one.
fn add_group(mut columns: Vec<Column>, options: &ReadOptions, draft: &mut Draft) {
    let called_time = columns.iter().position(|column| is_called_time(&column.name));
    let is_unnamed = Heading::new(&columns[0].name, &columns[0].unit).kind() == ChannelKind::Other;
    let first_is_time = columns.len() > 1 && is_unnamed && timing::rises_like_time(&columns[0].values);
    let rising = if first_is_time { Some(0) } else { None };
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
        timing = times.timing(SampleClock::of(&values), options, draft);
    }
    for Column { name, unit, rate_hz, values } in columns {
        draft.channels.push(DraftChannel::described(
            &name,
            &unit,
            timing.rate_hz.or(rate_hz),
            timing.clock.fill_gaps(values),
        ));
    }
}

pub(super) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Draft, FormatError> {
    let Workspace { variables, has_unread, is_cut_short, .. } =
        if is_mat(bytes) { Workspace::read(bytes)? } else { mat_level_4::read(bytes) };
    if is_cut_short && variables.is_empty() {
        return Err(damaged("a variable runs past its end"));
    }
    let mut draft = Draft::default();
    if is_cut_short {
        draft.warnings.push("The file is cut short, so its last variable is missing.".into());
    }
    let unread = "tables, objects, or complex, sparse or many-dimensional arrays, which are not read";
    let groups = match labchart_block(&variables, options, &mut draft)? {
        Some(columns) => columns.into_iter().map(|column| vec![column]).collect(),
        None => match with_a_time_for_each_channel(&variables)? {
            Some(groups) => groups,
            None => groups(&variables, options, &mut draft)?,
        },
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
    for group in groups {
        add_group(group, options, &mut draft);
    }
    let signals: Vec<usize> = (0..draft.channels.len()).collect();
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
            timed
                .iter()
                .position(|timed_structure| *timed_structure == structure(array))
                .filter(|_| timed.len() > 1),
        )
    };
    arrays.sort_by_key(|array| clock(array));
    let mut groups: Vec<Vec<Column>> = Vec::new();
    for alike in arrays.chunk_by(|a, b| clock(a) == clock(b)) {
        let per_array: Result<Vec<Vec<Column>>, FormatError> =
            alike.iter().map(|array| columns(array, variables, &arrays)).collect();
        groups.push(per_array?.into_iter().flatten().collect());
    }
    let duration_s = |group: &Vec<Column>| match group.iter().find(|column| is_called_time(&column.name)) {
        Some(time) => Some(time.values.last()? - time.values.first()?),
        None => Some(group[0].values.len() as f64 / group[0].rate_hz?),
    };
    let lasts_as_long = |group: &Vec<Column>| {
        duration_s(group)
            .zip(duration_s(&groups[0]))
            .is_some_and(|(this_s, first)| (this_s / first - 1.0).abs() < SAME_DURATION)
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
