//! `train`.

use std::path::PathBuf;

use clap::Args;

use super::arguments::Output;
use super::{Global, print};
use crate::error::Result;
use crate::study::{self, Corpus};

#[derive(Args)]
pub struct Train {
    /// Fit the built-in model to this dataset, and write it as JSON
    #[arg(long, value_name = "DIR")]
    starter: PathBuf,
    #[command(flatten)]
    output: Output,
}

impl Train {
    pub fn run(self, global: &Global) -> Result<()> {
        let trained_on = self.starter.file_name().unwrap_or_default().to_string_lossy().replace('_', " ");
        let model = print::with_progress(|progress| study::fit_starter(&Corpus::load(&self.starter, progress)?, &trained_on, progress))?;
        self.output.destination().write((serde_json::to_string_pretty(&model)? + "\n").as_bytes())?;
        self.output.confirm(global)
    }
}
