//! The flags and commands of `patient` that concern an episode of care.

use chrono::NaiveDate;
use clap::Args;

use super::arguments::date;
use super::global::Global;
use crate::error::Result;
use crate::formats::typed::TypedError;
use crate::lab::Lab;
use crate::plain_text::or_empty;
use crate::store::Episode;

/// A date, or none to remove one.
#[derive(Clone, Copy, PartialEq)]
struct DateOrNone(Option<NaiveDate>);

fn date_or_none(text: &str) -> std::result::Result<DateOrNone, TypedError> {
    if ["", "none"].contains(&text) { Ok(DateOrNone(None)) } else { Ok(DateOrNone(Some(date(text)?))) }
}

#[derive(Args, Default, PartialEq)]
pub(crate) struct EpisodeFlags {
    #[arg(long, allow_hyphen_values = true)]
    diagnosis: Option<String>,
    /// The date of injury or surgery; none removes it
    #[arg(long, value_name = "DATE", value_parser = date_or_none)]
    onset: Option<DateOrNone>,
    /// They are shown before every test
    #[arg(long, allow_hyphen_values = true)]
    precautions: Option<String>,
    #[arg(long, allow_hyphen_values = true)]
    referrer: Option<String>,
    /// The date of the next review; none removes it
    #[arg(long, value_name = "DATE", value_parser = date_or_none)]
    review: Option<DateOrNone>,
}

impl EpisodeFlags {
    pub(crate) fn are_given(&self) -> bool {
        *self != Self::default()
    }

    pub(crate) fn onset(&self) -> Option<NaiveDate> {
        self.onset?.0
    }

    pub(crate) fn over(self, earlier: Episode) -> Episode {
        Episode {
            diagnosis: self.diagnosis.unwrap_or(earlier.diagnosis),
            onset: self.onset.map_or(earlier.onset, |given| given.0),
            precautions: self.precautions.unwrap_or(earlier.precautions),
            referrer: self.referrer.unwrap_or(earlier.referrer),
            review: self.review.map_or(earlier.review, |given| given.0),
            ..earlier
        }
    }
}

/// What is known of it, on one line.
pub(crate) fn describe(episode: &Episode) -> String {
    let facts = [
        ("", episode.diagnosis.clone()),
        ("side: ", or_empty(episode.side)),
        ("injury or surgery: ", or_empty(episode.onset)),
        ("precautions: ", episode.precautions.clone()),
        ("referrer: ", episode.referrer.clone()),
        ("next review: ", or_empty(episode.review.filter(|_| episode.discharged.is_none()))),
        ("discharged: ", or_empty(episode.discharged)),
    ];
    let known = facts.into_iter().filter(|(_, text)| !text.is_empty());
    known.map(|(label, text)| format!("{label}{text}")).collect::<Vec<_>>().join("; ")
}

#[derive(Args)]
pub(crate) struct Discharge {
    code: String,
    /// Visits after it belong to the next episode [default: today]
    #[arg(long, value_parser = date)]
    date: Option<NaiveDate>,
    /// Take the discharge back
    #[arg(long, conflicts_with = "date")]
    undo: bool,
}

impl Discharge {
    pub(crate) fn run(self, lab: &Lab, global: &Global) -> Result<()> {
        let patient = lab.patients().by_code(&self.code)?;
        let episode = if self.undo {
            lab.care().undo_discharge(&patient)?
        } else {
            lab.care().discharge(&patient, self.date)?
        };
        let code = &patient.details.code;
        let current = lab.care().episode(&patient, None)?;
        if current.number != episode.number {
            super::print::note(format!(
                "note: {code} has visits after that day, which are episode {}.",
                current.number
            ));
        }
        if episode.number > 1 && episode.discharged.is_some() && !episode.is_of_something_new() {
            super::print::note(format!(
                "note: this ends episode {}, which has no diagnosis. To join it to the one before, use --undo twice.",
                episode.number
            ));
        }
        global.answer(&episode, || match episode.discharged {
            Some(day) => format!("{code} is discharged, as of {day}"),
            None => format!("{code} is in care again, in episode {}", episode.number),
        })
    }
}
