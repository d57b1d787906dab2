//! Two makers' ways of laying a recording out in MATLAB variables.

use super::bytes::{check_channel_count, damaged};
use super::mat_columns::{Column, columns, is_called_time};
use super::mat_elements::Variable;
use crate::formats::{Draft, FormatError, ReadOptions};

/// Delsys gives `Data` a `Time` of the same shape. Both pad a slower channel's end. Returns each channel with its time.
pub(super) fn with_a_time_for_each_channel(
    variables: &[Variable],
) -> Result<Option<Vec<Vec<Column>>>, FormatError> {
    let Some(times) =
        variables.iter().find(|variable| is_called_time(&variable.name) && variable.shape().1 > 1)
    else {
        return Ok(None);
    };
    let Some(data) = variables
        .iter()
        .find(|variable| !is_called_time(&variable.name) && variable.shape() == times.shape())
    else {
        return Ok(None);
    };
    let is_delsys = ["Channels", "Data", "Time"]
        .iter()
        .all(|name| variables.iter().any(|variable| variable.name == *name));
    let mut groups = Vec::new();
    for (position, mut signal) in columns(data, variables, &[data])?.into_iter().enumerate() {
        let mut time = times.column(position);
        let length = time.windows(2).rposition(|pair| pair[1] > pair[0]).map_or(0, |last_rise| last_rise + 2);
        time.truncate(length);
        signal.values.truncate(length);
        if is_delsys && signal.unit.is_empty() && signal.name.contains("EMG") {
            signal.unit = "V".into();
        }
        let unit = if is_delsys { "s".into() } else { String::new() };
        groups.push(vec![
            Column { name: times.name.clone(), unit, rate_hz: signal.rate_hz, values: time },
            signal,
        ]);
    }
    Ok(Some(groups))
}

/// LabChart puts every channel of every block end to end in `data`, and says where each lies.
pub(super) fn labchart_block(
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
        let entry_in =
            |table: &Variable| table.numbers().get(block * count + channel).copied().unwrap_or(-1.0);
        if entry_in(starts) as usize == 0 {
            continue;
        }
        let stored = data
            .numbers()
            .get(entry_in(starts) as usize - 1..entry_in(ends) as usize)
            .ok_or_else(|| damaged("a channel lies outside its data"))?;
        // A 16-bit export says how to scale it.
        let (offset, factor) = find("scaleoffset")
            .zip(find("scaleunits"))
            .map_or((0.0, 1.0), |(offsets, factors)| (entry_in(offsets), entry_in(factors)));
        let unit_number = find("unittextmap").map_or(0, |map| entry_in(map) as usize);
        let unit = find("unittext").and_then(|units| units.texts().get(unit_number.checked_sub(1)?));
        columns.push(Column {
            name: title.clone(),
            unit: unit.cloned().unwrap_or_default(),
            rate_hz: Some(entry_in(rates)),
            values: stored.iter().map(|value| (value + offset) * factor).collect(),
        });
    }
    Ok(Some(columns))
}
