//! Runs device, protocol, analysis and store together: live, for an import, or again later.

mod batch;
mod bulletin;
pub(crate) mod care;
mod conductor;
mod correct;
pub(crate) mod demo;
mod import;
mod journal;
mod lab;
mod last_time;
mod live;
mod lookout;
mod monitor;
mod patient_import;
mod patients;
mod preview;
mod readings;
mod reassess;
mod record;
mod recover;
#[cfg(test)]
pub(crate) mod rehearsed;
mod request;
mod rescue;
mod resume;
mod snapshot;
mod start;
mod trial;
mod visit;
pub(crate) mod weighing;
mod writer;

use serde::{Deserialize, Serialize};

pub(crate) use batch::{Batch, FileOutcome, Outcome};
pub(crate) use conductor::{Instruction, Notice};
pub(crate) use import::Import;
pub(crate) use lab::{Lab, ModelUse};
pub(crate) use last_time::{LastVisit, last_fitting};
pub(crate) use live::LiveSession;
pub(crate) use lookout::SignalState;
pub(crate) use monitor::{EmgTrace, ForceGauge};
pub(crate) use preview::Preview;
pub(crate) use readings::{ListOptions, Readings};
pub(crate) use record::{SessionRecord, TrialRecord};
pub(crate) use request::Request;
pub(crate) use snapshot::{Pause, Snapshot};
pub(crate) use visit::{Fitting, Leg, VisitPart, VisitPlan, hands_in_order};

use crate::analysis::Method;
use crate::config::Rig;
use crate::device::Source;
use crate::protocol::Protocol;
use crate::signal::{ForceUnit, Mains};

/// How a session was run. It is stored with it, so a later change to a rig or protocol cannot alter it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Setup {
    pub protocol: Option<Protocol>,
    pub rig: Option<Rig>,
    pub source: Option<Source>,
    pub notch: Option<Mains>,
    pub method: Option<Method>,
    /// Fixes the order of shuffled cues.
    pub seed: u64,
    pub free_duration_s: Option<f64>,
    /// What the reader said of an imported file.
    pub import_warnings: Vec<String>,
    /// What typed readings were read in.
    pub dial_unit: Option<ForceUnit>,
    pub fitting: Fitting,
    /// The safety items that did not hold, and that a surgeon or doctor had cleared.
    pub cleared: Vec<String>,
    /// `None` unless it was planned with other sessions.
    pub visit: Option<VisitPart>,
}
