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
mod live;
mod lookout;
mod monitor;
mod patient_import;
mod preview;
mod reassess;
mod record;
mod recover;
#[cfg(test)]
pub(crate) mod rehearsed;
mod rescue;
mod resume;
mod snapshot;
mod start;
mod trial;
pub(crate) mod weighing;
mod writer;

use serde::{Deserialize, Serialize};

pub(crate) use batch::{Batch, FileOutcome, Outcome};
pub(crate) use conductor::{Instruction, Notice};
pub(crate) use import::Import;
pub(crate) use lab::{Lab, ModelUse};
pub(crate) use live::LiveSession;
pub(crate) use lookout::SignalState;
pub(crate) use monitor::{EmgTrace, ForceGauge};
pub(crate) use preview::Preview;
pub(crate) use record::{SessionRecord, TrialRecord};
pub(crate) use snapshot::{Pause, Snapshot};
pub(crate) use start::Request;

use crate::analysis::Method;
use crate::config::Rig;
use crate::device::Source;
use crate::protocol::Protocol;
use crate::signal::Mains;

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
}
