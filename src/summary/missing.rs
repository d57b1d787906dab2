//! A figure that a test should have given, and why it did not.

use serde::{Serialize, Serializer};

use crate::analysis::Direction;
use crate::analysis::quality::Fault;
use crate::measure::Measure;
use crate::signal::Hand;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Missing {
    pub measure: Measure,
    pub hand: Option<Hand>,
    pub direction: Option<Direction>,
    pub reason: WhyMissing,
}

impl Missing {
    pub(crate) fn sentence(&self) -> String {
        let hand = self.hand.map_or(String::new(), |hand| format!(", {hand} hand,"));
        let turn = self.direction.map_or(String::new(), |direction| format!(" in {direction}"));
        format!("{}{turn}{hand} is not given: {}.", self.measure.short_name(), self.reason)
    }
}

#[derive(Clone, Debug, PartialEq, strum::Display)]
pub(crate) enum WhyMissing {
    #[strum(to_string = "in trial {trial}, {shortfall}")]
    Shortfall { trial: usize, shortfall: String },
    #[strum(to_string = "force was withheld ({fault})")]
    ForceWithheld { fault: Fault },
    #[strum(to_string = "the EMG was withheld ({fault})")]
    EmgWithheld { fault: Fault },
    #[strum(to_string = "the dynamometer saturated in trial {trial}")]
    Saturated { trial: usize },
    #[strum(to_string = "the force cell saturated in trial {trial}")]
    CellSaturated { trial: usize },
    #[strum(to_string = "squeezes are missing from trial {trial}")]
    SqueezesMissing { trial: usize },
    #[strum(to_string = "trials {first} and {second} pushed the cell opposite ways. Exclude the wrong one")]
    OppositeWays { first: usize, second: usize },
    #[strum(to_string = "the patient was unable")]
    Unable,
    #[strum(to_string = "it was not tested")]
    NotTested,
    #[strum(to_string = "no grip was found")]
    NoGrip,
    #[strum(to_string = "no maximal effort counts")]
    NoMaximalEffort,
    #[strum(to_string = "no set of squeezes counts")]
    NoSet,
    #[strum(to_string = "no hold counts")]
    NoHold,
    #[strum(to_string = "force showed no lasting drop")]
    NoLastingDrop,
    #[strum(to_string = "force was inconclusive")]
    ForceInconclusive,
    #[strum(to_string = "no hold was found")]
    NoHoldFound,
    #[strum(to_string = "force did not fall to half")]
    NeverHalved,
    #[strum(to_string = "it needs a hold of 30 s with an earlier peak")]
    Under30Seconds,
    #[strum(to_string = "force did not follow a decay curve")]
    NoDecayCurve,
    #[strum(to_string = "it needs the first 15 s of a maximal hold, with no slip")]
    Under15Seconds,
    #[strum(to_string = "there was too little clean contraction")]
    TooLittleEmg,
    #[strum(to_string = "the earlier method did not give it")]
    EarlierMethod,
    #[strum(to_string = "the force is too high for a pinch. Check the calibration")]
    TooHighForAPinch,
    #[strum(to_string = "no maximal turn counts")]
    NoTurn,
    #[strum(to_string = "the force cell is not calibrated")]
    CellNotCalibrated,
    #[strum(to_string = "the turns began within 0.1 s of their cues, so they were anticipated")]
    Anticipated,
    #[strum(to_string = "no repetition had a clear onset after its cue")]
    NoOnset,
    #[strum(to_string = "no muscle had both a sound signal and a movement")]
    NoMuscleMoved,
    #[strum(to_string = "a muscle's signal or its maximum was withheld")]
    MuscleWithheld,
    #[strum(to_string = "it needs sound channels named for a supinator and a pronator")]
    NoMusclePair,
    #[strum(to_string = "one hand has no peak force")]
    OneHandOnly,
    #[strum(to_string = "the norms need a birth date, an age of 5 or more, and female or male")]
    NoNorm,
    #[strum(to_string = "the norms are for brief maximal grips, and none counts")]
    NoBriefGrip,
}

impl Serialize for WhyMissing {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
