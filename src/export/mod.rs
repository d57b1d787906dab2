//! A stored session as data for other programs.

pub mod output;

use strum::{Display, EnumIter, EnumString};

use crate::error::{Error, Result};
use crate::formats::plain;
use crate::session::{Lab, SessionRecord};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, EnumIter)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub enum Format {
    Csv,
    Json,
}

impl Format {
    pub fn purpose(self) -> &'static str {
        match self {
            Self::Csv => "Every sample and label, for a spreadsheet.",
            Self::Json => "Every result, for a program.",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Json => "json",
        }
    }
}

pub fn export(lab: &Lab, record: &SessionRecord, format: Format, destination: &output::Destination) -> Result<()> {
    match format {
        Format::Json => destination.write(&serde_json::to_vec_pretty(record)?),
        Format::Csv => {
            let load = |trial: &crate::session::TrialRecord| Ok((trial.trial.number, lab.recording(&record.session, trial)?));
            let trials = record.trials.iter().map(load).collect::<Result<Vec<_>>>()?;
            if trials.is_empty() {
                return Err(Error::Refused(format!("session {} has no samples to export", record.session.id)));
            }
            destination.stream(|output| plain::write(&trials, output).map_err(Into::into))
        }
    }
}
