//! Every place that a screen can lead to. Screens name one of these, and `router` builds it.

use std::path::PathBuf;

use crate::config::Rig;
use crate::device::Link;
use crate::formats::ReadOptions;
use crate::report::Subject;
use crate::session::{LiveSession, Request};
use crate::store::{Patient, PatientId, SessionId};

pub(crate) enum Route {
    Patients,
    Patient(PatientId),
    NewPatient {
        code: String,
    },
    EditPatient(Patient),
    ArchiveOrErase(Patient),

    NewVisit(Patient),
    TypedReadings(Patient),
    Safety(Box<Request>),
    Resume(SessionId),
    /// With the board, if it is still connected from the other arm.
    Placement(Box<Request>, Option<Box<Link>>),
    Guided(Box<Request>, Box<LiveSession>),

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
    Move(SessionId),

    Report(Subject),
    Comparison(Subject),
    SaveAs(Subject),
    SaveTable,
    Saved {
        path: PathBuf,
        warnings: Vec<String>,
    },

    PickFile(Patient),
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
        session: Option<SessionId>,
        patient_view: bool,
    },
    Rigs,
    RigBoard,
    RigInputs(Rig),
    RigWeights(Rig),
    RigSave(Rig),
}
