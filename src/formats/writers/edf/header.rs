//! The fields of an EDF header, which are ASCII text of fixed widths.

use std::io;

use chrono::{Datelike, NaiveDate, NaiveDateTime};
use unicode_normalization::UnicodeNormalization;

/// In the recording field. Only in a file that has it do those annotations mean that there are no samples.
pub(crate) const EQUIPMENT: &str = "ergograph";

#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    pub code: String,
    pub name: String,
    /// `F` or `M`.
    pub sex: Option<char>,
    pub born: Option<NaiveDate>,
    pub started_at: Option<NaiveDateTime>,
    pub simulated: bool,
    /// `left`, `right`, `both` or empty.
    pub hands: String,
    pub family: Family,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "UPPERCASE")]
pub(crate) enum Family {
    #[default]
    Edf,
    Bdf,
}

impl Family {
    pub(super) fn sample_bytes(self) -> usize {
        match self {
            Self::Edf => 2,
            Self::Bdf => 3,
        }
    }

    /// How a file begins.
    pub(super) fn mark(self) -> &'static [u8] {
        match self {
            Self::Edf => b"0       ",
            Self::Bdf => b"\xFFBIOSEMI",
        }
    }
}

/// A number in at most eight characters, rounded away from the data.
pub(super) fn bound(value: f64, outwards: fn(f64) -> f64) -> io::Result<String> {
    let at = |decimals: i32| {
        format!(
            "{:.*}",
            decimals as usize,
            outwards(value * 10f64.powi(decimals)) / 10f64.powi(decimals) + 0.0
        )
    };
    (0..=6)
        .rev()
        .map(at)
        .find(|text| text.len() <= 8)
        .ok_or_else(|| io::Error::other(format!("{value} is too large for EDF")))
}

/// Header fields are printable ASCII, padded with spaces.
pub(super) fn field(text: &str, width: usize) -> String {
    let letters = text.nfkd().filter(|&c| !unicode_normalization::char::is_combining_mark(c));
    letters
        .map(|c| if (' '..='~').contains(&c) { c } else { '?' })
        .chain(std::iter::repeat(' '))
        .take(width)
        .collect()
}

fn subfield(text: &str, most: usize) -> String {
    if text.trim().is_empty() { "X".into() } else { field(text.trim(), most).trim_end().replace(' ', "_") }
}

pub(super) fn general_fields(header: &Header) -> String {
    let date = |date: Option<NaiveDate>| {
        date.map_or("X".into(), |date| date.format("%d-%b-%Y").to_string().to_uppercase())
    };
    let started_at = header.started_at.filter(|moment| (1985..=2084).contains(&moment.year()));
    let patient = format!(
        "{} {} {} {}",
        subfield(&header.code, 30),
        header.sex.unwrap_or('X'),
        date(header.born),
        subfield(&header.name, 34)
    );
    let recording = format!(
        "Startdate {} X X {EQUIPMENT}{}{}",
        date(started_at.map(|moment| moment.date())),
        if header.simulated { " SIMULATED" } else { "" },
        if header.hands.is_empty() { String::new() } else { format!(" hand:{}", header.hands) }
    );
    field(&patient, 80)
        + &field(&recording, 80)
        + &started_at
            .map_or("01.01.8500.00.00".into(), |moment| moment.format("%d.%m.%y%H.%M.%S").to_string())
}
