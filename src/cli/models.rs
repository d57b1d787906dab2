//! `train` and `models`: fit a fatigue model, and choose the one in use.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use serde_json::json;

use super::global::Global;
use super::output_flags::Output;
use super::print;
use crate::analysis::fatigue::model::ModelCard;
use crate::document::{Block, text, wrap};
use crate::error::Result;
use crate::lab::ModelStatus;
use crate::report::models;
use crate::study::{self, Dataset, clinic};

#[derive(Args)]
pub(crate) struct Train {
    /// Use the new model at once, if it is better
    #[arg(long)]
    activate: bool,
    /// Fixes the genetic search
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Instead, fit the built-in model to this dataset and write it as JSON
    #[arg(long, value_name = "DIR", conflicts_with = "activate")]
    starter: Option<PathBuf>,
    #[command(flatten)]
    choice: super::arguments::MethodChoice,
    #[command(flatten)]
    output: Output,
}

impl Train {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        if let Some(folder) = &self.starter {
            let trained_on = folder.file_name().unwrap_or_default().to_string_lossy().replace('_', " ");
            let model = print::with_progress(|progress| {
                study::fit_starter(
                    &Dataset::load(folder, progress)?,
                    self.choice.method.unwrap_or_default(),
                    &trained_on,
                    progress,
                )
            })?;
            self.output.destination().write((serde_json::to_string_pretty(&model)? + "\n").as_bytes())?;
            return self.output.report_saved(global);
        }
        let lab = global.lab()?;
        let outcome = print::with_progress(|progress| {
            clinic::train(&lab, lab.models().method(self.choice.method), self.seed, progress)
        })?;
        let next_step = match &outcome.offered {
            Some(name) if self.activate => lab.models().activate(name)?,
            Some(name) => format!("To use it: ergograph models activate {name}"),
            None => String::new(),
        };
        global.answer(&outcome, || format!("{}\n{next_step}", wrap(&outcome.sentence(), "", print::width())))
    }
}

#[derive(Args)]
pub(crate) struct Models {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// List the models (the default)
    List,
    /// Describe each model: its data, method, score and needs
    Compare,
    /// Use this model for new results
    Activate { name: String },
}

impl Models {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let lab = global.lab()?;
        if let Some(Command::Activate { name }) = &self.command {
            print::note(lab.models().activate(name)?);
        }
        let all = lab.models().all()?;
        let entry = |(card, usage): &(ModelCard, ModelStatus)| {
            let mut value = json!(card);
            value["active"] = (*usage == ModelStatus::InUse).into();
            value["serves_method"] = json!(card.for_method());
            value
        };
        global.answer(&all.iter().map(entry).collect::<Vec<_>>(), || {
            let described = if matches!(self.command, Some(Command::Compare)) { &all[..] } else { &[] };
            let descriptions = described.iter().flat_map(|(card, _)| {
                [Block::Heading(card.name.clone()), Block::Bullets(models::describe(card, true))]
            });
            text::blocks(
                &[Block::Table(models::table(&all))].into_iter().chain(descriptions).collect::<Vec<_>>(),
                print::width(),
            )
        })
    }
}
