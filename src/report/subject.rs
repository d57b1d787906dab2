//! What a report can be about, and the forms that it can be saved in.

use std::path::{Path, PathBuf};

use chrono::NaiveDate;

use super::episode::EpisodeSummary;
use super::{ReportLength, comparison, discharge, handout, progress, session, visit};
use crate::document::{Document, Format, text};
use crate::error::Result;
use crate::lab::Lab;
use crate::output::{Destination, printer};
use crate::store::{PatientId, SessionId};

#[derive(Clone, Copy, Debug)]
pub(crate) enum ReportSubject {
    /// With no day, the latest.
    Visit {
        patient: PatientId,
        day: Option<NaiveDate>,
        length: ReportLength,
    },
    Session(SessionId),
    Progress(PatientId),
    /// With no episode, the latest that has a visit.
    Discharge {
        patient: PatientId,
        episode: Option<u32>,
    },
    Handout {
        patient: PatientId,
        episode: Option<u32>,
    },
    Comparison(SessionId, SessionId),
}

impl ReportSubject {
    pub(crate) fn report(self, lab: &Lab) -> Result<Document> {
        match self {
            Self::Visit { patient, day, length } => visit::report(lab, patient, day, length),
            Self::Session(id) => session::report(lab, &lab.records().record(id)?),
            Self::Progress(patient) => progress::report(lab, patient),
            Self::Discharge { patient, episode } => discharge::report(lab, patient, episode),
            Self::Handout { patient, episode } => handout::report(lab, patient, episode),
            Self::Comparison(one, other) => {
                comparison::report(lab, [&lab.records().record(one)?, &lab.records().record(other)?])
            }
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
        let code = |patient| lab.patients().by_id(patient).map(|patient| patient.details.code);
        let latest_day = |patient| {
            lab.records().of_patient(patient).map(|record| record.latest_visit().unwrap_or_default())
        };
        Ok(match self {
            Self::Visit { patient, day: Some(day), .. } => format!("{} {day} visit", code(patient)?),
            Self::Visit { patient, day: None, .. } => {
                format!("{} {} visit", code(patient)?, latest_day(patient)?)
            }
            Self::Progress(patient) => format!("{} {} progress", code(patient)?, latest_day(patient)?),
            Self::Discharge { patient, .. } => {
                format!("{} {} discharge", code(patient)?, latest_day(patient)?)
            }
            Self::Handout { patient, .. } => format!("{} {} handout", code(patient)?, latest_day(patient)?),
            Self::Session(id) => {
                let session = lab.records().session(id)?;
                format!("{} {} session {}", session.patient, session.day(), session.number)
            }
            Self::Comparison(one, other) => {
                let [one, other] = [lab.records().session(one)?, lab.records().session(other)?];
                format!("{} sessions {} and {}", one.patient, one.number, other.number)
            }
        })
    }

    /// The visit whose assessment and plan it gives, if it gives any.
    pub(crate) fn visit_of_its_words(self, lab: &Lab) -> Result<Option<(PatientId, NaiveDate)>> {
        Ok(match self {
            Self::Visit { patient, day, .. } => {
                day.or(lab.records().of_patient(patient)?.latest_visit()).map(|day| (patient, day))
            }
            Self::Discharge { patient, episode } | Self::Handout { patient, episode } => {
                let record = lab.records().of_patient(patient)?;
                let summary = EpisodeSummary::of(&record, episode)?;
                Some((
                    patient,
                    summary.notes.last().map_or(summary.last_day, |note| note.day.max(summary.last_day)),
                ))
            }
            _ => None,
        })
    }

    /// Only a visit's report has a choice of depth.
    pub(crate) fn of_length(self, length: ReportLength) -> Self {
        match self {
            Self::Visit { patient, day, .. } => Self::Visit { patient, day, length },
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
            Self::Session(id) | Self::Comparison(id, _) => lab.records().note_use_of_session(id, action),
            Self::Visit { patient, .. }
            | Self::Progress(patient)
            | Self::Discharge { patient, .. }
            | Self::Handout { patient, .. } => lab.records().note_use(Some(patient), action),
        }
    }
}
