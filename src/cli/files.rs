//! `inspect`, `analyze` and `import`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::arguments::{Reading, mains, one_of};
use super::{Global, print};
use crate::analysis::Methods;
use crate::analysis::assess_recording;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::formats;
use crate::protocol::Hand;
use crate::report::{self, Block, Table, details, findings, text};
use crate::session::{Batch, FileOutcome, Lab};
use crate::signal::Mains;

#[derive(Args)]
pub(crate) struct Inspect {
    file: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

impl Inspect {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let draft = formats::inspect(&self.file, &self.reading.options())?;
        let questions = draft
            .questions()
            .into_iter()
            .map(|question| format!("Before it can be analysed: {}.", question.text));
        let warnings: Vec<String> = draft.warnings.iter().cloned().chain(questions).collect();
        let channels = draft.channels.iter().map(|c| {
            let (samples, lost) = (c.present_samples(), c.samples.len() - c.present_samples());
            json!({ "name": c.name, "kind": c.kind, "unit": c.unit, "sample_rate_hz": c.rate_hz, "samples": samples, "lost_samples": lost, "rms": c.rms() })
        });
        let value = json!({
            "format": draft.format,
            "warnings": warnings,
            "channels": channels.collect::<Vec<_>>(),
            "recorded_at": draft.recorded_at,
            "simulated": draft.simulated,
        });
        global.answer(&value, || {
            let mut blocks = vec![Block::Paragraph(format!("Format: {}", draft.format))];
            blocks.extend(draft.simulated.then(|| Block::Paragraph(report::SIMULATED.into())));
            blocks.extend([Block::Table(details::file_channels(&draft)), Block::Points(warnings)]);
            text::blocks(&blocks, print::width())
        })
    }
}

#[derive(Args)]
pub(crate) struct Analyze {
    file: PathBuf,
    /// Add a 50 or 60 Hz notch. Hum is removed without one, and with less harm to the spectrum
    #[arg(long, value_name = "HZ", value_parser = mains)]
    notch: Option<Mains>,
    #[command(flatten)]
    choice: super::arguments::MethodChoice,
    #[command(flatten)]
    reading: Reading,
}

impl Analyze {
    /// A clinic's own model and units apply if it has a database; none is created.
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let (recording, warnings) = formats::read(&self.file, &self.reading.options())?;
        print::warnings(&warnings);
        let lab =
            global.database().ok().filter(|path| path.exists()).map(|path| Lab::open(&path)).transpose()?;
        let methods = match &lab {
            Some(lab) => lab.methods(self.choice.method, self.notch)?,
            None => {
                let clinics = Config::beside(&global.database().unwrap_or_default())?.settings.method;
                Methods::built_in(self.choice.method.or(clinics).unwrap_or_default(), self.notch)?
            }
        };
        let (task, assessment) = assess_recording(&recording, &methods);
        let result = assessment.result;
        let mut value = serde_json::to_value(&result)?;
        value["simulated"] = recording.simulated.into();
        global.answer(&value, || {
            let unit = lab.map(|lab| lab.config.settings.force_unit).unwrap_or_default();
            let mut blocks =
                Vec::from_iter(recording.simulated.then(|| Block::Paragraph(report::SIMULATED.into())));
            blocks.push(Block::Points(findings::of_trial(&task, &result, unit)));
            let muscles = details::muscles(&result);
            match &result.movement {
                Some(movement) => {
                    blocks.push(Block::Table(details::confusion(&movement.classes, &movement.confusion)))
                }
                None if muscles.rows.is_empty() => {}
                None => blocks.extend([
                    Block::Points(result.channels.iter().filter_map(report::bands::sentence).collect()),
                    Block::Table(muscles),
                    Block::Paragraph(details::MUSCLES_KEY.into()),
                ]),
            }
            let model = result
                .fatigue
                .model
                .as_ref()
                .map_or(String::new(), |model| format!(" Fatigue model: {model}."));
            blocks.push(Block::Paragraph(format!(
                "{:.1} s at {} Hz. EMG filter: {}.{model}",
                result.duration_s, result.sample_rate_hz, result.filters
            )));
            text::blocks(&blocks, print::width())
        })
    }
}

#[derive(Args)]
pub(crate) struct Import {
    /// Files, or folders of them
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[arg(long, value_name = "CODE")]
    patient: String,
    /// The hand that was recorded
    #[arg(long, value_parser = one_of::<Hand>(), ignore_case = true)]
    hand: Option<Hand>,
    /// The day of recordings whose files state none
    #[arg(long, value_parser = |text: &str| formats::typed::date(text, None))]
    date: Option<chrono::NaiveDate>,
    /// Say what would happen, and store nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Import a recording even if it is stored already
    #[arg(long)]
    again: bool,
    /// Add a 50 or 60 Hz notch. Hum is removed without one, and with less harm to the spectrum
    #[arg(long, value_name = "HZ", value_parser = mains)]
    notch: Option<Mains>,
    #[command(flatten)]
    choice: super::arguments::MethodChoice,
    #[command(flatten)]
    reading: Reading,
}

impl Import {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let lab = global.lab()?;
        let Self { hand, notch, date, dry_run, again, .. } = self;
        let batch = Batch {
            patient: lab.store.patient(&self.patient)?,
            hand,
            notch,
            method: self.choice.method,
            options: self.reading.options(),
            date,
            dry_run,
            again,
        };
        let outcomes = print::with_progress(|progress| lab.import_files(&self.files, &batch, progress))?;
        outcomes.iter().for_each(|file| {
            file.warnings.iter().for_each(|warning| print::note(format!("note: {}: {warning}", file.file)))
        });
        let row = |file: &FileOutcome| {
            vec![
                file.file.clone(),
                file.outcome.to_string(),
                file.session.as_ref().map_or(String::new(), |session| session.id.to_string()),
            ]
        };
        if outcomes.iter().any(|file| file.problem.is_none()) {
            global.answer(&outcomes, || {
                print::table(&Table::new(["File", "Outcome", "Session"], outcomes.iter().map(row)))
            })?;
        }
        let problems: Vec<&str> = outcomes.iter().filter_map(|file| file.problem.as_deref()).collect();
        if problems.is_empty() {
            return Ok(());
        }
        let mut flags: Vec<&str> = outcomes.iter().flat_map(|file| file.wanted_flags.clone()).collect();
        flags.sort_unstable();
        flags.dedup();
        let message =
            format!("{} of {} files failed:\n{}", problems.len(), outcomes.len(), problems.join("\n"));
        Err(Error::Unanswered { message, flags })
    }
}
