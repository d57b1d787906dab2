//! A document as data: facts, then blocks of words, tables and pictures. Each format draws it its own way.

use super::chart::Chart;
use super::norm_picture::NormPicture;
use crate::config::{Paper, Settings};

pub(crate) const DISCLAIMER: &str =
    "ergograph supports assessment. It is not a certified medical device and makes no diagnosis.";
pub(crate) const SIMULATED: &str = "SIMULATED DATA: no person produced these signals.";

#[derive(Clone, Debug, Default)]
pub(crate) struct Document {
    pub paper: Paper,
    pub title: String,
    pub clinic: String,
    pub simulated: bool,
    /// What comes before its details is set smaller, if need be, to stay on one page. If it has no details, it may lose its pictures too.
    pub is_meant_for_one_page: bool,
    /// Who, when and what: each with its value.
    pub facts: Vec<(Fact, String)>,
    pub blocks: Vec<Block>,
    /// The lines to paste into the patient's notes.
    pub note: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::IntoStaticStr)]
pub(crate) enum Fact {
    Patient,
    Born,
    Sex,
    Dominant,
    Affected,
    Date,
    Period,
    Session,
    Operator,
    Diagnosis,
    Precautions,
    Referrer,
    Discharged,
}

#[derive(Clone, Debug)]
pub(crate) enum Block {
    /// The few sentences that a busy reader stops at.
    Lead(Vec<String>),
    Heading(String),
    /// Small print.
    Paragraph(String),
    /// Paragraphs at the ordinary size, each after a label.
    Labelled(Vec<(String, String)>),
    Bullets(Vec<String>),
    Table(Table),
    Charts(Vec<Chart>),
    Norm(NormPicture),
    Signature,
    /// What follows is technical. On paper it starts a page, and on a screen it waits for the details key.
    Details,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    /// Headings above the headings, each with the number of columns that it spans.
    pub groups: Vec<(String, usize)>,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// The columns from this one on hold numbers, and are set to the right.
    pub numbers_from: Option<usize>,
    /// The column that the eye should go to.
    pub stressed: Option<usize>,
}

impl Table {
    pub(crate) fn new<Heading: ToString>(
        headings: impl IntoIterator<Item = Heading>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self {
            headings: headings.into_iter().map(|heading| heading.to_string()).collect(),
            rows: rows.into_iter().collect(),
            ..Self::default()
        }
    }

    /// Its heading, then its cells.
    pub(super) fn column(&self, column: usize) -> impl Iterator<Item = &String> {
        [&self.headings].into_iter().chain(&self.rows).filter_map(move |row| row.get(column))
    }

    pub(crate) fn holds_numbers(&self, column: usize) -> bool {
        self.numbers_from.is_some_and(|first| column >= first)
    }
}

impl Block {
    fn is_empty(&self) -> bool {
        match self {
            Self::Lead(sentences) | Self::Bullets(sentences) => sentences.is_empty(),
            Self::Labelled(paragraphs) => paragraphs.is_empty(),
            Self::Paragraph(text) => text.is_empty(),
            Self::Table(table) => table.rows.is_empty(),
            Self::Charts(charts) => charts.is_empty(),
            _ => false,
        }
    }
}

impl Document {
    pub(crate) fn titled(title: &str, settings: &Settings) -> Self {
        Self {
            title: title.into(),
            clinic: settings.clinic.clone(),
            paper: settings.paper,
            ..Self::default()
        }
    }

    pub(crate) fn fact(&self, wanted: Fact) -> Option<&str> {
        let (_, value) = self.facts.iter().find(|(fact, _)| *fact == wanted)?;
        Some(value)
    }

    /// Leaves out the empty blocks.
    pub(crate) fn add(&mut self, blocks: impl IntoIterator<Item = Block>) {
        self.blocks.extend(blocks.into_iter().filter(|block| !block.is_empty()));
    }

    /// Leaves out the heading too if every block is empty.
    pub(crate) fn section(&mut self, heading: &str, blocks: impl IntoIterator<Item = Block>) {
        let start = self.blocks.len();
        self.add(blocks);
        if self.blocks.len() > start {
            self.blocks.insert(start, Block::Heading(heading.into()));
        }
    }

    pub(crate) fn without_details(&self) -> Self {
        let plain = self.blocks.iter().take_while(|block| !matches!(block, Block::Details));
        Self { blocks: plain.cloned().collect(), ..self.clone() }
    }
}

/// A number to so many decimals, or a dash for what was not measured.
pub(crate) fn number(value: Option<f64>, decimals: usize) -> String {
    value.map_or("-".into(), |value| format!("{value:.decimals$}"))
}
