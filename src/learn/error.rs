//! Why a fit was refused.

#[derive(Debug, thiserror::Error, PartialEq)]
pub enum LearnError {
    #[error("training needs examples of at least two classes, and there are {0}")]
    TooFewClasses(usize),
    #[error("there are {rows} rows but {labels} labels")]
    LabelCount { rows: usize, labels: usize },
    #[error("a training value is not a finite number")]
    NotFinite,
    #[error("{name} must be a positive number, not {value}")]
    NotPositive { name: &'static str, value: f64 },
    #[error("the classes do not differ in any value")]
    Indistinct,
    #[error("the optimiser failed: {0}")]
    Optimiser(String),
}

impl From<argmin::core::Error> for LearnError {
    fn from(error: argmin::core::Error) -> Self {
        Self::Optimiser(error.to_string())
    }
}

pub(crate) fn require_positive(name: &'static str, value: f64) -> Result<(), LearnError> {
    if value > 0.0 && value.is_finite() { Ok(()) } else { Err(LearnError::NotPositive { name, value }) }
}
