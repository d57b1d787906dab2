//! Why a protocol cannot be run.

use crate::activity::StepError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ProtocolError {
    #[error("{0}")]
    Syntax(#[from] toml::de::Error),
    #[error("step {step}: {cause}")]
    Step { step: usize, cause: StepError },
    #[error("name may hold only letters, digits, - and _")]
    Name,
    #[error("there are no steps")]
    NoSteps,
    #[error("a hold with a target needs an mvc step before it")]
    TargetBeforeMvc,
    #[error("{0} has no recovery set")]
    NoRecoverySet(String),
    #[error("{0} has no target")]
    NoTarget(String),
    #[error("`{entry}` is neither a sentence nor one of {known}")]
    UnknownKey { entry: String, known: String },
}
