//! Why a trial or a session ended, and what happened during one. Each is stored as a code with its numbers.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize, Serializer};

use crate::signal::Hand;

/// It displays as the released text. A released code never changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, strum::Display)]
#[serde(tag = "code", rename_all = "snake_case")]
pub(crate) enum Circumstance {
    #[strum(to_string = "force stayed 10 % down for 3 s")]
    ForceDropped,
    #[strum(to_string = "force fell to half")]
    ForceHalved,
    #[strum(to_string = "the grip was let go")]
    LetGo,
    #[strum(to_string = "time cap")]
    TimeCap,
    #[strum(to_string = "no samples came from the board")]
    NoSamples,
    #[strum(to_string = "no samples came from the board for {gap_s:.1} s")]
    BoardSilent { gap_s: f64 },
    #[strum(to_string = "the board's samples were lost")]
    SamplesLost,
    #[strum(to_string = "the board did not come back")]
    BoardGone,
    #[strum(to_string = "{bytes} corrupt bytes were discarded")]
    CorruptBytes { bytes: u64 },
    #[strum(to_string = "the board delivers {measured_hz:.0} samples a second, not {stated_hz:.0}, \
                         so times and frequencies are out by as much")]
    WrongRate { measured_hz: f64, stated_hz: f64 },
    #[strum(to_string = "the dynamometer was away for {away_s:.1} s")]
    DynamometerAway { away_s: f64 },
    #[strum(to_string = "no force came for over {gap_s} s")]
    DynamometerSilent { gap_s: f64 },
    #[strum(to_string = "the dynamometer was disconnected")]
    DynamometerDisconnected,
    #[strum(to_string = "the dynamometer's readings were lost")]
    ForceLost,
    #[strum(to_string = "the dynamometer did not come back")]
    DynamometerGone,
    #[strum(to_string = "the terminal closed or the program was told to stop")]
    ToldToStop,
    #[strum(to_string = "the program ended unexpectedly")]
    ProgramDied,
    #[strum(to_string = "{step}: {reason}")]
    SkippedByOperator { step: String, reason: String },
    #[strum(to_string = "{step}: there is no valid maximal grip to set its target by")]
    SkippedWithoutMvc { step: String },
    #[strum(to_string = "the rest of the visit, from {test}")]
    VisitEnded { test: String },
    #[strum(to_string = "at {step}")]
    Resumed { step: String },
    /// The operator chose to leave an interrupted session as it was.
    #[strum(to_string = "declined")]
    Declined,
    #[strum(to_string = "The operator chose to go on after pain of {pain}/10.")]
    WentOnInPain { pain: f64 },
    #[strum(to_string = "The hand was corrected from {from} to {to}.")]
    HandCorrected { from: Hand, to: Hand },
    #[strum(to_string = "The hand was given afterwards, as {hand}.")]
    HandGiven { hand: Hand },
    #[strum(to_string = "The test was stopped for pain of {pain}/10.")]
    StoppedForPain { pain: f64 },
    #[strum(to_string = "The operator cut a rest short by {by_s:.0} s.")]
    RestShortened { by_s: f64 },
    #[strum(to_string = "The date was corrected from {from} to {to}.")]
    DateCorrected { from: NaiveDate, to: NaiveDate },
    /// As they were typed, with their unit.
    #[strum(to_string = "The readings were corrected from {from}.")]
    ReadingsCorrected { from: String },
    #[strum(to_string = "Two databases differed on {what}, and a merge set aside {value}.")]
    SetAsideByMerge { what: String, value: String },
    /// A person's own words, or all that an earlier release stored.
    #[serde(untagged)]
    #[strum(transparent)]
    Text(String),
}

impl Circumstance {
    pub(crate) const NONE: Self = Self::Text(String::new());

    /// Scripts know it as its words.
    pub(crate) fn as_words<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
