//! A trial in, clinical results out.
//!
//! A [`Meter`] condenses samples as they arrive. [`assess`] passes what it measured through the quality
//! stage, finds the efforts and gives the results. Live, replayed, imported and recomputed trials all
//! take this one path.

mod assess;
mod brief;
mod contraction;
mod decay;
mod emg_fatigue;
pub(crate) mod fatigue_model;
pub(crate) mod force;
pub(crate) mod hold;
pub(crate) mod measures;
mod meter;
pub(crate) mod movement;
pub(crate) mod norms;
pub(crate) mod quality;
mod result;
mod screening;
mod verdict;
mod window;

use serde::{Deserialize, Serialize};

pub(crate) use assess::{Assessment, Methods, assess, assess_recording};
pub(crate) use brief::{Brief, Close};
pub(crate) use emg_fatigue::EmgCourse;
pub(crate) use meter::{EmgTrack, Meter};
pub use result::{ChannelResult, Contraction, Fatigue, ForceResult, Trend, TrialResult, Verdict};
pub(crate) use screening::{Focus, Screened};
pub(crate) use window::{BANDS, ChannelWindow, MuscleState, SetAside, Signs, WindowMeter, WindowRecord};

use self::quality::Zero;
use crate::signal::LabelRun;

/// Stored with every result. Raise it whenever the same samples would give other numbers.
pub(crate) const METHOD_VERSION: u32 = 2;

pub(crate) const REST: &str = "rest";
pub(crate) const SQUEEZE: &str = "squeeze";
pub(crate) const BASELINE: &str = "baseline";
pub(crate) const FRESH: &str = "fresh";
pub(crate) const FATIGUED: &str = "fatigued";
/// A clinician's label for a stretch that nothing should learn from.
pub(crate) const UNUSABLE: &str = "unusable";

/// What other people's files call rest, in lower case.
const WORDS_FOR_REST: [&str; 13] = [
    "relax", "relaxed", "resting", "release", "pause", "break", "idle", "neutral", "none", "off", "false",
    "0", "0.0",
];

/// A classifier's size grows with the square of its classes, and its fitting with that of its examples.
const MOST_MOVEMENTS: usize = 64;
const MOST_CALIBRATION_REPETITIONS: u32 = 15;

/// What a trial is for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum Task {
    SignalCheck {
        needs_force: bool,
    },
    /// A brief maximal grip.
    Mvc,
    /// A sustained grip: maximal, or at a share of MVC.
    Hold {
        target_share: Option<f64>,
        /// That share as the force that the patient was shown, in newtons or counts.
        #[serde(default)]
        target: Option<f64>,
    },
    /// A series of brief maximal grips.
    Repeated,
    Movements {
        calibration_repetitions: u32,
    },
    Free,
}

impl Task {
    pub(crate) fn tests_fatigue(&self) -> bool {
        matches!(self, Self::Hold { .. } | Self::Free)
    }

    pub(crate) fn uses_force(&self) -> bool {
        !matches!(self, Self::Movements { .. } | Self::SignalCheck { needs_force: false })
    }

    /// The force to hold, in a submaximal hold.
    pub(crate) fn target(&self) -> Option<f64> {
        match self {
            Self::Hold { target, .. } => *target,
            _ => None,
        }
    }

    /// What an imported recording's labels imply. The first half of its repetitions calibrate, up to a limit.
    ///
    /// Labels are movements only if two or more come round again; others just name the parts of a hold.
    pub(crate) fn implied_by(labels: &[LabelRun], has_emg: bool) -> Self {
        let names_a_movement =
            |label: &&str| is_movement(label) && !WORDS_FOR_REST.contains(&label.to_lowercase().as_str());
        let movements = || labels.iter().map(|run| run.label.as_str()).filter(names_a_movement);
        let mut repetitions = std::collections::HashMap::<&str, u32>::new();
        for label in movements() {
            *repetitions.entry(label).or_default() += 1;
        }
        let repeated = repetitions.values().filter(|&&count| count > 1).count();
        match movements().next() {
            Some(first) if has_emg && repeated > 1 && repetitions.len() <= MOST_MOVEMENTS => {
                Self::Movements {
                    calibration_repetitions: repetitions[first].div_ceil(2).min(MOST_CALIBRATION_REPETITIONS),
                }
            }
            _ => Self::Free,
        }
    }
}

pub(crate) fn is_movement(label: &str) -> bool {
    !["", REST, SQUEEZE, BASELINE, FRESH, FATIGUED, UNUSABLE].contains(&label)
}

/// What earlier trials of a session tell later ones.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Context {
    /// The force reading at rest.
    pub zero: Option<Zero>,
    /// RMS at rest, per EMG channel.
    pub rest_rms: Vec<f64>,
    pub mvc: Option<f64>,
    /// The fresh muscle, per EMG channel and window.
    pub baseline: Vec<Vec<Signs>>,
}

impl Context {
    pub(crate) fn absorb(&mut self, later: &Self) {
        self.zero = later.zero.or(self.zero);
        self.mvc = self.mvc.into_iter().chain(later.mvc).reduce(f64::max);
        if !later.rest_rms.is_empty() {
            self.rest_rms.clone_from(&later.rest_rms);
        }
        self.baseline.resize(self.baseline.len().max(later.baseline.len()), Vec::new());
        self.baseline.iter_mut().zip(&later.baseline).for_each(|(own, more)| own.extend_from_slice(more));
    }
}
