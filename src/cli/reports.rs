//! `report` and `export`.

use clap::Args;

use super::Global;
use super::arguments::{Output, one_of};
use crate::error::Result;
use crate::store::{SessionId, StoreError};
use crate::{export, report};

#[derive(Args)]
pub struct Report {
    /// The session
    id: i64,
    /// [default: by the file name's ending, else text]
    #[arg(long, value_parser = one_of::<report::Format>(), ignore_case = true)]
    format: Option<report::Format>,
    #[command(flatten)]
    output: Output,
}

impl Report {
    pub fn run(self, global: &Global) -> Result<()> {
        let lab = global.lab()?;
        let format = self.format.or(self.output.implied(report::Format::extension)).unwrap_or(report::Format::Text);
        let report = report::session_report(&lab, &lab.record(SessionId(self.id))?)?;
        self.output.destination().write(&report.render(format)?)?;
        self.output.confirm(global)
    }
}

#[derive(Args)]
pub struct Export {
    /// The session
    id: i64,
    /// [default: by the file name's ending, else csv]
    #[arg(long, value_parser = one_of::<export::Format>(), ignore_case = true)]
    format: Option<export::Format>,
    /// Only this trial
    #[arg(long, value_name = "NUMBER")]
    trial: Option<usize>,
    #[command(flatten)]
    output: Output,
}

impl Export {
    pub fn run(self, global: &Global) -> Result<()> {
        let lab = global.lab()?;
        let mut record = lab.record(SessionId(self.id))?;
        if let Some(number) = self.trial {
            record.trials.retain(|record| record.trial.number == number);
            record.trials.first().ok_or(StoreError::UnknownTrial(record.session.id, number))?;
        }
        let format = self.format.or(self.output.implied(export::Format::extension)).unwrap_or(export::Format::Csv);
        export::export(&lab, &record, format, &self.output.destination())?;
        self.output.confirm(global)
    }
}
