//! Dates and numbers as people type them. What could mean two things is refused.

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};

use super::table::Dialect;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString, strum::EnumIter)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub(crate) enum DateOrder {
    Dmy,
    Mdy,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum TypedError {
    #[error("`{0}` is not a date with a four-digit year. Write it as 1960-04-03")]
    NotADate(String),
    #[error("`{text}` could be {} or {}. Write it as {day_first} or {month_first}", day_first.format("%-d %B"), month_first.format("%-d %B"))]
    EitherDate { text: String, day_first: NaiveDate, month_first: NaiveDate },
    #[error("`{0}` is not a number")]
    NotANumber(String),
    #[error("`{0}` could be a decimal or thousands. Write it with a decimal point and no thousands mark")]
    EitherNumber(String),
    #[error("`{0}` could be one reading or two. Write a decimal point, or a space between them")]
    EitherList(String),
}

/// `order` settles dates such as `03/04/1960`.
pub(crate) fn date(text: &str, order: Option<DateOrder>) -> Result<NaiveDate, TypedError> {
    let day_part = text
        .trim()
        .split_once(':')
        .map_or(text.trim(), |(lead, _)| lead.trim_end_matches(char::is_numeric).trim_end_matches('T'));
    let words: Vec<&str> =
        day_part.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let joined = words.join(" ");
    let read = |format: &str| {
        NaiveDate::parse_from_str(&joined, format).ok().filter(|date| (1000..=9999).contains(&date.year()))
    };
    let mut plain = None;
    let mut day_first = None;
    let mut month_first = None;
    if words.len() == 3 {
        plain = ["%Y %m %d", "%d %B %Y", "%B %d %Y", "%Y %B %d"].into_iter().find_map(read);
        if order != Some(DateOrder::Mdy) {
            day_first = read("%d %m %Y");
        }
        if order != Some(DateOrder::Dmy) {
            month_first = read("%m %d %Y");
        }
    } else if words.len() == 1 && joined.len() == "YYYYMMDD".len() {
        plain = read("%Y%m%d");
    }
    match (plain, day_first, month_first) {
        (None, Some(day_first), Some(month_first)) if day_first != month_first => {
            Err(TypedError::EitherDate { text: text.trim().into(), day_first, month_first })
        }
        (plain, day_first, month_first) => {
            plain.or(day_first).or(month_first).ok_or_else(|| TypedError::NotADate(text.trim().into()))
        }
    }
}

/// The order that a list's own dates show, such as `23/11/1950`, unless they show both.
pub(crate) fn settled_order<'a>(dates: impl Iterator<Item = &'a str> + Clone) -> Option<DateOrder> {
    let only_fits = |order, other| {
        dates.clone().any(|text| date(text, Some(order)).is_ok() && date(text, Some(other)).is_err())
    };
    match (only_fits(DateOrder::Dmy, DateOrder::Mdy), only_fits(DateOrder::Mdy, DateOrder::Dmy)) {
        (true, false) => Some(DateOrder::Dmy),
        (false, true) => Some(DateOrder::Mdy),
        _ => None,
    }
}

pub(crate) fn time_of_day(text: &str) -> Option<NaiveTime> {
    ["%I:%M:%S %p", "%H:%M:%S%.f", "%H:%M"]
        .into_iter()
        .find_map(|format| NaiveTime::parse_from_str(text, format).ok())
}

/// A date and a time of day, as in `4/12/2022 5:23:09 PM`.
pub(crate) fn moment(text: &str, order: Option<DateOrder>) -> Result<NaiveDateTime, TypedError> {
    let hour =
        text.split_once(':').map_or(text.len(), |(lead, _)| lead.trim_end_matches(char::is_numeric).len());
    Ok(date(text, order)?.and_time(time_of_day(&text[hour..]).unwrap_or_default()))
}

/// A spreadsheet's count of days, to the millisecond.
pub(crate) fn spreadsheet_moment(days: f64) -> Option<NaiveDateTime> {
    let origin = NaiveDate::from_ymd_opt(1899, 12, 30)?.and_time(NaiveTime::MIN);
    if (0.0..100_000.0).contains(&days) {
        Some(origin + TimeDelta::milliseconds((days * 86_400_000.0).round() as i64))
    } else {
        None
    }
}

/// A point is always a decimal point. A comma is one too, unless it could mark thousands.
pub(crate) fn number(text: &str) -> Result<f64, TypedError> {
    let text = text.trim();
    let read = |decimal_comma| {
        Dialect { delimiter: b'\t', decimal_comma }.number(text).filter(|value| value.is_finite())
    };
    match (read(false), read(true)) {
        (Some(_), Some(_)) if text.contains(',') => Err(TypedError::EitherNumber(text.into())),
        (with_point, with_comma) => {
            with_point.or(with_comma).ok_or_else(|| TypedError::NotANumber(text.into()))
        }
    }
}

/// Numbers that someone was asked to part with spaces, so that a lone `32,5` is one and `31,32` is in doubt.
pub(crate) fn readings(text: &str) -> Result<Vec<f64>, TypedError> {
    let text = text.trim();
    match (number(text), text.split_once(',')) {
        _ if text.contains(' ') => numbers(text),
        (Ok(_), Some((_, decimals))) if decimals.len() > 1 => Err(TypedError::EitherList(text.into())),
        (Ok(value), _) => Ok(vec![value]),
        (Err(_), _) => numbers(text),
    }
}

/// Several numbers. A comma parts them only if nothing else does, so `31,5 32` is two and `31,32.5,30` is three.
pub(crate) fn numbers(text: &str) -> Result<Vec<f64>, TypedError> {
    let words: Vec<&str> = text.split([' ', '\t', ';', '/']).filter(|word| !word.is_empty()).collect();
    let mut numbers = Vec::new();
    for word in words.iter().map(|word| word.trim_end_matches(',')) {
        if words.len() > 1 && word.matches([',', '.']).count() < 2 {
            numbers.push(number(word)?);
        } else {
            for part in word.split(',') {
                numbers.push(number(part)?);
            }
        }
    }
    Ok(numbers)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_with_one_meaning_is_read_and_one_with_two_is_not() {
        let april_23 = NaiveDate::from_ymd_opt(1960, 4, 23);
        for text in [
            "1960-04-23",
            " 1960/4/23 ",
            "23.04.1960",
            "4/23/1960",
            "23 Apr 1960",
            "April 23, 1960",
            "19600423",
            "1960-04-23T00:00:00",
        ] {
            assert_eq!(date(text, None).ok(), april_23, "{text}");
        }
        let message = date("03/04/1960", None).unwrap_err().to_string();
        assert_eq!(message, "`03/04/1960` could be 3 April or 4 March. Write it as 1960-04-03 or 1960-03-04");
        assert_eq!(date("03/04/1960", Some(DateOrder::Mdy)).ok(), NaiveDate::from_ymd_opt(1960, 3, 4));
        for text in ["23/04/60", "60-04-23", "31/02/1960", "", "22029", "1960"] {
            assert!(date(text, None).is_err(), "{text}");
        }
    }

    #[test]
    fn one_date_settles_the_order_unless_another_contradicts_it() {
        let order = |dates: &[&'static str]| settled_order(dates.iter().copied());
        assert_eq!(order(&["08/07/1949", "1960-01-30", "", "23/11/1950"]), Some(DateOrder::Dmy));
        assert_eq!(order(&["08/07/1949", "11/23/1950"]), Some(DateOrder::Mdy));
        assert_eq!([order(&["08/07/1949"]), order(&["23/11/1950", "11/23/1950"])], [None, None]);
    }

    #[test]
    fn a_list_is_parted_by_commas_unless_they_are_decimal_marks() {
        for text in ["31,32.5,30", "31 32,5 30", "31; 32,5; 30", "31, 32.5, 30", "31/32.5/30"] {
            assert_eq!(numbers(text), Ok(vec![31.0, 32.5, 30.0]), "{text}");
        }
        assert!(numbers("31,,30").is_err());
        assert_eq!(readings("32,5"), Ok(vec![32.5]));
        assert!(readings("31,32").is_err());
    }

    #[test]
    fn a_number_takes_either_decimal_mark_unless_it_could_be_thousands() {
        assert_eq!(
            ["2.5", "2,5", " 1 250,5", "0,125", "1.250"].map(|text| number(text).ok()),
            [2.5, 2.5, 1250.5, 0.125, 1.25].map(Some)
        );
        assert_eq!(number("1,250"), Err(TypedError::EitherNumber("1,250".into())));
        assert!(["", "ten", "inf", "1,2,3"].iter().all(|text| number(text).is_err()));
    }
}
