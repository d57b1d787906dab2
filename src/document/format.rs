//! The forms that a document can be saved in.

use strum::{Display, EnumIter, EnumString};

use super::{Document, html, pdf, text};
use crate::error::Result;

const TEXT_WIDTH: usize = 80;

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

pub(crate) struct Rendered {
    pub bytes: Vec<u8>,
    /// That some letters have no font, and what to install.
    pub warnings: Vec<String>,
}

impl Document {
    pub(crate) fn render(&self, format: Format) -> Result<Rendered> {
        let text = match format {
            Format::Pdf => return pdf::render(self).map(|(bytes, warnings)| Rendered { bytes, warnings }),
            Format::Html => html::render(self)?,
            Format::Note => text::note(self),
            Format::Text => text::render(self, TEXT_WIDTH),
        };
        Ok(Rendered { bytes: text.into_bytes(), warnings: Vec::new() })
    }
}
