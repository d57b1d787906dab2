//! What a screen says of an entry that it cannot take.

#[derive(Debug, thiserror::Error)]
pub(crate) enum FormError {
    #[error("that is not their code. Esc cancels")]
    WrongCode,
    #[error("type at least one value")]
    NoReadings,
    #[error("mark a channel as EMG with e, or as force with f")]
    NoChannelMarked,
    #[error("this session has no force or fatigue measures")]
    NoMeasures,
    #[error("assign at least one input, and no muscle or force twice")]
    InputsUnassigned,
    #[error("there is a rig called {0} already. Choose another name")]
    RigNameTaken(String),
    #[error("there is no force reading yet")]
    NoForceYet,
    #[error("type the port's path, such as /dev/ttyACM0")]
    NoPort,
    #[error("give the numbers of lines, parted by spaces")]
    NoLineNumber,
    #[error("give the number to reach")]
    NoTarget,
    #[error("give the set a name")]
    NoSetName,
    #[error("give a date")]
    NoDate,
    /// A doubt that the user may overrule.
    #[error("{0}")]
    Query(String),
    #[error("give a reason")]
    NoReason,
    #[error("{number} is not from {low} to {high}")]
    OutOfRange { number: f64, low: f64, high: f64 },
    #[error("{0}")]
    Rig(&'static str),
}
