//! What the analysis is told of a trial: what was asked, the cues, and what earlier trials found.

pub(crate) mod context;
pub(crate) mod instructions;
pub(crate) mod labels;
pub(crate) mod requirements;
pub(crate) mod rotation;
