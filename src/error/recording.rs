//! Why a session cannot start, go on or be stored.

use std::path::PathBuf;

use crate::signal::Hand;
use crate::store::{SessionNumber, Status, StoreError};

#[derive(Debug, thiserror::Error)]
pub(crate) enum RecordingError {
    #[error("choose at least one test")]
    NoTests,
    #[error("{test}: {lack}")]
    UnfitRig { test: String, lack: RigLack },
    #[error("that session is live in another terminal. Use `ergograph watch`")]
    LiveElsewhere,
    #[error("session {0} began on a board with other channels or scales. Start a new session")]
    OtherBoard(SessionNumber),
    #[error("session {0} is no longer waiting to be resumed")]
    NotWaiting(SessionNumber),
    #[error("session {0} is {1} and has no step left to resume")]
    NothingLeft(SessionNumber, Status),
    #[error("session {0} began on {1}, which is too long ago to carry on. Start a new session")]
    TooOld(SessionNumber, String),
    #[error(
        "both of this visit's unfinished tests are filed under the {0} hand. Correct one of them, or start a new visit"
    )]
    OneHandTwice(Hand),
    #[error(
        "session {session} has pain of {pain}/10, so nothing goes on without someone at the keys. Resume it without --headless"
    )]
    HighPain { session: SessionNumber, pain: f64 },
    #[error("the rig has no force input. Name one force_counts in --channels")]
    NoForceInput,
    #[error("the board sent no force readings. Check its cable and power")]
    NoForceReadings,
    #[error("{cause}. The rest of the session is in {path}, and will be stored at the next start")]
    Rescued { cause: StoreError, path: PathBuf },
    #[error("{0}. The samples since then could not be kept anywhere")]
    NotRescued(StoreError),
    #[error("storing stopped unexpectedly")]
    WriterDied,
    #[error("recording stopped unexpectedly. What was stored is recovered at the next start")]
    Died,
    #[error("session {session} was interrupted: {cause}. Everything recorded is kept")]
    Interrupted { session: SessionNumber, cause: String },
    #[error(
        "the visit ended before {next}. Everything recorded is kept. To carry it on: ergograph record --resume {session}"
    )]
    VisitUnfinished { session: SessionNumber, next: String },
}

/// What a rig lacks for a test.
#[derive(Debug, thiserror::Error)]
pub(crate) enum RigLack {
    #[error(
        "no input is named as EMG or force. Name them with --channels, such as emg_ed_counts,force_counts"
    )]
    NoInput,
    #[error("this protocol needs EMG, and the rig has only force. Choose a grip protocol")]
    Emg,
    #[error("this protocol needs force, and the rig has only EMG. Choose grip-fatigue or grip-30s")]
    Force,
    #[error("a turn needs EMG, or a force cell on a lever. Give its length with --lever-arm-cm")]
    Lever,
    #[error("the rig has a lever arm, but no force channel")]
    ForceOnLever,
}
