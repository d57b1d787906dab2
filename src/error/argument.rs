//! What a program that calls the library may have passed wrongly.

use crate::signal::{ChannelKind, Unit};

#[derive(Debug, thiserror::Error)]
pub(crate) enum ArgumentError {
    #[error("there are no values to fit")]
    NoValues,
    #[error("a row has {found} values, not {wanted}")]
    RowWidth { found: usize, wanted: usize },
    #[error("a row has a value that is not a finite number. Leave out windows with gaps")]
    NotFinite,
    #[error("{0} Hz is not a usable sample rate")]
    Rate(f64),
    #[error("{0} is no unit of {1}")]
    Unit(Unit, ChannelKind),
    #[error("`{0}` is not s, ms, us or min")]
    TimeUnit(String),
    #[error("there is no encoding `{0}`")]
    Encoding(String),
    #[error("a window and its step must be from 0.001 to 3600 s")]
    Window,
    #[error("the level must be from 2 to 8")]
    Level,
    #[error("there is no wavelet `{0}`")]
    Wavelet(String),
    #[error("the label from {start_s} to {end_s} s is not within the recording")]
    Label { start_s: f64, end_s: f64 },
}
