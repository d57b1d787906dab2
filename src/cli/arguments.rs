//! Parsers of the values that several commands take.

use std::ffi::OsStr;
use std::fmt::Display;
use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, StringValueParser, TypedValueParser};
use clap::{Arg, Args, Command};
use encoding_rs::Encoding;
use strum::IntoEnumIterator;

use crate::analysis::Method;
use crate::config::{Config, ConfigError};
use crate::error::{Error, Result};
use crate::formats::typed;
use crate::measure::ManualTest;
use crate::signal::{ChannelKind, Hand, Mains, Unit};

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

/// A name that `--help` lists, or one of the clinic's own, which is known only once its database is.
#[derive(Clone)]
pub(crate) struct BuiltInOrOwn(pub Vec<&'static str>);

impl TypedValueParser for BuiltInOrOwn {
    type Value = String;

    fn parse_ref(
        &self,
        command: &Command,
        argument: Option<&Arg>,
        text: &OsStr,
    ) -> std::result::Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, argument, text)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().map(PossibleValue::new)))
    }
}

/// A name that the clinic does not have either is wrong usage.
pub(crate) fn known<T>(found: std::result::Result<T, ConfigError>) -> Result<T> {
    match found {
        Err(unknown @ ConfigError::Unknown { .. }) => Err(Error::Usage(unknown.to_string())),
        other => Ok(other?),
    }
}

fn built_in_tests() -> BuiltInOrOwn {
    BuiltInOrOwn(ManualTest::all().filter(|test| !test.is_passive()).map(ManualTest::name).collect())
}

#[derive(Args)]
pub(crate) struct TestChoice {
    /// A test, or one from the clinic's measures.toml
    #[arg(long, value_parser = built_in_tests())]
    test: String,
    /// A questionnaire has none
    #[arg(long, value_parser = one_of::<Hand>(), ignore_case = true)]
    pub hand: Option<Hand>,
    /// Of a range of motion: the therapist moved the joint
    #[arg(long)]
    passive: bool,
}

impl TestChoice {
    pub(crate) fn test(&self, config: &Config) -> Result<ManualTest> {
        let test = known(config.manual_test(&self.test))?;
        if self.hand.is_some() && !test.manual_entry.has_hand {
            return Err(Error::Usage(format!("{} has no hand, so leave out --hand", test.title())));
        }
        if !self.passive {
            return Ok(test);
        }
        test.passive().ok_or_else(|| {
            Error::Usage(format!("--passive is for a range of motion, and not for {}", test.title()))
        })
    }
}
