//! Why files, lists or readings cannot be stored.

use std::path::PathBuf;

use chrono::NaiveDate;

use crate::formats::typed::TypedError;
use crate::store::{SessionNumber, StoreError};

#[derive(Debug, thiserror::Error)]
pub(crate) enum ImportError {
    #[error("`{cell}` is not {expected}")]
    Cell { cell: String, expected: &'static str },
    #[error("{0}, or give --date-order dmy|mdy")]
    DateOrder(TypedError),
    #[error("no patient was added. Correct {rows} of {path}:\n{}", problems.join("\n"))]
    PatientRows { path: PathBuf, rows: String, problems: Vec<String> },
    #[error("{0} has no row of headings such as date, hand, trial 1, trial 2, trial 3. Add one")]
    NoHeadings(PathBuf),
    #[error("{0} has no readings under its headings")]
    NoReadings(PathBuf),
    #[error("nothing was added, since {path} needs correcting:\n{}", problems.join("\n"))]
    ReadingRows { path: PathBuf, problems: Vec<String> },
    #[error("it is of {found}, not {wanted}")]
    OtherPatient { found: String, wanted: String },
    #[error("`{0}` is not grip, pain-free grip, or key, tip or three-jaw pinch")]
    UnknownTest(String),
    #[error("`{0}` is not left or right")]
    UnknownHand(String),
    #[error("give 1 to {0} readings")]
    ReadingCount(usize),
    #[error("{reading} is not a possible {test}. Check the number and its unit")]
    ImpossibleReading { reading: String, test: String },
    #[error("{path}: {cause}. If the file's own date is wrong, give --date")]
    ImpossibleDate { path: PathBuf, cause: StoreError },
    #[error("{0} is too early a date. Check the year")]
    EarlyDate(NaiveDate),
    #[error("there are no files to import in that folder")]
    EmptyFolder,
    #[error("{path}: it is already session {session} of {patient}. Move that session, or give --again")]
    AlreadyImported { path: PathBuf, session: SessionNumber, patient: String },
}
