//! `evaluate` and `study`: score methods on a dataset.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::arguments::one_of;
use super::global::Global;
use super::output_flags::Output;
use super::print;
use crate::analysis::Method;
use crate::config::Config;
use crate::document::{Block, Table, text};
use crate::error::{Error, Result};
use crate::report::{day_to_day, details};
use crate::study::papers::{self, StudySettings};
use crate::study::{Dataset, Evaluation, NAMED_METHODS, Recipe, Score, Split, StudyTask};

fn methods_help() -> String {
    let named: String = NAMED_METHODS.iter().map(|(name, pair)| format!("  {name:<20}{pair}\n")).collect();
    format!("Methods:\n{named}\nFor fatigue, change-FEATURES takes the last 3 s less the baseline.")
}

#[derive(Args)]
#[command(after_help = methods_help())]
pub(crate) struct Evaluate {
    /// A folder of plain recordings with an index.csv
    dir: PathBuf,
    #[arg(long, value_parser = one_of::<StudyTask>())]
    task: StudyTask,
    /// default or wavelets, as in a session; a name below; or any FEATURES+CLASSIFIER [default: the clinic's]
    #[arg(long, value_name = "NAME")]
    method: Option<String>,
    #[arg(long, default_value = "subject", value_parser = one_of::<Split>())]
    split: Split,
    /// The movements to tell apart [default: all but rest]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    classes: Vec<String>,
    /// Train on all of DIR, and score this folder
    #[arg(long, value_name = "DIR")]
    test: Option<PathBuf>,
    /// Fixes shuffles, searches and restarts
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl Evaluate {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let recipe = match &self.method {
            Some(name) => Recipe::parse(name, self.task)?,
            None => {
                let config = Config::beside(&global.database().unwrap_or_default())?;
                Recipe::used_in_sessions(config.settings.method.unwrap_or_default(), self.task)
            }
        };
        let evaluation =
            Evaluation { task: self.task, recipe, split: self.split, classes: self.classes, seed: self.seed };
        let score = print::with_progress(|progress| {
            let test = self.test.as_ref().map(|folder| Dataset::load(folder, progress)).transpose()?;
            evaluation.run(Dataset::load(&self.dir, progress)?, test, progress)
        })?;
        let (split, meaning) = match self.test {
            Some(_) => ("test".into(), "trained on one folder, scored on the other"),
            None => (self.split.to_string(), self.split.meaning()),
        };
        let mut value = json!(score);
        value["method"] = recipe.to_string().into();
        value["optimistic"] = (self.test.is_none() && self.split == Split::Kfold).into();
        value["split"] = split.into();
        global.answer(&value, || {
            let Score { balanced_accuracy_pct, windows, abstained, .. } = score;
            let subjects = score.subjects.iter().map(|of_one| vec![of_one.subject.clone(), format!("{:.1}", of_one.balanced_accuracy_pct)]);
            let margin = score.margin_pct.map_or(String::new(), |pct| format!("\n95 % interval over people: ± {pct:.1}"));
            let blocks = [
                Block::Paragraph(format!(
                    "Balanced accuracy {balanced_accuracy_pct:.1} % on {windows} windows ({abstained} unanswered, counted as wrong){margin}\nMethod: {recipe}\nSplit: {meaning}"
                )),
                Block::Table(Table::new(["Subject", "%"], subjects)),
                Block::Table(details::confusion(&score.classes, &score.confusion)),
            ];
            text::blocks(&blocks, print::width())
        })
    }
}

#[derive(Args)]
#[command(after_help = "Studies:
  kernels        Fatigue: packet level against SVM kernel, with and without outliers; and the paper's procedure
  hidden-nodes   Fatigue: networks of 6 to 20 hidden nodes
  window-length  Rotation: error of WCE and PCA against window length
  res            Movement: features, components and wavelets ranked, with a scatter plot
  draws          Movement: random draws of two and three, by wavelet energies
  bands          Movement: PE against WPE, band by band
  repeatability  ICC, SEM and MDC of each measure, over one arm's recordings. With no folder: this clinic's day-to-day limits
  new-people     Fatigue by EMG alone, with every person left out of the model, beside a stopwatch")]
pub(crate) struct Study {
    #[arg(value_parser = one_of::<papers::Study>())]
    study: papers::Study,
    /// A folder of plain recordings with an index.csv. Without one, repeatability is that of this clinic's patients
    dir: Option<PathBuf>,
    #[arg(long, default_value = "kfold", value_parser = one_of::<Split>())]
    split: Split,
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    classes: Vec<String>,
    /// The EMG channel for window-length [default: the pronator's], or the two that res plots, counted from 1
    #[arg(long, value_name = "N,M", value_delimiter = ',', value_parser = clap::value_parser!(u16).range(1..))]
    channels: Vec<u16>,
    /// How many windows kernels and hidden-nodes sample
    #[arg(long, value_name = "N", default_value_t = 210)]
    rows: usize,
    /// How many times draws draws
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = clap::value_parser!(u16).range(1..))]
    draws: u16,
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The method that new-people scores
    #[arg(long, default_value = "default", value_parser = one_of::<Method>())]
    method: Method,
    #[command(flatten)]
    output: Output,
}

impl Study {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let channels = self.channels.iter().map(|&number| usize::from(number) - 1).collect();
        let settings = StudySettings {
            method: self.method,
            split: self.split,
            classes: self.classes,
            channels,
            rows: self.rows,
            draws: self.draws.into(),
            seed: self.seed,
        };
        let blocks = match &self.dir {
            Some(folder) => print::with_progress(|progress| self.study.run(folder, &settings, progress))?,
            None if self.study == papers::Study::Repeatability => {
                let lab = global.lab()?;
                day_to_day::blocks(lab.retests().all()?, lab.config.settings.force_unit)
            }
            None => {
                return Err(Error::Usage(format!("the study {} needs a folder of recordings", self.study)));
            }
        };
        if !self.output.destination().is_standard_output() {
            let report = crate::document::Document {
                title: format!("Study: {}", self.study),
                blocks,
                ..crate::document::Document::default()
            };
            self.output.destination().write(
                &report
                    .render(
                        self.output
                            .format_from_extension(crate::document::Format::extension)
                            .unwrap_or(crate::document::Format::Text),
                    )?
                    .bytes,
            )?;
            return self.output.report_saved(global);
        }
        let mut notes = Vec::new();
        let mut rows = Vec::new();
        for block in &blocks {
            match block {
                Block::Paragraph(text) => notes.push(text),
                Block::Table(table) => {
                    rows.extend(table.rows.iter().map(|row| as_object(&table.headings, row)))
                }
                _ => {}
            }
        }
        global.answer(&json!({ "study": self.study.to_string(), "notes": notes, "rows": rows }), || {
            text::blocks(&blocks, print::width())
        })
    }
}

/// Cells that are numbers become numbers.
fn as_object(headings: &[String], row: &[String]) -> Value {
    let value_of = |text: &String| match text.parse::<f64>() {
        Ok(number) => json!(number),
        Err(_) => json!(text),
    };
    headings.iter().cloned().zip(row.iter().map(value_of)).collect()
}
