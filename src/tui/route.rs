//! Every place that a screen can lead to. Screens name one of these, and `router` builds it.

use std::path::PathBuf;

use chrono::NaiveDate;

use crate::config::Rig;
use crate::device::Link;
use crate::formats::ReadOptions;
use crate::lab::Misfiled;
use crate::report::ReportSubject;
use crate::session::{LiveSession, SessionRequest};
use crate::store::{Patient, PatientId, SessionId, SessionNumber};

pub(crate) enum Route {
    Patients,
    Patient(PatientId),
    NewPatient {
        code: String,
    },
    EditPatient(Patient),
    BeginEpisode(Patient),
    Goals(PatientId),
    VisitNote(PatientId, NaiveDate),
    Discharge(PatientId),
    Thresholds(Patient),
    ArchiveOrErase(Patient),

    NewVisit(Patient),
    TypedReadings(Patient),
    Safety(Box<SessionRequest>),
    Resume(SessionId),
    /// With the board, if it is still connected from the other arm.
    Placement(Box<SessionRequest>, Option<Box<Link>>),
    Guided(Box<SessionRequest>, Box<LiveSession>),

    Session(SessionId),
    Measures(SessionId),
    Review {
        session: SessionId,
        trial: usize,
    },
    Corrections {
        session: SessionId,
        trial: Option<usize>,
    },
    Note {
        session: SessionId,
        trial: Option<usize>,
        at_s: Option<f64>,
    },
    /// One session, or those of a visit.
    Move(Misfiled),

    Report(ReportSubject),
    Comparison(ReportSubject),
    SaveAs(ReportSubject),
    SaveTable,
    Saved {
        path: PathBuf,
        warnings: Vec<String>,
    },

    /// With no patient, a sheet of several.
    PickFile(Option<Patient>),
    PreviewSheet(Option<Patient>, PathBuf),
    UndoImport,
    PreviewFile(Patient, PathBuf),
    ImportForm {
        patient: Patient,
        path: PathBuf,
        options: Box<ReadOptions>,
        questions: Vec<String>,
    },

    LabMenu,
    Settings,
    Models,
    Watch {
        session: Option<SessionNumber>,
        patient_view: bool,
    },
    Rigs,
    RigBoard,
    RigInputs(Rig),
    RigWeights(Rig),
    RigSave(Rig),
}
