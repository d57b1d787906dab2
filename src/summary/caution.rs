//! The cautions that go wherever a figure goes.

use serde::{Serialize, Serializer};

use crate::analysis::quality::{Fault, Finding};
use crate::signal::ChannelKind;

/// Why a figure should be read with care. It names no channel and no person, so any export may carry it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub(crate) enum Caution {
    #[strum(to_string = "force {0}")]
    Force(Fault),
    #[strum(to_string = "EMG {0}")]
    Emg(Fault),
    /// Some muscles' EMG is withheld, so an average is over the others.
    #[strum(to_string = "not every muscle")]
    FewerMuscles,
    #[strum(to_string = "EMG under 1000 Hz")]
    SlowEmg,
    #[strum(to_string = "wrong sample rate")]
    WrongRate,
    #[strum(to_string = "under 90 % of MVC")]
    NotAFullEffort,
    /// The first hold gave no figures, and a later one starts tired.
    #[strum(to_string = "not the first hold")]
    LaterHold,
    #[strum(to_string = "earlier method")]
    EarlierMethod,
    /// The dynamometer did not respond in the signal check, and the test went on.
    #[strum(to_string = "force failed its check")]
    FailedCheck,
    /// A later hold was clearly stronger than the grips that were meant to be maximal.
    #[strum(to_string = "a later hold was stronger")]
    GripsNotMaximal,
    /// A stronger grip than the one that set the target could not be measured.
    #[strum(to_string = "target set too low")]
    LowTarget,
    /// The target was set by an earlier test's maximum, which has since been excluded, refiled or surpassed.
    #[strum(to_string = "target set by a doubtful maximum")]
    DoubtfulTarget,
    #[strum(to_string = "held off target")]
    OffTarget,
    /// It is the mean of the holds that fatigued, and others did not.
    #[strum(to_string = "not every hold fatigued")]
    NotEveryHold,
    /// A muscle's maximum is only the most that it did unresisted.
    #[strum(to_string = "no maximal turn")]
    NoMaximalTurn,
    #[strum(to_string = "under half the repetitions")]
    FewRepetitions,
    /// Typed readings that lie so far apart that one may be mistyped.
    #[strum(to_string = "readings differ widely")]
    ScatteredReadings,
    /// Of a ratio or a change: its two figures come from different dynamometers.
    #[strum(to_string = "different dynamometers")]
    OtherInstrument,
    #[strum(to_string = "different handle settings")]
    OtherHandle,
    #[strum(to_string = "different conditions")]
    OtherCondition,
    /// Of a ratio or a change of strength: the tests may seat the patient differently.
    #[strum(to_string = "from different tests")]
    OtherTest,
    /// Of a percentile.
    #[strum(to_string = "not the norms' handle setting")]
    ExtremeHandle,
    /// The analysis that should have followed a correction has not been finished.
    #[strum(to_string = "not recomputed since a correction")]
    NotRecomputed,
    /// Force lost, from a file whose effort may not have been all-out.
    #[strum(to_string = "not known to be maximal")]
    NotKnownToBeMaximal,
    /// Of an EMG figure: those beside it are from longer or shorter holds.
    #[strum(to_string = "holds differ in length")]
    UnequalHolds,
}

impl Caution {
    pub(crate) fn of(finding: &Finding) -> Self {
        if finding.kind == ChannelKind::Force { Self::Force(finding.fault) } else { Self::Emg(finding.fault) }
    }
}

impl Serialize for Caution {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// What follows a figure in a sentence or a cell: nothing, or ` (caution: force gaps)`.
pub(crate) fn caution_text(cautions: &[Caution]) -> String {
    if cautions.is_empty() {
        return String::new();
    }
    let words: Vec<String> = cautions.iter().map(Caution::to_string).collect();
    format!(" (caution: {})", words.join(", "))
}
