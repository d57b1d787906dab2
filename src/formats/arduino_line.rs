//! One line as an Arduino sketch prints it: `512,300`, `emg:512 force:12.5`, `Raw Data: 291`.

use super::draft::channel::within_reason;
use crate::signal::Unit;
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Field<'a> {
    pub label: Option<&'a str>,
    /// `NaN` where the sketch printed `nan`, `inf` or `ovf`.
    pub value: f64,
    pub unit: Option<Unit>,
}

fn is_separator(character: char) -> bool {
    matches!(character, ',' | ';' | ' ' | '\t')
}

/// The line without the serial monitor's `12:00:01.123 -> `.
pub(crate) fn without_time_prefix(line: &str) -> &str {
    match line.split_once("->") {
        Some((clock, rest)) if clock.chars().all(|c| c.is_ascii_digit() || ":. ".contains(c)) => rest,
        _ => line,
    }
}

/// The fields of a line, or `None` if it is not a line of samples.
pub(crate) fn parse(line: &str) -> Option<Vec<Field<'_>>> {
    let mut rest = without_time_prefix(line).trim().trim_matches(is_separator);
    let mut fields = Vec::new();
    while !rest.is_empty() {
        let cell_end = rest.find([',', ';', '\t']).unwrap_or(rest.len());
        let label = rest[..cell_end].find(':').map(|colon| &rest[..colon]);
        if let Some(label) = label {
            rest = rest[label.len() + 1..].trim_start_matches(' ');
        }
        let end = rest.find(is_separator).unwrap_or(rest.len());
        let (value, mut unit) = number_and_unit(&rest[..end])?;
        rest = rest[end..].trim_start_matches(is_separator);
        // A scale's sketch prints `12.5 kg`.
        let word = rest.split(is_separator).next().unwrap_or_default();
        if let Ok(apart) = word.parse() {
            unit = Some(apart);
            rest = rest[word.len()..].trim_start_matches(is_separator);
        }
        fields.push(Field { label: label.map(str::trim), value, unit });
    }
    let labelled = fields.first()?.label.is_some();
    if fields.iter().all(|field| field.label.is_some() == labelled) { Some(fields) } else { None }
}

fn number_and_unit(token: &str) -> Option<(f64, Option<Unit>)> {
    if token.eq_ignore_ascii_case("ovf") {
        return Some((f64::NAN, None));
    }
    let (value, used) = fast_float2::parse_partial::<f64, _>(token).ok()?;
    match token.get(used..)? {
        "" => Some((within_reason(value), None)),
        unit if value.is_finite() => Some((within_reason(value), Some(unit.parse().ok()?))),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(line: &str) -> Option<String> {
        let show = |field: &Field| format!("{}={}", field.label.unwrap_or(""), field.value);
        parse(line).map(|fields| fields.iter().map(show).collect::<Vec<_>>().join("|"))
    }

    #[test]
    fn lines_are_read_as_their_authors_meant() {
        for (line, expected) in [
            ("512\r\n", "=512"),
            ("512,300", "=512|=300"),
            ("512, 300,", "=512|=300"),
            ("512 300\t7", "=512|=300|=7"),
            ("emg:512,force:12.5", "emg=512|force=12.5"),
            ("emg:512 force:12.5", "emg=512|force=12.5"),
            (" 512,300", "=512|=300"),
            ("1,,3", "=1|=3"),
            ("emg: 512", "emg=512"),
            ("Raw Data: 291", "Raw Data=291"),
            ("Raw Data:291", "Raw Data=291"),
            ("512;300", "=512|=300"),
            ("12.5kg,1e3", "=12.5|=1000"),
            ("nan,ovf,inf", "=NaN|=NaN|=NaN"),
            ("12:00:01.123 -> 512", "=512"),
        ] {
            assert_eq!(read(line).as_deref(), Some(expected), "{line}");
        }
    }

    #[test]
    fn other_lines_are_not_samples() {
        for line in ["", "emg:1,2", "emg,force", "emg:,force:", "Starting up", "5x12,300", "information"] {
            assert_eq!(read(line), None, "{line}");
        }
    }
}
