//! Runs device, protocol, analysis and store together: live, for an import, or again later.

mod batch;
mod bulletin;
mod patient_import;
mod conductor;
mod correct;
pub mod demo;
mod import;
mod journal;
mod lab;
mod live;
mod monitor;
mod preview;
mod record;
mod recover;
mod rescue;
mod resume;
mod snapshot;
mod start;
mod trial;
pub mod weighing;
mod writer;

use serde::{Deserialize, Serialize};

pub use batch::{Batch, FileOutcome, Outcome};
pub use conductor::{Instruction, Notice};
pub use import::Import;
pub use lab::Lab;
pub use live::LiveSession;
pub use monitor::{EmgTrace, ForceGauge};
pub use preview::Preview;
pub use record::{SessionRecord, TrialRecord};
pub use snapshot::Snapshot;
pub use start::Request;

use crate::config::Rig;
use crate::device::Source;
use crate::protocol::Protocol;
use crate::signal::Mains;

/// How a session was run. It is stored with it, so a later change to a rig or protocol cannot alter it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Setup {
    pub protocol: Option<Protocol>,
    pub rig: Option<Rig>,
    pub source: Option<Source>,
    pub notch: Option<Mains>,
    /// Fixes the order of shuffled cues.
    pub seed: u64,
    pub free_duration_s: Option<f64>,
    /// What the reader said of an imported file.
    pub import_warnings: Vec<String>,
}
