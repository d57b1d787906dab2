//! What a report can be about, and the forms that it can be saved in.

use std::path::{Path, PathBuf};

use chrono::NaiveDate;
use strum::{Display, EnumIter, EnumString};

use super::{Report, comparison, html, pdf, progress, session, text, visit};
use crate::error::Result;
use crate::output::{Destination, printer};
use crate::session::Lab;
use crate::store::{PatientId, SessionId};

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Depth {
    FirstPage,
    /// With the technical tables and the glossary.
    Full,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Subject {
    /// With no day, the latest.
    Visit {
        patient: PatientId,
        day: Option<NaiveDate>,
        depth: Depth,
    },
    Session(SessionId),
    Progress(PatientId),
    Comparison(SessionId, SessionId),
}

pub(crate) struct Rendered {
    pub bytes: Vec<u8>,
    /// That some letters have no font, and what to install.
    pub warnings: Vec<String>,
}

impl Report {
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

impl Subject {
    pub(crate) fn report(self, lab: &Lab) -> Result<Report> {
        match self {
            Self::Visit { patient, day, depth } => visit::report(lab, patient, day, depth),
            Self::Session(id) => session::report(lab, &lab.record(id)?),
            Self::Progress(patient) => progress::report(lab, patient),
            Self::Comparison(one, other) => comparison::report(lab, [&lab.record(one)?, &lab.record(other)?]),
        }
    }

    /// Returns the warnings.
    pub(crate) fn save(self, lab: &Lab, format: Format, destination: &Destination) -> Result<Vec<String>> {
        let rendered = self.report(lab)?.render(format)?;
        destination.write(&rendered.bytes)?;
        self.audit(lab, &format!("saved a {format} report"))?;
        Ok(rendered.warnings)
    }

    /// Under a name of its own. Returns that, and the warnings.
    pub(crate) fn save_in(self, folder: &Path, format: Format, lab: &Lab) -> Result<(PathBuf, Vec<String>)> {
        let destination = Destination::unused(folder, &self.file_stem(lab)?, format.extension());
        let warnings = self.save(lab, format, &destination)?;
        Ok((destination.path, warnings))
    }

    pub(crate) fn file_stem(self, lab: &Lab) -> Result<String> {
        let code = |patient| lab.store.patient_by_id(patient).map(|patient| patient.details.code);
        let latest_day = |patient| {
            lab.history(patient)
                .map(|history| crate::summary::visit::latest_day(&history).unwrap_or_default())
        };
        Ok(match self {
            Self::Visit { patient, day: Some(day), .. } => format!("{} {day} visit", code(patient)?),
            Self::Visit { patient, day: None, .. } => {
                format!("{} {} visit", code(patient)?, latest_day(patient)?)
            }
            Self::Progress(patient) => format!("{} {} progress", code(patient)?, latest_day(patient)?),
            Self::Session(id) => {
                let session = lab.store.session(id)?;
                format!("{} {} session {id}", session.patient, session.day())
            }
            Self::Comparison(one, other) => {
                format!("{} sessions {one} and {other}", lab.store.session(one)?.patient)
            }
        })
    }

    /// Only a visit's report has a choice of depth.
    pub(crate) fn at_depth(self, depth: Depth) -> Self {
        match self {
            Self::Visit { patient, day, .. } => Self::Visit { patient, day, depth },
            other => other,
        }
    }

    /// Returns what to tell the user.
    pub(crate) fn print(self, lab: &Lab) -> Result<Vec<String>> {
        let rendered = self.report(lab)?.render(Format::Pdf)?;
        let receipt = printer::print(&rendered.bytes)?;
        self.audit(lab, "printed a report")?;
        Ok([vec![receipt], rendered.warnings].concat())
    }

    /// The note, for the clipboard.
    pub(crate) fn note_to_copy(self, lab: &Lab) -> Result<String> {
        let note = text::note(&self.report(lab)?);
        self.audit(lab, "copied a note")?;
        Ok(note)
    }

    fn audit(self, lab: &Lab, action: &str) -> Result<()> {
        match self {
            Self::Session(id) | Self::Comparison(id, _) => lab.store.audit_session(id, action)?,
            Self::Visit { patient, .. } | Self::Progress(patient) => {
                lab.store.audit(Some(patient), action)?
            }
        }
        Ok(())
    }
}
