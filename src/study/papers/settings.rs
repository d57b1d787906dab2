//! What the studies are given, and how they word their results.

use crate::analysis::Method;
use crate::document::Block;
use crate::study::Split;

#[derive(Clone, Debug)]
pub(crate) struct StudySettings {
    pub method: Method,
    pub split: Split,
    pub classes: Vec<String>,
    /// Positions among the EMG channels, for the studies that look at one or two.
    pub channels: Vec<usize>,
    pub rows: usize,
    pub draws: usize,
    pub seed: u64,
}

pub(super) fn percent(value: f64) -> String {
    format!("{value:.1}")
}

pub(super) fn caption(what: &str, split: Split) -> Block {
    Block::Paragraph(format!("{what} Split: {}.", split.meaning()))
}
