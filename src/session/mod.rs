//! A session: what it is to run, running it live, and what it is once stored.
//!
//! A [`Request`] becomes a [`LiveSession`], whose thread drives a [`Conductor`]. Screens draw its [`Snapshot`].
//! Afterwards it is a [`SessionRecord`].

pub(crate) mod bulletin;
mod conductor;
mod earlier_trials;
mod journal;
mod live;
mod lookout;
mod monitor;
mod preview;
mod record;
mod rehearsal;
mod request;
pub(crate) mod rescue;
mod snapshot;
mod trial;
mod visit;
pub(crate) mod weighing;
mod writer;

pub(crate) use conductor::{Conductor, Instruction, Notice};
pub(crate) use earlier_trials::EarlierTrials;
pub(crate) use live::{LiveSession, Parts};
pub(crate) use lookout::SignalState;
pub(crate) use monitor::{EmgTrace, ForceGauge};
pub(crate) use preview::Preview;
pub(crate) use record::{DECLINED, SessionRecord, Setup, TrialRecord, WITH_ITS_SESSION};
pub(crate) use rehearsal::Rehearsal;
pub(crate) use request::Request;
pub(crate) use snapshot::{Pause, Snapshot};
pub(crate) use visit::{Fitting, Leg, VisitPart, VisitPlan, hands_in_order};
pub(crate) use writer::Writer;
