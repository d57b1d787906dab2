//! A session: what it is to run, running it live, and what it is once stored.
//!
//! A [`SessionRequest`] becomes a [`LiveSession`], whose thread drives a [`SessionController`]. Screens draw its [`Snapshot`].
//! Afterwards it is a [`SessionRecord`].

mod controller;
mod earlier_trials;
mod journal;
mod live;
mod monitor;
mod plan_progress;
mod preview;
pub(crate) mod publisher;
mod quality_monitor;
mod record;
mod request;
pub(crate) mod rescue;
mod simulated;
mod snapshot;
mod trial;
mod turns;
mod visit;
pub(crate) mod weighing;
mod writer;

pub(crate) use controller::{Notice, OperatorCommand, SessionController};
pub(crate) use earlier_trials::EarlierTrials;
pub(crate) use live::{LiveSession, SessionParts};
pub(crate) use monitor::{EmgTrace, ForceGauge};
pub(crate) use plan_progress::PlanProgress;
pub(crate) use preview::Preview;
pub(crate) use quality_monitor::SignalState;
pub(crate) use record::{
    Instrument, Reuse, ReusedMaximum, SessionRecord, Setup, TestKey, TrialOrReading, TrialRecord,
};
pub(crate) use request::{Electrodes, SessionRequest, TestUnderWay};
pub(crate) use simulated::SimulatedSession;
pub(crate) use snapshot::{Pause, Snapshot};
pub(crate) use turns::{Arm, TurnRule, Turns};
pub(crate) use visit::{Fitting, PlannedTest, RestOfVisit, VisitPlan, hands_in_order};
pub(crate) use writer::Writer;
