//! What the analysis has to say, as codes with their numbers. Each displays as its sentence.
//!
//! Only the codes are stored. A figure is rounded towards the side of the limit that it lies on before it comes here.

use serde::{Deserialize, Serialize};
use strum::Display;

use crate::analysis::quality::Fault;
use crate::signal::Mains;

/// What a result's text fields are made from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ReasonCodes {
    pub reasons: Vec<Reason>,
    pub shortfall: Option<Shortfall>,
    pub remarks: Vec<Remark>,
    pub movement_problem: Option<MovementProblem>,
    pub notch: Option<Mains>,
}

/// One step of the argument for a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Display)]
#[serde(tag = "code", rename_all = "snake_case")]
pub(crate) enum Reason {
    #[strum(to_string = "This trial does not test fatigue.")]
    NoTest,
    #[strum(to_string = "The hold cannot be judged: {shortfall}.")]
    InvalidHold { shortfall: Shortfall },
    #[strum(to_string = "The set cannot be judged: {shortfall}.")]
    InvalidSet { shortfall: Shortfall },
    #[strum(to_string = "No contraction was found.")]
    NoContraction,

    #[strum(to_string = "Force cannot be used ({fault}).")]
    ForceWithheld { fault: Fault },
    #[strum(to_string = "Force fell 10 % under {from} after {after_s:.1} s, and stayed down for over 3 s.")]
    LastingDrop { from: Reference, after_s: f64 },
    #[strum(to_string = "Force showed no lasting 10 % drop from {from} in the {held_s:.0} s before {end}.")]
    NoDrop { from: Reference, held_s: f64, end: EndOfHold },
    #[strum(to_string = "The grip lasted {duration_s:.1} s, too short to show fatigue.")]
    GripTooShort { duration_s: f64 },
    #[strum(to_string = "Force fell, but so did its zero, which could account for it.")]
    ZeroFell,
    #[strum(to_string = "Force held, but its zero rose meanwhile, which could hide a fall.")]
    ZeroRose,
    #[strum(
        to_string = "Force fell 10 % under {from} after {after_s:.1} s but then recovered, which a tired muscle cannot do."
    )]
    DropRecovered { from: Reference, after_s: f64 },
    #[strum(
        to_string = "Force fell 10 % under {from} after {after_s:.1} s, but the hold ended before it had stayed down for 3 s."
    )]
    DropCutShort { from: Reference, after_s: f64 },
    #[strum(
        to_string = "Force fell away over its last {over_s:.1} s, which may have been fatigue or letting go."
    )]
    SlowRelease { over_s: f64 },
    #[strum(
        to_string = "Force was too unsteady to judge: 10 % under {from} for {dipped_s:.0} s of {held_s:.0}, but never for 3 s on end."
    )]
    UnsteadyForce { from: Reference, dipped_s: f64, held_s: f64 },
    #[strum(to_string = "The grip was let go after {held_s:.1} s, before RELAX and with no lasting drop.")]
    EarlyRelease { held_s: f64 },
    #[strum(to_string = "Force held, but at only {of_mvc_pct:.0} % of MVC, which is not a full effort.")]
    NotAFullEffort { of_mvc_pct: f64 },

    #[strum(to_string = "A series needs {needed} squeezes of a second or more.")]
    TooFewSqueezes { needed: usize },
    #[strum(to_string = "Not all {asked} squeezes were found.")]
    SqueezesMissing { asked: usize },
    #[strum(to_string = "The dynamometer's zero moved, which could account for the result.")]
    ZeroMoved,
    #[strum(to_string = "The last squeezes were {by_pct:.1} % weaker than the first.")]
    SqueezesWeakened { by_pct: f64 },
    #[strum(to_string = "The last squeezes were {by_pct:.0} % stronger, so the first were not maximal.")]
    SqueezesGrew { by_pct: f64 },
    #[strum(to_string = "The last squeezes were less than 10 % weaker than the first.")]
    SqueezesHeld,
    #[strum(to_string = "The {count} efforts were at different forces, so they cannot be compared.")]
    EffortsUneven { count: usize },
    #[strum(to_string = "The {count} efforts kept their force, but are not known to have been maximal.")]
    EffortsHeld { count: usize },
    #[strum(to_string = "The {count} efforts grew {by_pct:.0} % weaker.")]
    EffortsWeakened { count: usize, by_pct: f64 },
    #[strum(
        to_string = "The {count} efforts grew {by_pct:.0} % weaker, which may have been fatigue or intended."
    )]
    EffortsMayHaveEased { count: usize, by_pct: f64 },

    #[strum(to_string = "The EMG cannot be used ({fault}).")]
    EmgWithheld { fault: Fault },
    #[strum(to_string = "EMG needs {needed_s} s of clean contraction to be judged, and has {clean_s} s.")]
    TooLittleEmg { needed_s: usize, clean_s: usize },
    #[strum(to_string = "{trend}, and the model finds it fatigued.")]
    ModelAgrees { trend: EmgTrend },
    #[strum(to_string = "{trend}. That is slowing, but the model does not find it fatigued.")]
    ModelDisagrees { trend: EmgTrend },
    #[strum(
        to_string = "{trend}. That is slowing, but the fatigue model does not apply at this sample rate."
    )]
    ModelDoesNotApply { trend: EmgTrend },
    #[strum(to_string = "{trend}, but it also faded by {by_pct:.0} %, and easing off slows it too.")]
    MayHaveEasedOff { trend: EmgTrend, by_pct: f64 },
    #[strum(to_string = "{trend}. Under {needed_s} s of clean EMG cannot rule fatigue out.")]
    TooShortToRuleOut { trend: EmgTrend, needed_s: usize },
    #[strum(to_string = "{trend}, but it grew by {by_pct:.0} %.")]
    EmgGrew { trend: EmgTrend, by_pct: f64 },
    #[strum(to_string = "{trend}, but it faded by {by_pct:.0} %.")]
    EmgFaded { trend: EmgTrend, by_pct: f64 },
    #[strum(to_string = "{trend}. It varied too much to rule fatigue out.")]
    EmgVaried { trend: EmgTrend },
    #[strum(to_string = "{trend}.")]
    EmgSteady { trend: EmgTrend },

    #[strum(to_string = "The EMG confirms the loss.")]
    LossConfirmed,
    #[strum(to_string = "The EMG does not confirm the loss.")]
    LossNotConfirmed,
    #[strum(to_string = "The muscle shows signs of tiring but still held the force.")]
    TiringButHeld,
    #[strum(to_string = "Without force there is no knowing that the effort was kept up.")]
    EffortUnknown,
    #[strum(to_string = "That is only the longest of a series of efforts, which may have tired the muscle.")]
    OneOfASeries,
    #[strum(to_string = "This rests on EMG alone.")]
    EmgAlone,
}

/// What a drop of force is measured from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Reference {
    #[strum(to_string = "its target")]
    Target,
    #[strum(to_string = "its best")]
    Best,
    /// After an overshoot.
    #[strum(to_string = "its settled best")]
    SettledBest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display)]
#[serde(rename_all = "snake_case")]
pub(crate) enum EndOfHold {
    #[strum(to_string = "RELAX")]
    Cue,
    #[strum(to_string = "the recording ended")]
    Recording,
    #[strum(to_string = "it was let go")]
    Release,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Display)]
#[serde(tag = "code", rename_all = "snake_case")]
pub(crate) enum EmgTrend {
    #[strum(to_string = "Over {over} the EMG slowed by {by_pct:.1} %")]
    Slowed { over: Stretch, by_pct: f64 },
    #[strum(to_string = "Over {over} the EMG's fall of {by_pct:.1} % was too unsteady to count as slowing")]
    Unsteady { over: Stretch, by_pct: f64 },
    #[strum(to_string = "Over {over} the EMG showed no steady slowing")]
    Level { over: Stretch },
}

/// What the EMG was judged over.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Display)]
#[serde(tag = "code", rename_all = "snake_case")]
pub(crate) enum Stretch {
    #[strum(to_string = "{span_s:.0} s")]
    Hold { span_s: f64 },
    #[strum(to_string = "{count} efforts")]
    Efforts { count: usize },
    /// One lift may give two bursts, so these are not counted aloud.
    #[strum(to_string = "{span_s:.0} s of brief efforts")]
    BriefEfforts { span_s: f64 },
}

/// Why an effort was not the one asked for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Display)]
#[serde(tag = "code", rename_all = "snake_case")]
pub(crate) enum Shortfall {
    #[strum(to_string = "it was stopped before its end")]
    Stopped,
    #[strum(to_string = "it was interrupted before its end")]
    Interrupted,
    #[strum(to_string = "force is missing for {gap_s:.1} s of it")]
    ForceMissing { gap_s: f64 },
    #[strum(to_string = "there was no maximal grip to set its target by")]
    NoTarget,
    #[strum(to_string = "force does not show that its target was reached")]
    TargetUnseen,
    #[strum(
        to_string = "it never reached its target: its best second was {best_pct:.0} % of it, and 90 % is needed"
    )]
    TargetMissed { best_pct: f64 },
}

/// What a reader should know, besides the signals' faults.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Display)]
#[serde(tag = "code", rename_all = "snake_case")]
pub(crate) enum Remark {
    #[strum(
        to_string = "EMG at {rate_hz:.0} Hz shows nothing above {highest_hz:.0} Hz. Spectral results are not comparable with 1000 Hz ones."
    )]
    SlowEmg { rate_hz: f64, highest_hz: f64 },
    #[strum(to_string = "Force is not calibrated, so it is given in counts.")]
    ForceInCounts,
    #[strum(to_string = "Force is not calibrated, so it is given in volts.")]
    ForceInVolts,
    #[strum(to_string = "There are several force channels. The figures are from {used}.")]
    SeveralForceChannels { used: String },
    #[strum(to_string = "There are several sets of efforts, and only the first was judged.")]
    SeveralSets,
    #[strum(
        to_string = "The hold reached only {of_mvc_pct:.0} % of MVC, so it may not have been a full effort."
    )]
    NotAFullEffort { of_mvc_pct: f64 },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Display)]
#[serde(tag = "code", rename_all = "snake_case")]
pub(crate) enum MovementProblem {
    #[strum(to_string = "Calibration failed: {cause}.")]
    CalibrationFailed { cause: String },
    #[strum(to_string = "No repetition came after the calibration ones, so nothing was scored.")]
    NothingScored,
}
