//! A trial in, clinical results out.
//!
//! A [`Meter`] condenses samples as they arrive; [`assess`] turns what it measured into results.
//! Live, replayed, imported and recomputed trials all take this one path.

mod assess;
mod contraction;
mod decay;
mod emg_fatigue;
pub(crate) mod fatigue_model;
pub(crate) mod force;
pub(crate) mod measures;
mod meter;
pub(crate) mod movement;
pub(crate) mod norms;
pub(crate) mod quality;
mod result;
mod verdict;
mod window;

use serde::{Deserialize, Serialize};

pub(crate) use assess::{Assessment, Efforts, Methods, assess, assess_recording};
pub(crate) use emg_fatigue::EmgCourse;
pub(crate) use meter::{EmgTrack, LEAST_SPECTRAL_RATE_HZ, Meter};
pub use result::{ChannelResult, Contraction, Fatigue, ForceResult, Trend, TrialResult, Verdict};
pub(crate) use window::{
    BANDS, ChannelWindow, MuscleState, RawCondition, SetAside, Signs, WindowMeter, WindowRecord,
};

use crate::signal::LabelRun;

/// Stored with every result. Raise it whenever the same samples would give other numbers.
pub(crate) const METHOD_VERSION: u32 = 1;

pub(crate) const REST: &str = "rest";
pub(crate) const SQUEEZE: &str = "squeeze";
pub(crate) const BASELINE: &str = "baseline";
pub(crate) const FRESH: &str = "fresh";
pub(crate) const FATIGUED: &str = "fatigued";
/// A clinician's label for a stretch that nothing should learn from.
pub(crate) const UNUSABLE: &str = "unusable";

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

    /// Whether it gives a tare, an MVC or a baseline.
    pub(crate) fn feeds_later_trials(&self) -> bool {
        matches!(self, Self::SignalCheck { .. } | Self::Mvc)
    }

    /// What an imported recording's labels imply. The first half of its repetitions calibrate.
    pub(crate) fn implied_by(labels: &[LabelRun]) -> Self {
        let runs = || labels.iter().filter(|run| is_movement(&run.label));
        let Some(first) = runs().next().filter(|first| runs().any(|run| run.label != first.label)) else {
            return Self::Free;
        };
        let repetitions = runs().filter(|run| run.label == first.label).count() as u32;
        Self::Movements { calibration_repetitions: repetitions.div_ceil(2) }
    }
}

pub(crate) fn is_movement(label: &str) -> bool {
    !["", REST, SQUEEZE, BASELINE, FRESH, FATIGUED, UNUSABLE].contains(&label)
}

/// What earlier trials of a session tell later ones.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Context {
    /// The force reading at rest.
    pub tare: Option<f64>,
    /// RMS at rest, per EMG channel.
    pub rest_rms: Vec<f64>,
    pub mvc: Option<f64>,
    /// The fresh muscle, per EMG channel and window.
    pub baseline: Vec<Vec<Signs>>,
}

impl Context {
    pub(crate) fn absorb(&mut self, later: &Self) {
        self.tare = later.tare.or(self.tare);
        self.mvc = self.mvc.into_iter().chain(later.mvc).reduce(f64::max);
        if !later.rest_rms.is_empty() {
            self.rest_rms.clone_from(&later.rest_rms);
        }
        self.baseline.resize(self.baseline.len().max(later.baseline.len()), Vec::new());
        self.baseline.iter_mut().zip(&later.baseline).for_each(|(own, more)| own.extend_from_slice(more));
    }
}
