//! The studies that the five papers made, each as tables and charts.

mod bands;
mod draws;
mod grip;
mod separability;
mod window_length;

use strum::{Display, EnumIter, EnumString};

use super::{Corpus, Split};
use crate::error::Result;
use crate::progress::Progress;
use crate::report::Block;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, EnumIter)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Study {
    Kernels,
    HiddenNodes,
    WindowLength,
    Res,
    Draws,
    Bands,
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub split: Split,
    pub classes: Vec<String>,
    /// Positions among the EMG channels, for the studies that look at one or two.
    pub channels: Vec<usize>,
    pub rows: usize,
    pub draws: usize,
    pub seed: u64,
}

impl Study {
    pub(crate) fn run(self, corpus: &Corpus, settings: &Settings, progress: &Progress) -> Result<Vec<Block>> {
        corpus.require_equal_channels()?;
        let channels = corpus.takes.first().map_or(0, |take| take.conditioned.len());
        if settings.channels.iter().any(|&channel| channel >= channels) {
            return Err(crate::error::Error::Refused(format!(
                "the recordings have only {channels} EMG channels"
            )));
        }
        match self {
            Self::Kernels => grip::kernels(corpus, settings, progress),
            Self::HiddenNodes => grip::hidden_nodes(corpus, settings, progress),
            Self::WindowLength => window_length::run(corpus, settings, progress),
            Self::Res => separability::run(corpus, settings, progress),
            Self::Draws => draws::run(corpus, settings, progress),
            Self::Bands => bands::run(corpus, settings, progress),
        }
    }
}

fn percent(value: f64) -> String {
    format!("{value:.1}")
}

fn caption(what: &str, split: Split) -> Block {
    Block::Paragraph(format!("{what} Split: {}.", split.meaning()))
}
