//! `inspect`, `analyze` and `import`: what a file holds, its results, and storing it.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::arguments::{mains, one_of};
use super::file_flags::Reading;
use super::global::Global;
use super::print;
use crate::analysis::{Assessment, Intent, Pipeline, TrialResult};
use crate::config::Config;
use crate::document::{Block, SIMULATED, Table, text};
use crate::error::{Error, Result};
use crate::formats;
use crate::lab::{Batch, FileOutcome, Lab, assess_file};
use crate::report::{self, details, findings};
use crate::signal::{Hand, Mains};

#[derive(Args)]
pub(crate) struct Inspect {
    file: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

impl Inspect {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let draft = formats::survey(&self.file, &self.reading.options())?;
        let questions = draft
            .questions()
            .into_iter()
            .map(|question| format!("Before it can be analysed: {}.", question.text));
        let warnings: Vec<String> = draft.warnings.iter().cloned().chain(questions).collect();
        let channels = draft.channels.iter().zip(&draft.tallies).map(|(channel, tally)| json!({
                "name": channel.name, "kind": channel.kind, "unit": channel.unit, "sample_rate_hz": channel.rate_hz,
                "samples": tally.present, "lost_samples": tally.lost, "rms": tally.rms(),
            }));
        let value = json!({
            "format": draft.format,
            "warnings": warnings,
            "channels": channels.collect::<Vec<_>>(),
            "recorded_at": draft.recorded_at,
            "simulated": draft.simulated,
        });
        global.answer(&value, || {
            let mut blocks = vec![Block::Paragraph(format!("Format: {}", draft.format))];
            if draft.simulated {
                blocks.push(Block::Paragraph(crate::document::SIMULATED.into()));
            }
            blocks.extend([Block::Table(details::file_channels(&draft)), Block::Bullets(warnings)]);
            text::blocks(&blocks, print::width())
        })
    }
}

#[derive(Args)]
pub(crate) struct Analyze {
    file: PathBuf,
    /// The efforts were all-out, so judge them as those of a guided test
    #[arg(long)]
    maximal: bool,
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
        let file = formats::open(&self.file, &self.reading.options())?;
        print::warnings(&file.warnings);
        let database = global.database().unwrap_or_default();
        let settings = Config::beside(&database)?.settings;
        let pipeline = if database.exists() {
            Lab::open(&database, global.clock())?.models().pipeline(self.choice.method, self.notch)?
        } else {
            Pipeline::built_in(self.choice.method.or(settings.method).unwrap_or_default(), self.notch)?
        };
        let (task, Assessment { result, .. }) =
            assess_file(&file, Intent::maximal_if(self.maximal), &pipeline)?;
        let mut value = serde_json::to_value(&result)?;
        value["simulated"] = file.simulated.into();
        global.answer(&value, || {
            let mut blocks = Vec::new();
            if file.simulated {
                blocks.push(Block::Paragraph(SIMULATED.into()));
            }
            blocks.push(Block::Bullets(findings::of_trial(&task, &result, settings.force_unit)));
            blocks.extend(technical_blocks(&result));
            text::blocks(&blocks, print::width())
        })
    }
}

fn technical_blocks(result: &TrialResult) -> Vec<Block> {
    let muscles = details::muscles(result);
    let mut blocks = match &result.movement {
        Some(movement) => vec![Block::Table(details::confusion(&movement.classes, &movement.confusion))],
        None if muscles.rows.is_empty() => Vec::new(),
        None => vec![
            Block::Bullets(result.channels.iter().filter_map(report::bands::sentence).collect()),
            Block::Table(muscles),
            Block::Paragraph(details::MUSCLES_KEY.into()),
        ],
    };
    let mut method = format!(
        "{:.1} s at {} Hz. EMG filter: {}.",
        result.duration_s, result.sample_rate_hz, result.filters
    );
    if let Some(model) = &result.fatigue.model {
        method += &format!(" Fatigue model: {model}.");
    }
    blocks.push(Block::Paragraph(method));
    blocks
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
    /// The day of recordings whose files state none, or an impossible one
    #[arg(long, value_parser = |text: &str| formats::typed::date(text, None))]
    date: Option<chrono::NaiveDate>,
    /// Say what would happen, and store nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Import a recording even if it is stored already
    #[arg(long)]
    again: bool,
    /// The efforts were all-out, so judge them as those of a guided test
    #[arg(long)]
    maximal: bool,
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
            patient: lab.patients().by_code(&self.patient)?,
            hand,
            notch,
            method: self.choice.method,
            intent: Intent::maximal_if(self.maximal),
            options: self.reading.options(),
            date,
            dry_run,
            again,
        };
        let outcomes =
            print::with_progress(|progress| lab.importer().import_files(&self.files, &batch, progress))?;
        for file in outcomes.iter() {
            for warning in &file.warnings {
                print::note(format!("note: {}: {warning}", file.file));
            }
        }
        let row = |file: &FileOutcome| {
            vec![
                file.file.clone(),
                file.outcome.to_string(),
                file.session.as_ref().map_or(String::new(), |session| session.number.to_string()),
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
