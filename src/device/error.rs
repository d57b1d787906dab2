//! What can go wrong with a board, and what to do about it.

use super::DeviceKind;
#[derive(Debug, thiserror::Error)]
pub(crate) enum DeviceError {
    #[error(
        "there is no serial port at {0}. Check the USB cable, then run `ergograph devices` to list the ports"
    )]
    NoPort(String),
    #[error("{0} is in use by another program. Close the other recording or serial monitor, then try again")]
    Busy(String),
    #[error("you may not open {0}. Ask for membership of the dialout group, then log in again")]
    NoPermission(String),
    #[error("{port} cannot be used as a serial port ({cause}). Run `ergograph devices` to list the ports")]
    NotSerial { port: String, cause: String },
    #[error(
        "{port} opened but the board is silent (tried {bauds} baud). Check that it is powered and that it is a `{kind}` board"
    )]
    Silent { port: String, kind: DeviceKind, bauds: String },
    #[error(
        "{port} sent {bytes} bytes that are not the `{kind}` protocol (tried {bauds} baud). Check --device and --baud"
    )]
    Unrecognised { port: String, kind: DeviceKind, bauds: String, bytes: u64 },
    #[error("the board on {0} was disconnected. Check the USB cable")]
    Disconnected(String),
    #[error("{0}")]
    Setup(String),
    #[error("connecting was cancelled")]
    Cancelled,
    #[error("the emulator could not {doing}: {cause}")]
    Emulator { doing: &'static str, cause: std::io::Error },
}
