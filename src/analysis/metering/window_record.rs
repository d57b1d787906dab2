//! A second of EMG together with the fatigue model's view of it.

use strum::Display;

use crate::analysis::ChannelWindow;
use crate::analysis::fatigue::change::FeatureChange;

/// A probability this near to one half would flicker between the two states.
const UNSURE_BETWEEN: std::ops::Range<f64> = 0.35..0.65;

/// A window as it is stored and reviewed.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct WindowRecord {
    /// Position among the trial's channels.
    pub channel: usize,
    /// Windows last one second and start on whole seconds.
    pub start_s: u32,
    pub window: ChannelWindow,
    /// The change from baseline that the model saw; only in the effort that was judged.
    pub change: Option<FeatureChange>,
    pub fatigue_probability: Option<f64>,
}

/// What the model makes of a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum MuscleState {
    Fresh,
    Unsure,
    Fatigued,
}

impl MuscleState {
    pub(crate) fn of(fatigue_probability: f64) -> Self {
        if fatigue_probability >= UNSURE_BETWEEN.end {
            Self::Fatigued
        } else if fatigue_probability <= UNSURE_BETWEEN.start {
            Self::Fresh
        } else {
            Self::Unsure
        }
    }
}
