//! Parsers of the values that several commands take.

use std::fmt::Display;
use std::str::FromStr;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use encoding_rs::Encoding;
use strum::IntoEnumIterator;

use crate::analysis::Method;
use crate::formats::typed;
use crate::measure::ManualTest;
use crate::signal::{ChannelKind, Mains, Unit};

/// One of an enum's names, which `--help` then lists.
pub(crate) fn one_of<T>() -> impl TypedValueParser<Value = T>
where
    T: IntoEnumIterator + Display + FromStr<Err = strum::ParseError> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(T::iter().map(|choice| choice.to_string())).try_map(|name| name.parse::<T>())
}

pub(crate) fn number_within(
    low: f64,
    high: f64,
) -> impl Fn(&str) -> std::result::Result<f64, String> + Clone {
    move |text| {
        let number = typed::number(text).map_err(|error| error.to_string())?;
        if (low..=high).contains(&number) {
            Ok(number)
        } else {
            Err(format!("it must be from {low} to {high}"))
        }
    }
}

pub(crate) fn date(text: &str) -> std::result::Result<chrono::NaiveDate, typed::TypedError> {
    typed::date(text, None)
}

pub(crate) fn mains(text: &str) -> std::result::Result<Mains, &'static str> {
    text.parse().unwrap_or(0u8).try_into()
}

#[derive(Args)]
pub(crate) struct MethodChoice {
    /// wavelets decides by packet energies and WCE alone; default adds further signs [default: the clinic's setting]
    #[arg(long, value_parser = one_of::<Method>())]
    pub method: Option<Method>,
}

pub(crate) fn encoding(text: &str) -> std::result::Result<&'static Encoding, &'static str> {
    let name = text.to_lowercase();
    let spellings = [
        name.clone(),
        name.replace('_', "-"),
        name.replace(['-', '_'], ""),
        name.replace("cp932", "sjis"),
        name.replace("mac-roman", "mac"),
        name.replace("macroman", "mac"),
    ];
    let found = spellings.iter().find_map(|spelling| Encoding::for_label_no_replacement(spelling.as_bytes()));
    found.ok_or(
        "use a name such as utf-8, utf-16le, windows-1250, windows-1251, macintosh, shift_jis, gbk or euc-kr",
    )
}

pub(crate) fn unit_for(
    kind: ChannelKind,
    choices: &'static str,
) -> impl Fn(&str) -> std::result::Result<Unit, String> + Clone {
    move |text| text.parse().ok().filter(|unit: &Unit| unit.suits(kind)).ok_or(format!("use {choices}"))
}

pub(crate) fn test_of_force() -> impl TypedValueParser<Value = ManualTest> {
    PossibleValuesParser::new(ManualTest::forces().map(ManualTest::name)).try_map(ManualTest::try_from)
}
