//! Boards on a serial port. Start at [`Link`].
//!
//! A `reader` thread per port decodes bytes with a driver from `boards`, and the `timekeeper` checks its
//! count against the clock. The `joiner` sets force from a second port beside the board's frames.
//! [`emulator`] plays the board's side, for demos and tests.

mod boards;
mod decoder;
pub(crate) mod emulator;
mod error;
mod events;
mod joiner;
mod kind;
mod link;
mod origin;
mod port;
mod reader;
mod settings;
mod timekeeper;
mod wiring;

pub(crate) use error::DeviceError;
pub(crate) use events::{LinkEvent, PortRole, SampleBlock};
pub(crate) use kind::DeviceKind;
pub(crate) use link::{ConnectedRig, Link};
pub(crate) use origin::Origin;
pub(crate) use port::list_ports;
pub(crate) use settings::{ForcePort, PortSettings};
