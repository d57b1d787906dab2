//! Why a protocol cannot be run.

#[derive(Debug, thiserror::Error)]
pub(crate) enum ProtocolError {
    #[error("{0}")]
    Syntax(#[from] toml::de::Error),
    #[error("step {step}: {field} must be from {low} to {high}, not {value}")]
    Range { step: usize, field: &'static str, low: f64, high: f64, value: f64 },
    #[error("{0}")]
    Invalid(String),
}
