//! A trial in, clinical results out. Start at [`assess`].
//!
//! A [`Meter`] condenses samples as they arrive. `screening` passes what it measured through the
//! [`quality`] stage and finds the efforts, `verdict` judges them, and `result` holds what comes out.
//! Live, replayed, imported and recomputed trials all take this one path.

mod assess;
mod brief;
mod case;
pub(crate) mod change;
mod context;
mod contraction;
mod decay;
mod dips;
mod emg_fatigue;
mod emg_trends;
mod emg_verdict;
pub(crate) mod fatigue_model;
pub(crate) mod force;
mod force_verdict;
mod grasp;
pub(crate) mod hold;
mod labels;
pub(crate) mod measures;
mod meter;
mod method;
pub(crate) mod movement;
pub(crate) mod movement_model;
mod movement_result;
pub(crate) mod norms;
mod onset;
mod opinion;
pub(crate) mod quality;
mod result;
pub(crate) mod rotation;
mod rule_labels;
mod screening;
mod series;
mod series_verdict;
mod set_aside;
mod single_channel;
mod slack;
mod slowing;
mod task;
mod tuning;
mod verdict;
mod window;
mod window_record;

pub(crate) use assess::{
    Assessment, FileAssessor, Methods, assess, assess_recording, emg_trends, of_reading,
};
pub(crate) use brief::{Brief, Close, Intent};
pub(crate) use context::Context;
pub use decay::Decay;
pub(crate) use emg_fatigue::EmgCourse;
pub(crate) use emg_trends::EmgTrends;
pub(crate) use force::Zero;
pub(crate) use grasp::Grasp;
pub(crate) use labels::{BASELINE, FATIGUED, FRESH, REST, SQUEEZE, UNUSABLE, is_movement};
pub(crate) use measures::TEST_HOLD_S;
pub(crate) use meter::{EmgTrack, Measured, Meter};
pub(crate) use method::METHOD_VERSION;
pub use method::Method;
pub use movement_result::{MovementResult, Repetition, SingleChannel};
pub(crate) use movement_result::{SURE, spoken};
pub(crate) use onset::{REACTION_S, onset_s};
pub use result::{
    ChannelResult, Contraction, EmgFinding, Fatigue, ForceResult, Series, Trend, TrialResult, Verdict,
};
pub(crate) use rotation::{Direction, Turn};
pub(crate) use screening::{Focus, Screened};
pub(crate) use set_aside::SetAside;
pub(crate) use slowing::{FEWEST_WINDOWS, same_length};
pub(crate) use task::Task;
pub(crate) use tuning::Tuning;
pub(crate) use window::{BANDS, ChannelWindow, WindowMeter};
pub(crate) use window_record::{MuscleState, WindowRecord};
