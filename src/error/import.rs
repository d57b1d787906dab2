//! Why files, lists or readings cannot be stored.

use std::path::PathBuf;

use chrono::NaiveDate;

use crate::signal::Hand;
use crate::store::{SessionNumber, StoreError};

#[derive(Debug, thiserror::Error)]
pub(crate) enum ImportError {
    #[error("`{cell}` is not {expected}")]
    Cell { cell: String, expected: &'static str },

    #[error("it is of {found}, not {wanted}")]
    OtherPatient { found: String, wanted: String },
    #[error(
        "{0} is no patient's code or name. Add them first, with `ergograph patient add` or `patient import`"
    )]
    NoSuchPatient(String),
    #[error("{0} could be more than one patient. Give their codes in the sheet")]
    SeveralPatients(String),
    #[error("the sheet names several people. Add a column `patient` with their codes")]
    SeveralNames,
    #[error("the record does not give {code} one {what} side. Give it with `ergograph patient edit`")]
    NoSuchSide { what: &'static str, code: String },
    #[error("the sheet and the record differ on the {what} side of {code}")]
    OtherSide { what: &'static str, code: String },
    #[error(
        "nothing was undone, since {0} of what it added have been corrected since. To undo it all the same, give --yes"
    )]
    CorrectedSince(u32),
    #[error(
        "{path}: its channels are named for the {named} hand. Check --hand, or rename them with --channels"
    )]
    OtherHand { path: PathBuf, named: Hand },
    #[error("give 1 to {0} readings")]
    ReadingCount(usize),
    #[error("{0} is one number. Write its decimals after a point")]
    OneValue(&'static str),
    #[error("{reading} is not a possible {test}, which is from {range}. Check the number and its unit")]
    ImpossibleReading { reading: String, test: String, range: String },
    #[error("{path}: {cause}. If the file's own date is wrong, give --date")]
    ImpossibleDate { path: PathBuf, cause: StoreError },
    #[error("{0} is too early a date. Check the year")]
    EarlyDate(NaiveDate),
    #[error("there are no files to import in that folder")]
    EmptyFolder,
    #[error("{path}: it is already session {session} of {patient}. Move that session, or give --again")]
    AlreadyImported { path: PathBuf, session: SessionNumber, patient: String },
}
