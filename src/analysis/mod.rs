//! A trial in, clinical results out. Start at [`TrialAnalysis`].
//!
//! `metering` condenses samples as they arrive. [`quality`] judges the signals and `efforts` finds when the patient
//! worked. `force`, `fatigue` and `movement` measure that work, `verdict` judges it, and `result` holds what comes out.
//! Live, replayed, imported and recomputed trials all take this one path.

pub(crate) mod assess;
mod describe;
mod efforts;
pub(crate) mod fatigue;
pub(crate) mod force;
mod metering;
mod method;
pub(crate) mod movement;
pub(crate) mod norms;
pub(crate) mod quality;
mod result;
mod trial;
mod verdict;

pub(crate) use assess::{Assessment, Pipeline, TrialAnalysis, emg_trends};
pub(crate) use efforts::onset::{REACTION_S, onset_s};
pub(crate) use efforts::screening::{Focus, ScreenedTrial};
pub(crate) use fatigue::slowing::{FEWEST_WINDOWS, same_length};
pub(crate) use fatigue::time_course::EmgTimeCourse;
pub(crate) use fatigue::trends::EmgTrends;
pub(crate) use fatigue::tuning::Tuning;
pub(crate) use force::curve::Zero;
pub use force::decay::Decay;
pub(crate) use force::measures::TEST_HOLD_S;
pub(crate) use metering::meter::{EmgTrack, MeasuredTrial, Meter};
pub(crate) use metering::set_aside::SetAside;
pub(crate) use metering::window::{BANDS, ChannelWindow, WindowMeter};
pub(crate) use metering::window_record::{MuscleState, WindowRecord};
pub(crate) use method::METHOD_VERSION;
pub use method::Method;
pub(crate) use result::movement::{LEAST_CONFIDENCE, display_name};
pub use result::movement::{MovementResult, Repetition, SingleChannel};
pub use result::trial::{
    ChannelResult, Contraction, EmgFinding, Fatigue, ForceResult, Series, Trend, TrialResult, Verdict,
};
pub(crate) use trial::context::SessionContext;
pub(crate) use trial::instructions::{Completion, Instructions, Intent};
pub(crate) use trial::labels::{BASELINE, FATIGUED, FRESH, REST, SQUEEZE, UNUSABLE, is_movement};
pub(crate) use trial::requirements::{EmgUse, ForceUse, Load, Pattern, Requirements};
pub(crate) use trial::rotation::{Direction, Turn};
