//! What one cell of a sheet says: a date, some readings, or that there are none.

use chrono::{NaiveDate, Weekday};
use unicode_normalization::UnicodeNormalization;

use super::vocabulary::{Word, tokens, words};
use crate::formats::typed::{self, DateOrder, TypedError};
use crate::measure::Unmeasured;
use crate::signal::ForceUnit;

/// A year of two digits is of the last century from here up.
const FIRST_SHORT_YEAR: u8 = 70;

const MARKS: [(Option<Unmeasured>, &str); 3] = [
    (None, "|na|n a|# n a|x|nan|null|none|missing"),
    (
        Some(Unmeasured::Unable),
        "unable|u a|unable to|unable to test|unable to do|unable to grip|utt|cannot|could not",
    ),
    (
        Some(Unmeasured::NotTested),
        "nt|n t|not tested|not done|not assessed|not measured|dnt|deferred|declined|refused",
    ),
];

#[derive(Debug, PartialEq)]
pub(super) enum Contents {
    Nothing,
    Unmeasured(Unmeasured),
    Readings(Vec<f64>, Option<ForceUnit>),
}

/// With full-width letters and digits as plain ones, and `½` as a decimal.
pub(super) fn plain(cell: &str) -> String {
    if cell.is_ascii() {
        return cell.into();
    }
    let with_decimals = [('½', ".5"), ('¼', ".25"), ('¾', ".75")]
        .into_iter()
        .fold(cell.to_owned(), |text, (sign, decimals)| {
            text.replace(&format!(" {sign}"), decimals).replace(sign, decimals)
        });
    with_decimals.nfkc().collect()
}

/// As in `66 1/8`.
fn mixed_fraction(text: &str) -> Option<f64> {
    let (whole, fraction) = text.split_once(' ')?;
    let (above, below) = fraction.split_once('/')?;
    let [whole, above, below] =
        [whole.parse::<u16>().ok()?, above.parse().ok()?, below.parse().ok()?].map(f64::from);
    if [2.0, 4.0, 8.0].contains(&below) && above < below { Some(whole + above / below) } else { None }
}

/// Where each trial has a cell of its own, `31,25` is one reading and not two.
pub(super) fn contents(cell: &str, may_be_a_list: bool) -> Result<Contents, TypedError> {
    if !cell.contains(char::is_numeric) {
        let words = tokens(cell).join(" ");
        return match MARKS.iter().find(|(_, marks)| marks.split('|').any(|mark| mark == words)) {
            Some((mark, _)) => Ok(mark.map_or(Contents::Nothing, Contents::Unmeasured)),
            None => Err(TypedError::NotANumber(cell.into())),
        };
    }
    let digits = cell.trim_end_matches(char::is_alphabetic);
    let (digits, unit) = match cell[digits.len()..].parse::<ForceUnit>() {
        Ok(unit) => (digits.trim_end(), Some(unit)),
        Err(_) => (cell, None),
    };
    let is_half_a_fraction =
        digits.contains('/') && digits.split(' ').any(|part| !part.contains('/')) && !digits.contains(" / ");
    let values = match (mixed_fraction(digits), typed::number(digits)) {
        (Some(value), _) => vec![value],
        _ if is_half_a_fraction => return Err(TypedError::NotANumber(cell.into())),
        (None, Ok(value))
            if digits.split_once(' ').map_or(!may_be_a_list, |parts| !may_be_two_readings(parts)) =>
        {
            vec![value]
        }
        (None, Err(doubt @ TypedError::EitherNumber(_))) => return Err(doubt),
        (None, _) => typed::readings(digits)?,
    };
    Ok(Contents::Readings(values, unit))
}

/// `5` or `5/10`.
pub(super) fn pain(cell: &str) -> Option<f64> {
    typed::number(cell.strip_suffix("/10").unwrap_or(cell)).ok().filter(|pain| (0.0..=10.0).contains(pain))
}

/// Without a weekday, a time or the `th` of its day, and with a year of four digits.
pub(super) fn tidied_date(cell: &str) -> String {
    let day_part = cell
        .split_once(':')
        .map_or(cell, |(lead, _)| lead.trim_end_matches(char::is_numeric).trim_end_matches('T'));
    let mut parts = tokens(day_part);
    parts.retain(|part| {
        !["st", "nd", "rd", "th", "of"].contains(&part.as_str()) && part.parse::<Weekday>().is_err()
    });
    let has_a_named_month = parts.iter().any(|part| part.contains(char::is_alphabetic));
    let [first, second, year] = &mut parts[..] else { return cell.into() };
    // `26-03-14` may as well begin with its year.
    if first.len() != 4 && year.len() == 2 && (has_a_named_month || cell.contains(['/', '.'])) {
        year.insert_str(
            0,
            if year.parse::<u8>().is_ok_and(|short| short < FIRST_SHORT_YEAR) { "20" } else { "19" },
        );
    }
    format!("{first}/{second}/{year}").replace("sept/", "sep/")
}

pub(super) fn date(cell: &str, order: Option<DateOrder>) -> Result<NaiveDate, TypedError> {
    if let Ok(date) = typed::date(cell, order) {
        return Ok(date);
    }
    typed::date(&tidied_date(cell), order).map_err(|error| match error {
        TypedError::EitherDate { day_first, month_first, .. } => {
            TypedError::EitherDate { text: cell.into(), day_first, month_first }
        }
        _ => TypedError::NotADate(cell.into()),
    })
}

/// In either order.
pub(super) fn is_a_date(cell: &str) -> bool {
    cell.len() >= "1/1/26".len()
        && cell.contains(char::is_numeric)
        && !matches!(date(cell, None), Err(TypedError::NotADate(_)))
}

pub(super) fn is_a_side(cell: &str) -> bool {
    matches!(words(cell)[..], [Word::Side(_)] | [Word::Side(_), Word::Hand])
}

/// Ours or any other.
pub(super) fn names_a_test(cell: &str) -> bool {
    words(cell).iter().any(|word| matches!(word, Word::Test(_) | Word::Pinch | Word::OtherMeasure))
}

/// The two parts of `31,32` may be, but not those of `31,05` or `1 010`.
fn may_be_two_readings((one, other): (&str, &str)) -> bool {
    match (typed::number(one), typed::number(other)) {
        (Ok(one), Ok(two)) => !other.starts_with('0') && one.max(two) <= 2.0 * one.min(two),
        _ => true,
    }
}

/// Whether a cell may be this date, in either order, and in any century if its year is short.
pub(crate) fn may_be_the_date(cell: &str, wanted: NaiveDate) -> bool {
    let has_a_short_year = tokens(cell).iter().all(|token| token.len() < 4 || token.parse::<u32>().is_err());
    let is_it = |found: &NaiveDate| {
        *found == wanted
            || (has_a_short_year && found.format("%y%m%d").to_string() == wanted.format("%y%m%d").to_string())
    };
    let found: Vec<NaiveDate> = [DateOrder::Dmy, DateOrder::Mdy]
        .into_iter()
        .filter_map(|order| date(cell, Some(order)).ok())
        .collect();
    found.is_empty() || found.iter().any(is_it)
}

/// Two or three words with capitals, none of them known.
pub(crate) fn is_like_a_name(text: &str) -> bool {
    let parts: Vec<&str> = text.split([' ', ',', '_']).filter(|part| !part.is_empty()).collect();
    let is_a_name = |part: &&str| {
        part.starts_with(char::is_uppercase)
            && !part.contains(char::is_numeric)
            && (tokens(part).concat().len() == 1 || words(part).contains(&Word::Unknown))
    };
    (2..=3).contains(&parts.len()) && parts.iter().all(is_a_name) && words(text).contains(&Word::Unknown)
}

/// Whether every comma in these cells could as well part two readings, as in `31,32`.
pub(super) fn commas_may_part_readings<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    cells.filter_map(|cell| cell.split_once(',')).all(may_be_two_readings)
}

/// Whether it holds readings, or says why there are none.
pub(super) fn is_a_value(cell: &str) -> bool {
    !is_a_date(cell) && contents(cell, false).is_ok_and(|contents| contents != Contents::Nothing)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_of_readings_is_read_as_written_or_refused() {
        let read = |cell: &str| match contents(&plain(cell), false) {
            Ok(Contents::Readings(values, _)) => Some(values),
            _ => None,
        };
        for (cell, values) in [
            ("66 1/8", &[66.125][..]),
            ("22½ kg", &[22.5]),
            ("31,25", &[31.25]),
            ("1 010,5", &[1010.5]),
            ("98 105", &[98.0, 105.0]),
            ("19/20/18", &[19.0, 20.0, 18.0]),
            ("19 / 20", &[19.0, 20.0]),
        ] {
            assert_eq!(read(cell).as_deref(), Some(values), "{cell}");
        }
        for cell in ["66 1/3", "<5", "20-22", "45°", "1,250", "2026-03-01", "20?"] {
            assert_eq!(read(cell), None, "{cell}");
        }
    }

    #[test]
    fn a_date_may_have_a_short_year_unless_that_could_be_its_day() {
        for cell in ["3/14/26", "14.03.26", "14-Mar-26", "Sat 14th March 2026", "14/3/26 10:15", "14Mar2026"]
        {
            assert_eq!(date(cell, None).ok(), NaiveDate::from_ymd_opt(2026, 3, 14), "{cell}");
        }
        for cell in ["26-03-14", "3/4/26", "Mar-26", "14 Mar", "46095"] {
            assert!(date(cell, None).is_err(), "{cell}");
        }
    }
}
