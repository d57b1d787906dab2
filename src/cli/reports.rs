//! `report`, `explain` and `export`: results for people, and for other programs.

use chrono::NaiveDate;
use clap::Args;
use serde_json::json;

use super::arguments::{BuiltInOrOwn, known, one_of};
use super::global::Global;
use super::output_flags::Output;
use super::print;
use crate::config::{Config, Paper};
use crate::document::{Block, text};
use crate::error::{Error, OutputError, Result};
use crate::export;
use crate::formats::typed;
use crate::lab::Lab;
use crate::measure::Measure;
use crate::output::remote;
use crate::report::{ReportLength, ReportSubject, figures_of_visit};
use crate::signal::ForceUnit;
use crate::store::StoreError;

#[derive(Args)]
pub(crate) struct Report {
    /// The session
    #[arg(required_unless_present = "patient")]
    id: Option<i64>,
    /// In place of a session: this patient's progress
    #[arg(long, value_name = "CODE", conflicts_with = "id")]
    patient: Option<String>,
    /// With --patient: one day's tests of both hands, on one page, or with --json their figures [default: the latest day]
    #[arg(long, value_name = "DATE", requires = "patient", conflicts_with = "id", value_parser = |text: &str| typed::date(text, None))]
    visit: Option<Option<NaiveDate>>,
    /// With --patient: an episode from first to last, for whoever referred them
    #[arg(long, requires = "patient", conflicts_with_all = ["id", "visit", "full"], group = "of_an_episode")]
    discharge: bool,
    /// With --patient: a page for the patient, in everyday words
    #[arg(long, requires = "patient", conflicts_with_all = ["id", "visit", "full"], group = "of_an_episode")]
    handout: bool,
    /// With --discharge or --handout [default: the latest that has a visit]
    #[arg(long, value_name = "N", requires = "of_an_episode")]
    episode: Option<u32>,
    /// Add the technical tables and the glossary to a visit's report
    #[arg(long)]
    full: bool,
    /// Print it through lp, in place of writing it
    #[arg(long, conflicts_with_all = ["out", "format", "copy"])]
    print: bool,
    /// Put its note on your own computer's clipboard, in place of writing it
    #[arg(long, conflicts_with_all = ["out", "format"])]
    copy: bool,
    /// Lay the session over this other one
    #[arg(long, value_name = "ID", requires = "id")]
    against: Option<i64>,
    /// note is a few lines to paste into a record [default: by the file name's ending, else text]
    #[arg(long, value_parser = one_of::<crate::document::Format>(), ignore_case = true)]
    format: Option<crate::document::Format>,
    /// [default: from the settings, else a4]
    #[arg(long, value_parser = one_of::<Paper>(), ignore_case = true)]
    paper: Option<Paper>,
    /// N, kgf, lbf or g [default: from the settings, else N]
    #[arg(long, value_name = "UNIT")]
    units: Option<ForceUnit>,
    #[command(flatten)]
    output: Output,
}

impl Report {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let mut lab = global.lab()?;
        let settings = &mut lab.config.settings;
        settings.paper = self.paper.unwrap_or(settings.paper);
        settings.force_unit = self.units.unwrap_or(settings.force_unit);
        let subject = self.subject(&lab)?;
        if global.json
            && self.format.is_none()
            && !self.print
            && !self.copy
            && self.output.destination().is_standard_output()
            && let ReportSubject::Visit { patient, day, .. } = subject
        {
            return print::json(&figures_of_visit(&lab, patient, day)?);
        }
        if self.print {
            let said = subject.print(&lab)?;
            return global.answer(&json!({ "printed": true, "messages": said }), || said.join("\n"));
        }
        if self.copy {
            return copy(&subject.note_to_copy(&lab)?);
        }
        let format = self
            .format
            .or(self.output.format_from_extension(crate::document::Format::extension))
            .unwrap_or(crate::document::Format::Text);
        self.output.refuse_terminal(format == crate::document::Format::Pdf)?;
        print::warnings(&subject.save(&lab, format, &self.output.destination())?);
        self.output.report_saved(global)
    }

    fn subject(&self, lab: &Lab) -> Result<ReportSubject> {
        if let Some(number) = self.id {
            let id = lab.records().id_of_number(number)?;
            return Ok(match self.against {
                Some(other) => ReportSubject::Comparison(id, lab.records().id_of_number(other)?),
                None => ReportSubject::Session(id),
            });
        }
        let patient = lab.patients().by_code(self.patient.as_deref().unwrap_or_default())?.id;
        let length = if self.full { ReportLength::Full } else { ReportLength::FirstPage };
        Ok(match self.visit {
            Some(day) => ReportSubject::Visit { patient, day, length },
            None if self.discharge => ReportSubject::Discharge { patient, episode: self.episode },
            None if self.handout => ReportSubject::Handout { patient, episode: self.episode },
            None => ReportSubject::Progress(patient),
        })
    }
}

fn copy(note: &str) -> Result<()> {
    let terminal = std::io::stderr();
    if !std::io::IsTerminal::is_terminal(&terminal) {
        return Err(OutputError::NoClipboard.into());
    }
    remote::copy_to_clipboard(note, terminal).map_err(Error::Terminal)?;
    print::note(remote::COPIED);
    print::line(note)
}

#[derive(Args)]
pub(crate) struct Explain {
    /// [default: all]
    #[arg(value_parser = BuiltInOrOwn(Measure::all().map(Measure::key).collect()))]
    measure: Option<String>,
}

impl Explain {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let config = || Ok::<_, Error>(Config::beside(&global.database()?)?);
        let explained: Vec<Measure> = match &self.measure {
            None => Measure::all()
                .chain(config().ok().and_then(|config| config.own_measures().ok()).unwrap_or_default())
                .collect(),
            Some(key) => match Measure::with_key(key) {
                Some(built_in) => vec![built_in],
                None => vec![known(config()?.measure(key))?],
            },
        };
        let measures = || explained.iter().copied();
        let blocks = measures().flat_map(|measure| {
            [
                Block::Heading(format!("{} ({measure})", measure.definition().name)),
                Block::Bullets(measure.explanation()),
            ]
        });
        let entries: serde_json::Value =
            measures().map(|measure| (measure.to_string(), json!(measure.definition()))).collect();
        global.answer(&entries, || text::blocks(&blocks.collect::<Vec<_>>(), print::width()))
    }
}

#[derive(Args)]
pub(crate) struct Export {
    /// The session
    #[arg(required_unless_present = "table")]
    id: Option<i64>,
    /// [default: by the file name's ending, else csv]
    #[arg(long, value_parser = one_of::<export::Format>(), ignore_case = true)]
    format: Option<export::Format>,
    /// Only this trial
    #[arg(long, value_name = "NUMBER")]
    trial: Option<usize>,
    /// In place of a session: CSV with one row per session, across patients
    #[arg(long, conflicts_with_all = ["id", "trial"])]
    table: bool,
    /// Leave out names, codes, birth dates, true dates and free text
    #[arg(long)]
    anonymous: bool,
    #[command(flatten)]
    output: Output,
}

impl Export {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let lab = global.lab()?;
        let destination = self.output.destination();
        let format = self
            .format
            .or(self.output.format_from_extension(export::Format::extension))
            .unwrap_or(export::Format::Csv);
        match self.id {
            None if format != export::Format::Csv => {
                return Err(Error::Usage("--table is always CSV".into()));
            }
            None => export::table::write(&lab, self.anonymous, &destination)?,
            Some(id) => {
                let mut record = lab.records().record(lab.records().id_of_number(id)?)?;
                if let Some(number) = self.trial {
                    record.trials.retain(|record| record.trial.number == number);
                    record.observations.retain(|observation| observation.number == number);
                    record
                        .trials_and_readings()
                        .first()
                        .ok_or(StoreError::UnknownTrial(record.session.number, number))?;
                }
                self.output.refuse_terminal(format == export::Format::Edf)?;
                export::export(&lab, record, format, self.anonymous, &destination)?;
            }
        }
        self.output.report_saved(global)
    }
}
