//! One report model, and its renderings. The screens reuse its sentences and charts.

pub(crate) mod bands;
pub(crate) mod change;
mod chart;
pub(crate) mod charts;
pub(crate) mod details;
pub(crate) mod findings;
mod html;
pub(crate) mod models;
mod pages;
mod pdf;
pub(crate) mod progress;
mod session;
mod shapes;
mod sides;
pub(crate) mod text;

use strum::{Display, EnumIter, EnumString};

pub(crate) use chart::{Chart, Mark, Series};

use crate::config::{Paper, Settings};
use crate::error::Result;
use crate::session::Lab;
use crate::store::{PatientId, SessionId};

pub(crate) const DISCLAIMER: &str =
    "ergograph supports assessment. It is not a certified medical device and makes no diagnosis.";
const SIGNATURE: &str = "Signed: ______________________________     Date: ______________";
pub(crate) const SIMULATED: &str = "SIMULATED DATA: no person produced these signals.";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, EnumIter)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub(crate) enum Format {
    Pdf,
    Html,
    Text,
    Note,
}

impl Format {
    pub(crate) fn purpose(self) -> &'static str {
        match self {
            Self::Pdf => "Pages to print, sign and file.",
            Self::Note => "A few lines to paste into the patient's notes.",
            Self::Html => "One file with charts, for any browser.",
            Self::Text => "The whole report as plain text.",
        }
    }

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Html => "html",
            Self::Pdf => "pdf",
            Self::Text | Self::Note => "txt",
        }
    }
}

/// What a report is about.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Subject {
    Session(SessionId),
    Progress(PatientId),
    Comparison(SessionId, SessionId),
}

impl Subject {
    pub(crate) fn report(self, lab: &Lab) -> Result<Report> {
        match self {
            Self::Session(id) => session::session_report(lab, &lab.record(id)?),
            Self::Progress(id) => {
                progress::progress_report(lab, &lab.store.patient_by_id(id)?.details, &lab.history(id)?)
            }
            Self::Comparison(one, other) => {
                progress::comparison_report(lab, [&lab.record(one)?, &lab.record(other)?])
            }
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    pub paper: Paper,
    pub title: String,
    pub clinic: String,
    pub simulated: bool,
    /// Who, when and what: a label and its value.
    pub facts: Vec<(&'static str, String)>,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
pub(crate) enum Block {
    Heading(String),
    Paragraph(String),
    Points(Vec<String>),
    Table(Table),
    Charts(Vec<Chart>),
    PageBreak,
    Signature,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub(crate) fn new<Heading: ToString>(
        headings: impl IntoIterator<Item = Heading>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self {
            headings: headings.into_iter().map(|heading| heading.to_string()).collect(),
            rows: rows.into_iter().collect(),
        }
    }
}

impl Report {
    fn titled(title: &str, settings: &Settings) -> Self {
        Self {
            title: title.into(),
            clinic: settings.clinic.clone(),
            paper: settings.paper,
            ..Self::default()
        }
    }

    /// Adds a heading and its blocks, leaving out the empty ones, and the heading if all are.
    fn section(&mut self, heading: &str, blocks: impl IntoIterator<Item = Block>) {
        let has_content = |block: &Block| match block {
            Block::Points(points) => !points.is_empty(),
            Block::Table(table) => !table.rows.is_empty(),
            Block::Charts(charts) => !charts.is_empty(),
            _ => true,
        };
        let mut blocks = blocks.into_iter().filter(has_content).peekable();
        self.blocks.extend(blocks.peek().map(|_| Block::Heading(heading.into())));
        self.blocks.extend(blocks);
    }

    pub(crate) fn render(&self, format: Format) -> Result<Vec<u8>> {
        match format {
            Format::Html => html::render(self).map(String::into_bytes),
            Format::Pdf => pdf::render(self),
            Format::Note => Ok(text::note(self).into_bytes()),
            Format::Text => Ok(text::render(self, 80).into_bytes()),
        }
    }
}

/// A number to so many decimals, or a dash for what was not measured.
pub(crate) fn number(value: Option<f64>, decimals: usize) -> String {
    value.map_or("-".into(), |value| format!("{value:.decimals$}"))
}

/// Text as it may be sent to a terminal: a control character shows as a mark and does nothing.
pub(crate) fn printable(text: &str) -> String {
    text.chars().map(|c| if acts_on_a_terminal(c) && c != '\n' { '\u{FFFD}' } else { c }).collect()
}

/// A control character, or one that reorders the text round it.
pub(crate) fn acts_on_a_terminal(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}
